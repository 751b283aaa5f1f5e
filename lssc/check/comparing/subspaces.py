"""Whether rounded numbers can be a member of a known family: an eigenvector, a change of state."""

import numpy as np
from sympy import Expr

from lssc.algebra.field import Array
from lssc.check.comparing.precision import (
    LAST_PLACE,
    NOISE,
    STRICT_DIGITS,
    Point,
    leeway,
    looks_rounded,
    printing_errors,
    unit,
)
from lssc.check.reading.constants import Constants

_REWEIGHTINGS = 30
EXACT_FIT = 1e-5
"""A misfit this far inside the rounding shows that nothing was rounded."""


def doubles(rows: list[list[Expr]], point: Point) -> Array:
    return np.array([[Constants(x, point)(x).double for x in row] for row in rows], complex)


def figures_meant(rows: list[list[Expr]], digits: int) -> int:
    """Formulas in parameters are meant exactly, unless they were written with decimals."""
    values = [x for row in rows for x in row]
    strict = any(x.free_symbols for x in values) and not looks_rounded(values, digits)
    return STRICT_DIGITS if strict else digits


def radii(values: Array, digits: Array | int) -> Array:
    """Return how far rounding may have moved the real and the imaginary part of each entry."""
    noise = NOISE * (np.abs(values).max(initial=0.0) or 1.0)
    parts = np.stack([values.real, values.imag])
    # Cutting off shrinks a number, and one that ends in zeros has hardly been cut off.
    short = np.abs(np.round(parts / np.where(parts, unit(parts, digits - 1), 1), 6) % 1) == 0
    rounding = np.where(short, 0.75, LAST_PLACE) * unit(parts, digits)
    least = int(np.min(digits))
    others = np.maximum(leeway(least) * np.abs(parts), printing_errors(parts, least))
    result: Array = np.maximum(rounding, others) + noise
    return result


def misfit(values: Array, basis: Array, digits: int, offset: Array | float = 0.0) -> float:
    """Return the distance to the nearest offset + basis·c, in units of each entry's rounding."""
    return least_worst(values - offset, basis, radii(values, digits).ravel())


def least_worst(values: Array, basis: Array, allowed: Array) -> float:
    """Fit basis·c to the values, and return the largest error as a share of the one allowed.

    The real parts come first in allowed. The fit is by Lawson's reweighting of least squares.
    """
    rest = np.concatenate([values.real.ravel(), values.imag.ravel()]) / allowed
    matrix = np.block([[basis.real, -basis.imag], [basis.imag, basis.real]]) / allowed[:, None]
    matrix /= np.abs(matrix).max(axis=0, initial=1e-300)
    weights, best = np.ones(len(rest)), float(np.abs(rest).max())
    for _ in range(_REWEIGHTINGS * bool(basis.size)):
        root = np.sqrt(weights)
        rest = rest - matrix @ np.linalg.lstsq(matrix * root[:, None], rest * root, rcond=1e-15)[0]
        best = min(best, float(np.abs(rest).max()))
        if best <= 1 or weights @ rest**2 > 4 * weights.sum():
            break
        weights = weights * np.abs(rest) / np.abs(rest).max() + 1e-6
    return best


def is_independent(columns: Array, digits: int, fit: float) -> bool:
    """Say whether the columns are independent, and by more than their rounding."""
    sizes = np.abs(columns).max(axis=0)
    if not sizes.all() or columns.shape[1] > len(columns):
        return False
    spread = np.hypot(*radii(columns, digits) - radii(columns, 99)) / 2 * (fit > EXACT_FIT)
    rows = np.abs(columns / sizes).max(axis=1, keepdims=True).clip(min=1e3 * NOISE)
    scaled, spread = columns / sizes / rows, spread / sizes / rows
    if np.linalg.svd(scaled, compute_uv=False)[-1] < 1e-6 * (1e-4 if fit <= EXACT_FIT else 1):
        return False
    return bool(np.abs(np.linalg.eigvals(np.abs(np.linalg.pinv(scaled)) @ spread)).max() < 1)
