"""Friendly numbers, polynomials and matrices. Every released pool rests on these as they are."""

from collections.abc import Sequence
from math import prod

import numpy as np
from sympy import Expr, ImmutableMatrix, Rational, Symbol

from lssc.problems.draws import Draw

MODEL = dict.fromkeys("ABCD", "matrix")
STABILITY = ("asymptotically stable", "marginally stable", "unstable")
INSIDE = tuple(Rational(x) for x in ("1/2", "-1/2", "1/3", "-1/3", "2/3", "1/4", "-1/4", "3/4"))
"""Poles inside the unit circle."""

Rows = list[list[int]]


def vector(draw: Draw, length: int, largest: int = 3) -> list[int]:
    """Return nonzero entries that all differ, so that a reversal shows."""
    return draw.sample([x for x in range(-largest, largest + 1) if x], length)


def from_roots(roots: Sequence[int | Rational]) -> list[int | Rational]:
    """Return the coefficients of the monic polynomial with these roots."""
    coefficients = [1]
    for root in roots:
        pairs = zip([*coefficients, 0], [0, *coefficients], strict=True)
        coefficients = [high - root * low for high, low in pairs]
    return coefficients


def factored(roots: Sequence[int | Rational], variable: Symbol) -> Expr:
    """Return the same polynomial as a product."""
    return prod(variable - root for root in roots)


def disguised(draw: Draw, *matrices: Rows) -> list[Rows]:
    """Return A, and B and C if given, in a basis in which they are small, whole and full."""
    A, *others = map(np.array, matrices)
    P, inverse = np.eye(len(A), dtype=int), np.eye(len(A), dtype=int)
    # A product of shears has a whole inverse.
    for _ in range(len(A) + 1):
        (i, j), amount = draw.sample(range(len(A)), 2), draw.nonzero(-2, 2)
        P[i] += amount * P[j]
        inverse[:, j] -= amount * inverse[:, i]
    A = P @ A @ inverse
    found = [A, P @ others[0], others[1] @ inverse] if others else [A]
    draw.require(max(abs(x).max() for x in found) <= 9 and abs(P).max() <= 3)
    draw.require(np.tril(A, -1).any() and np.triu(A, 1).any() and (A != A.T).any())
    return [x.tolist() for x in found]


def with_eigenvalues(draw: Draw, first: int, second: int) -> ImmutableMatrix:
    """Return a full 2×2 matrix with whole eigenvectors. A double eigenvalue has only one."""
    return ImmutableMatrix(disguised(draw, [[first, int(first == second)], [0, second]])[0])


def is_minimal(A: ImmutableMatrix, B: Sequence[int], C: Sequence[int]) -> bool:
    """Return whether both modes of a second-order model reach its transfer function."""
    (a, b), (c, d) = A.tolist()
    reached = B[0] * (c * B[0] + d * B[1]) != B[1] * (a * B[0] + b * B[1])
    return bool(reached and C[0] * (b * C[0] + d * C[1]) != C[1] * (a * C[0] + c * C[1]))
