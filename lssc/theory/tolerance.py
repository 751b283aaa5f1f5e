"""Cancelling and merging roots that are only nearly equal. Done only where tol= asks for it."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np
from sympy import Expr

from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Array, Intervals, as_array
from lssc.algebra.intervals import Interval, enclose
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.roots import root_values
from lssc.algebra.scaling import scaled_by, scales_if_huge
from lssc.algebra.text.symbols import listed, symbols_of
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace
from lssc.models.transfer import TransferFunction, coefficients, from_ratios, ratios
from lssc.theory.borderline import NOISE, SPLIT, rounded_zeros


def read_tolerance(tol: Any) -> float:
    value = Reader().number(tol, "tol")
    if not (value.is_number and value.is_nonnegative):
        raise LsscValueError(f"tol is {tol}, but must be a distance: a number, 0 or more.")
    return float(value)


def require_no_symbols(values: Iterable[Expr]) -> None:
    if parameters := symbols_of(values):
        raise LsscValueError(f"tol compares numbers, but {listed(parameters)} has no value.")


def _distance(a: Interval, b: Interval) -> float:
    return abs(complex(a - b))


def _roots(polynomial: Polynomial) -> list[Interval]:
    return [enclose(value) for value in root_values(polynomial)]


def _entries(G: TransferFunction) -> list[Ratio]:
    require_no_symbols(coefficients(G))
    return [ratio.monic() for ratio in ratios(G, decimal=True)[1].flat]


def _rebuilt(leading: Polynomial, roots: Iterable[Interval], field: Intervals) -> Polynomial:
    result = Polynomial(field, [leading.field.interval(leading[leading.degree])])
    for root in roots:
        result *= Polynomial(field, [1, -root])
    # Half of a nearly real pair may have gone, which leaves an imaginary part below the tolerance.
    return result.like(c.real for c in result.coefficients) if leading.field.real else result


def cancel_nearby(G: TransferFunction, tol: float) -> TransferFunction:
    """Drop each zero together with a pole that lies within tol of it, the closest first."""
    field, found = Intervals(decimal=True), []
    for ratio in map(Ratio.cancelled, _entries(G)):
        zeros, poles = _roots(ratio.num), _roots(ratio.den)
        for zero, pole in sorted(product(zeros, poles), key=lambda pair: _distance(*pair)):
            if _distance(zero, pole) <= tol and zero in zeros and pole in poles:
                zeros.remove(zero)
                poles.remove(pole)
        found.append(Ratio(_rebuilt(ratio.num, zeros, field), _rebuilt(ratio.den, poles, field)))
    return from_ratios(field, as_array(found, G.shape), G.dt)


def merge_nearby(
    G: TransferFunction, tol: float, split: Sequence[set[complex]] = ()
) -> TransferFunction:
    """Move each cluster of poles, linked by gaps of at most tol, to its mean.

    The poles of each set in split belong together whatever their gaps.
    """

    def linked(a: Interval, b: Interval) -> bool:
        return _distance(a, b) <= tol or any({complex(a), complex(b)} <= x for x in split)

    field, entries = Intervals(decimal=True), _entries(G)
    poles = [_roots(ratio.den) for ratio in entries]
    clusters: list[list[Interval]] = []
    for pole in (pole for group in poles for pole in group):
        near = [c for c in clusters if any(linked(pole, other) for other in c)]
        clusters = [c for c in clusters if c not in near] + [[pole, *(p for c in near for p in c)]]
    mean = {id(pole): sum(c, field.zero) / len(c) for c in clusters for pole in c}
    found = (
        Ratio(
            Polynomial(field, map(ratio.num.field.interval, ratio.num.coefficients)),
            _rebuilt(ratio.den, (mean[id(pole)] for pole in group), field),
        )
        for ratio, group in zip(entries, poles, strict=True)
    )
    return from_ratios(field, as_array(found, G.shape), G.dt)


def _staircase(A: Array, B: Array, tol: float) -> Array:
    basis, newest = np.zeros((len(A), 0)), B
    while newest.size and basis.shape[1] < len(A):
        floor = NOISE * np.linalg.norm(newest)
        for _ in range(2):  # once is not enough to stay orthogonal in floating point
            newest = newest - basis @ (basis.conj().T @ newest)
        directions, sizes, _ = np.linalg.svd(newest, full_matrices=False)
        fresh = directions[:, sizes > max(tol, floor)]
        basis, newest = np.hstack([basis, fresh]), A @ fresh
    return basis


def _unmoved_mode(A: Array, B: Array, tol: float) -> Array | None:
    """Return the left eigenvectors of a mode whose inputs cancel but for rounding errors.

    The staircase can miss one, because it magnifies those errors at every step.
    """
    size = np.linalg.norm(A) or 1.0
    inputs = B * size / np.where(B.any(axis=0), np.linalg.norm(B, axis=0), 1)
    for value in np.linalg.eigvals(A):
        value = value if value.imag else value.real
        for _ in range(3):
            U, sizes, _ = np.linalg.svd(np.hstack([A - value * np.eye(len(A)), inputs]))
            if sizes[-1] > SPLIT * size:
                break
            w = U[:, -1].conj()
            cancels = (np.abs(w @ B) <= SPLIT * np.abs(w) @ np.abs(B)).all()
            if cancels and sizes[-1] <= min(tol, 10 * NOISE * size):
                if np.iscomplexobj(A) or np.iscomplexobj(B):
                    return w.conj()[:, None]
                parts, weights, _ = np.linalg.svd(np.column_stack([w.real, w.imag]), False)
                return np.array(parts[:, weights > 1e-4])
            value = w @ A @ w.conj()
    return None


def reached_within(A: Array, B: Array, C: Array, tol: float) -> tuple[list[Array], Array]:
    """Return A, B and C on the states reached with a gain above tol, and A on the rest."""
    A, B = (np.where(rounded_zeros(M) & (np.abs(M) <= tol), 0, M) for M in (A, B))
    scales = scales_if_huge(A)
    if B.any():
        scales = scales * np.linalg.norm(B / scales[:, None]) / np.linalg.norm(B)
    A, B, C = scaled_by(A, scales), B / scales[:, None], C * scales

    def beside(vectors: Array) -> Array:
        return np.array(np.linalg.qr(vectors, "complete")[0][:, vectors.shape[1] :])

    basis = _staircase(A, B, tol)
    basis = basis if basis.shape[1] < len(A) else np.eye(len(A))
    while (mode := _unmoved_mode(basis.conj().T @ A @ basis, basis.conj().T @ B, tol)) is not None:
        basis = basis @ beside(mode)
    rest, back = beside(basis), basis.conj().T
    return [back @ A @ basis, back @ B, C @ basis], rest.conj().T @ A @ rest


def drop_weak_states(system: StateSpace, tol: float) -> StateSpace:
    """Drop the directions that are reached or seen with a gain of at most tol."""
    A, B, C, D = system.to_numpy()
    for _ in range(2):
        if len((kept := reached_within(A, B, C, tol)[0])[0]) < len(A):
            A, B, C = kept
        A, B, C = A.T, C.T, B.T
    return system if len(A) == system.order else StateSpace(A, B, C, D, system.dt)
