"""The cascade form: real sections of first and second order, one after another."""

from typing import Any

from sympy import Expr, S

from lssc.algebra.field import as_array
from lssc.algebra.field_choice import field_for
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.roots import Root, roots_of
from lssc.algebra.working import note
from lssc.models.state_space import StateSpace, from_arrays
from lssc.models.transfer import TransferFunction, single_ratio
from lssc.theory.realization.companion import controllable_arrays, proper_ratios
from lssc.theory.realization.connection_arrays import in_series
from lssc.theory.realization.modal_blocks import ordered


def real_factor(root: Root) -> list[Expr]:
    """Return the coefficients of s − p, or of the quadratic of a pair."""
    if not root.paired:
        return [S.One, -root.value]
    if root.factor.degree == 2:
        return list(root.factor.values())
    sigma, omega = root.parts(root.theta)
    return [S.One, -2 * sigma, sigma**2 + omega**2]


def sections(G: TransferFunction, poles: Any) -> list[Ratio]:
    """Return the sections from input to output. The last one carries the gain."""
    ratio = single_ratio(G, "the cascade form").monic()
    proper_ratios(G)
    order = [root for root, _ in ordered(roots_of(ratio.den), poles, "rotation")]
    below, above = (
        [real_factor(root) for root in roots for _ in range(root.multiplicity)]
        for roots in (order, roots_of(ratio.num))
    )
    gain = ratio.num.values()[0]
    values = [gain, *(c for factor in below + above for c in factor)]
    field = field_for(values, G.decimal, formal=True)
    dens = [Polynomial.of(field, factor) for factor in below]
    # Complex zeros need a section of second order, if need be from two real poles.
    while sum(len(factor) == 3 for factor in above) > sum(den.degree == 2 for den in dens):
        *_, first, second = (i for i, den in enumerate(dens) if den.degree == 1)
        dens[first] *= dens.pop(second)
    nums = [Polynomial(field, [1]) for _ in range(len(dens) or 1)]
    for factor in sorted(above, key=len, reverse=True):
        place = next(
            i for i, den in enumerate(dens) if den.degree - nums[i].degree >= len(factor) - 1
        )
        nums[place] *= Polynomial.of(field, factor)
    nums[-1] *= field.element(gain)
    return list(map(Ratio, nums, dens or [Polynomial(field, [1])]))


def cascade_form(G: TransferFunction, poles: Any) -> StateSpace:
    """Chain the sections, each in controllable form, numbering the states from the output."""
    parts = sections(G, poles)
    field = parts[0].den.field
    note("sections", sections=parts)
    result, *rest = (controllable_arrays(field, as_array([part], (1, 1))) for part in parts)
    for section in rest:
        result = in_series(field, result, section, output_first=True)
    return from_arrays(field, result, G.dt)
