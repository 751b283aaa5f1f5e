"""Arithmetic with a root θ of a polynomial, as remainders modulo that polynomial."""

from __future__ import annotations

from typing import Any

from sympy import Expr

from lssc.algebra.field import Field
from lssc.algebra.polynomial import Polynomial


class ReducibleError(ArithmeticError):
    """A division showed that the polynomial has a factor, which is the argument."""


class Remainder:
    """A polynomial in θ of lower degree than the modulus."""

    __slots__ = ("modulus", "polynomial")

    def __init__(self, polynomial: Polynomial, modulus: Polynomial) -> None:
        self.polynomial = (
            polynomial % modulus if polynomial.degree >= modulus.degree else polynomial
        )
        self.modulus = modulus

    def _like(self, polynomial: Polynomial) -> Remainder:
        return Remainder(polynomial, self.modulus)

    def __bool__(self) -> bool:
        return bool(self.polynomial)

    def __neg__(self) -> Remainder:
        return self._like(-self.polynomial)

    def __add__(self, other: Any) -> Remainder:
        return self._like(self.polynomial + getattr(other, "polynomial", other))

    def __sub__(self, other: Any) -> Remainder:
        return self + -other

    def __mul__(self, other: Any) -> Remainder:
        return self._like(self.polynomial * getattr(other, "polynomial", other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Remainder:
        if isinstance(other, Remainder):
            return self * other.inverse()
        return self * (self.modulus.field.one / other)

    def inverse(self) -> Remainder:
        """Invert by the extended Euclidean algorithm."""
        a, b = self.modulus, self.polynomial
        previous, current = a.like([]), a.like([1])
        while b:
            scale = a.field.one / b.leading
            b, current = b * scale, current * scale
            if b.degree == 0:
                return self._like(current)
            quotient, rest = divmod(a, b)
            a, b, previous, current = b, rest, current, previous - quotient * current
        raise ReducibleError(a) if self else ZeroDivisionError


class Extension(Field):
    """The base field with one root of the modulus added. Which root is left open."""

    def __init__(self, modulus: Polynomial) -> None:
        self.modulus = modulus
        self.zero, self.one, self.theta = (
            Remainder(modulus.like(values), modulus) for values in ([], [1], [1, 0])
        )

    def element(self, value: Expr) -> Remainder:
        return Remainder(Polynomial.of(self.modulus.field, [value]), self.modulus)

    def expression(self, element: Any) -> Expr:
        raise TypeError("a remainder has a value only at a chosen root")
