"""Handing results to someone who gave floats.

Inside, everything is exact. On the way out irrational numbers become floats, and so do fractions
too long to have been typed. Short fractions stay exact, and matrices print them as decimals.
"""

from typing import Any

from mpmath import libmp
from sympy import Expr, Float, I, ImmutableMatrix, pi, sstr

from lssc.algebra.balls import Ball, enclose
from lssc.algebra.printing import to_latex, with_decimals

_LONG = 10**13


def _double(part: Ball) -> Float:
    return Float(libmp.mpf_pos(part.middle[0], 53, "n"), precision=53)


def _rounded(number: Expr) -> Expr:
    if number.is_Rational:
        return number if max(abs(number.p), number.q) < _LONG else _double(Ball.of(number, 128))
    if number.is_Float:
        return Float(libmp.mpf_pos(number._mpf_, 53, "n"), precision=53)
    if number.is_infinite:
        return number
    ball = enclose(number)
    parts = []
    for part in (ball.real, ball.imag):
        exact = part.rational(40)
        parts.append(_double(part) if exact is None else _rounded(exact))
    return parts[0] + I * parts[1]


def in_decimals(value: Expr) -> Expr:
    """Round the irrational numbers in an expression, except for π in an angle such as πk/2."""
    if isinstance(value, Expr) and value.is_number:
        return _rounded(value)
    if not value.args:
        return value
    if value.is_Add or value.is_Mul:
        number = value.func(*(x for x in value.args if x.is_number))
        rest = [in_decimals(x) for x in value.args if not x.is_number]
        return value.func(number if (number / pi).is_Rational else _rounded(number), *rest)
    return value.func(*map(in_decimals, value.args))


def is_rounded(value: Expr | ImmutableMatrix) -> bool:
    """Say whether a result holds a number that could not be kept exact."""
    return bool(value.has(Float))


class DecimalMatrix(ImmutableMatrix):
    """A SymPy matrix whose fractions are exact, but print as decimals."""

    def _shown(self) -> ImmutableMatrix:
        return ImmutableMatrix(*self.shape, [with_decimals(x) for x in self.flat()])

    def __str__(self) -> str:
        return " ".join(repr(self).replace("[\n", "[").split())

    def _sympystr(self, printer: Any) -> str:
        return str(sstr(self._shown(), full_prec=False))

    def _pretty(self, printer: Any) -> Any:
        return printer._print(self._shown())

    def _latex(self, printer: Any) -> str:
        return to_latex(self, decimal=True)


def handed(value: Expr, decimal: bool) -> Expr:
    """Return a result as its user should get it."""
    return in_decimals(value) if decimal or is_rounded(value) else value


def handed_matrix(matrix: ImmutableMatrix, decimal: bool) -> ImmutableMatrix:
    """Return a matrix as its user should get it."""
    if decimal or is_rounded(matrix):
        return DecimalMatrix(*matrix.shape, [in_decimals(x) for x in matrix.flat()])
    return matrix


def as_complex(number: Expr) -> complex:
    """Return the nearest double, however much the terms of the number cancel."""
    if number.is_Rational or number.is_Float:
        return complex(float(number))
    return complex(enclose(number))
