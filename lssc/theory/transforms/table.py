"""The table of transforms: polynomials times exponentials times sines, delayed or not."""

import math
from collections import defaultdict
from functools import reduce
from typing import NamedTuple

from sympy import Add, Expr, Mul, S, Symbol, binomial, cos, cosh, exp, expand_func, log, sin, sinh

from lssc.algebra import limits
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import k, s, z
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.theory.transforms.piecewise import Switch, not_before, split_pieces

_HIGHEST_POWER = 20
_MOST_TERMS = 60


class Shape(NamedTuple):
    """tᵖ·e^(growth·t), or kᵖ·growthᵏ, times the cosine or the sine of frequency·time."""

    power: int
    growth: Expr
    frequency: Expr = S.Zero
    sine: bool = False


Shapes = dict[Shape, Expr]


class _Reader:
    def __init__(self, variable: Symbol) -> None:
        self.variable, self.discrete = variable, variable == k
        self.flat = Shape(0, S.One if self.discrete else S.Zero)

    def collected(self, terms: list[tuple[Shape, Expr]]) -> Shapes:
        result: Shapes = defaultdict(lambda: S.Zero)
        for shape, amount in terms:
            if shape.frequency.could_extract_minus_sign():
                shape = shape._replace(frequency=-shape.frequency)
                amount = -amount if shape.sine else amount
            if not (shape.sine and shape.frequency == 0):
                result[shape] += amount
        limits.require_within(len(result), _MOST_TERMS, "terms in a signal")
        return {shape: amount for shape, amount in result.items() if amount != 0}

    def product(self, first: Shapes, second: Shapes) -> Shapes:
        terms = []
        for a, x in first.items():
            for b, y in second.items():
                growth = a.growth * b.growth if self.discrete else a.growth + b.growth
                limits.require_within(a.power + b.power, _HIGHEST_POWER, "powers of time")
                both = Shape(a.power + b.power, growth, a.frequency + b.frequency, a.sine != b.sine)
                terms.append((both, -x * y / 2 if a.sine and b.sine else x * y / 2))
                apart = both._replace(frequency=a.frequency - b.frequency)
                terms.append((apart, -x * y / 2 if b.sine and not a.sine else x * y / 2))
        return self.collected(terms)

    def linear(self, argument: Expr, whole: Expr) -> tuple[Expr, Expr]:
        slope = argument.diff(self.variable)
        if slope.has(self.variable):
            raise self.outside(whole)
        return slope, argument.subs(self.variable, 0)

    def outside(self, part: Expr) -> LsscValueError:
        return LsscValueError(
            f"{to_text(part)} has no rational transform, so there is no closed form: a signal must "
            f"be made of powers of {self.variable}, exponentials, sines, steps and impulses. "
            "For any other input use lssc.simulate."
        )

    def read(self, part: Expr) -> Shapes:
        if not part.has(self.variable):
            return self.collected([(self.flat, part)])
        if part == self.variable:
            return {self.flat._replace(power=1): S.One}
        if part.is_Add:
            return self.collected([term for x in part.args for term in self.read(x).items()])
        if part.is_Mul:
            return reduce(self.product, map(self.read, part.args))
        if (
            isinstance(part, binomial)
            and part.args[1].is_Integer
            and part.args[1] <= _HIGHEST_POWER
        ):
            return self.read(expand_func(part))
        if isinstance(part, sinh | cosh):
            return self.read(part.rewrite(exp))
        if isinstance(part, sin | cos):
            frequency, phase = self.linear(part.args[0], part)
            amounts = (
                (sin(phase), cos(phase)) if isinstance(part, sin) else (cos(phase), -sin(phase))
            )
            wave = self.flat._replace(frequency=frequency)
            return self.collected([(wave, amounts[0]), (wave._replace(sine=True), amounts[1])])
        base, exponent = (part.base, part.exp) if part.is_Pow else part.as_base_exp()
        if not base.has(self.variable):
            slope, offset = self.linear(exponent, part)
            growth = base**slope if self.discrete else slope * log(base)
            return {Shape(0, growth): base**offset}
        if exponent.is_Integer and exponent > 1:
            limits.require_within(int(exponent), _HIGHEST_POWER, "powers of a signal")
            return reduce(self.product, [self.read(base)] * int(exponent))
        raise self.outside(part)


def shapes_of(smooth: Expr, variable: Symbol) -> Shapes:
    """Write a formula without steps or impulses as a sum of the table's shapes."""
    return _Reader(variable).read(smooth)


def table_entry(shape: Shape, discrete: bool) -> Expr:
    """Return the transform of one shape."""
    power, a, w, sine = shape
    if w == 0:
        top, bottom = (z, z - a) if discrete else (S.One, s - a)
    elif discrete:
        top, bottom = z * (a * sin(w) if sine else z - a * cos(w)), z**2 - 2 * a * cos(w) * z + a**2
    else:
        top, bottom = w if sine else s - a, (s - a) ** 2 + w**2
    # Multiplying by t is −d/ds, and multiplying by k is −z·d/dz.
    variable, weight = (z, -z) if discrete else (s, S.NegativeOne)
    for n in range(1, power + 1):
        top = (weight * (top.diff(variable) * bottom - n * top * bottom.diff(variable))).expand()
    return top / bottom ** (power + 1)


def smooth_transform(smooth: Expr, variable: Symbol) -> Expr:
    shapes = shapes_of(smooth, variable)
    note("shapes", shapes=shapes)
    return Add(*(Mul(c, table_entry(shape, variable == k)) for shape, c in shapes.items()))


def _sifted(smooth: Expr, switch: Switch, variable: Symbol) -> Expr:
    """Return the transform of a formula times an impulse, without its delay."""
    n = switch.order or 0
    values = [smooth.diff(variable, j).subs(variable, switch.at) for j in range(n + 1)]
    if any(value.has(S.NaN, S.ComplexInfinity) for value in values):
        raise LsscValueError(
            f"{to_text(smooth)} has no value at {variable} = {to_text(switch.at)}."
        )
    return Add(*((-1) ** j * math.comb(n, j) * c * s ** (n - j) for j, c in enumerate(values)))


Delayed = dict[Expr, Expr]
"""For each delay, the rational transform of the part that begins then."""


def delayed_transforms(
    signal: Expr, variable: Symbol, start: Expr = S.Zero, *, begun: bool = False
) -> Delayed:
    """Transform a signal as seen from the start.

    With begun, return only the part that was already running before the start.
    """
    result: Delayed = defaultdict(lambda: S.Zero)
    for switch, smooth in split_pieces(signal, variable).items():
        early = not not_before(switch.at, start)
        if switch.order is None and (early or not begun):
            begins = start if early else switch.at
            local = smooth.xreplace({variable: variable + begins})
            result[begins - start] += smooth_transform(local, variable)
        elif not early and not begun:
            result[switch.at - start] += _sifted(smooth, switch, variable)
    return {delay: part for delay, part in result.items() if part != 0}
