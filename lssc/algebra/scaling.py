"""Units for the states in which the entries of A are of like size."""

import numpy as np

from lssc.algebra.field import Array

_UNEVEN = 1e3


def state_scales(A: Array) -> Array:
    """Return powers of two d for which A·d/dᵀ is balanced; ones if A is about so already."""
    from scipy.linalg import get_lapack_funcs

    if len(A) > 1 and np.isfinite(A).all():
        scales: Array = get_lapack_funcs("gebal", (A,))(A, scale=1, permute=0)[3]
        if scales.max() > _UNEVEN * scales.min():
            return scales
    return np.ones(len(A))


def scales_if_huge(A: Array) -> Array:
    """Return the balancing scales only if A has huge entries that they remove.

    A tolerance is a size in the user's units, which should otherwise stay as they are.
    """
    scales = state_scales(A)
    huge = np.linalg.norm(A) > _UNEVEN * max(1.0, float(np.linalg.norm(scaled_by(A, scales))))
    return scales if huge else np.ones(len(A))


def scaled_by(A: Array, scales: Array) -> Array:
    """Return A for the states x/scales."""
    result: Array = A * scales / scales[:, None]
    return result
