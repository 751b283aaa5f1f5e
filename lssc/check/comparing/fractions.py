"""A formula in s or z as a sum of fractions, in the factors that it was written with."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from sympy import Expr, Symbol, exp

from lssc.algebra.text.symbols import s
from lssc.check.comparing.error_bounds import ONE, ZERO, Bounded, total
from lssc.check.reading.constants import Constants, whole
from lssc.errors import LsscValueError

Poly = list[Bounded]
"""Coefficients, the highest power first."""
Factors = list[tuple[Poly, int]]


class Fraction(NamedTuple):
    """gain·e^(−delay·s) times a ratio of factors. Those below are monic."""

    gain: Bounded
    top: Factors
    bottom: Factors
    delay: Bounded = ZERO


def trimmed(p: Poly) -> Poly:
    return p[next((i for i, c in enumerate(p) if c), len(p)) :]


def padded(p: Poly, length: int) -> Poly:
    return [ZERO] * (length - len(p)) + p


def monic(p: Poly) -> Poly:
    scale = p[0] ** -1
    return [ONE, *(c * scale for c in p[1:])]


def plus(a: Poly, b: Poly) -> Poly:
    length = max(len(a), len(b))
    return [x + y for x, y in zip(padded(a, length), padded(b, length), strict=True)]


def times(a: Poly, b: Poly) -> Poly:
    result = [ZERO] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            if x is not ZERO and y is not ZERO:
                result[i + j] = x * y if result[i + j] is ZERO else result[i + j] + x * y
    return result


def divided(p: Poly, base: Poly) -> tuple[Poly, Poly]:
    """Return the quotient and the remainder by a monic polynomial."""
    rest, count = padded(p, len(base) - 1), max(len(p) - len(base) + 1, 0)
    for i in range(count):
        for j, c in enumerate(base[1:], 1):
            rest[i + j] -= rest[i] * c
    return rest[:count], rest[count:]


def expanded(factors: Factors, gain: Bounded = ONE) -> Poly:
    return reduce(times, (p for p, power in factors for _ in range(power)), [gain])


def degree(factors: Factors) -> int:
    return sum((len(p) - 1) * power for p, power in factors)


def is_same(a: Poly, b: Poly) -> bool:
    return len(a) == len(b) and all(x.equals(y) for x, y in zip(a, b, strict=True))


def power_of(base: Poly, factors: Factors) -> int:
    return sum(power for p, power in factors if is_same(p, base))


def distinct(bases: Iterable[Poly]) -> list[Poly]:
    found: list[Poly] = []
    for base in bases:
        found += [] if any(is_same(base, other) for other in found) else [base]
    return found


def reduced(fraction: Fraction) -> Fraction:
    """Cancel the factors that stand both above and below, and gather the rest."""
    gain, top = fraction.gain, [(monic(p), power) for p, power in fraction.top]
    for p, power in fraction.top:
        gain *= p[0] ** power
    bases = distinct(p for p, _ in top + fraction.bottom)
    net = [(p, power_of(p, top) - power_of(p, fraction.bottom)) for p in bases]
    return Fraction(
        gain, [(p, n) for p, n in net if n > 0], [(p, -n) for p, n in net if n < 0], fraction.delay
    )


def combined(fractions: list[Fraction], constants: Constants) -> Fraction:
    """Put fractions with one delay over their common denominator."""
    if len(fractions) == 1:
        return fractions[0]
    constants.spend(sum(len(f.bottom) for f in fractions) ** 2 // 8)
    bases = distinct(p for f in fractions for p, _ in f.bottom)
    bottom = [(p, max(power_of(p, f.bottom) for f in fractions)) for p in bases]
    top: Poly = []
    for f in fractions:
        factors = f.top + [(p, power - power_of(p, f.bottom)) for p, power in bottom]
        constants.spend(degree(factors) ** 2 // 2 + len(top))
        top = plus(top, expanded(factors, f.gain))
    if not (top := trimmed(top)):
        return Fraction(ZERO, [], [])
    delay = fractions[0].delay
    return (
        Fraction(ONE, [(top, 1)], bottom, delay) if top[1:] else Fraction(top[0], [], bottom, delay)
    )


def by_delay(fractions: list[Fraction]) -> list[list[Fraction]]:
    delays = distinct([f.delay] for f in fractions)
    return [[f for f in fractions if f.delay.equals(delay)] for (delay,) in delays]


def _factor(p: Poly, power: int) -> tuple[Poly, int]:
    """Make a factor monic, and see a perfect square that was multiplied out."""
    p = monic(p)
    if len(p) == 3 and not p[1] * p[1] - Bounded(4) * p[2]:
        return [ONE, p[1] / Bounded(2)], 2 * power
    return p, power


class _Expander:
    def __init__(self, constants: Constants, variable: Symbol) -> None:
        self.constants, self.variable = constants, variable

    def outside(self) -> LsscValueError:
        return LsscValueError(f"The formula should be a ratio of polynomials in {self.variable}.")

    def gathered(self, fractions: list[Fraction]) -> list[Fraction]:
        self.constants.spend(len(fractions) ** 2 // 8)
        found = (combined(group, self.constants) for group in by_delay(fractions))
        return [f for f in found if f.gain]

    def product(self, first: list[Fraction], second: list[Fraction]) -> list[Fraction]:
        # A constant or a power of the variable multiplies each term, and the sum stays a sum.
        if not any(len(side) == 1 and _is_monomial(side[0]) for side in (first, second)):
            first, second = self.gathered(first), self.gathered(second)
        self.constants.spend(len(first) * len(second))
        return [
            Fraction(a.gain * b.gain, a.top + b.top, a.bottom + b.bottom, a.delay + b.delay)
            for a in first
            for b in second
        ]

    def power(self, base: list[Fraction], n: int) -> list[Fraction]:
        self.constants.spend(n * n // 2)
        base = self.gathered(base)
        if n >= 0:
            return reduce(self.product, [base] * n, [Fraction(ONE, [], [])])
        if not base:
            raise ZeroDivisionError
        if len(base) > 1:
            raise self.outside()
        gain, top, bottom, delay = base[0]
        for p, power in top:
            gain *= p[0] ** power
        inverse = Fraction(gain**-1, bottom, [_factor(p, power) for p, power in top], -delay)
        return self.power([inverse], -n)

    def delay(self, argument: Expr) -> list[Fraction]:
        parts = self.read(argument)
        if any(f.bottom or f.delay or degree(f.top) > 1 for f in parts):
            raise self.outside()
        lines = [padded(expanded(f.top, f.gain), 2) for f in parts]
        slope, offset = (total(line[i] for line in lines) for i in (0, 1))
        return [Fraction(offset.exp(), [], [], -slope)]

    def read(self, part: Expr) -> list[Fraction]:
        self.constants.spend()
        if not part.has(self.variable):
            value = self.constants(part)
            return [Fraction(value, [], [])] if value else []
        if part == self.variable:
            return [Fraction(ONE, [([ONE, ZERO], 1)], [])]
        if part.is_Add:
            terms = [f for x in part.args for f in self.read(x)]
            return self.gathered([f for f in terms if not f.bottom]) + [
                f for f in terms if f.bottom
            ]
        if part.is_Mul:
            return reduce(self.product, map(self.read, part.args))
        if part.is_Pow and part.exp.is_Integer:
            return self.power(self.read(part.base), int(part.exp))
        if part.is_Pow and part.exp.free_symbols and not part.exp.has(self.variable):
            if (count := whole(self.constants(part.exp))) is not None:
                return self.power(self.read(part.base), count)
        if isinstance(part, exp) and self.variable == s:
            return self.delay(part.args[0])
        raise self.outside()


def _is_monomial(fraction: Fraction) -> bool:
    return not fraction.bottom and not any(c for p, _ in fraction.top for c in p[1:])


def fractions_of(formula: Expr, variable: Symbol, constants: Constants) -> list[Fraction]:
    """Return the terms of a formula, none of them zero."""
    fractions = _Expander(constants, variable).read(formula)
    constants.spend(sum(degree(f.top + f.bottom) ** 2 // 2 for f in fractions))
    return fractions
