"""The roots of a polynomial, and computing with one of them.

Work at a root is done in a local field that holds the root θ. Only at the end does an element
of that field become a number, or for a complex pair a real and an imaginary part.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property, cmp_to_key
from typing import Any

from sympy import (
    Add,
    Expr,
    I,
    Rational,
    S,
    acos,
    atan2,
    chebyshevt,
    cos,
    count_ops,
    pi,
    sin,
    sqrt,
    sqrtdenest,
)

from lssc.algebra import limits
from lssc.algebra.algebraic import root_intervals, root_value, working_bits
from lssc.algebra.field import Array, Field, Intervals, Rationals, as_array
from lssc.algebra.field_choice import tidy
from lssc.algebra.field_extension import Extension, Remainder
from lssc.algebra.intervals import Interval, enclose
from lssc.algebra.polynomial import Polynomial, factors_over, from_coefficients
from lssc.algebra.root_isolation import compare, isolate
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import assume_positive, listed, s, symbols_of
from lssc.errors import LsscValueError


class Root(ABC):
    """A root; or, if paired, the upper root of a complex pair, standing for both."""

    factor: Polynomial
    """A monic factor, without repeated roots, that has this root."""
    local: Field
    theta: Any
    multiplicity = 1
    paired = False

    @abstractmethod
    def lift(self, element: Any) -> Any:
        """Bring an element of the coefficient field into the local field."""

    @abstractmethod
    def parts(self, element: Any) -> tuple[Expr, Expr]:
        """Return (a, b): the element is a + jb at this root, and a − jb at its partner."""

    def polar(self) -> tuple[Expr, Expr]:
        """Return the radius and angle of a pair."""
        re, im = self.parts(self.theta)
        return tidy(re**2 + im**2) ** S.Half, atan2(im, re)

    def polar_parts(self, element: Any) -> tuple[Expr, Expr]:
        """Return the parts at the root r·e^(jθ) that polar() describes."""
        return self.parts(element)

    def evaluate(self, polynomial: Polynomial) -> Any:
        """Return the polynomial at θ."""
        value = self.local.zero
        for c in polynomial.coefficients:
            value = value * self.theta + self.lift(c)
        return value

    def lifted(self, matrix: Array) -> Array:
        return as_array(map(self.lift, matrix.flat), matrix.shape)

    def number(self, element: Any) -> Expr:
        re, im = self.parts(element)
        return re + I * im

    def numbers(self, element: Any) -> list[Expr]:
        """Return the element at this root and, for a pair, at its partner."""
        re, im = self.parts(element)
        return [re + I * im, re - I * im][: 1 + self.paired]

    @cached_property
    def value(self) -> Expr:
        return self.number(self.theta)

    @cached_property
    def interval(self) -> Interval | None:
        """The root's value, unless it has symbols."""
        return enclose(self.value, 512) if self.value.is_number else None


class _InField(Root):
    """The root of a linear factor."""

    def __init__(self, factor: Polynomial) -> None:
        self.factor, self.local, self.theta = factor, factor.field, -factor[0]

    def lift(self, element: Any) -> Any:
        return element

    def parts(self, element: Any) -> tuple[Expr, Expr]:
        return self.local.expression(element), S.Zero


class _Adjoined(Root):
    """A root that is carried along as θ."""

    def __init__(self, local: Extension) -> None:
        self.factor, self.local, self.theta = local.modulus, local, local.theta

    def lift(self, element: Any) -> Remainder:
        return Remainder(self.factor.like([element]), self.factor)

    def evaluate(self, polynomial: Polynomial) -> Remainder:
        return Remainder(polynomial, self.factor)


def _multiple_of_pi(angle: Interval) -> Rational | None:
    return (angle / enclose(pi)).rational(16)


def _product(a: Expr, b: Expr) -> Expr:
    return tidy(a * b) if not (a.is_Rational or b.is_Rational) else a * b


