"""What the algorithms need of a coefficient field, and the two fields of plain numbers.

Elements add, subtract, multiply and divide, among themselves and with integers, and are false
exactly when they are zero. Matrices are NumPy arrays of elements.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import QQ, Expr, Float, I, ImmutableMatrix, Rational, S

from lssc.algebra.intervals import Interval, enclose

Array = NDArray[Any]


class Field(ABC):
    """The numbers of one calculation."""

    zero: Any
    one: Any
    decimal = False
    """Whether irrational results are wanted as floats."""
    real = True
    """Whether the imaginary unit is absent, so that complex roots come in pairs."""

    @abstractmethod
    def element(self, value: Expr) -> Any:
        """Convert one of the values that the field was made for."""

    @abstractmethod
    def expression(self, element: Any) -> Expr:
        """Convert back to SymPy."""

    def interval(self, element: Any) -> Interval:
        """Enclose an element that has no symbols."""
        return enclose(self.expression(element))

    def square_root(self, element: Any) -> tuple[Expr, Expr]:
        """Return (a, b), with a²b equal to the element and b free of squares that can be found."""
        return S.One, self.expression(element)

    def product(self, a: Array, b: Array) -> Array:
        """Multiply two matrices."""
        return a @ b if a.shape[1] else self.zeros(a.shape[0], b.shape[1])

    def zeros(self, rows: int, columns: int) -> Array:
        return np.full((rows, columns), self.zero, dtype=object)

    def identity(self, size: int) -> Array:
        result = self.zeros(size, size)
        result[range(size), range(size)] = self.one
        return result

    def array(self, matrix: ImmutableMatrix) -> Array:
        return as_array(map(self.element, matrix.flat()), matrix.shape)

    def matrix(self, array: Array) -> ImmutableMatrix:
        return ImmutableMatrix(*array.shape, [self.expression(x) for x in array.flat])


def as_array(entries: Iterable[Any], shape: tuple[int, ...]) -> Array:
    """Lay out objects of any kind, row by row."""
    return np.fromiter(entries, dtype=object, count=math.prod(shape)).reshape(shape)


def whole(array: Array) -> tuple[Array, int]:
    """Write a rational matrix as an integer matrix over one denominator."""
    scale = math.lcm(*(int(x.denominator) for x in array.flat))
    entries = (int(x.numerator) * (scale // int(x.denominator)) for x in array.flat)
    return as_array(entries, array.shape), scale


class Rationals(Field):
    """Fractions."""

    zero, one = QQ.zero, QQ.one

    def __init__(self, decimal: bool = False) -> None:
        self.decimal = decimal

    def element(self, value: Expr) -> Any:
        return QQ(value.p, value.q)

    def expression(self, element: Any) -> Expr:
        return Rational(int(element.numerator), int(element.denominator))

    def interval(self, element: Any) -> Interval:
        return Interval.of(element)

    def product(self, a: Array, b: Array) -> Array:
        # Integers multiply without the greatest common divisor that each fraction would take.
        (left, p), (right, q) = whole(a), whole(b)
        entries = (left @ right).flat if a.shape[1] else [0] * (len(a) * b.shape[1])
        return as_array((QQ(x, p * q) for x in entries), (len(a), b.shape[1]))


class Intervals(Field):
    """Complex intervals. A result comes back exact if it is rational, or a given value."""

    zero, one = Interval.of(0), Interval.of(1)

    def __init__(self, values: Iterable[Expr] = (), decimal: bool = False) -> None:
        self.decimal = decimal
        self._known: dict[float, Expr] = {}
        for value in values:
            self.real &= not enclose(value).imag
            if not decimal and not value.has(Float):
                self.remember(value)

    def remember(self, value: Expr) -> None:
        """Recognise this exact number if it turns up as a result."""
        for part in value.as_real_imag():
            interval = enclose(part)
            self._known.setdefault(abs(complex(interval)), interval.sign * part)

    def element(self, value: Expr) -> Interval:
        return enclose(value)

    def interval(self, element: Any) -> Interval:
        return Interval.of(element)

    def expression(self, element: Any) -> Expr:
        interval = Interval.of(element)
        if interval.imag:
            return self.expression(interval.real) + I * self.expression(interval.imag)
        known = self._known.get(abs(complex(interval)))
        if known is not None and not enclose(known) - interval * interval.sign:
            return interval.sign * known
        return interval.expression()
