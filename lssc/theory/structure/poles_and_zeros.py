"""What the input and the output show of a model: poles, zeros, DC gain and time constants."""

import math
from functools import cache, reduce
from itertools import combinations
from typing import Any

import numpy as np
from sympy import Abs, Expr, I, ImmutableMatrix, Pow, S, log, re

from lssc.algebra import limits
from lssc.algebra.characteristic import characteristic
from lssc.algebra.decimals import as_result, as_result_matrix
from lssc.algebra.field import Array, Field
from lssc.algebra.field_choice import is_equal
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio, common_denominator
from lssc.algebra.roots import Root, root_values, roots_of
from lssc.algebra.text.symbols import assume_real
from lssc.models.state_space import StateSpace, over_field
from lssc.models.time_base import exact_period
from lssc.models.transfer import ratios
from lssc.theory.realization.realizing import as_system_or_matrix
from lssc.theory.realization.recovery import as_model, transfer_function
from lssc.theory.realization.reduction import minimal_arrays, minimal_state_space


def _pole_polynomial(field: Field, found: Array) -> Polynomial:
    if 1 in found.shape:
        return common_denominator(field, list(found.flat))
    strictly_proper = np.frompyfunc(lambda r: Ratio(r.num % r.den, r.den), 1, 1)(found)
    return characteristic(field, minimal_arrays(field, strictly_proper)[0])


def pole_polynomial(model: Any) -> Polynomial:
    """Return the characteristic polynomial of a minimal realization."""
    model = as_model(model)
    if isinstance(model, StateSpace) and 1 not in model.shape:
        field, (A,) = over_field(minimal_state_space(model), only="A")
        return characteristic(field, A)
    return _pole_polynomial(*ratios(transfer_function(model)))


def poles(model: Any) -> list[Expr]:
    """Return the poles: the eigenvalues that are left once common factors are cancelled.

    Examples
    --------
    >>> poles("(s + 1)/((s + 1)(s + 2)^2)")
    [-2, -2]
    """
    polynomial = pole_polynomial(model)
    return [as_result(value, polynomial.field.decimal) for value in root_values(polynomial)]


def zero_polynomial(field: Field, found: Array) -> Polynomial:
    """Return the common factor of the largest nonzero minors, each over the pole polynomial."""
    if 1 in found.shape:
        return reduce(Polynomial.gcd, (ratio.num for ratio in found.flat))
    outputs, inputs = found.shape
    limits.require_within(math.comb(outputs + inputs, inputs), limits.ROUTES, "minors")
    den = common_denominator(field, list(found.flat))
    tops = np.frompyfunc(lambda ratio: ratio.over(den), 1, 1)(found)

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Polynomial:
        total = den.like([] if rows else [1])
        for i, column in enumerate(columns):
            rest = minor(rows[1:], columns[:i] + columns[i + 1 :])
            total += tops[rows[0], column] * rest * (-1) ** i
        return total

    for size in range(min(found.shape), 0, -1):
        choices = (combinations(range(count), size) for count in found.shape)
        row_sets, column_sets = map(list, choices)
        common = reduce(Polynomial.gcd, (minor(r, c) for r in row_sets for c in column_sets))
        if common:
            return common * _pole_polynomial(field, found) // den**size
    return den.like([1])


def zeros(model: Any) -> list[Expr]:
    """Return the zeros that no pole cancels; for a matrix, its transmission zeros.

    Examples
    --------
    >>> zeros([["1/(s+1)", "2/(s+3)"], ["1/(s+1)", "1/(s+1)"]])
    [1]
    """
    field, found = ratios(transfer_function(model))
    return [as_result(value, field.decimal) for value in root_values(zero_polynomial(field, found))]


def _steady(ratio: Ratio, point: Any) -> Expr:
    field, den = ratio.den.field, ratio.den
    if den(point):
        return field.expression(ratio.num(point) / den(point))
    while not den(point):
        den //= den.like([1, -point])
    size = field.expression(ratio.num(point) / den(point))
    return (
        S.Infinity if size.is_positive else -S.Infinity if size.is_negative else S.ComplexInfinity
    )


def dc_gain(model: Any) -> Expr | ImmutableMatrix:
    """Return G(0), or G(1) in discrete time. A pole there gives infinity.

    Examples
    --------
    >>> dc_gain("(s + 5)/(s^2 + 5s + 6)"), dc_gain("1/s")
    (5/6, oo)
    """
    G = transfer_function(model)
    field, found = ratios(G)
    values = [_steady(ratio, field.zero if G.dt is None else field.one) for ratio in found.flat]
    matrix = as_result_matrix(ImmutableMatrix(*G.shape, values), G.decimal)
    return matrix[0, 0] if G.shape == (1, 1) else matrix


def _time_constants(root: Root, dt: Expr | None) -> list[Expr]:
    sigma, omega = root.parts(root.theta)
    powers = (sigma + omega).atoms(Pow) if root.value.free_symbols else ()
    radicals = (x for x in powers if not x.exp.is_Integer)
    if any(not assume_real(x).is_real for x in radicals) or (sigma.has(I) and sigma.free_symbols):
        # The parameters decide whether these roots are a pair at all, so the real part stays.
        values = root.numbers(root.theta)
        if dt is None:
            return [-1 / re(value, evaluate=False) for value in values]
        return [-exact_period(dt) / log(Abs(value, evaluate=False)) for value in values]
    if dt is None:
        rate = sigma.as_real_imag()[0] if sigma.has(I) else sigma
        found = S.Infinity if rate == 0 else -1 / rate
    elif not root.theta:
        found = S.Zero
    else:
        size = abs(root.polar()[0] if root.paired else root.value)
        found = S.Infinity if is_equal(size, S.One) else -exact_period(dt) / log(size)
    return [found] * (1 + root.paired)


def time_constants(system: Any) -> list[Expr]:
    """Return −1/Re λ, or −T/ln|λ|, for each of the `eigenvalues`. A growing mode's is negative.

    Examples
    --------
    >>> time_constants([[0, 1], [-2, -3]])
    [1, 1/2]
    """
    system = as_system_or_matrix(system)
    field, (A,) = over_field(system, only="A")
    return [
        as_result(value, field.decimal)
        for root in roots_of(characteristic(field, A))
        for value in _time_constants(root, system.dt) * root.multiplicity
    ]