class _Quadratic(_Adjoined):
    """σ + offset for a real root, and σ + j·offset for a pair."""

    def __init__(self, local: Extension, offset: Expr, paired: bool) -> None:
        super().__init__(local)
        self.offset, self.paired, self.centre = offset, paired, -self.factor[1] / 2

    def _split(self, element: Remainder, offset: Expr) -> tuple[Expr, Expr]:
        field, q = self.factor.field, element.polynomial
        odd = _product(field.expression(q[1]), offset)
        if offset.free_symbols and offset is self.offset:
            # b·√d is also b·d/√d, which is shorter when d is in the denominator of b.
            square = (self.centre * self.centre - self.factor[0]) * (-1 if self.paired else 1)
            odd = min(odd, field.expression(q[1] * square) / offset, key=count_ops)
        return field.expression(q[0] + q[1] * self.centre), odd

    def parts(self, element: Remainder) -> tuple[Expr, Expr]:
        even, odd = self._split(element, self.offset)
        return (even, odd) if self.paired else (even + odd, S.Zero)

    @cached_property
    def _polar(self) -> tuple[Expr, Expr, Expr]:
        field = self.factor.field
        outside, inside = field.square_root(self.factor[0])
        radius, centre = outside * sqrt(inside), field.expression(self.centre)
        if radius.is_number:
            radius *= enclose(radius).sign
        cosine = _product(centre, 1 / radius)
        for wave in cosine.atoms(cos):
            for n in range(1, 13):
                for sign in (1, -1):
                    if (cosine - sign * chebyshevt(n, wave)).expand() == 0:
                        angle = n * wave.args[0]
                        return sign * radius, angle, sign * radius * sin(angle)
        if not cosine.is_number or not self.offset.is_number:
            # Written this way, the pair is right for whichever sign the discriminant has.
            return radius, acos(cosine), radius * sin(acos(cosine))
        turns = _multiple_of_pi(enclose(self.value).angle())
        return radius, atan2(self.offset, centre) if turns is None else turns * pi, self.offset

    def polar(self) -> tuple[Expr, Expr]:
        return self._polar[:2]

    def polar_parts(self, element: Remainder) -> tuple[Expr, Expr]:
        return self._split(element, self._polar[2])


def _quadratic_roots(factor: Polynomial, real: bool = False) -> list[Root]:
    """Return the roots. With real, a pair is written as two real roots would be."""
    field, local = factor.field, Extension(factor)
    outside, inside = field.square_root(factor[1] * factor[1] / 4 - factor[0])
    if real:
        paired, offset = False, outside * sqrt(inside)
    elif inside.is_number:
        interval = enclose(inside)
        paired = interval.sign < 0 and not interval.imag
        offset = outside * sqrtdenest(sqrt(-inside if paired else inside))
    else:
        paired = not assume_positive(inside).is_positive and not inside.has(I)
        offset = outside * sqrt(-inside if paired else inside)
    if offset.is_number and enclose(offset).sign < 0:
        offset = -offset
    if paired:
        return [_Quadratic(local, offset, paired=True)]
    return [_Quadratic(local, sign * offset, paired=False) for sign in (1, -1)]


class _Radical(_Adjoined):
    """A root of a polynomial in a power of the variable, as a formula that may be complex."""

    def __init__(self, local: Extension, value: Expr) -> None:
        super().__init__(local)
        self.value = value

    def parts(self, element: Remainder) -> tuple[Expr, Expr]:
        return from_coefficients(element.polynomial.values(), self.value), S.Zero


class _RadicalPair(_Adjoined):
    """The roots ±j·√(−w) of a polynomial in w = s². Every formula holds for a complex w too."""

    paired = True

    def __init__(self, local: Extension, square: Root) -> None:
        super().__init__(local)
        self.square, self.frequency = square, sqrt(-square.value)

    def parts(self, element: Remainder) -> tuple[Expr, Expr]:
        rising = element.polynomial.coefficients[::-1]
        even, odd = (
            self.square.number(self.square.evaluate(self.factor.like(rising[i::2][::-1])))
            for i in (0, 1)
        )
        return even, odd * self.frequency

    def polar(self) -> tuple[Expr, Expr]:
        return self.frequency, pi / 2


