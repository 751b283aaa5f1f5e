"""Building the models of SciPy, python-control and SymPy."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from sympy import Expr

from lssc.errors import LsscValueError, MissingPackageError


def _seconds(dt: Expr) -> float:
    if not dt.is_number:
        raise LsscValueError(
            f"The period {dt} is a symbol, but a number is needed. Give it one with model.subs()."
        )
    return float(dt)


def scipy_model(kind: str, parts: Sequence[Any], dt: Expr | None) -> Any:
    build = getattr(import_module("scipy.signal"), kind)
    return build(*parts) if dt is None else build(*parts, dt=_seconds(dt))


def control_model(kind: str, parts: Sequence[Any], dt: Expr | None) -> Any:
    try:
        control = import_module("control")
    except ImportError:
        raise MissingPackageError("to_control needs python-control: pip install control") from None
    arrays = parts if kind == "ss" else [x for part in parts for row in part for x in row]
    if any(array.dtype.kind == "c" for array in arrays):
        raise LsscValueError("The model has complex entries, which python-control would drop.")
    return getattr(control, kind)(*parts, 0 if dt is None else _seconds(dt))


def sympy_class(kind: str, dt: Expr | None) -> Any:
    """Return a class of sympy.physics.control that keeps the time base."""
    if dt is not None:
        raise LsscValueError(
            "The model is discrete, and sympy.physics.control would take it as continuous. "
            "Use its SymPy matrices or expression instead: model.matrices, or G.expr."
        )
    return getattr(import_module("sympy.physics.control"), kind)
