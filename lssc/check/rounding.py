"""Deciding whether a realization is a right one, rounded.

Two things must hold. Some model that realizes G exactly must lie within the rounding of every
entry at once, which a wrong sign or a lost weak mode rules out however small it is. And the error
must be of the size that rounding causes in a sensible basis, so that a badly conditioned one
cannot hide a mistake inside its own rounding.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lssc.algebra.field import Array
from lssc.check.precision import LAST_PLACE, NOISE, unit

Model = Sequence[Array]

_FINEST = 9
"""Figures past this are not trusted: floating-point work in a dense basis loses the rest."""
_RESIDUAL = 1e-11
_ITERATIONS = 60
_WORST_BASIS = 30
"""How many times more sensitive to rounding than a canonical form a basis may be."""


def sample_points(*matrices: Array) -> Array:
    """Return points that look closely at each eigenvalue and still keep clear of them all."""
    poles = np.concatenate([np.linalg.eigvals(A) for A in matrices])
    largest = np.abs(poles).max(initial=0.0) or 1.0
    found = [largest * (1.9 + 1.3j), largest * (-1.7 + 2.1j)]
    for i, pole in enumerate(poles):
        gaps = np.abs(poles - pole)
        apart = gaps[gaps > 0.1 * abs(pole) + 1e-9 * largest]
        reach = 0.5 * apart.min(initial=abs(pole) or largest)
        ring = pole + max(reach, 0.1 * abs(pole)) * np.exp(
            1j * (0.4 + 0.7 * i + np.arange(7) * 0.9)
        )
        clearance = np.abs(ring[:, None] - poles).min(axis=1)
        found.append(ring[(clearance >= 0.7 * clearance.max()).argmax()])
    return np.array(found)


def values_and_slopes(model: Model, at: Array) -> tuple[Array, Array]:
    """Return G at the points and at infinity, and its derivative by each entry of A, B, C, D."""
    A, B, C, D = model
    resolvents = np.linalg.inv(at[:, None, None] * np.eye(len(A)) - A)
    resolvents = np.concatenate([resolvents, np.zeros((1, *A.shape))])
    count = len(resolvents)
    lefts = C @ resolvents, np.broadcast_to(np.eye(len(C)), (count, len(C), len(C)))
    rights = resolvents @ B, np.broadcast_to(np.eye(B.shape[1]), (count, B.shape[1], B.shape[1]))
    slopes = [
        np.einsum("kpi,kjm->kpmij", left, right).reshape(count * D.size, -1)
        for left in lefts
        for right in rights
    ]
    return (C @ rights[0] + D).ravel(), np.hstack(slopes)


def _flat(model: Model) -> Array:
    return np.concatenate([matrix.ravel() for matrix in model])


def sensitivity(model: Model, at: Array) -> Array:
    """Return how far G moves at each point when every entry moves by its own size."""
    result: Array = np.abs(values_and_slopes(model, at)[1]) @ np.abs(_flat(model))
    return result


def _radii(model: Model, written: Array, kept: Array | int) -> Array:
    """Return how far rounding may have moved each entry."""
    entries = _flat(model)
    radii = unit(entries, kept) * np.where(written < kept, 0.5, LAST_PLACE)
    # A one off the diagonal is there by the choice of form, and is not a rounded number.
    structural = np.abs(entries) == 1
    structural[: model[0].size : len(model[0]) + 1] = False
    largest = np.concatenate([np.full(m.size, np.abs(m).max(initial=0.0)) for m in model])
    largest[len(entries) - model[3].size :] = np.abs(entries).max()
    dust = (written > _FINEST) * (entries != 0) * (np.abs(entries) < NOISE * largest)
    result: Array = np.where(structural, 0, np.where(dust, 2 * np.abs(entries), radii))
    return result


def _reachable(model: Model, radii: Array, at: Array, wanted: Array) -> bool:
    """Search within the radii for a model with the wanted values, by damped Newton steps."""
    entries, free = _flat(model), np.flatnonzero(radii)
    directions = np.eye(len(entries))[:, free] * radii[free]
    if entries.imag.any():
        directions = np.hstack([directions, 1j * directions])
    cuts = np.cumsum([matrix.size for matrix in model])[:-1]
    scale = sensitivity(model, at) + np.abs(wanted)
    scale = np.where(scale > 0, scale, 1.0)
    scale[-model[3].size :] += np.abs(model[3]).ravel()
    moves, best, stalled = np.zeros(directions.shape[1]), np.inf, 0
    for _ in range(_ITERATIONS):
        parts = np.split(entries + directions @ moves, cuts)
        moved = [part.reshape(matrix.shape) for part, matrix in zip(parts, model, strict=True)]
        values, slopes = values_and_slopes(moved, at)
        error, slopes = (wanted - values) / scale, slopes @ directions / scale[:, None]
        if np.abs(error).max() <= _RESIDUAL:
            return True
        error, slopes = np.hstack([error.real, error.imag]), np.vstack([slopes.real, slopes.imag])
        size = float(np.linalg.norm(error))
        best, stalled = (size, 0) if size < 0.9 * best else (best, stalled + 1)
        if stalled > 5 or not len(moves) or not np.isfinite(size):
            return False
        moves = _bounded_step(slopes, error, moves, damping=size / 10)
    return False


def _bounded_step(slopes: Array, error: Array, moves: Array, damping: float) -> Array:
    """Take a Levenberg–Marquardt step, pinning each entry that would leave its interval."""
    result, free = moves.copy(), np.ones(len(moves), bool)
    while free.any():
        left, sizes, right = np.linalg.svd(slopes[:, free], full_matrices=False)
        rest = error - slopes[:, ~free] @ (result - moves)[~free]
        result[free] = moves[free] + right.T @ (sizes / (sizes**2 + damping**2) * (left.T @ rest))
        outside = np.abs(result) > 1
        if not outside.any():
            break
        worst = np.abs(result) >= max(1, 0.8 * np.abs(result).max())
        result[worst & outside], free[worst & outside] = np.sign(result[worst & outside]), False
    return np.clip(result, -1, 1)


def judge_rounding(
    answer: Model, written: Array, truth: Model, natural: Callable[[], list[Model]], digits: int
) -> bool | None:
    """Say whether the answer is a rounded realization; None if its basis is too touchy to tell.

    Parameters
    ----------
    written
        The significant figures that each entry was written with.
    natural
        Gives other sensible realizations of the truth, to measure sensitivity by.
    """
    at = sample_points(truth[0], answer[0])
    wanted = values_and_slopes(truth, at)[0]
    error = np.abs(values_and_slopes(answer, at)[0] - wanted)
    last = 10.0 ** (1 - digits)
    if (error > 2 * last * sensitivity(answer, at) + NOISE * np.abs(wanted).max()).any():
        return False

    def within(factor: float) -> bool:
        usual = sensitivity(truth, at)
        floor = NOISE * np.abs(wanted).max()
        if (error <= factor * last * usual + floor).all():
            return True
        usual = np.max([usual, *(sensitivity(model, at) for model in natural())], axis=0)
        # In a dense basis, rounding in one channel leaks into a channel that is exactly zero.
        usual = usual.reshape(-1, truth[3].size).max(axis=1).repeat(truth[3].size)
        return bool((error <= factor * last * usual + floor).all())

    # Figures beyond those asked for are taken at their word, unless G is itself right to the last.
    long = written[written >= digits]
    kept = np.clip(np.maximum(written, long.min() if len(long) else digits), digits, _FINEST)
    decimals = (_flat(answer).real % 1).any() or (_flat(answer).imag % 1).any()
    if decimals and _reachable(answer, _radii(answer, written, kept), at, wanted):
        return True if within(_WORST_BASIS) else None
    if decimals and (kept == digits).all():
        return False
    return _reachable(answer, _radii(answer, written, digits), at, wanted) and within(0.5)
