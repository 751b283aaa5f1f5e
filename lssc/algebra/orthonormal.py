"""Polynomials φ for which the functions φ/den are orthonormal.

As the states of a realization, these functions make A a contraction, so that rounding errors do
not grow. They come from Routh's table, or from Schur and Cohn's, and need no roots: repeated and
clustered poles are no special case.
"""

from collections.abc import Callable
from typing import Any

import mpmath
from sympy import Expr

from lssc.algebra.field import Array, Field, as_array
from lssc.algebra.intervals import BITS, enclose
from lssc.algebra.polynomial import Polynomial

_MP = mpmath.MPContext()
_MP.prec = BITS


class LongFloats(Field):
    """Floating point with as many digits as a model can hold."""

    zero, one = _MP.zero, _MP.one

    def element(self, value: Expr) -> Any:
        if value == 0:
            return self.zero
        interval = enclose(value)
        return _MP.make_mpc(interval.middle) if interval.imag else _MP.make_mpf(interval.middle[0])

    def expression(self, element: Any) -> Expr:
        raise NotImplementedError("Long floats are only ever rounded to doubles.")

    def product(self, a: Array, b: Array) -> Array:
        # The matrices here are banded or triangular, and a zero costs as much as any number.
        result = self.zeros(len(a), b.shape[1])
        filled = [row.nonzero()[0] for row in b]
        for i, j in zip(*a.nonzero(), strict=True):
            result[i, filled[j]] += b[j, filled[j]] * a[i, j]
        return result


def _routh(den: Polynomial, edge: Any, sign: int) -> list[Polynomial] | None:
    """Return the basis if every root has sign·Re s < edge."""
    reflected = den.like(c.conjugate() for c in den.coefficients)(den.like([-1, 2 * sign * edge]))
    reflected = reflected.monic()
    upper, lower, basis = den + reflected, den - reflected, []
    for degree in range(den.degree - 1, -1, -1):
        if lower.degree != degree or (ratio := sign * (upper.leading / lower.leading).real) <= 0:
            return None
        basis.append(lower * _MP.sqrt(ratio))
        upper, lower = lower, upper % lower
    return [row * (1 / basis[0].leading) for row in basis[::-1]]


def _schur_cohn(den: Polynomial, edge: Any) -> list[Polynomial] | None:
    """Return the basis if every root has ln|z| < edge."""
    powers = [_MP.exp(edge * i) for i in range(den.degree + 1)]
    row = [c / power for c, power in zip(den.coefficients, powers, strict=True)]
    basis = []
    while len(row) > 1:
        reflection = row[-1] / row[0].conjugate()
        if abs(reflection) >= 1:
            return None
        if reflection:
            size = _MP.sqrt(1 - abs(reflection) ** 2)
            pairs = zip(row, row[::-1], strict=True)
            row = [(a - reflection * b.conjugate()) / size for a, b in pairs]
        row = row[:-1]
        basis.append(den.like(c and c * power for c, power in zip(row, powers, strict=False)))
    return [row * (1 / basis[0].leading) for row in basis[::-1]]


def _just_past(table: Callable[[Any], list[Polynomial] | None], margin: Any) -> list[Polynomial]:
    """Return the table at an edge that clears every root by between one and two margins."""
    low, high = -margin, _MP.zero
    while not table(high + margin / 8):
        low, high = high, 2 * high + margin
    while high - low > margin:
        middle = (low + high) / 2
        low, high = (low, middle) if table(middle) else (middle, high)
    basis = table(high + margin)
    assert basis is not None
    return basis


def orthonormal_basis(den: Polynomial, discrete: bool, duration: float) -> Array:
    """Return the coefficients of each φ as a row, lowest power first, for a monic denominator.

    The functions are weighted by an exponential that just outruns their own growth over the
    duration, so the roots may lie anywhere. A negative duration runs backwards.
    """
    margin, sign, n = 1 / _MP.mpf(abs(duration)), 1 if duration > 0 else -1, den.degree
    if discrete:
        ahead = den.like(den.coefficients[::sign]).monic()
        basis = _just_past(lambda edge: _schur_cohn(ahead, edge), margin)
    else:
        basis = _just_past(lambda edge: _routh(den, edge, sign), margin)
    rows = as_array((row[power] for row in basis for power in range(n)), (n, n))
    return rows[:, ::sign] if discrete else rows
