"""Finding the few independent quantities that a set of exact values is built from.

e^(-T) and e^(-2T) share a generator, as do sin(T) and cos(2T), and √6 is √2·√3 if √2 is there
too. Without this, polynomials in such numbers would not factor.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache, reduce

from sympy import (
    Add,
    Dummy,
    Expr,
    Function,
    I,
    Integer,
    Mul,
    Rational,
    S,
    Symbol,
    chebyshevt,
    chebyshevu,
    cos,
    cosh,
    exp,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)

_HIGHEST_POWER = 60
_HIGHEST_HARMONIC = 12


def _terms(argument: Expr) -> list[tuple[Rational, Expr]]:
    return [term.as_coeff_Mul(rational=True) for term in Add.make_args(argument.expand())]


def _coprime_base(numbers: Iterable[int]) -> list[int]:
    base: list[int] = []
    pending = list(numbers)
    while pending:
        number = pending.pop()
        shared = next((b for b in base if math.gcd(b, number) > 1), None)
        if shared is not None:
            base.remove(shared)
            common = math.gcd(shared, number)
            pending += [common, shared // common, number // common]
        elif number > 1:
            base.append(number)
    return sorted(base)


@lru_cache(maxsize=64)
def _as_sums(sizes: frozenset[Rational]) -> dict[Rational, dict[Rational, int]]:
    """Write each size as a sum of smaller ones where it is one, as in e^(aT)·e^(bT)."""
    sums: dict[Rational, dict[Rational, int]] = {S.Zero: {}}
    for size in sorted(sizes):
        if size not in sums:
            for total, counts in list(sums.items()) if len(sums) < 3000 else [(S.Zero, {})]:
                for count in (1, 2, 3):
                    sums.setdefault(total + count * size, {**counts, size: count})
    return sums


def _unfolded(value: Expr) -> Expr | None:
    """Write a function in terms of real exponentials, sines and cosines, if it is not yet."""
    if isinstance(value, tan):
        return sin(value.args[0]) / cos(value.args[0])
    if isinstance(value, sinh | cosh | tanh):
        return value.rewrite(exp)
    if isinstance(value, exp) and value.exp.has(I):
        angle = value.exp.expand().coeff(I)
        if angle != 0:
            return exp((value.exp - I * angle).expand()) * (cos(angle) + I * sin(angle))
    return None


class Generators:
    """Rewrites values as rational functions of placeholders.

    Attributes
    ----------
    meaning
        What each placeholder stands for.
    squares
        The square of each placeholder that is a square root or a sine, innermost first.
    independent
        Whether those squares are known to be the only relations among the placeholders.
    """

    def __init__(self, values: Iterable[Expr]) -> None:
        self.meaning: dict[Dummy, Expr] = {}
        self.squares: dict[Dummy, Expr] = {}
        self.independent = True
        self._placeholders: dict[Expr, Dummy] = {}
        self._symbols: dict[str, Symbol] = {}
        self._rates: dict[Expr, set[Rational]] = defaultdict(set)
        self._angles: dict[Expr, set[Rational]] = defaultdict(set)
        self._radicands: set[int] = set()
        values = list(values)
        for value in values:
            self._survey(value)
        self._base = _coprime_base(self._radicands)
        self.rewritten = {value: self.rewrite(value) for value in values}

    def _survey(self, value: Expr) -> None:
        for symbol in value.atoms(Symbol):
            rivals = (self._symbols.get(symbol.name, symbol), symbol)
            self._symbols[symbol.name] = max(rivals, key=lambda x: len(x.assumptions0))
        self._survey_functions(value)

    def _survey_functions(self, value: Expr) -> None:
        if (unfolded := _unfolded(value)) is not None:
            self._survey_functions(unfolded)
        elif value is S.Exp1 or isinstance(value, exp | sin | cos):
            found = self._angles if isinstance(value, sin | cos) else self._rates
            for multiple, unit in _terms(value.args[0] if value.args else S.One):
                found[unit].add(multiple)
        elif value.is_Pow and value.base.is_Integer and value.exp is S.Half:
            self._radicands.add(int(value.base))
        elif value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Rational):
            for argument in value.args:
                self._survey_functions(argument)

    def _placeholder(self, value: Expr, square: Expr | None = None) -> Dummy:
        if value not in self._placeholders:
            self._placeholders[value] = name = Dummy()
            self.meaning[name] = value
            if square is not None:
                self.squares[name] = square
        return self._placeholders[value]

    def _step(self, multiple: Rational, unit: Expr, among: set[Rational], most: int) -> Rational:
        """Return the step of which every multiple of the unit is a small whole number."""
        if unit.has(Function, pi) or any(x.is_Float for x in unit.atoms()):
            self.independent = False
        among = among | {multiple}
        step = reduce(Rational.gcd, among, S.Zero)
        if max(map(abs, among)) > most * step:
            self.independent = False
            step = abs(multiple)
        return step

    def _exponential(self, argument: Expr) -> Expr:
        result = S.One
        for multiple, unit in _terms(argument):
            rates = self._rates[unit] | {multiple}
            step = self._step(multiple, unit, rates, _HIGHEST_POWER)
            counts = {step: abs(multiple) / step}
            if step == abs(multiple):
                counts = _as_sums(frozenset(map(abs, rates)))[step]
            sign = -1 if min(rates) < 0 else 1
            for size, count in counts.items():
                power = count * sign * (multiple / abs(multiple))
                result *= self._placeholder(exp(sign * size * unit)) ** power
        return result

    def _rotation(self, argument: Expr) -> tuple[Expr, Expr]:
        """Return the cosine and sine of a sum of angles."""
        cosine, sine = S.One, S.Zero
        for multiple, unit in _terms(argument):
            step = self._step(multiple, unit, self._angles[unit], _HIGHEST_HARMONIC)
            c = self._placeholder(cos(step * unit))
            s = self._placeholder(sin(step * unit), 1 - c**2)
            n = multiple / step
            cn, sn = chebyshevt(abs(n), c), n / abs(n) * s * chebyshevu(abs(n) - 1, c)
            cosine, sine = cosine * cn - sine * sn, sine * cn + cosine * sn
        return cosine, sine

    def _integer_root(self, radicand: int) -> Expr:
        result = S.One
        for factor in self._base:
            while radicand % factor == 0:
                radicand //= factor
                root = sqrt(factor)
                result *= root if root.is_Integer else self._placeholder(root, Integer(factor))
        return result if radicand == 1 else result * self._placeholder(sqrt(radicand))

    def rewrite(self, value: Expr) -> Expr:
        """Return the value in terms of placeholders."""
        if value.is_Rational:
            return value
        if value.is_Symbol:
            return self._placeholder(
                value if value.is_Dummy else self._symbols.get(value.name, value)
            )
        if value is I:
            return self._placeholder(I, S.NegativeOne)
        if (unfolded := _unfolded(value)) is not None:
            return self.rewrite(unfolded)
        if value.is_Add or value.is_Mul:
            return (Add if value.is_Add else Mul)(*map(self.rewrite, value.args))
        if value is S.Exp1 or isinstance(value, exp):
            return self._exponential(value.exp if value.args else S.One)
        if isinstance(value, sin | cos):
            return self._rotation(value.args[0])[isinstance(value, sin)]
        if value.is_Pow and value.exp.is_Integer:
            return self.rewrite(value.base) ** value.exp
        if value.is_Pow and value.base.is_Integer and value.exp is S.Half:
            return self._integer_root(int(value.base))
        self.independent = False
        if value.is_Pow and value.exp.is_Rational:
            square = self.rewrite(value.base) if value.exp.q == 2 else None
            return self._placeholder(value.base ** Rational(1, value.exp.q), square) ** value.exp.p
        return self._placeholder(value)
