"""The initial and final value theorems, in s and in z."""

import math
from typing import Any

from sympy import Expr, S, Symbol, binomial, expand_func

from lssc.algebra.decimals import as_result
from lssc.algebra.exact_input import Reader
from lssc.algebra.field_choice import tidy
from lssc.algebra.field_extension import Remainder
from lssc.algebra.partial_fractions import Denominator
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import k, s, t, z
from lssc.errors import LsscValueError
from lssc.theory.structure.stability import placement
from lssc.theory.transforms.inversion import delayed_ratios, split_delays, without_advance
from lssc.theory.transforms.laplace_and_z import read_transform


def _read(F: Any) -> tuple[dict[Expr, Ratio], Symbol, bool]:
    reader = Reader()
    expression, variable = read_transform(reader, F, None)
    if variable is None:
        raise LsscValueError(
            f"F is the constant {to_text(expression)}, so it is not known whether it is a function "
            "of s or of z. Give it as lssc.tf(F) or lssc.tf(F, dt=1)."
        )
    found = delayed_ratios(split_delays(expression, variable), variable, reader.decimal)[1]
    if variable == z:
        proper = (without_advance(ratio, delay) for delay, ratio in found.items())
        found = {}
        for ratio, delay in proper:
            found[delay] = (found[delay] + ratio).cancelled() if delay in found else ratio
    return found, variable, reader.decimal


def initial_value(F: Any) -> Expr:
    """Return f(0⁺) = lim s·F(s), or f[0] = lim F(z), as the variable grows.

    Examples
    --------
    >>> initial_value("(3s + 10)/(s + 2)^2")
    3
    """
    found, variable, decimal = _read(F)
    ratio = found.get(S.Zero)
    if ratio is None:
        return S.Zero
    if variable == s and ratio.num.degree >= ratio.den.degree:
        raise LsscValueError(
            "The initial value theorem does not apply: F(s) is not strictly proper, "
            "so f has an impulse at t = 0."
        )
    return as_result(
        ratio.den.field.expression(ratio.num[ratio.den.degree - (variable == s)]), decimal
    )


def _lasting_part(ratio: Ratio, delay: Expr, discrete: bool) -> Expr:
    """Return the polynomial in time that comes from s = 0 or z = 1. All else must die away."""
    field = ratio.den.field
    factor, rest = ratio.den.like([1, -int(discrete)]), ratio.den
    while rest.degree > 0 and not rest % factor:
        rest //= factor
    found = placement(rest, discrete, [Symbol("T")] * discrete)
    if found.inside is None:
        conditions = " and ".join(f"{to_text(c)} > 0" for c in found.conditions)
        raise LsscValueError(
            f"The final value theorem applies only if {conditions}. Give the parameters values, "
            "or SymPy assumptions from which that follows."
        )
    if not found.inside:
        where = "on or outside the unit circle" if discrete else "on or right of the imaginary axis"
        raise LsscValueError(
            f"The final value theorem does not apply: F has a pole {where}, so f does not settle."
        )
    lasting = ratio.den // rest
    if lasting.degree == 0:
        return S.Zero
    top = Remainder(ratio.num, lasting) / Remainder(rest.shifted(discrete), lasting)
    residues = Denominator(lasting).expand(top.polynomial).poles[0].residues
    return sum(
        field.expression(c)
        * (
            expand_func(binomial(k - delay, j))
            if discrete
            else (t - delay) ** j / math.factorial(j)
        )
        for j, c in enumerate(residues)
    )


def final_value(F: Any) -> Expr:
    """Return lim s·F(s) at 0, or lim (z − 1)·F(z) at 1. It refuses where f does not settle.

    Examples
    --------
    >>> final_value("z/((z - 1)(z - 1/2))")
    2
    """
    found, variable, decimal = _read(F)
    time = k if variable == z else t
    total = S(sum(_lasting_part(ratio, delay, variable == z) for delay, ratio in found.items()))
    if tidy(total.diff(time)) != 0:
        raise LsscValueError(
            f"The final value theorem does not apply: F has a repeated pole at {variable} = "
            f"{int(variable == z)}, so f grows without bound."
        )
    return as_result(tidy(total.subs(time, 0)), decimal)