def _radical_roots(factor: Polynomial) -> list[Root]:
    """Return the roots of a linear or quadratic polynomial in sᵐ; of any other, none."""
    power = factor.degree if factor.degree % 2 else factor.degree // 2
    if any(factor[i] for i in range(factor.degree) if i % power):
        return []
    local, inner = Extension(factor), factor.like(factor.coefficients[::power])
    if inner.degree == 1:
        values = [factor.field.expression(-inner[0])]
    else:
        squares = _quadratic_roots(inner, real=True)
        if power == 2 and not any(
            w.value.has(I) or assume_positive(w.value).is_positive for w in squares
        ):
            return [_RadicalPair(local, square) for square in squares]
        values = [w.value for w in squares]
    roots: list[Root] = []
    for w in values:
        # Any one root will do, since the turns of the circle then give them all.
        flip = -1 if power % 2 and w.could_extract_minus_sign() else 1
        turns = (2 * pi * i / power for i in range(power))
        first = flip * (flip * w) ** (S.One / power)
        roots += [_Radical(local, first * (cos(x) + I * sin(x))) for x in turns]
    return roots


class _Algebraic(_Adjoined):
    """A root of an irreducible rational polynomial of degree three or more."""

    def __init__(
        self, local: Extension, integers: tuple[int, ...], index: int, interval: Interval
    ) -> None:
        super().__init__(local)
        self._name, self.paired, self.interval = (integers, index), bool(interval.imag), interval

    def _part(self, part: str, values: Sequence[Expr]) -> Expr:
        # What is not rational in the coefficients, such as a gain K, is taken out as a factor.
        groups: dict[Expr, list[Expr]] = {}
        for i, value in enumerate(values):
            for term in Add.make_args(value if value.is_Rational else value.expand()):
                multiple, unit = term.as_coeff_Mul(rational=True)
                groups.setdefault(unit, [S.Zero] * len(values))[i] += multiple
        return Add(*(unit * root_value(*self._name, part, q) for unit, q in groups.items()))

    def parts(self, element: Remainder) -> tuple[Expr, Expr]:
        values = element.polynomial.values()
        return self._part("real", values), self._part("imag", values) if self.paired else S.Zero

    def polar(self) -> tuple[Expr, Expr]:
        assert self.interval is not None
        turns = _multiple_of_pi(self.interval.angle())
        angle = root_value(*self._name, "angle", [1, 0]) if turns is None else turns * pi
        return root_value(*self._name, "modulus", [1, 0]), angle


def _algebraic_roots(factor: Polynomial, values: Sequence[Expr]) -> list[Root]:
    scale = math.lcm(*(value.q for value in values))
    integers, local = tuple(int(value * scale) for value in values), Extension(factor)
    intervals = root_intervals(integers, working_bits(*integers))
    return [
        _Algebraic(local, integers, index, interval) for index, interval in enumerate(intervals)
    ]


class _Enclosed(Root):
    """A root that is known as an interval."""

    def __init__(self, factor: Polynomial, theta: Interval, paired: bool) -> None:
        field = factor.field
        self.factor, self.theta, self.interval, self.paired = factor, theta, theta, paired
        self.local = field if isinstance(field, Intervals) else Intervals(decimal=True)

    def lift(self, element: Any) -> Interval:
        field = self.factor.field
        if not isinstance(field, Rationals | Intervals):
            if parameters := field.expression(element).free_symbols:
                raise _no_closed_form(self.factor, parameters)
        return field.interval(element)

    def parts(self, element: Interval) -> tuple[Expr, Expr]:
        if not self.paired:
            return self.local.expression(element), S.Zero
        return self.local.expression(element.real), self.local.expression(element.imag)

    def polar(self) -> tuple[Expr, Expr]:
        angle = self.theta.angle()
        turns = _multiple_of_pi(angle)
        radius = self.local.expression(self.theta.modulus())
        return radius, self.local.expression(angle) if turns is None else turns * pi


