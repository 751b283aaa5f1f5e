"""Polynomials in one variable over a field."""

from __future__ import annotations

from collections.abc import Iterable
from functools import singledispatch
from itertools import zip_longest
from typing import Any

from sympy import QQ, Add, Expr
from sympy.polys.euclidtools import dup_gcd
from sympy.polys.factortools import dup_factor_list

from lssc.algebra.field import Field, Rationals


class Polynomial:
    """Coefficients are elements of the field, highest power first. Zero has none."""

    __slots__ = ("coefficients", "field")

    def __init__(self, field: Field, coefficients: Iterable[Any]) -> None:
        values = [field.one * c if type(c) is int else c for c in coefficients]
        first = next((i for i, c in enumerate(values) if c), len(values))
        self.field = field
        self.coefficients = tuple(values[first:])

    @classmethod
    def of(cls, field: Field, values: Iterable[Expr]) -> Polynomial:
        """Make a polynomial from SymPy coefficients."""
        return cls(field, map(field.element, values))

    def like(self, coefficients: Iterable[Any]) -> Polynomial:
        """Make another polynomial over the same field."""
        return Polynomial(self.field, coefficients)

    @property
    def degree(self) -> int:
        """The degree; -1 for zero."""
        return len(self.coefficients) - 1

    @property
    def leading(self) -> Any:
        return self.coefficients[0]

    def __getitem__(self, power: int) -> Any:
        """Return the coefficient of the given power."""
        return self.coefficients[-1 - power] if 0 <= power <= self.degree else self.field.zero

    __iter__ = None

    def __bool__(self) -> bool:
        return bool(self.coefficients)

    def _coerce(self, other: Any) -> Polynomial:
        return other if isinstance(other, Polynomial) else self.like([other])

    def __neg__(self) -> Polynomial:
        return self.like(-c for c in self.coefficients)

    def __add__(self, other: Any) -> Polynomial:
        mine, theirs = self.coefficients[::-1], self._coerce(other).coefficients[::-1]
        sums = [a + b for a, b in zip_longest(mine, theirs, fillvalue=self.field.zero)]
        return self.like(sums[::-1])

    def __sub__(self, other: Any) -> Polynomial:
        return self + -other

    def __mul__(self, other: Any) -> Polynomial:
        theirs = [(j, b) for j, b in enumerate(self._coerce(other).coefficients) if b]
        product = [self.field.zero] * (self.degree + self._coerce(other).degree + 1)
        for i, a in enumerate(self.coefficients):
            if a:
                for j, b in theirs:
                    product[i + j] += a * b
        return self.like(product)

    __radd__ = __add__

    def __pow__(self, exponent: int) -> Polynomial:
        result = self.like([1])
        for _ in range(exponent):
            result *= self
        return result

    def __divmod__(self, other: Polynomial) -> tuple[Polynomial, Polynomial]:
        rest = list(self.coefficients)
        size = max(self.degree - other.degree + 1, 0)
        scale = self.field.one / other.leading
        lower = [(j, b) for j, b in enumerate(other.coefficients) if j and b]
        for i in range(size):
            if rest[i]:
                rest[i] *= scale
                for j, b in lower:
                    rest[i + j] -= rest[i] * b
        return self.like(rest[:size]), self.like(rest[size:])

    def __floordiv__(self, other: Polynomial) -> Polynomial:
        return divmod(self, other)[0]

    def __mod__(self, other: Polynomial) -> Polynomial:
        return divmod(self, other)[1]

    def __call__(self, point: Any) -> Any:
        value = self.field.zero
        for c in self.coefficients:
            value = point * value + c
        return value

    def at_ratio(self, top: Polynomial, bottom: Polynomial, n: int) -> Polynomial:
        """Return bottomⁿ·p(top/bottom), for an n that is at least the degree."""
        return sum((top**i * bottom ** (n - i) * self[i] for i in range(n + 1)), top.like([]))

    def monic(self) -> Polynomial:
        return self * (self.field.one / self.leading) if self else self

    def shifted(self, places: int) -> Polynomial:
        """Multiply by a power of the variable."""
        return self.like([*self.coefficients, *[self.field.zero] * places])

    def derivative(self) -> Polynomial:
        return self.like(c * (self.degree - i) for i, c in enumerate(self.coefficients[:-1]))

    def gcd(self, other: Polynomial) -> Polynomial:
        """Return the monic greatest common divisor."""
        if not self or not other:
            return (self or other).monic()
        if not self.degree or not other.degree:
            return self.like([1])
        return gcd_over(self.field, self, other)

    def squarefree(self) -> Polynomial:
        """Return the monic polynomial that has each root once."""
        return (self // self.gcd(self.derivative())).monic()

    def lcm(self, other: Polynomial) -> Polynomial:
        """Return the least common multiple, which is self itself when other divides it."""
        return self * (other // self.gcd(other)).monic()

    def values(self) -> tuple[Expr, ...]:
        """Return the SymPy coefficients; zero has one."""
        return tuple(map(self.field.expression, self.coefficients or [self.field.zero]))

    def expression(self, variable: Expr) -> Expr:
        return from_coefficients(self.values(), variable)


def from_coefficients(values: Iterable[Expr], variable: Expr) -> Expr:
    """Return the SymPy polynomial with these coefficients, highest power first."""
    return Add(*(c * variable**power for power, c in enumerate(reversed(list(values)))))


def euclid(a: Polynomial, b: Polynomial) -> Polynomial:
    """Return the monic greatest common divisor, by Euclid's algorithm."""
    while b:
        a, b = b, (a % b).monic()
    return a.monic()


@singledispatch
def gcd_over(field: Field, a: Polynomial, b: Polynomial) -> Polynomial:
    """Return the monic greatest common divisor. A field may register a quicker way."""
    return euclid(a, b)


@singledispatch
def factors_over(field: Field, polynomial: Polynomial) -> list[Polynomial]:
    """Return monic polynomials, as small as can be found, that between them hold each root."""
    return [polynomial.squarefree()]


@gcd_over.register(Rationals)
def _rational_gcd(field: Field, a: Polynomial, b: Polynomial) -> Polynomial:
    return a.like(dup_gcd(list(a.coefficients), list(b.coefficients), QQ)).monic()


@factors_over.register(Rationals)
def _rational_factors(field: Field, polynomial: Polynomial) -> list[Polynomial]:
    _, factors = dup_factor_list(list(polynomial.coefficients), QQ)
    return [polynomial.like(factor).monic() for factor, _ in factors]
