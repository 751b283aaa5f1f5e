"""The truth about a model in floats, where its last digits would decide it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lssc.models.state_space import StateSpace

_ROUNDING = 1e-6


def decided(operation: Callable[..., Any], system: StateSpace, tol: Any) -> Any:
    """Return the result with the problem's tol, or else with one that covers rounding errors."""
    found = operation(system, tol=tol)
    pieces = found if isinstance(found, list | tuple) else [found]
    if tol is not None or not any(getattr(x, "borderline", False) for x in pieces):
        return found
    return operation(system, tol=_ROUNDING * max(np.abs(system.to_numpy()[0]).max(), 1))
