"""The transfer function, or matrix of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix, Symbol

from lssc.algebra.decimals import as_result, as_result_matrix, is_rounded
from lssc.algebra.exact_input import Reader, rows_of, substituted
from lssc.algebra.field import Array, Field, as_array
from lssc.algebra.field_choice import field_for
from lssc.algebra.polynomial import Polynomial, from_coefficients
from lssc.algebra.rational_functions import Ratio, common_denominator, constants, read_ratio
from lssc.algebra.text.printing import fraction, fraction_matrix, text_block, to_text
from lssc.algebra.text.symbols import s, t, z
from lssc.errors import LsscValueError
from lssc.models import exporting
from lssc.models.base import Model
from lssc.models.state_space import numeric
from lssc.models.time_base import (
    frequency_variable,
    period_note,
    read_dt,
    require_constant,
    same_time,
    shared_time,
    time_name,
    variable_in,
)
from lssc.models.transfer_input import read_entries

Coefficients = tuple[Expr, ...]


class TransferFunction(Model):
    """A ratio of polynomials in s or z, or a matrix of them. Built by `tf` and `zpk`.

    Two are equal when they are the same function, whatever common factors they carry.
    """

    shape: tuple[int, int]
    """The numbers of outputs and of inputs."""
    _entries: tuple[tuple[Coefficients, Coefficients], ...]

    def __init__(self, num: Any, den: Any = None, dt: Any = None, *, powers: Any = None) -> None:
        rows = (
            rows_of(num, "G")[0]
            if den is None and isinstance(num, list | tuple | np.ndarray)
            else []
        )
        if any(isinstance(x, TransferFunction) for row in rows for x in row):
            vars(self).update(vars(_from_models(rows, read_dt(dt), powers)))
            return
        reader = Reader()
        pairs, shape, dt = read_entries(reader, num, den, read_dt(dt), powers)
        variable = frequency_variable(dt)
        values = [x for pair in pairs for part in pair for x in constants(part, variable)]
        require_constant(values, "The transfer function", s, z, t)
        field = field_for(values, reader.decimal)
        found = [_quotient(field, *pair, variable) for pair in pairs]
        vars(self).update(vars(from_ratios(field, as_array(found, shape), dt)))

    def _single(self, name: str) -> tuple[Coefficients, Coefficients]:
        if self.shape != (1, 1):
            raise LsscValueError(
                f"G is {self.shape[0]}×{self.shape[1]}, and .{name} belongs to a single transfer "
                f"function. Use G.matrix, or one entry such as G[0, 0].{name}."
            )
        return self._entries[0]

    def _expression(self, num: Coefficients, den: Coefficients) -> Expr:
        variable = frequency_variable(self.dt)
        return from_coefficients(num, variable) / from_coefficients(den, variable)

    @property
    def num(self) -> list[Expr]:
        """The numerator's coefficients, highest power first."""
        return [as_result(c, self.decimal) for c in self._single("num")[0]]

    @property
    def den(self) -> list[Expr]:
        """The denominator's coefficients, highest power first."""
        return [as_result(c, self.decimal) for c in self._single("den")[1]]

    @property
    def order(self) -> int:
        """The degree of the denominator."""
        return len(self._single("order")[1]) - 1

    @property
    def expr(self) -> Expr:
        """The SymPy expression."""
        return as_result(self._expression(*self._single("expr")), self.decimal)

    @property
    def matrix(self) -> ImmutableMatrix:
        """The SymPy matrix, with a row for each output."""
        values = [self._expression(*entry) for entry in self._entries]
        return as_result_matrix(ImmutableMatrix(*self.shape, values), self.decimal)

    def __getitem__(self, index: tuple[int, int]) -> TransferFunction:
        """Return the transfer function to output i from input j, counting from 0."""
        try:
            row, column = index
            entry = self._entries[
                range(self.shape[0])[row] * self.shape[1] + range(self.shape[1])[column]
            ]
        except (TypeError, ValueError, IndexError):
            raise LsscValueError(
                f"G is {self.shape[0]}×{self.shape[1]} and has no entry {index!r}: "
                "write G[output, input], counting from 0."
            ) from None
        return _assembled([entry], (1, 1), self.dt, self.decimal)

    __iter__ = None

    def evalf(self) -> TransferFunction:
        """Return the same model, shown in decimals and with irrational results as floats."""
        return _assembled(self._entries, self.shape, self.dt, decimal=True)

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> TransferFunction:
        """Give values to parameters, by name or by symbol."""
        chosen, dt, decimal = self._substitution(coefficients(self), values, named)
        changed = [
            (tuple(substituted(c, chosen) for c in num), tuple(substituted(c, chosen) for c in den))
            for num, den in self._entries
        ]
        field, found = ratios(_assembled(changed, self.shape, dt, decimal))
        if not all(ratio.den for ratio in found.flat):
            raise LsscValueError("The denominator is zero at these values.")
        return from_ratios(field, found, dt)

    def to_scipy(self) -> Any:
        """Return a scipy.signal.TransferFunction, which has a single input."""
        if self.shape[1] != 1:
            raise LsscValueError(
                f"G has {self.shape[1]} inputs, and SciPy's transfer functions have one. "
                "Use lssc.realize(G, 'minimal').to_scipy()."
            )
        field, found = ratios(self)
        den = common_denominator(field, list(found.flat))
        nums = [_floats(ratio.over(den).values()) for ratio in found.flat]
        width = max(map(len, nums))
        num = np.array([np.pad(row, (width - len(row), 0)) for row in nums])
        return exporting.scipy_model("TransferFunction", (num, _floats(den.values())), self.dt)

    def _rows(self, entries: Iterable[Any]) -> list[list[Any]]:
        rows: list[list[Any]] = as_array(entries, self.shape).tolist()
        return rows

    def to_control(self) -> Any:
        """Return a python-control TransferFunction."""
        parts = [self._rows(_floats(entry[i]) for entry in self._entries) for i in (0, 1)]
        return exporting.control_model("tf", parts, self.dt)

    def to_sympy(self) -> Any:
        """Return a sympy.physics.control TransferFunction or TransferFunctionMatrix."""
        build = exporting.sympy_class("TransferFunction", self.dt)
        found = [
            build(*(as_result(from_coefficients(part, s), self.decimal) for part in entry), s)
            for entry in self._entries
        ]
        if self.shape == (1, 1):
            return found[0]
        return exporting.sympy_class("TransferFunctionMatrix", self.dt)(self._rows(found))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TransferFunction):
            return NotImplemented
        if self.shape != other.shape or not same_time(self.dt, other.dt):
            return False
        field, mine = ratios(self, *coefficients(other))
        pairs = zip(mine.flat, ratios_over(field, other).flat, strict=True)
        return not any(a.num * b.den - b.num * a.den for a, b in pairs)

    def __hash__(self) -> int:
        return hash((self.shape, self.dt is None))

    def _cells(self, tex: bool) -> list[list[str]]:
        variable = frequency_variable(self.dt)
        return self._rows(
            fraction(
                from_coefficients(num, variable),
                from_coefficients(den, variable),
                tex,
                self.decimal,
            )
            for num, den in self._entries
        )

    def _text(self) -> str:
        label, cells = f"G({frequency_variable(self.dt)})", self._cells(tex=False)
        body = f"{label} = {cells[0][0]}" if self.shape == (1, 1) else text_block(label, cells)
        return body + period_note(self.dt, tex=False)

    def _tex(self) -> str:
        cells = self._cells(tex=True)
        body = cells[0][0] if self.shape == (1, 1) else fraction_matrix(cells)
        return f"G({frequency_variable(self.dt)}) = {body}" + period_note(self.dt, tex=True)


