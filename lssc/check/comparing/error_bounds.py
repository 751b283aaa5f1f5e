"""Numbers that carry how far the rounding of what was written may have moved them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from mpmath import MPContext
from mpmath.libmp import to_float

from lssc.check.comparing.precision import NOISE, allowance

mp = MPContext()
mp.dps = 60

_REAL = mp.mpf
_CANCELLED = 1e-48
_WORST_FORM = 30
"""How many times one rounding error the way of writing a formula may cause."""


def propagated(slope: complex, bound: complex) -> complex:
    """Return the error bound of a function of a number, from its derivative."""
    if not bound:
        return 0j
    re, im = abs(slope.real), abs(slope.imag)
    return complex(re * bound.real + im * bound.imag, im * bound.real + re * bound.imag)


class Bounded:
    """A value to 60 figures, with a bound on the error of its real and of its imaginary part."""

    __slots__ = ("bound", "double", "value")
    value: Any
    double: complex
    bound: complex

    def __init__(self, value: Any, bound: complex = 0j, terms: float = 0.0) -> None:
        if type(value) is _REAL:
            size = to_float(value._mpf_)
            if not math.isfinite(size + abs(bound)):
                raise OverflowError
            if abs(size) < _CANCELLED * terms:
                value, size = mp.zero, 0.0
            self.value, self.double, self.bound = value, complex(size), bound
            return
        value = mp.convert(value)
        double = complex(value)
        if not math.isfinite(abs(double) + abs(bound)):
            raise OverflowError
        noise = _CANCELLED * max(terms, abs(double))
        if 0 < abs(double.real) < noise:
            value, double = value - value.real, complex(0, double.imag)
        if abs(double.imag) <= noise:
            value, double = value.real, complex(double.real)
        self.value, self.double, self.bound = value, double, bound

    def __bool__(self) -> bool:
        return bool(self.double)

    def __abs__(self) -> float:
        return abs(self.double)

    def __neg__(self) -> Bounded:
        return Bounded(-self.value, self.bound)

    def __add__(self, other: Bounded) -> Bounded:
        if self is ZERO or other is ZERO:
            return other if self is ZERO else self
        return Bounded(self.value + other.value, self.bound + other.bound, abs(self) + abs(other))

    def __sub__(self, other: Bounded) -> Bounded:
        return Bounded(self.value - other.value, self.bound + other.bound, abs(self) + abs(other))

    def __mul__(self, other: Bounded) -> Bounded:
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if self is ZERO or other is ZERO:
            return ZERO
        bound = propagated(self.double, other.bound) + propagated(other.double, self.bound)
        return Bounded(self.value * other.value, bound)

    def __truediv__(self, other: Bounded) -> Bounded:
        return self * other**-1

    def __pow__(self, power: int) -> Bounded:
        if power in (0, 1) or self is ONE:
            return self if power else ONE
        value = self.value**power
        slope = complex(power * value / self.value) if self.bound and self else 0j
        return Bounded(value, propagated(slope, self.bound))

    def exp(self) -> Bounded:
        if self is ZERO:
            return ONE
        if abs(self) > 1e15:
            raise OverflowError
        value = mp.exp(self.value)
        return Bounded(value, propagated(complex(value), self.bound))

    def log(self) -> Bounded:
        bound = propagated(1 / self.double, self.bound)
        return Bounded(mp.log(self.value), bound, 1.0)

    def conjugate(self) -> Bounded:
        return Bounded(mp.conj(self.value), self.bound)

    def is_noise(self) -> bool:
        """Say whether its error alone could explain the value."""
        return abs(self.double.real) <= self.bound.real and abs(self.double.imag) <= self.bound.imag

    def equals(self, other: Bounded) -> bool:
        return abs(self.double - other.double) <= 1e-14 * abs(self)


ZERO, ONE, HALF, J = Bounded(0), Bounded(1), Bounded(0.5), Bounded(1j)


def total(values: Iterable[Bounded]) -> Bounded:
    return sum(values, ZERO)


def largest(values: Iterable[Bounded]) -> float:
    return max(map(abs, values), default=0.0)


def agrees(given: Bounded, truth: Bounded, digits: int, scale: float = 0, floor: float = 0) -> bool:
    """Say whether a number is right to the figures asked for, or comes from numbers that are.

    The real and the imaginary part are each judged at their own size. A true zero has none, and is
    judged beside the scale. The floor is an error that is allowed whatever the size.
    """
    if given.double == truth.double:
        return True
    size = scale if truth.is_noise() else abs(truth)
    most = size * min(_WORST_FORM * 10.0 ** (1 - digits), 0.3)
    for part in ("real", "imag"):
        mine, wanted = getattr(given.double, part), getattr(truth.double, part)
        noise, bound = getattr(truth.bound, part), getattr(given.bound, part)
        if abs(wanted) <= noise:
            noise += NOISE * max(size, scale)
        allowed = max(allowance(mine, wanted, digits), min(bound, most)) + noise + floor
        if not abs(mine - wanted) <= allowed:
            return False
    return True
