"""The axes to draw on: the caller's, or new ones."""

from typing import TYPE_CHECKING, Any

import numpy as np

from lssc.algebra.exact_input import described
from lssc.errors import LsscTypeError, LsscValueError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PANELS = 6


def panels(ax: Any, count: int, square: bool = False) -> list["Axes"]:
    """Return that many axes, or the single one that the caller wants everything drawn on."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        if square:
            made = pyplot.subplots(1, count, figsize=(4.6 * count, 4.2), layout="constrained")
        else:
            size = (6.4, 1.9 + 1.6 * count)
            made = pyplot.subplots(count, figsize=size, sharex=True, layout="constrained")
        return list(np.ravel(made[1]))
    given = list(np.ravel(ax))
    if not given or not all(isinstance(one, Axes) for one in given):
        raise LsscTypeError(f"ax is {described(ax)}, but must be a Matplotlib Axes, or several.")
    if len(given) not in (1, count):
        raise LsscValueError(
            f"ax holds {len(given)} axes, but this plot has {count} panel{'s' * (count > 1)}: "
            "give one for each panel, or a single one for everything."
        )
    return given
