"""Reading the models of SciPy, python-control and SymPy, without importing those libraries."""

from typing import Any

import numpy as np
from sympy import Expr, Mul, Pow

from lssc.algebra.text.symbols import s, z
from lssc.errors import LsscTypeError
from lssc.models.state_space import StateSpace
from lssc.models.transfer import TransferFunction, from_zeros_and_poles


def _comes_from(model: Any, package: str) -> bool:
    return any(kind.__module__.startswith(package + ".") for kind in type(model).__mro__)


def _plain(values: Any) -> Any:
    """These libraries store typed integers as floats; reading them back keeps a model exact."""
    array = np.asarray(values)
    whole = (
        array.dtype.kind == "f" and (abs(array) < 2**53).all() and (array == array.round()).all()
    )
    return array.astype(np.int64) if whole else array


def _from_numeric(model: Any) -> StateSpace | TransferFunction | None:
    dt = getattr(model, "dt", None) or None
    if hasattr(model, "A"):
        A, B, C, D = (_plain(getattr(model, name)) for name in "ABCD")
        return StateSpace(A, B, C, D, dt)
    if type(model).__name__.startswith("ZerosPolesGain"):
        return from_zeros_and_poles(
            _plain(model.zeros), _plain(model.poles), _plain(model.gain), dt
        )
    if not hasattr(model, "num"):
        return None
    if _comes_from(model, "control"):
        num, den = ([list(map(_plain, row)) for row in part] for part in (model.num, model.den))
        return TransferFunction(num, den, dt)
    return TransferFunction(_plain(model.num), _plain(model.den), dt)


def _from_sympy(model: Any) -> StateSpace | TransferFunction | None:
    model, dt = model.doit(), getattr(model, "sampling_time", None) or None
    if hasattr(model, "state_matrix"):
        names = ("state", "input", "output", "feedforward")
        A, B, C, D = (getattr(model, name + "_matrix") for name in names)
        return StateSpace(A, B, C, D, dt)
    if not hasattr(model, "var"):
        return None
    rename = {model.var: z if dt is not None or model.var.name == "z" else s}
    rows = [[model]] if hasattr(model, "num") else model.args[0]
    entries = [[_unreduced(entry.doit(), rename) for entry in row] for row in rows]
    return TransferFunction(entries, None, dt, powers=rename[model.var].name)


def _unreduced(entry: Any, rename: dict[Any, Any]) -> Expr:
    num, den = entry.num.xreplace(rename), entry.den.xreplace(rename)
    return Mul(num, Pow(den, -1, evaluate=False), evaluate=False)


def imported(model: Any) -> StateSpace | TransferFunction | None:
    """Convert another library's model, keeping its time base. Return None for anything else."""
    if _comes_from(model, "sympy.physics.control"):
        result = _from_sympy(model)
    elif _comes_from(model, "scipy.signal") or _comes_from(model, "control"):
        result = _from_numeric(model)
    else:
        return None
    if result is None:
        raise LsscTypeError(
            f"A {type(model).__name__} is neither a state-space model nor a transfer function."
        )
    return result
