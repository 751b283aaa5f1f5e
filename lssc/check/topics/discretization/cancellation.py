"""How far rounded exponentials can move the entries of a zero-order hold that is worked by hand.

An entry of Bd is often a small difference of large terms, and keeps only their decimals.
"""

import numpy as np

from lssc.algebra.field import Array
from lssc.check.comparing.precision import leeway, unit

_FINE, _COARSE = 3.5, 50
"""The most that is allowed to an entry with all of its figures, and with few, in leeways."""
_LAST_PLACES = 10


def hold_errors(A: Array, B: Array, T: float, digits: int) -> tuple[Array, Array]:
    """Bound the errors of Ad and Bd when each exponential, and each term it is in, is rounded."""
    rates, V = np.linalg.eig(A)
    W, decays = np.linalg.pinv(V), np.abs(np.exp(rates * T))
    is_flat = np.abs(rates) <= 1e-9 * np.abs(rates).max(initial=0.0)
    areas = np.where(is_flat, 0, 1 / np.where(is_flat, 1, rates))

    def bound(right: Array) -> Array:
        sizes = np.abs(V[:, None, :] * right.T)
        errors = (
            unit(sizes * np.maximum(decays, np.abs(1 - decays)), digits)
            + sizes * unit(decays, digits) / 2
        )
        result: Array = errors.sum(axis=2)
        return result

    return bound(W), bound(areas[:, None] * (W @ B))


def is_within(given: Array, truth: Array, bound: Array, digits: int, is_tight: bool) -> Array:
    """Say which entries are off by no more than the bound, nor than their own figures suggest.

    The bound is tight for a triangular A. For a full one it would excuse real mistakes.
    """
    place = np.zeros(given.shape)
    for step in 10.0 ** np.arange(-digits - 2, 3 - digits):
        place[np.abs((given.real / step + 0.5) % 1 - 0.5) < 1e-6] = step
    size = leeway(digits) * np.abs(truth)
    allowed = np.clip(_LAST_PLACES * place * is_tight, _FINE * size, _COARSE * size)
    result: Array = np.abs(given - truth) <= np.minimum(allowed, bound)
    return result
