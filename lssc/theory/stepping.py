"""The recursion x[k+1] = A·x[k] + w[k], at compiled speed.

It is solved as a banded triangular system, which does the same arithmetic as a loop. Schemes that
use powers of A are faster for many states, but lose digits on companion forms and turn an
unexcited unstable mode into NaN.
"""

import itertools

import numpy as np

from lssc.algebra.field import Array

_BAND_ENTRIES = 1 << 16
_LOOP_ABOVE = 64


def run_in_place(A: Array, x: Array) -> None:
    """Fill in the states. On entry x[0] is the first state, and x[k+1] holds w[k]."""
    from scipy.linalg import get_blas_funcs

    count, n = x.shape
    if n == 0:
        return
    if n > _LOOP_ABOVE:
        for before, after in itertools.pairwise(x):
            after += A.dot(before)
        return
    length = min(max(_BAND_ENTRIES // (2 * n * n), 16), count)
    block = np.zeros((n, 2 * n), x.dtype)
    for j in range(n):
        block[j, n - j : 2 * n - j] = -A[:, j]
    band, flat = np.tile(block, (length, 1)).T, x.reshape(-1)
    solve = get_blas_funcs("tbsv", (x,))
    for first in range(0, count - 1, max(length - 1, 1)):
        part = flat[first * n : (first + length) * n]
        solve(2 * n - 1, band[:, : len(part)], part, lower=1, diag=1, overwrite_x=1)
