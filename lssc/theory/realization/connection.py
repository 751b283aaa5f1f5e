"""The dual, and models joined in series, in parallel and in a loop."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lssc.algebra.field import Array, Field, as_array
from lssc.algebra.field_choice import field_for
from lssc.algebra.linear import scaled
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.state_space import StateSpace, entries, exact, from_arrays, from_tables, stored
from lssc.models.time_base import shared_time
from lssc.models.transfer import TransferFunction, coefficients, from_ratios, ratios, ratios_over
from lssc.theory.realization.connection_arrays import closed, in_series, side_by_side
from lssc.theory.realization.realizing import as_state_space
from lssc.theory.realization.recovery import as_model, as_transfer, transfer_function

System = StateSpace | TransferFunction


def dual(model: Any) -> System:
    """Return the dual system (Aᵀ, Cᵀ, Bᵀ, Dᵀ), which realizes Gᵀ.

    Examples
    --------
    >>> dual(StateSpace([[0, 1], [-2, -3]], [0, 1], [1, 0])).A
    Matrix([
    [0, -2],
    [1, -3]])
    """
    model = as_model(model)
    if isinstance(model, StateSpace):
        A, B, C, D = stored(model)
        return from_tables((A.T, C.T, B.T, D.T), model.dt, model.decimal)
    field, found = ratios(as_transfer(model))
    return from_ratios(field, found.T, model.dt)


def _operand(given: Any, other: Any, size: Callable[[System], int] | None) -> System:
    """Read one side. A plain gain takes the other's time base, and a number acts on each signal."""
    model = as_model(given)
    model = model if isinstance(model, StateSpace) else as_transfer(model)
    if isinstance(given, Model) or imported(given) is not None or isinstance(model, StateSpace):
        return model
    field, found = ratios(model)
    if any(r.num.degree > 0 or r.den.degree > 0 for r in found.flat):
        return model
    partner = as_model(other)
    partner = partner if isinstance(partner, StateSpace) else as_transfer(partner)
    if model.shape == (1, 1) and size is not None:
        gain, n = found[0, 0], size(partner)
        found = as_array((gain if i == j else gain - gain for i, j in np.ndindex(n, n)), (n, n))
    return from_ratios(field, found, partner.dt)


def _require(fits: bool, a: System, b: System, need: str) -> None:
    shared_time(a.dt, b.dt)
    note("operands", a=a, b=b)
    if not fits:
        sizes = [f"{m.shape[1]} in and {m.shape[0]} out" for m in (a, b)]
        raise LsscValueError(f"The first model has {sizes[0]}, the second {sizes[1]}: {need}.")


def _both_ratios(a: TransferFunction, b: TransferFunction) -> tuple[Field, Array, Array]:
    field, first = ratios(a, *coefficients(b), decimal=b.decimal)
    return field, first, ratios_over(field, b)


def _both_arrays(a: System, b: System) -> tuple[Field, list[Array], list[Array]]:
    first, second = as_state_space(a), as_state_space(b)
    matrices = exact(first), exact(second)
    field = field_for(entries(first) + entries(second), a.decimal or b.decimal)
    return field, list(map(field.array, matrices[0])), list(map(field.array, matrices[1]))


def series(a: Any, b: Any) -> System:
    """Feed a's output to b, which gives G_b·G_a. No common factor is cancelled.

    Two transfer functions give a transfer function; otherwise the states are a's, then b's.

    Examples
    --------
    >>> series("1/(s + 1)", "(s + 3)/s")
    G(s) = (s + 3)/(s² + s)
    """
    a, b = _operand(a, b, lambda m: m.shape[1]), _operand(b, a, lambda m: m.shape[0])
    _require(a.shape[0] == b.shape[1], a, b, "in series, each output of the first needs an input")
    if isinstance(a, TransferFunction) and isinstance(b, TransferFunction):
        field, first, second = _both_ratios(a, b)
        return from_ratios(field, second @ first, a.dt)
    field, one, two = _both_arrays(a, b)
    return from_arrays(field, in_series(field, one, two), a.dt)


def parallel(a: Any, b: Any) -> System:
    """Give both the same input and add their outputs: G_a + G_b.

    Examples
    --------
    >>> parallel("1/(s + 1)", 2)
    G(s) = (2s + 3)/(s + 1)
    """
    a, b = _operand(a, b, None), _operand(b, a, None)
    _require(a.shape == b.shape, a, b, "in parallel they need the same inputs and outputs")
    if isinstance(a, TransferFunction) and isinstance(b, TransferFunction):
        field, first, second = _both_ratios(a, b)
        return from_ratios(field, first + second, a.dt)
    field, one, two = _both_arrays(a, b)
    A, B, C = (
        side_by_side(field, [one, two])[0],
        np.vstack([one[1], two[1]]),
        np.hstack([one[2], two[2]]),
    )
    return from_arrays(field, [A, B, C, one[3] + two[3]], a.dt)


def feedback(a: Any, b: Any = 1, sign: int = -1) -> System:
    """Put b in a loop round a: (I + G_a·G_b)⁻¹G_a. With sign=1 the feedback is positive.

    Examples
    --------
    >>> feedback("K/(s(s + 2))")
    G(s) = K/(s² + 2s + K)
    """
    if sign not in (1, -1):
        raise LsscValueError(f"sign is {sign!r}, but must be -1 or 1.")
    a, b, sign = (
        _operand(a, b, lambda m: m.shape[0]),
        _operand(b, a, lambda m: m.shape[0]),
        int(sign),
    )
    _require(a.shape == b.shape[::-1], a, b, "in a loop, the outputs of each feed the other")
    if isinstance(a, TransferFunction) and isinstance(b, TransferFunction) and a.shape == (1, 1):
        field, ((G,),), ((H,),) = _both_ratios(a, b)
        den = G.den * H.den - G.num * H.num * sign
        if not den:
            raise LsscValueError("The loop's gain is exactly 1, so its signals are undetermined.")
        return from_ratios(field, as_array([Ratio(G.num * H.den, den)], (1, 1)), a.dt)
    field, one, two = _both_arrays(a, b)
    outputs, inputs = a.shape
    identity, loop = (
        field.identity(inputs + outputs),
        field.zeros(inputs + outputs, inputs + outputs),
    )
    loop[:inputs, outputs:] = scaled(field.identity(inputs), sign)
    loop[inputs:, :outputs] = field.identity(outputs)
    both = side_by_side(field, [one, two])
    system = from_arrays(
        field, closed(field, both, loop, identity[:, :inputs], identity[:outputs]), a.dt
    )
    return (
        system
        if isinstance(a, StateSpace) or isinstance(b, StateSpace)
        else transfer_function(system)
    )