def _no_closed_form(factor: Polynomial, parameters: Iterable[Expr]) -> LsscValueError:
    return LsscValueError(
        f"The roots of {to_text(factor.expression(s))} give no closed form in {listed(parameters)}"
        f". Give the parameters values with model.subs(...). {limits.NUMERIC_ROUTE}"
    )


def _enclosed_roots(factor: Polynomial) -> list[Root]:
    field = factor.field
    intervals = [field.interval(c) for c in factor.coefficients]
    if isinstance(field, Intervals) and not field.decimal:
        values = factor.values()
        if all(value.is_Rational for value in values):
            for exact in roots_of(Polynomial.of(Rationals(), values)):
                for value in (exact.value, *(exact.polar() if exact.paired else ())):
                    field.remember(value)
    found = isolate(intervals, paired=field.real)
    return [_Enclosed(factor, theta, field.real and bool(theta.imag)) for theta in found]


def _roots_of_factor(factor: Polynomial) -> list[Root]:
    field = factor.field
    limits.require_within(factor.degree, limits.ORDER, "roots of one irreducible factor")
    if factor.degree == 1:
        return [_InField(factor)]
    if isinstance(field, Intervals) or (isinstance(field, Rationals) and field.decimal):
        return _enclosed_roots(factor)
    if factor.degree == 2:
        return _quadratic_roots(factor)
    values = factor.values()
    if all(value.is_Rational for value in values):
        return _algebraic_roots(factor, values)
    if parameters := symbols_of(values):
        if roots := _radical_roots(factor):
            return roots
        raise _no_closed_form(factor, parameters)
    return _enclosed_roots(factor)


def factors_of(*polynomials: Polynomial) -> list[tuple[Polynomial, int]]:
    """Factor a product into coprime pieces, each with its multiplicity."""
    pending = [piece for p in polynomials if p.degree > 0 for piece in factors_over(p.field, p)]
    return _with_multiplicities(pending, polynomials)


def _with_multiplicities(
    pending: list[Polynomial], polynomials: Sequence[Polynomial]
) -> list[tuple[Polynomial, int]]:
    """Refine pieces until they are coprime and all roots of one have the same multiplicity."""
    result = []
    rests = list(polynomials)
    for piece in sorted(pending, key=lambda p: p.degree):
        layers = [(piece, 0)]
        for i in range(len(rests)):
            done = []
            while layers:
                part, count = layers.pop()
                shared = part.gcd(rests[i])
                if shared.degree < part.degree:
                    done.append((part // shared, count))
                if shared.degree > 0:
                    rests[i] //= shared
                    layers.append((shared, count + 1))
            layers = done
        result += [(part, count) for part, count in layers if count]
    return result


def _order(a: Root, b: Root) -> int:
    if a.interval is not None and b.interval is not None:
        return compare(a.interval, b.interval)
    first, second = ((r.paired, r.interval is None, str(r.value).lstrip("-")) for r in (a, b))
    return (first > second) - (first < second)


def roots_of(*polynomials: Polynomial) -> list[Root]:
    """Return the roots of a product: real ones by falling value, then pairs."""
    roots = []
    for factor, multiplicity in factors_of(*polynomials):
        for root in _roots_of_factor(factor):
            root.multiplicity = multiplicity
            roots.append(root)
    return sorted(roots, key=cmp_to_key(_order))


def root_values(*polynomials: Polynomial) -> list[Expr]:
    """Return every root as often as it occurs, each pair with its upper root first."""
    return [x for r in roots_of(*polynomials) for x in r.numbers(r.theta) * r.multiplicity]
