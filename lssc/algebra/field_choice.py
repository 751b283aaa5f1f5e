"""Choosing the field for a calculation."""

from collections.abc import Iterable

from sympy import CRootOf, Expr, Float, I, ImmutableMatrix

from lssc.algebra.algebraic import RootValue
from lssc.algebra.field import Array, Field, Intervals, Rationals
from lssc.algebra.formula_field import Formulas


def field_for(values: Iterable[Expr], decimal: bool = False, *, formal: bool = False) -> Field:
    """Return the smallest field that holds the values.

    Roots with no tidy radical are worked as intervals, because formulas in several of them
    explode. With formal they stay formulas, which suits a short calculation.
    """
    irrational = list(dict.fromkeys(value for value in values if not value.is_Rational))
    if not irrational:
        return Rationals(decimal)
    if all(value.is_number for value in irrational):
        rounded = any(value.has(Float) for value in irrational)
        untidy = not formal and any(value.has(RootValue, CRootOf) for value in irrational)
        gaussian = all(value.subs(I, 1).is_Rational for value in irrational if decimal)
        if rounded or untidy or not gaussian:
            return Intervals(irrational, decimal or rounded)
    return Formulas(irrational, decimal)


def arrays_of(
    *matrices: ImmutableMatrix, decimal: bool = False, formal: bool = False
) -> tuple[Field, list[Array]]:
    """Return a field for the matrices, and the matrices over it."""
    field = field_for((x for matrix in matrices for x in matrix.flat()), decimal, formal=formal)
    return field, [field.array(matrix) for matrix in matrices]


def tidy(value: Expr) -> Expr:
    """Return a constant or a formula in lowest terms."""
    field = field_for([value], formal=True)
    return field.expression(field.element(value))


def is_equal(a: Expr, b: Expr) -> bool:
    """Say whether two constants or formulas are equal, however they are written."""
    if a == b:
        return True
    field = field_for([a, b])
    return not field.element(a) - field.element(b)
