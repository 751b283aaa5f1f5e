"""Rational functions of one variable over a field."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from sympy import Expr, Symbol

from lssc.algebra import limits
from lssc.algebra.field import Field
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.text.printing import to_text
from lssc.errors import LsscValueError


@dataclass(frozen=True)
class Ratio:
    """A numerator over a denominator. Common factors stay until they are cancelled."""

    num: Polynomial
    den: Polynomial

    def __bool__(self) -> bool:
        return bool(self.num)

    def __neg__(self) -> Ratio:
        return Ratio(-self.num, self.den)

    def __add__(self, other: Ratio) -> Ratio:
        den = self.den.lcm(other.den)
        return Ratio(self.over(den) + other.over(den), den)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(self.num * other.num, self.den * other.den)

    def __truediv__(self, other: Ratio) -> Ratio:
        if not other:
            raise ZeroDivisionError
        return Ratio(self.num * other.den, self.den * other.num)

    @classmethod
    def whole(cls, polynomial: Polynomial) -> Ratio:
        return cls(polynomial, polynomial.like([1]))

    def over(self, den: Polynomial) -> Polynomial:
        """Return the numerator that goes with a multiple of the denominator."""
        return self.num * (den // self.den)

    def monic(self) -> Ratio:
        """Scale so that the denominator leads with 1."""
        scale = self.den.field.one / self.den.leading
        return Ratio(self.num * scale, self.den * scale)

    def cancelled(self) -> Ratio:
        common = self.num.gcd(self.den)
        return Ratio(self.num // common, self.den // common).monic()

    def expression(self, variable: Expr) -> Expr:
        return self.num.expression(variable) / self.den.expression(variable)


def common_denominator(field: Field, ratios: list[Ratio]) -> Polynomial:
    """Return the monic least common denominator."""
    return reduce(Polynomial.lcm, (r.den for r in ratios), Polynomial(field, [1])).monic()


def constants(expression: Expr, variable: Symbol) -> Iterator[Expr]:
    """Yield the constants that a rational function is built from; refuse any other function."""
    if not expression.has(variable):
        yield expression
    elif expression.is_Add or expression.is_Mul:
        for argument in expression.args:
            yield from constants(argument, variable)
    elif expression.is_Pow and expression.exp.is_Integer:
        yield from constants(expression.base, variable)
    elif expression != variable:
        raise LsscValueError(
            f"{to_text(expression)} is not a ratio of polynomials in {variable}: "
            f"only whole powers of {variable} can appear."
        )


def read_ratio(field: Field, expression: Expr, variable: Symbol) -> Ratio:
    """Convert an expression whose constants are in the field, keeping its common factors."""
    if expression == variable:
        return Ratio.whole(Polynomial(field, [1, 0]))
    if not expression.has(variable):
        return Ratio.whole(Polynomial.of(field, [expression]))
    if expression.is_Add:
        return reduce(Ratio.__add__, (read_ratio(field, x, variable) for x in expression.args))
    num = den = cleared = Polynomial(field, [1])
    for factor in expression.args if expression.is_Mul else [expression]:
        powered = factor.is_Pow and factor.has(variable)
        base, power = (factor.base, int(factor.exp)) if powered else (factor, 1)
        part = read_ratio(field, base, variable)
        degree = max(num.degree, den.degree) + abs(power) * max(part.num.degree, part.den.degree)
        limits.require_within(degree, 2 * limits.DEGREE, f"powers of {variable}")
        if power >= 0:
            num, den = num * part.num**power, den * part.den**power
        elif part:
            cleared, den = cleared * part.den**-power, den * part.num**-power
        else:
            raise LsscValueError(f"The denominator {to_text(base)} is zero.")
    # Clearing a fraction within a fraction, as in z⁻¹/(1 − z⁻¹), makes factors that nobody gave.
    shared = cleared.gcd(den)
    return Ratio(num * (cleared // shared), den // shared)
