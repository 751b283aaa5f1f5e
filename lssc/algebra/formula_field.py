"""The field of formulas: rational functions of symbols, radicals, exponentials and sines."""

from __future__ import annotations

import math
import zlib
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sympy import ZZ, Add, Dummy, Expr, I, Integer, Mul, Pow, Rational, S, ceiling, exp, floor, sin
from sympy.core.function import AppliedUndef
from sympy.polys.rings import PolyElement, PolyRing

from lssc.algebra import limits
from lssc.algebra.field import Field, Intervals
from lssc.algebra.field_generators import Generators
from lssc.algebra.intervals import Interval, enclose
from lssc.algebra.polynomial import Polynomial, euclid, factors_over, gcd_over
from lssc.algebra.text.symbols import symbols_of
from lssc.errors import LsscValueError

_DENSE_TERMS = 60_000
_TIDY_TERMS = 40
_PROBE_BITS = 900


class Formula:
    """A ratio of two integer polynomials in the field's generators."""

    __slots__ = ("bottom", "field", "top")

    def __init__(self, field: Formulas, top: PolyElement, bottom: PolyElement) -> None:
        self.field, self.top, self.bottom = field, top, bottom

    def _coerce(self, other: Any) -> Formula:
        if isinstance(other, Formula):
            return other
        ring = self.field.ring
        return Formula(self.field, ring(int(other.numerator)), ring(int(other.denominator)))

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> Formula:
        return Formula(self.field, -self.top, self.bottom)

    def __add__(self, other: Any) -> Formula:
        other, field = self._coerce(other), self.field
        if not self or not other:
            return self or other
        common = field.common(self.bottom, other.bottom)
        mine, theirs = self.bottom // common, other.bottom // common
        top = field.times(self.top, theirs) + field.times(other.top, mine)
        if field.vanishes(top):
            return field.zero
        return field.ratio(top, field.times(self.bottom, theirs))

    def __sub__(self, other: Any) -> Formula:
        return self + -other

    def __rsub__(self, other: Any) -> Formula:
        return -self + other

    def __mul__(self, other: Any) -> Formula:
        other, field = self._coerce(other), self.field
        if not self or not other:
            return field.zero
        return field.ratio(field.times(self.top, other.top), field.times(self.bottom, other.bottom))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Formula:
        other = self._coerce(other)
        if not other:
            raise ZeroDivisionError
        return self * Formula(self.field, other.bottom, other.top)

    def __rtruediv__(self, other: Any) -> Formula:
        return self._coerce(other) / self

    def __pow__(self, exponent: int) -> Formula:
        result: Formula = math.prod([self] * abs(exponent), start=self.field.one)
        return result if exponent >= 0 else 1 / result


def _by_powers(polynomial: PolyElement, indices: set[int]) -> list[PolyElement]:
    """Return the coefficients of a polynomial taken as one in the given generators."""
    groups: dict[Any, dict[Any, Any]] = defaultdict(dict)
    for powers, c in polynomial.items():
        rest = tuple(0 if i in indices else p for i, p in enumerate(powers))
        groups[tuple(powers[i] for i in indices)][rest] = c
    return [polynomial.new(group) for group in groups.values()]


def _conjugate(polynomial: PolyElement, i: int) -> PolyElement:
    """Change the sign of a generator that occurs only to the first power."""
    return polynomial.new({p: -c if p[i] else c for p, c in polynomial.items()})


def _present(polynomial: PolyElement) -> set[int]:
    return {i for i, degree in enumerate(polynomial.degrees()) if degree > 0}


def _dense_size(*polynomials: PolyElement) -> int:
    return max(math.prod(degree + 1 for degree in p.degrees()) for p in polynomials)


