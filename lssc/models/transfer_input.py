"""The ways of writing down a transfer function."""

import re
from collections.abc import Iterator
from typing import Any

from sympy import Expr, S, Symbol

from lssc.algebra import limits
from lssc.algebra.decimals import DecimalMatrix
from lssc.algebra.exact_input import Reader, nested, one_of, rows_of
from lssc.algebra.polynomial import from_coefficients
from lssc.algebra.text.symbols import s, z
from lssc.errors import LsscValueError
from lssc.models.time_base import frequency_variable, require_constant, time_base_for, variable_in

LABEL = re.compile(r"^\s*[A-Z]\w*\([sz]\)\s*=")
"""The "G(s) =" that may stand before a transfer function."""


def _leaves(value: Any) -> Iterator[Any]:
    value = nested(value)
    if isinstance(value, list):
        for item in value:
            yield from _leaves(item)
    else:
        yield value


def _depth(value: Any) -> int:
    value = nested(value)
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def _grid(value: Any, name: str, formulas: bool) -> list[list[Any]]:
    """Return a matrix of polynomials, each still a list of coefficients or a formula."""
    depth = _depth(value)
    if depth < 2:
        return [[value]]
    rows = nested(value)
    if depth == 2 and not formulas:
        if getattr(value, "is_Matrix", False) and value.cols == 1:
            return [[list(value)]]
        return [[row] for row in rows]
    return rows_of(value, name)[0]


def _polynomial(reader: Reader, value: Any, name: str, variable: Symbol, delays: bool) -> Expr:
    if _depth(value) == 0:
        return reader.number(nested(value), name, variable, keep=True)
    values = reader.vector(value, name)
    if not values:
        raise LsscValueError(f"{name} is empty: it needs at least one coefficient.")
    require_constant(values, f"{name}'s list of coefficients", s, z)
    limits.require_within(len(values) - 1, limits.DEGREE, f"powers of {variable}")
    return from_coefficients(values[::-1], 1 / z) if delays else from_coefficients(values, variable)


def read_entries(
    reader: Reader, num: Any, den: Any, dt: Expr | None, powers: Any
) -> tuple[list[tuple[Expr, Expr]], tuple[int, int], Expr | None]:
    """Return each entry as a numerator and a denominator, the shape, and the time base."""
    if den is None and isinstance(num, str):
        num = LABEL.sub("", num)
    reader.decimal |= isinstance(num, DecimalMatrix)
    stated = [] if powers is None else [one_of(powers, ("s", "z", "z^-1"), "powers")]
    written = list(_leaves([num, den]))
    dt = time_base_for(variable_in([*written, *stated]), dt)
    variable = frequency_variable(dt)
    if den is None:
        tops, dimensions = rows_of(num, "G")
        if (dimensions == 1 and variable_in(written) is None) or not tops[0]:
            raise LsscValueError(
                "G is one flat list. Give tf(numerator, denominator) for coefficients, "
                "or a list of rows, [[...], [...]], for a matrix of transfer functions."
            )
        pairs = [(reader.number(x, "G", variable, keep=True), S.One) for row in tops for x in row]
        return pairs, (len(tops), len(tops[0])), dt
    formulas = max(_depth(num), _depth(den)) == 2 and variable_in(written) is not None
    tops, bottoms = _grid(num, "The numerator", formulas), _grid(den, "The denominator", formulas)
    shape = (len(tops), len(tops[0]))
    if (len(bottoms), len(bottoms[0])) == (1, 1):
        bottoms = [bottoms[0] * shape[1]] * shape[0]
    if (len(bottoms), len(bottoms[0])) != shape:
        raise LsscValueError(
            f"The numerators are {shape[0]}×{shape[1]} but the denominators are "
            f"{len(bottoms)}×{len(bottoms[0])}: give one denominator, or one for each entry."
        )
    delays = powers == "z^-1"
    pairs = [
        (
            _polynomial(reader, top, "The numerator", variable, delays),
            _polynomial(reader, bottom, "The denominator", variable, delays),
        )
        for upper, lower in zip(tops, bottoms, strict=True)
        for top, bottom in zip(upper, lower, strict=True)
    ]
    return pairs, shape, dt
