"""A model in coordinates that floating point can work in.

A companion matrix holds the coefficients of a polynomial, and rounding those to doubles can move
clustered poles anywhere. So each such block gets orthonormal states before anything is rounded.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from sympy import Add, Expr, ImmutableMatrix, Mul

from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Array, as_array
from lssc.algebra.linear import inverse
from lssc.algebra.orthonormal import LongFloats, orthonormal_basis
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import common_denominator
from lssc.errors import TooLargeError
from lssc.models.equations import Equation
from lssc.models.state_space import StateSpace, from_arrays, stored
from lssc.models.transfer import TransferFunction
from lssc.theory.realization.companion import controllable_arrays, proper_ratios
from lssc.theory.realization.recovery import as_transfer
from lssc.theory.realization.reduction import column_by_column, reachable
from lssc.theory.responses.inputs import read_state

_HARMLESS = 1e4
"""The largest factor by which a companion block may magnify rounding and be left as it is."""
_LONG = LongFloats()


@dataclass(frozen=True)
class Conditioned:
    """A, B, C and D as doubles, the starting state ξ, and the P of x = Pξ."""

    matrices: tuple[Array, ...]
    start: Array
    P: Array


def _companion_blocks(A: Array) -> tuple[list[Array], bool]:
    """Return the states of each companion block that is in no loop with other states.

    They are in the order of the last-row form: of A itself, or of Aᵀ if the flag is true.
    """
    if not ((A.diagonal(1) == 1).any() or (A.diagonal(-1) == 1).any()):
        return [], False
    found = []
    for turned, step in ((False, 1), (False, -1), (True, 1), (True, -1)):
        M, states = (A.T if turned else A)[::step, ::step], np.arange(len(A))[::step]
        shifts = (np.eye(len(A), k=1) == M).all(axis=1)[:-1]
        blocks = [
            states[first:last]
            for first, last in pairwise([0, *np.flatnonzero(~shifts) + 1, len(A)])
            if last - first > 1
            and not any(M[:i, i:].any() and M[i:, :i].any() for i in (first, last))
        ]
        found.append((blocks, turned))
    return max(found, key=lambda entry: sum(len(block) - 1 for block in entry[0]))


def holds_polynomials(A: Array) -> bool:
    """Say whether A has a companion block."""
    return bool(_companion_blocks(A)[0])


@np.errstate(all="ignore")
def _is_harmless(den: Array, discrete: bool, duration: float) -> bool:
    """Estimate the cancellation in the polynomial, at the frequencies that the run will show."""
    if not np.isfinite(den).all():
        return False
    if not discrete and len(den) <= 3:
        return True
    if discrete and duration < 0:
        if not den[-1]:
            return True  # there is no running back at all
        den, duration = den[::-1], -duration
    roots, spread = np.roots(den), 1.0
    if discrete:
        points = np.abs(roots).max(initial=1) * np.exp(1 / duration + 1j * np.angle(roots))
    else:
        points = ((roots.real * duration).max(initial=0) + 1) / duration + 1j * roots.imag
        spread = np.abs(den).max() / np.abs(den[den != 0]).min()
    loss = np.polyval(np.abs(den), np.abs(points)) / np.abs(np.polyval(den, points))
    return bool(loss.max() * spread <= _HARMLESS)


def _long(table: Any) -> Array:
    return _LONG.array(Reader().table(table, "A")[0] if isinstance(table, np.ndarray) else table)


def _doubles(array: Array) -> Array:
    values = array.astype(complex)
    return values if values.imag.any() else values.real.copy()


def _of_blocks(
    system: StateSpace, A: Array, x0: Any, duration: float, kept: tuple[Any, list[int]] | None
) -> Conditioned | None:
    (blocks, turned), discrete = _companion_blocks(A), system.dt is not None
    rows = A.T if turned else A
    if all(_is_harmless(np.r_[1, -rows[b[-1], b[::-1]]], discrete, duration) for b in blocks):
        return None
    A, B, C, D = map(_long, stored(system))
    rows, times = A.T if turned else A, _LONG.product
    into, back = _LONG.identity(len(A)), _LONG.identity(len(A))
    for block in blocks:
        den = Polynomial(_LONG, [1, *-rows[block[-1], block[::-1]]])
        if den[0] or not discrete or duration > 0:
            basis = orthonormal_basis(den, discrete, duration)
            into[np.ix_(block, block)], back[np.ix_(block, block)] = basis, inverse(_LONG, basis)
    if turned:
        into, back = back.T, into.T
    P, places = (times(_long(kept[0]), back), kept[1]) if kept else (back, list(range(len(A))))
    start = _long(ImmutableMatrix(read_state(Reader(), x0, len(places))))
    matrices = times(times(into, A), back), times(into, B), times(C, back), D
    start = times(into[:, places], start)[:, 0]
    return Conditioned(tuple(map(_doubles, matrices)), _doubles(start), _doubles(P))


def conditioned(
    model: Any, system: StateSpace, A: Array, duration: float, x0: Any = None
) -> Conditioned | None:
    """Return a form of the model that is fit for a run, or None if its own form is.

    The system is the model's state-space form, and A its matrix in doubles. A discrete model's
    duration counts samples.
    """
    if not duration:
        return None
    if not isinstance(model, TransferFunction | Equation) or system.shape[1] == 1:
        return _of_blocks(system, A, x0, duration, None)
    # Reducing several inputs to the fewest states mixes the blocks, so it is left until after.
    field, found = proper_ratios(as_transfer(model))
    arrays = column_by_column(field, found)
    basis, pivots = reachable(field, arrays[0].T, arrays[2].T)
    whole = from_arrays(field, arrays, model.dt)
    return _of_blocks(whole, whole.to_numpy()[0], x0, duration, (field.matrix(basis), pivots))


def without_common_factors(model: Any, x0: Any) -> tuple[StateSpace, list[Expr]] | None:
    """Return a one-input function's form in lowest terms, and x0 in it; None if nothing cancels."""
    if not isinstance(model, TransferFunction | Equation) or (G := as_transfer(model)).shape[1] > 1:
        return None
    field, found = proper_ratios(G)
    try:
        whole = common_denominator(field, list(found.flat))
        lowest = [ratio.cancelled() for ratio in found.flat]
        common = (whole // common_denominator(field, lowest)).values()[::-1]
    except TooLargeError:  # Euclid's algorithm used up the digits, and found no factor
        return None
    if len(common) == 1:
        return None
    system = from_arrays(field, controllable_arrays(field, as_array(lowest, G.shape)), G.dt)
    # The states are u/den and its derivatives, so the new ones are the common factor of the old.
    state = read_state(Reader(), x0, whole.degree)
    return system, [Add(*map(Mul, common, state[i:])) for i in range(system.order)]
