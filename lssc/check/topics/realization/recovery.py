"""Checking a transfer function, its gain and its partial fractions."""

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
from lssc.algebra.text.symbols import symbols_of, z
from lssc.check.comparing.formulas import Entry
from lssc.check.comparing.fraction_match import Part, is_simple
from lssc.check.comparing.fractions import Fraction, expanded, fractions_of, reduced
from lssc.check.comparing.precision import DIGITS, NOISE, STRICT_DIGITS, Point
from lssc.check.reading.answers import check, rejected, require_time_base
from lssc.check.reading.constants import Constants
from lssc.check.reading.size_limits import require_small
from lssc.check.slips import Slips
from lssc.check.table_task import Table, as_matrix
from lssc.check.topics.realization import recovery_slips
from lssc.check.verdict import Verdict, wrong
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.state_space import StateSpace, entries
from lssc.models.time_base import frequency_variable
from lssc.models.transfer import TransferFunction, coefficients, single_ratio
from lssc.theory.realization import recovery
from lssc.theory.structure import poles_and_zeros
from lssc.theory.transforms.partial_fractions import PartialFractions

_UNCANCELLED = 0.75
_PROBE = Rational(1543, 997)


def parameters(model: Any) -> set[Symbol]:
    """Return the symbols of any model."""
    if isinstance(model, StateSpace):
        return symbols_of(entries(model))
    return symbols_of(coefficients(recovery.as_transfer(model)))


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
            if abs(a - b) > 10 * abs(a.slack) + 10.0 ** (2 - self.digits) * abs(b) + NOISE:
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


class _Transfer(Transform):
    G: TransferFunction

    def __init__(self, model: Any, cancelled: bool, digits: int) -> None:
        model = recovery.as_model(model)
        self.G, self.cancelled = recovery.transfer_function(model), cancelled
        super().__init__(
            recovery_slips.exact_matrix(self.G),
            digits,
            frequency_variable(self.G.dt),
            known=parameters(model),
            advice="Compare its value at one point with that of the model.",
            slips=recovery_slips.TRANSFER,
            problem=model,
        )

    def judge(self, given: list[Expr]) -> Verdict:
        verdict = super().judge(given)
        if verdict and self.cancelled:
            for i, entry in enumerate(given):
                wanted = self.G[divmod(i, self.G.shape[1])]
                if TransferFunction(entry, dt=self.G.dt).order > wanted.order:
                    hint = "The function is right, but it still has a common factor to cancel."
                    return wrong(hint, score=_UNCANCELLED, slip="not-cancelled")
        return verdict


@check
def transfer_function(
    answer: Any, model: Any, *, cancelled: bool = False, digits: int = DIGITS
) -> Verdict:
    """Check a transfer function, or a matrix of them, written in any way.

    Parameters
    ----------
    answer
        A formula, a matrix of them, (numerator, denominator), or a transfer function object.
    cancelled
        Whether a common factor is a fault.

    Examples
    --------
    >>> plant = StateSpace([[0, 1], [-2, -3]], [0, 1], [1, 1])
    >>> transfer_function("(s + 1)/(s^2 + 3s + 2)", plant)
    Right.
    >>> transfer_function("(s + 1)/(s^2 + 3s + 2)", plant, cancelled=True).slip
    'not-cancelled'
    """
    return _Transfer(model, cancelled, digits).mark(answer)


class _Gain(Table):
    infinite = True


@check
def dc_gain(answer: Any, model: Any, *, digits: int = DIGITS) -> Verdict:
    """Check the gain for a constant input. An infinite one may be given with either sign.

    Examples
    --------
    >>> dc_gain(0.8333, "(s + 5)/(s^2 + 5s + 6)"), dc_gain("inf", "1/s")
    (Right., Right.)
    """
    model = recovery.as_model(model)
    return _Gain(
        poles_and_zeros.dc_gain(model),
        digits,
        known=parameters(model),
        advice="The DC gain is the ratio of output to input when nothing changes any more.",
        slips=recovery_slips.GAIN,
        problem=model,
    ).mark(answer)


def _is_expanded(term: Fraction, discrete: bool) -> bool:
    """Say whether a term is a polynomial or a simple fraction, which in z may be times z."""
    if not term.bottom:
        return True
    (base, power), top = term.bottom[0], expanded(term.top)
    for _ in range(power * discrete):
        top = top if top[-1] else top[:-1]
    return len(term.bottom) == 1 and is_simple(base) and len(top) < len(base)


class _Expansion(Transform):
    slips: Slips[Any] = recovery_slips.EXPANSION

    def __init__(self, G: Any, digits: int) -> None:
        self.G = G = recovery.transfer_function(G)
        single_ratio(G, "partial_fractions")
        advice = "Put the terms over one denominator: that must give the function back."
        truth, variable = recovery_slips.exact_matrix(G), frequency_variable(G.dt)
        super().__init__(
            truth, digits, variable, advice=advice, problem=recovery_slips.Expanding(G)
        )

    def judge(self, given: list[Expr]) -> Verdict:
        verdict, constants = super().judge(given), Constants(given[0], self.points[0])
        terms = map(reduced, fractions_of(given[0], self.variable, constants))
        if all(_is_expanded(term, self.variable == z) or self._may_be_pair(term) for term in terms):
            return verdict
        hint = (
            "It is not fully expanded: each term needs a power of one pole, or of one complex "
            "pair, below, and a numerator of lower degree than that factor."
        )
        if verdict:
            return wrong("The function is right.", hint, slip="not-expanded")
        return wrong(*verdict.hints, hint, slip=verdict.slip)

    def _may_be_pair(self, term: Fraction) -> bool:
        """Whether a quadratic in parameters has complex roots depends on their values."""
        parts = self.problem.found.terms if self.known else ()
        paired = any(not x.pole.is_rational_function(*self.known) for x in parts)
        return paired and [len(p) for p, _ in term.bottom] == [3] and len(expanded(term.top)) < 3


@check
def partial_fractions(answer: Any, G: Any, *, digits: int = DIGITS) -> Verdict:
    """Check an expansion into real or complex terms. In z the terms may be c·z/(z − p).

    Examples
    --------
    >>> partial_fractions("1/(s + 1) - 1/(s + 2)", "1/(s^2 + 3s + 2)")
    Right.
    >>> partial_fractions("1/((s + 1)(s + 2))", "1/(s^2 + 3s + 2)").slip
    'not-expanded'
    """
    return _Expansion(G, digits).mark(answer)
