"""The task whose answer is a function of s or z, or a matrix of them."""

import fractions
import re
from typing import Any

from sympy import (
    Expr,
    Function,
    ImmutableMatrix,
    Mul,
    Number,
    NumberSymbol,
    Pow,
    Rational,
    S,
    Symbol,
)

from lssc.algebra.exact_input import nested
from lssc.algebra.polynomial import from_coefficients
from lssc.algebra.text.symbols import z
from lssc.check.comparing.formulas import Entry
from lssc.check.comparing.fraction_match import Part
from lssc.check.comparing.precision import NOISE, STRICT_DIGITS, Point
from lssc.check.reading.answers import rejected, require_time_base
from lssc.check.reading.constants import Constants
from lssc.check.reading.size_limits import require_small
from lssc.check.table_task import Table, as_matrix
from lssc.check.verdict import Verdict
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.transfer import TransferFunction, single_ratio
from lssc.theory.transforms.partial_fractions import PartialFractions

_PROBE = Rational(1543, 997)


def _quotient(num: Any, den: Any, variable: Symbol) -> Expr:
    top, bottom = (from_coefficients(part, variable) for part in (num, den))
    return Mul(top, Pow(bottom, -1, evaluate=False), evaluate=False)


def _kinds_of_number(answer: Any, depth: int = 0) -> set[str]:
    """Say whether text or lists hold fractions, and whether anything that may be rounded."""
    if isinstance(answer, list | tuple) and depth < 3 and len(answer) < 100:
        return {kind for x in answer for kind in _kinds_of_number(x, depth + 1)}
    if isinstance(answer, str):
        patterns = {"fraction": r"\d/\d", "other": r"[.,]\d|\de|\d{4}0\b"}
        return {kind for kind, pattern in patterns.items() if re.search(pattern, answer)}
    return (
        set()
        if type(answer) is int
        else {"fraction" if isinstance(answer, fractions.Fraction) else "other"}
    )


class Transform(Table):
    """A table in s or z, which may also be answered with a model or with (num, den)."""

    variable: Symbol

    G: TransferFunction | None = None
    """The truth in lowest terms, where it is known as a model, which spares reading it back."""

    def entry(self, truth: ImmutableMatrix, index: int, point: Point) -> Entry:
        entry = super().entry(truth, index, point)
        if self.G is not None and truth is self.truth and not point:
            ratio = single_ratio(self.G[divmod(index, truth.cols)], "an entry", decimal=True)
            entry.wanted = [Part(S.Zero, ratio)] * bool(ratio)
        return entry

    def mark(self, answer: Any) -> Verdict:
        # Nothing was rounded in fractions without a decimal, so a short exact truth must be met.
        numbers = self.truth.atoms(Number, NumberSymbol, Function, Pow)
        if all(x.q < 1000 if x.is_Rational else x.is_Pow and x.exp.is_Integer for x in numbers):
            if _kinds_of_number(answer) == {"fraction"}:
                self.digits = max(self.digits, STRICT_DIGITS)
        return super().mark(answer)

    def allows_for_working(self, figures: int, is_promised: bool) -> bool:
        # A real mistake in a weak term moves the coefficients no further than multiplying out does.
        return is_promised

    def is_like(self, given: list[Expr], mistaken: Any) -> bool:
        # One value rules out most slips, for far less than the full comparison costs.
        point = {**self.points[0], self.variable: _PROBE}
        for mine, other in zip(given, as_matrix(mistaken).flat(), strict=False):
            a, b = Constants(mine, point, self.digits)(mine), Constants(other, point)(other)
            if abs(a - b) > 10 * abs(a.bound) + 10.0 ** (2 - self.digits) * abs(b) + NOISE:
                return False
        return super().is_like(given, mistaken)

    def _is_pair(self, answer: Any) -> bool:
        if not isinstance(answer, list | tuple) or len(answer) != 2:
            return False
        num, den = map(nested, answer)
        if self.truth.shape == (1, 1):
            return isinstance(den, list) or isinstance(answer, tuple)
        return all(isinstance(x, list) and x for x in (num, den)) and (
            isinstance(nested(num[0]), list) and not isinstance(nested(den[0]), list)
        )

    def read(self, answer: Any) -> list[Expr]:
        dt = S.One if self.variable == z else None
        model = imported(answer) or answer
        require_small(model)
        require_time_base(model, dt)
        if isinstance(model, TransferFunction):
            rows, columns = map(range, model.shape)
            cells = [[model[i, j] for j in columns] for i in rows]
            answer = [[_quotient(G.num, G.den, self.variable) for G in row] for row in cells]
        elif isinstance(model, Model):
            raise rejected(f"The answer is a model, but should be a function of {self.variable}.")
        elif isinstance(model, PartialFractions):
            answer = model.expr
        elif self._is_pair(answer):
            answer = self._from_pair(*answer)
        return super().read(answer)

    def _from_pair(self, num: Any, den: Any) -> list[list[Expr]]:
        tops, (bottom, *others) = (self.cells(part) for part in (num, den))
        if others:
            tops, bottom = [[x for row in tops for x in row]], [*bottom, *(r[0] for r in others)]
        return [[_quotient(top, bottom, self.variable)] for top in tops]
