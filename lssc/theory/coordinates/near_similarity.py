"""The change of state between two models that agree only to so many digits."""

from collections.abc import Sequence

import numpy as np

from lssc.algebra.field import Array
from lssc.algebra.scaling import scaled_by, state_scales
from lssc.theory.borderline import NOISE, rounded_zeros

_MOST_NOISE = 1e-8
_NULL = (1e-13, 1e-10, 1e-7)


def _size(M: Array) -> float:
    return float(np.abs(M).max(initial=0))


def _changed(model: Sequence[Array], P: Array) -> list[Array]:
    A, B, C, D = model
    return [np.linalg.solve(P, A @ P), np.linalg.solve(P, B), C @ P, D]


def _balanced(model: Sequence[Array]) -> tuple[list[Array], Array]:
    """Choose units in which no state's entries are lost beside those of another."""
    A, B, C, D = model
    clean, b, c = (np.abs(np.where(rounded_zeros(M), 0, M)) for M in (A, B, C))
    first = state_scales(clean)
    clean, b, c = scaled_by(clean, first), b.sum(axis=1) / first, c.sum(axis=0) * first
    b, c = (x * (_size(clean) or 1) / (_size(x) or 1) for x in (b, c))
    scales = first * state_scales(np.block([[clean, b[:, None]], [c, 0]]))[:-1]
    return [scaled_by(A, scales), B / scales[:, None], C * scales, D], scales


def _nearest(first: Sequence[Array], second: Sequence[Array], start: Array, null: float) -> Array:
    """Fit A₁P = PA₂, PB₂ = B₁ and C₁P = C₂, staying at the start where they leave P free."""
    (A1, B1, C1, _), (A2, B2, C2, _), one = first, second, np.eye(len(start))
    parts = [
        (np.kron(A1, one) - np.kron(one, A2.T), 0 * A1, max(_size(A1), _size(A2))),
        (np.kron(one, B2.T), B1, _size(B2)),
        (np.kron(C1, one), C2, _size(C1)),
    ]
    matrix = np.vstack([M / (size or 1) for M, _, size in parts])
    right = np.concatenate([side.ravel() / (size or 1) for _, side, size in parts])
    U, sizes, V = np.linalg.svd(matrix, full_matrices=False)
    U, V, free, sizes = U[:, sizes > null], V[sizes > null], V[sizes <= null], sizes[sizes > null]
    P = V.conj().T @ (U.conj().T @ right / sizes)
    result: Array = (P + free.conj().T @ (free @ start.ravel())).reshape(start.shape)
    return result


def near_similarity(first: Sequence[Array], second: Sequence[Array], tol: float) -> Array | None:
    """Return a P that takes the first matrices to within tol, or rounding, of the second."""
    (one, left), (two, right) = _balanced(first), _balanced(second)
    n = len(left)
    generic = np.random.default_rng(0).normal(size=(n, n))
    for null in (*_NULL, *(10 * tol / (_size(two[0]) or 1),) * bool(tol)):
        P, start = np.eye(n), generic
        # The second round fits the error in the new coordinates, which is the one to be judged.
        for _ in range(2):
            P, start = P @ _nearest(_changed(one, P), two, start, null), np.eye(n)
            if not (condition := np.linalg.cond(P)) < 1 / NOISE:
                break
            errors = [a - b for a, b in zip(_changed(one, P), two, strict=True)]
            noise = min(NOISE * condition, _MOST_NOISE)
            own = _changed(errors, np.diag(1 / right))
            if all(
                _size(error) <= noise * _size(M) or _size(raw) <= tol * max(1, _size(given))
                for error, M, raw, given in zip(errors, two, own, second, strict=True)
            ):
                P = np.where(np.abs(P) > NOISE / 100 * _size(P), P, 0)
                result: Array = left[:, None] * P / right
                return result
    return None