class Formulas(Field):
    """Parameters are generic: a formula is zero only if it is zero for all their values."""

    zero: Formula
    one: Formula

    def __init__(self, values: Iterable[Expr], decimal: bool = False) -> None:
        self.decimal = decimal
        self._work = 0
        self._generators = found = Generators(values)
        # The first generator is the variable of a polynomial that is being factored.
        self.ring = ring = PolyRing([Dummy(), *found.meaning], ZZ)
        self.meanings = [S.NaN, *found.meaning.values()]
        self.real = I not in self.meanings
        self.zero, self.one = Formula(self, ring.zero, ring.one), Formula(self, ring.one, ring.one)
        self._places = {name: i for i, name in enumerate(ring.symbols)}
        self._squares: dict[int, Formula] = {}
        for name, square in found.squares.items():
            self._squares = {self._places[name]: self._convert(square), **self._squares}

    def element(self, value: Expr) -> Formula:
        try:
            return self._convert(value if value.is_Rational else self._generators.rewritten[value])
        except ZeroDivisionError:
            raise LsscValueError(f"{value} divides by zero.") from None

    def _convert(self, value: Expr) -> Formula:
        if value.is_Rational:
            return Formula(self, self.ring(value.p), self.ring(value.q))
        if value.is_Add:
            return sum(map(self._convert, value.args), self.zero)
        if value.is_Mul:
            return math.prod(map(self._convert, value.args), start=self.one)
        if value.is_Pow:
            return self._convert(value.base) ** int(value.exp)
        return Formula(self, self.ring.gens[self._places[value]], self.ring.one)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > limits.SYMBOLIC_WORK:
            raise limits.too_symbolic()

    def times(self, a: PolyElement, b: PolyElement) -> PolyElement:
        self._spend(len(a) * len(b) + 2)
        return a * b

    def common(self, a: PolyElement, b: PolyElement) -> PolyElement:
        """Return the greatest common divisor, working only in the generators that both have."""
        if a == b:
            return a
        if len(a) == 1 or len(b) == 1:
            self._spend(len(a) + len(b))
            return a.gcd(b)
        unshared = _present(a) ^ _present(b)
        result, *pieces = sorted(_by_powers(a, unshared) + _by_powers(b, unshared), key=len)
        for piece in pieces:
            if result == 1:
                break
            self._spend(len(result) * len(piece) + 20 * (len(result) + len(piece)))
            if len(result) > 1 and _dense_size(result, piece) > _DENSE_TERMS:
                if piece % result:
                    raise limits.too_symbolic()
            else:
                result = result.gcd(piece)
        return result

    def _reduced(self, top: PolyElement, bottom: PolyElement) -> tuple[PolyElement, PolyElement]:
        """Replace the square of each radical and sine, and cancel."""
        for i, square in self._squares.items():
            half = max(top.degree(i), bottom.degree(i)) // 2
            if half > 0:
                weights = [square.top**j * square.bottom ** (half - j) for j in range(half + 1)]
                top, bottom = (self._lowered(part, i, weights) for part in (top, bottom))
        if not top:
            return top, self.ring.one
        if bottom != 1:
            common = self.common(top, bottom)
            if common != 1:
                self._spend(len(top) * len(common))
                top, bottom = top // common, bottom // common
        return (-top, -bottom) if bottom.LC < 0 else (top, bottom)

    def _lowered(self, part: PolyElement, i: int, weights: list[PolyElement]) -> PolyElement:
        groups: dict[int, dict[Any, Any]] = defaultdict(dict)
        for powers, c in part.items():
            groups[powers[i] // 2][(*powers[:i], powers[i] % 2, *powers[i + 1 :])] = c
        products = (self.times(part.new(group), weights[j]) for j, group in groups.items())
        return sum(products, self.ring.zero)

    def ratio(self, top: PolyElement, bottom: PolyElement) -> Formula:
        """Return top/bottom in lowest terms, with radicals moved up where that is tidier."""
        top, bottom = self._reduced(top, bottom)
        for i in self._squares:
            if bottom.degree(i) > 0:
                conjugate = _conjugate(bottom, i)
                if self.vanishes(conjugate):
                    continue
                up, down = self._reduced(self.times(top, conjugate), self.times(bottom, conjugate))
                constant = self.meanings[i].is_number and not isinstance(self.meanings[i], sin)
                if constant or len(up) + len(down) <= len(top) + len(bottom):
                    top, bottom = up, down
        return Formula(self, top, bottom)

    @cached_property
    def _probes(self) -> list[list[Interval]]:
        """The generators at two unremarkable values of the parameters."""
        probes = []
        # A rounded value is level near the probes, so it varies as an unknown of its own.
        unknowns = {
            x for m in self.meanings for x in m.free_symbols | m.atoms(AppliedUndef, ceiling, floor)
        }
        raised = symbols_of(x.exp for meaning in self.meanings for x in meaning.atoms(Pow))
        for offset in (0, 1):
            point = {}
            for unknown in unknowns:
                seed = zlib.crc32(f"{offset}{unknown}".encode())
                size = Rational(seed + 2**32, 2**33 + 17) + offset
                # SymPy would try to take the exact root of an awkward fraction in an exponent.
                size = size.evalf(_PROBE_BITS // 2) if unknown in raised else size
                size = Integer(1009 + seed % 997) if unknown.is_integer else size
                point[unknown] = -size if unknown.is_nonpositive else size
            values = (meaning.xreplace(point) for meaning in self.meanings[1:])
            probes.append([Interval.of(0), *(enclose(value, _PROBE_BITS) for value in values)])
        return probes

    def _at(self, polynomial: PolyElement, probe: list[Interval]) -> Interval:
        self._spend(10 * len(polynomial))
        total = Interval.of(0, _PROBE_BITS)
        for powers, c in polynomial.items():
            factors = (x**p for x, p in zip(probe, powers, strict=True) if p)
            total += math.prod(factors, start=Interval.of(c, _PROBE_BITS))
        return total

    def vanishes(self, polynomial: PolyElement) -> bool:
        """Catch a zero that rests on a relation which the generators do not record."""
        if self._generators.independent or len(polynomial) < 2:
            return not polynomial
        return not any(self._at(polynomial, probe) for probe in self._probes)

    def _joined(self, polynomial: Polynomial) -> PolyElement:
        """Clear the denominators, and make the variable a generator."""
        scale = self.ring.one
        for c in polynomial.coefficients:
            scale = self.times(scale, c.bottom // self.common(scale, c.bottom))
        result = self.ring.zero
        for c in polynomial.coefficients:
            result = result * self.ring.gens[0] + self.times(c.top, scale // c.bottom)
        return result

    def _parted(self, joined: PolyElement) -> Polynomial:
        tops = (joined.coeff_wrt(0, power) for power in range(joined.degree(0), -1, -1))
        return Polynomial(self, (self.ratio(top, self.ring.one) for top in tops)).monic()

    def _coprime(self, a: Polynomial, b: Polynomial) -> bool:
        """Polynomials that are coprime at one value of the parameters are so in general."""
        probe, intervals = self._probes[0], Intervals()
        first, second = (
            Polynomial(intervals, (self._at(c.top, probe) / self._at(c.bottom, probe) for c in p))
            for p in (a.coefficients, b.coefficients)
        )
        return euclid(first, second).degree == 0

    def gcd(self, a: Polynomial, b: Polynomial) -> Polynomial:
        if self._coprime(a, b):
            return a.like([1])
        plain = self._parted(self.common(self._joined(a), self._joined(b)))
        a, b = a // plain, b // plain
        return plain if self._coprime(a, b) else plain * euclid(a, b)

    def _factors(self, joined: PolyElement) -> list[tuple[PolyElement, int]]:
        if len(joined) > 1 and _dense_size(joined) > _DENSE_TERMS:
            return [(joined, 1)]
        used = [self.ring.symbols[i] for i in sorted(_present(joined))]
        if not used:
            return []
        _, factors = joined.set_ring(PolyRing(used, ZZ)).factor_list()
        return [(factor.set_ring(self.ring), count) for factor, count in factors]

    def split(self, polynomial: Polynomial) -> list[Polynomial]:
        pieces = []
        for joined, _ in self._factors(self._joined(polynomial)):
            if joined.degree(0) > 0:
                piece = self._parted(joined).squarefree()
                pieces += self._split_by_norm(piece) if piece.degree > 1 else [piece]
        return pieces

    def _split_by_norm(self, piece: Polynomial) -> list[Polynomial]:
        """Find the factors that radicals hide, from the product of all the conjugates."""
        joined = norm = self._joined(piece)
        for i in self._squares:
            if norm.degree(i) > 0 and norm.degree(0) <= 16:
                norm, _ = self._reduced(self.times(norm, _conjugate(norm, i)), self.ring.one)
        if norm is joined:
            return [piece]
        shares = (piece.gcd(self._parted(f)) for f, _ in self._factors(norm) if f.degree(0) > 0)
        return [share for share in shares if share.degree > 0]

    def _sum(self, polynomial: PolyElement, scale: Expr = S.One) -> Expr:
        return Add(
            *(
                Mul(int(c), scale, *(x**p for x, p in zip(self.meanings, powers, strict=True) if p))
                for powers, c in polynomial.items()
            )
        )

    def _factored(self, polynomial: PolyElement) -> tuple[Rational, list[tuple[PolyElement, int]]]:
        factors = self._factors(polynomial) if len(polynomial) <= _TIDY_TERMS else [(polynomial, 1)]
        leading = math.prod(int(factor.LC) ** count for factor, count in factors)
        return Rational(int(polynomial.LC), leading), factors

    def expression(self, element: Any) -> Expr:
        element = self.zero + element
        top, bottom = element.top, element.bottom
        spread = all(m.is_number or isinstance(m, exp) for m in self._used(bottom))
        if len(bottom) == 1 and spread:
            return self._sum(top, 1 / self._sum(bottom))
        (up, above), (down, below) = self._factored(top), self._factored(bottom)
        factors = [*above, *((factor, -count) for factor, count in below)]
        return Mul(up / down, *(self._sum(factor) ** count for factor, count in factors))

    def _used(self, polynomial: PolyElement) -> list[Expr]:
        return [self.meanings[i] for i in _present(polynomial)]

    def square_root(self, element: Formula) -> tuple[Expr, Expr]:
        outside = S.One
        for i, square in self._squares.items():
            if isinstance(self.meanings[i], sin) and not element.top % square.top:
                outside, element = outside * self.meanings[i], element / square
        inside = []
        for part, power in ((element.top, 1), (element.bottom, -1)):
            rest, factors = self._factored(part)
            odd = self.ring.one
            for factor, count in factors:
                value = self._sum(factor)
                if isinstance(value, exp):
                    outside *= exp(value.exp * count * power / 2)
                else:
                    outside *= value ** (count // 2 * power)
                    odd *= factor ** (count % 2)
            whole = S(abs(rest)) ** S.Half
            plain, radical = whole.as_coeff_Mul()
            outside *= plain**power
            inside.append(self._sum(odd, radical**2 * rest / abs(rest)))
        return outside, inside[0] / inside[1]


gcd_over.register(Formulas, Formulas.gcd)
factors_over.register(Formulas, Formulas.split)
