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


def spread(slope: complex, slack: complex) -> complex:
    """Return the slack of a function of a number, from its derivative."""
    if not slack:
        return 0j
    re, im = abs(slope.real), abs(slope.imag)
    return complex(re * slack.real + im * slack.imag, im * slack.real + re * slack.imag)


class Near:
    """A value to 60 figures. The slack bounds the errors of its real and imaginary parts."""

    __slots__ = ("double", "slack", "value")
    value: Any
    double: complex
    slack: complex

    def __init__(self, value: Any, slack: complex = 0j, terms: float = 0.0) -> None:
        if type(value) is _REAL:
            size = to_float(value._mpf_)
            if not math.isfinite(size + abs(slack)):
                raise OverflowError
            if abs(size) < _CANCELLED * terms:
                value, size = mp.zero, 0.0
            self.value, self.double, self.slack = value, complex(size), slack
            return
        value = mp.convert(value)
        double = complex(value)
        if not math.isfinite(abs(double) + abs(slack)):
            raise OverflowError
        dust = _CANCELLED * max(terms, abs(double))
        if 0 < abs(double.real) < dust:
            value, double = value - value.real, complex(0, double.imag)
        if abs(double.imag) <= dust:
            value, double = value.real, complex(double.real)
        self.value, self.double, self.slack = value, double, slack

    def __bool__(self) -> bool:
        return bool(self.double)

    def __abs__(self) -> float:
        return abs(self.double)

    def __neg__(self) -> Near:
        return Near(-self.value, self.slack)

    def __add__(self, other: Near) -> Near:
        if self is ZERO or other is ZERO:
            return other if self is ZERO else self
        return Near(self.value + other.value, self.slack + other.slack, abs(self) + abs(other))

    def __sub__(self, other: Near) -> Near:
        return Near(self.value - other.value, self.slack + other.slack, abs(self) + abs(other))

    def __mul__(self, other: Near) -> Near:
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if self is ZERO or other is ZERO:
            return ZERO
        slack = spread(self.double, other.slack) + spread(other.double, self.slack)
        return Near(self.value * other.value, slack)

    def __truediv__(self, other: Near) -> Near:
        return self * other**-1

    def __pow__(self, power: int) -> Near:
        if power in (0, 1) or self is ONE:
            return self if power else ONE
        value = self.value**power
        slope = complex(power * value / self.value) if self.slack and self else 0j
        return Near(value, spread(slope, self.slack))

    def exp(self) -> Near:
        if self is ZERO:
            return ONE
        if abs(self) > 1e15:
            raise OverflowError
        value = mp.exp(self.value)
        return Near(value, spread(complex(value), self.slack))

    def log(self) -> Near:
        slack = spread(1 / self.double, self.slack)
        return Near(mp.log(self.value), slack, 1.0)

    def conjugate(self) -> Near:
        return Near(mp.conj(self.value), self.slack)

    def is_noise(self) -> bool:
        """Say whether the slack alone could explain the value."""
        return abs(self.double.real) <= self.slack.real and abs(self.double.imag) <= self.slack.imag

    def equals(self, other: Near) -> bool:
        return abs(self.double - other.double) <= 1e-14 * abs(self)


ZERO, ONE, HALF, J = Near(0), Near(1), Near(0.5), Near(1j)


def total(values: Iterable[Near]) -> Near:
    return sum(values, ZERO)


def largest(values: Iterable[Near]) -> float:
    return max(map(abs, values), default=0.0)


def agrees(given: Near, truth: Near, digits: int, scale: float = 0, floor: float = 0) -> bool:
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
        noise, slack = getattr(truth.slack, part), getattr(given.slack, part)
        if abs(wanted) <= noise:
            noise += NOISE * max(size, scale)
        allowed = max(allowance(mine, wanted, digits), min(slack, most)) + noise + floor
        if not abs(mine - wanted) <= allowed:
            return False
    return True