def _floats(values: Coefficients) -> Array:
    return numeric(ImmutableMatrix(values))[:, 0]


def _quotient(field: Field, num: Expr, den: Expr, variable: Symbol) -> Ratio:
    top, bottom = read_ratio(field, num, variable), read_ratio(field, den, variable)
    if not bottom:
        raise LsscValueError("The denominator is zero: it needs at least one nonzero coefficient.")
    shared = top.den.gcd(bottom.den)
    return Ratio(top.num * (bottom.den // shared), bottom.num * (top.den // shared))


def _assembled(
    entries: Iterable[tuple[Coefficients, Coefficients]],
    shape: Sequence[int],
    dt: Expr | None,
    decimal: bool,
) -> TransferFunction:
    G = object.__new__(TransferFunction)
    vars(G).update(_entries=tuple(entries), shape=tuple(shape), dt=dt)
    vars(G)["decimal"] = decimal or any(
        not c.is_Rational and is_rounded(c) for c in coefficients(G)
    )
    return G


def _from_models(rows: list[list[Any]], dt: Expr | None, powers: Any) -> TransferFunction:
    """Make a matrix of single transfer functions. Formulas among them take their time base."""
    cells = [x for row in rows for x in row]
    own = next(x.dt for x in cells if isinstance(x, TransferFunction))
    if dt is not None and not same_time(own, dt):
        raise LsscValueError(
            f"An entry is {time_name(own)}, and keeps its time base, but dt is {to_text(dt)}."
        )
    models = []
    for G in cells:
        if not isinstance(G, TransferFunction):
            period = None if variable_in([G]) == s else own
            G = TransferFunction([[G]], None, period, powers=powers)
        if G.shape != (1, 1):
            raise LsscValueError(
                f"An entry is {G.shape[0]}×{G.shape[1]}, but each must have one input and one "
                "output. Take its entries one by one, as G[0, 0]."
            )
        shared_time(own, G.dt)
        models.append(G)
    return _assembled(
        [G._entries[0] for G in models],
        (len(rows), len(rows[0])),
        own,
        any(G.decimal for G in models),
    )


def from_ratios(field: Field, found: Array, dt: Expr | None) -> TransferFunction:
    """Make a model from a matrix of ratios."""
    entries = ((ratio.num.values(), ratio.den.values()) for ratio in found.flat)
    return _assembled(entries, found.shape, dt, field.decimal)


def from_ratio(ratio: Ratio, dt: Expr | None) -> TransferFunction:
    return from_ratios(ratio.den.field, as_array([ratio], (1, 1)), dt)


def from_zeros_and_poles(zeros: Any, poles: Any, gain: Any, dt: Any) -> TransferFunction:
    """Multiply out gain·Π(s − zero)/Π(s − pole)."""
    reader = Reader()
    groups = [reader.vector(zeros, "zeros"), reader.vector(poles, "poles")]
    factor = reader.number(gain, "gain")
    values = [factor, *groups[0], *groups[1]]
    require_constant(values, "A zero, pole or gain", s, z, t)
    field = field_for(values, reader.decimal)
    parts = [Polynomial.of(field, [factor]), Polynomial(field, [1])]
    for i, roots in enumerate(groups):
        for root in roots:
            parts[i] *= Polynomial(field, [1, -field.element(root)])
    return from_ratio(Ratio(*parts), read_dt(dt))


def coefficients(G: TransferFunction) -> list[Expr]:
    """Return every coefficient, with nothing rounded."""
    return [c for entry in G._entries for part in entry for c in part]


def ratios_over(field: Field, G: TransferFunction) -> Array:
    """Return the matrix of ratios, over a field that holds the coefficients."""
    found = (Ratio(Polynomial.of(field, num), Polynomial.of(field, den)) for num, den in G._entries)
    return as_array(found, G.shape)


def ratios(G: TransferFunction, *more: Expr, decimal: bool = False) -> tuple[Field, Array]:
    """Return a field that holds the coefficients and more values, and the matrix of ratios."""
    field = field_for([*coefficients(G), *more], G.decimal or decimal)
    return field, ratios_over(field, G)


def single_ratio(G: TransferFunction, purpose: str, *, decimal: bool = False) -> Ratio:
    """Return the one ratio of a model with one input and one output."""
    if G.shape != (1, 1):
        raise LsscValueError(
            f"G is {G.shape[0]}×{G.shape[1]}, but {purpose} needs one input and one output. "
            "Take one entry, as G[0, 0]."
        )
    ratio: Ratio = ratios(G, decimal=decimal)[1][0, 0]
    return ratio


def exact_expression(G: TransferFunction) -> Expr:
    """Return the expression of a single transfer function, with nothing rounded."""
    return G._expression(*G._single("expr"))
