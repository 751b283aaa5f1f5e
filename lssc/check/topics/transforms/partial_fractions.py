"""Checking an expansion into partial fractions."""

from typing import Any

from sympy import Expr

from lssc.algebra.text.symbols import z
from lssc.check.comparing.fraction_match import is_simple
from lssc.check.comparing.fractions import Fraction, expanded, fractions_of, reduced
from lssc.check.comparing.precision import DIGITS
from lssc.check.reading.answers import check
from lssc.check.reading.constants import Constants
from lssc.check.topics.realization import recovery_slips
from lssc.check.transform_task import Transform
from lssc.check.verdict import Verdict, wrong
from lssc.models.time_base import frequency_variable
from lssc.models.transfer import single_ratio
from lssc.theory.realization import recovery


def _is_expanded(term: Fraction, discrete: bool) -> bool:
    """Say whether a term is a polynomial or a simple fraction, which in z may be times z."""
    if not term.bottom:
        return True
    (base, power), top = term.bottom[0], expanded(term.top)
    for _ in range(power * discrete):
        top = top if top[-1] else top[:-1]
    return len(term.bottom) == 1 and is_simple(base) and len(top) < len(base)


class _Expansion(Transform):
    slips = recovery_slips.EXPANSION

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
