"""Exact numbers built on a root that has no tidy radical.

SymPy's CRootOf takes seconds to isolate complex roots, and prints its whole polynomial in every
term. A RootValue evaluates to any precision at once, and prints as one decimal.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from sympy import Expr, Float, S, sqrt

from lssc.algebra.intervals import Interval
from lssc.algebra.root_isolation import isolate
from lssc.algebra.text.printing import ShownAsDecimal

Integers = tuple[int, ...]
_TIDY_BITS = 24


def working_bits(*numbers: int) -> int:
    """Return a precision at which a value made from these integers is not mistaken for zero."""
    needed = 400 + 2 * max(abs(n).bit_length() for n in numbers)
    return 1 << needed.bit_length()


@lru_cache(maxsize=256)
def root_intervals(polynomial: Integers, bits: int) -> list[Interval]:
    """Return the real roots and upper complex roots of an irreducible polynomial."""
    return isolate([Interval.of(c, bits) for c in polynomial], paired=True)


@lru_cache(maxsize=1024)
def _powers(polynomial: Integers, index: int, bits: int) -> list[Interval]:
    root = root_intervals(polynomial, max(bits, working_bits(*polynomial)))[index]
    powers = [Interval.of(1, root.bits)]
    for _ in polynomial[2:]:
        powers.append(powers[-1] * root)
    return powers


def _evaluate(key: tuple[Any, ...], bits: int) -> Interval:
    polynomial, index, part, numerators, denominator = key
    powers = _powers(polynomial, index, bits)
    if part in ("real", "imag"):
        powers = [getattr(power, part) for power in powers]
    terms = (power * c for power, c in zip(powers, reversed(numerators), strict=False))
    value: Interval = sum(terms, Interval.of(0, bits)) / denominator
    return value if part in ("real", "imag") else getattr(value, part)()


class RootValue(ShownAsDecimal):
    """A positive number: one part of q(θ), for a rational polynomial q and a root θ."""

    __slots__ = ("key", "value")
    is_number = True
    is_positive = True
    is_commutative = True
    key: tuple[Any, ...]
    value: Interval

    def __new__(cls, key: tuple[Any, ...], value: Interval | None = None) -> RootValue:
        number: RootValue = super().__new__(cls)
        number.key = key
        number.value = value or _evaluate(key, working_bits(*key[0], *key[3]))
        return number

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.key,)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.key

    def _eval_evalf(self, prec: int) -> Float:
        value = self.value
        if prec > 200:
            lost = working_bits(*self.key[0], *self.key[3]) - 400
            value = _evaluate(self.key, 1 << (prec + lost).bit_length())
        return Float(value.middle[0], precision=prec)

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.evalf()))

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self.evalf(6)))

    def _pretty(self, printer: Any) -> Any:
        return printer._print(self.evalf(6))

    def _pythoncode(self, printer: Any) -> str:
        return repr(float(self))

    _numpycode = _lambdacode = _pythoncode

    def _mpmathcode(self, printer: Any) -> str:
        return str(printer._print(self.evalf(60)))


def root_value(polynomial: Integers, index: int, part: str, q: Sequence[Any]) -> Expr:
    """Return the real, imag, modulus or angle part of q(θ), as a radical where it is one."""
    denominator = math.lcm(*(int(c.denominator) for c in q))
    numerators = tuple(int(c.numerator) * (denominator // int(c.denominator)) for c in q)
    key = (polynomial, index, part, numerators, denominator)
    value = _evaluate(key, working_bits(*polynomial, *numerators))
    if not value:
        return S.Zero
    if (square := (value * value).rational(_TIDY_BITS)) is not None:
        return value.sign * sqrt(square)
    if value.sign > 0:
        return RootValue(key, value)
    return -RootValue((polynomial, index, part, tuple(-c for c in numerators), denominator), -value)
