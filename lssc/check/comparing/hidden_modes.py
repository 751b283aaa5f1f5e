"""Whether a model with hidden modes is the true one in another basis, rounded.

Its transfer function cannot show that, so the change of state itself is sought: one that brings
every true entry within the rounding of the answer's. It must be far from singular, because one
that all but flattens a direction can make a hidden mode's coupling vanish in the rounding.
"""

import numpy as np

from lssc.algebra.field import Array
from lssc.check.comparing.precision import NOISE, STRICT_DIGITS
from lssc.check.comparing.rounded_realizations import Model
from lssc.check.comparing.subspaces import radii

_LARGEST = 10
_STEPS = 60
_STARTS = 24
_WORST_CONDITION = 100
"""Of P with its columns scaled alike, since the units of the new states cost no figures."""
_WORST_SCALING = 1e6
_ROUNDINGS = 30
"""How many roundings' worth the basis may move the eigenvalues' polynomial, or the response."""


def _condition(P: Array) -> float:
    return float(np.linalg.cond(P / np.linalg.norm(P, axis=0).clip(min=1e-300)))


def _similarity_equations(truth: Model, answer: Model) -> tuple[Array, Array]:
    """Return A·P = P·Â, P·B̂ = B and C·P = Ĉ as equations in the entries of P, of like size."""
    (A, B, C, _), (A2, B2, C2, _), one = truth, answer, np.eye(len(truth[0]))
    blocks = [np.kron(A, one) - np.kron(one, A2.T), np.kron(one, B2.T), np.kron(C, one)]
    sizes = [np.abs(block).max(initial=0.0) or 1.0 for block in blocks]
    rights = zip((0 * A, B, C2), sizes, strict=True)
    return (
        np.vstack([block / size for block, size in zip(blocks, sizes, strict=True)]),
        np.concatenate([right.ravel() / size for right, size in rights]),
    )


def _first_guess(truth: Model, answer: Model) -> Array:
    """Solve by least squares. Where that leaves P free, take a well-conditioned one."""
    n, rank = (
        len(truth[0]),
        np.linalg.matrix_rank(_similarity_equations(truth, truth)[0], tol=1e-10),
    )
    matrix, right = _similarity_equations(truth, answer)
    left, sizes, rows = np.linalg.svd(matrix, full_matrices=False)
    P = rows[:rank].conj().T @ (left[:, :rank].conj().T @ right / sizes[:rank].clip(min=1e-14))
    weights = np.random.default_rng(0).normal(size=(_STARTS, n * n - rank))
    starts = P + (np.abs(P).max() or 1.0) * weights @ rows[rank:].conj()
    best: Array = min(starts.reshape(-1, n, n), key=_condition)
    return best


def _flat(matrices: Model) -> Array:
    return np.concatenate([np.stack([m.real, m.imag]).reshape(2, -1) for m in matrices], 1).ravel()


def _is_reached(truth: Model, answer: Model, allowed: Array) -> bool:
    """Improve P by Newton steps, reweighted to shrink the worst error, until every entry fits."""
    P, one, weights = _first_guess(truth, answer), np.eye(len(truth[0])), np.ones(len(allowed))
    for step in range(_STEPS):
        if not (_condition(P) < _WORST_CONDITION and np.linalg.cond(P) < _WORST_SCALING):
            return False
        A, B, C = np.linalg.solve(P, truth[0] @ P), np.linalg.solve(P, truth[1]), truth[2] @ P
        error = (_flat(answer[:3]) - _flat([A, B, C])) / allowed
        if np.abs(error).max() <= 1:
            return True
        if step > 2:
            weights = weights * np.abs(error) / np.abs(weights * error).max() + 1e-6
        slopes = np.vstack(
            [np.kron(A, one) - np.kron(one, A.T), -np.kron(one, B.T), np.kron(C, one)]
        )
        slopes = np.block([[slopes.real, -slopes.imag], [slopes.imag, slopes.real]])
        root = np.sqrt(weights)
        move = np.linalg.lstsq(slopes * (root / allowed)[:, None], error * root, rcond=1e-13)[0]
        P = P @ (one + (move[: one.size] + 1j * move[one.size :]).reshape(one.shape))
    return False


def _pulse_response(model: Model) -> Array:
    A, B, C, _ = model
    return np.array([C @ np.linalg.matrix_power(A, i) @ B for i in range(len(A))])


def _behaves_alike(answer: Model, truth: Model, share: float) -> bool:
    """Compare what no basis changes, so that large entries cannot hide a mistake."""
    sizes = np.poly(-np.abs(np.linalg.eigvals(truth[0])))
    if (np.abs(np.poly(answer[0]) - np.poly(truth[0])) > share * sizes + NOISE).any():
        return False
    mine, wanted = _pulse_response(answer), _pulse_response(truth)
    return bool(np.abs(mine - wanted).max() <= share * np.abs(wanted).max())


def is_rounded_copy(answer: Model, truth: Model, written: Model, digits: int) -> bool:
    """Say whether A, B and C are the truth's after a sound change of state, and then rounded.

    written holds the figures of each entry. Those beyond the digits are taken at their word.
    """
    if len(truth[0]) > _LARGEST or not _behaves_alike(answer, truth, _ROUNDINGS * 10.0**-digits):
        return False
    kept = [np.clip(count, digits, max(digits, STRICT_DIGITS)) for count in written]
    allowed = [radii(m, count).reshape(2, -1) for m, count in zip(answer[:3], kept, strict=False)]
    return _is_reached(truth, answer, np.concatenate(allowed, 1).ravel())
