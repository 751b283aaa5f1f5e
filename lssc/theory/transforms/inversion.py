"""Transforms that are rational apart from their delays, and the way back to time."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

from sympy import Add, DiracDelta, Expr, Heaviside, KroneckerDelta, Mul, S, Symbol, exp

from lssc.algebra import limits
from lssc.algebra.closed_form import Inverter
from lssc.algebra.field import Field
from lssc.algebra.field_choice import field_for
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio, constants, read_ratio
from lssc.algebra.roots import factors_of
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import k, s, t, z
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.theory.transforms.piecewise import not_before
from lssc.theory.transforms.table import Delayed

_LONG_DELAY = 4


def _delay_of(factor: Expr, variable: Symbol) -> tuple[Expr, Expr] | None:
    """Return (d, c) if the factor is c·e^(−ds), or c·z⁻ᵈ with d a symbol or large."""
    if variable == s and isinstance(factor, exp) and not factor.exp.diff(s).has(s):
        return -factor.exp.diff(s), factor.subs(s, 0)
    if variable == z and factor.is_Pow and factor.base == z and not factor.exp.has(z):
        whole, rest = factor.exp.as_coeff_Add()
        if not rest.is_number and whole.is_Integer and 0 < whole <= limits.ORDER:
            return -rest, z**whole
        if not factor.exp.is_number or (factor.exp.is_Integer and factor.exp < -_LONG_DELAY):
            return -factor.exp, S.One
    return None


def _split(F: Expr, variable: Symbol) -> Delayed:
    if F.has(variable) and (found := _delay_of(F, variable)):
        return {found[0]: found[1]}
    if F.is_Pow and F.exp.is_Integer and 1 < F.exp < 10 and F.base.has(exp):
        parts = [_split(F.base, variable)] * int(F.exp)
    elif F.is_Add or F.is_Mul:
        parts = [_split(x, variable) for x in F.args]
    else:
        return {S.Zero: F}
    if all(set(part) == {0} for part in parts):
        return {S.Zero: F}

    def combined(a: Delayed, b: Delayed) -> Delayed:
        result: Delayed = defaultdict(lambda: S.Zero)
        products = ((d + e, x * y) for d, x in a.items() for e, y in b.items())
        for delay, part in [*a.items(), *b.items()] if F.is_Add else products:
            result[delay] += part
        return result

    return reduce(combined, parts)


def split_delays(F: Expr, variable: Symbol) -> Delayed:
    """Separate the factors e^(−ds), or the long delays z⁻ᵈ."""
    groups = _split(F, variable)
    for delay in groups:
        if not not_before(delay, S.Zero):
            raise LsscValueError(
                f"{to_text(F)} holds an advance of {to_text(-delay)}, so it is not the transform "
                "of a signal that starts at 0."
            )
    return groups


def delayed_ratios(
    groups: Delayed, variable: Symbol, decimal: bool
) -> tuple[Field, dict[Expr, Ratio]]:
    """Return a field, and over it the ratio of each delay, in lowest terms."""
    field = field_for(signal_constants([groups], variable), decimal)
    found = {delay: read_ratio(field, part, variable).cancelled() for delay, part in groups.items()}
    return field, {delay: ratio for delay, ratio in found.items() if ratio}


def signal_constants(signals: Iterable[Delayed], variable: Symbol) -> list[Expr]:
    return [c for groups in signals for part in groups.values() for c in constants(part, variable)]


def switched(function: Expr, delay: Expr, time: Expr) -> Expr:
    """Hold a delayed function at zero until its delay is over. Impulses need no holding."""
    if delay == 0:
        return function
    terms = Add.make_args(function)
    impulses = [term for term in terms if term.has(DiracDelta, KroneckerDelta)]
    rest = Add(*(term for term in terms if term not in impulses))
    return Add(*impulses) + rest * Heaviside(time - delay, 1)


def without_advance(ratio: Ratio, delay: Expr) -> tuple[Ratio, Expr]:
    """Take a long delay out of a ratio in z, or put back enough of one to make it proper."""
    excess = ratio.num.degree - ratio.den.degree
    if excess > 0:
        if not not_before(delay, S(excess)) and delay.is_number:
            raise LsscValueError(
                f"F(z) is improper (degree {ratio.num.degree} over degree {ratio.den.degree}), so "
                "it is not the transform of a sequence that starts at k = 0."
            )
        return Ratio(ratio.num, ratio.den.shifted(excess)), delay - excess
    if excess < 0 and ratio.num[0] and not delay.is_number:
        # The table's entries have a factor z, which one more step of delay supplies.
        return Ratio(ratio.num.shifted(1), ratio.den).cancelled(), delay + 1
    at_origin = next(power for power in range(ratio.den.degree + 1) if ratio.den[power])
    places = min(at_origin, -excess)
    if places <= _LONG_DELAY:
        return ratio, delay
    return Ratio(ratio.num, ratio.den.like(ratio.den.coefficients[:-places])), delay + places


def in_time(ratios: dict[Expr, Ratio], discrete: bool, time: Expr | None = None) -> Expr:
    """Return the sum of the delayed functions that have these transforms."""
    time, terms = (k if discrete else t) if time is None else time, []
    for delay, ratio in ratios.items():
        if discrete:
            ratio, delay = without_advance(ratio, delay)
        note("inversion", ratio=ratio, delay=delay)
        inverter = Inverter(ratio.den, discrete=discrete, time=time - delay)
        terms.append(switched(inverter(ratio.num), delay, time))
    return Add(*terms)


def _factored(polynomial: Polynomial, variable: Symbol) -> list[Expr]:
    if polynomial.degree > limits.ORDER:
        return [polynomial.monic().expression(variable)]
    return [piece.expression(variable) ** count for piece, count in factors_of(polynomial)]


def in_frequency(ratios: dict[Expr, Ratio], variable: Symbol) -> Expr:
    """Return the transform as one fraction for each delay, with its denominator in factors."""
    terms = []
    for delay, ratio in ratios.items():
        power = next(i for i in range(ratio.num.degree + 1) if ratio.num[i])
        top = ratio.num.like(ratio.num.coefficients[: ratio.num.degree + 1 - power])
        lag = s**power * exp(-delay * s) if variable == s else z ** (power - delay)
        below = (1 / factor for factor in _factored(ratio.den, variable))
        terms.append(Mul(top.expression(variable), lag, *below))
    return Add(*terms)
