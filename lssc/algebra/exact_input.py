"""Turning what users give into exact SymPy numbers, vectors and matrices."""

import math
import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
from sympy import Expr, Float, I, ImmutableMatrix, Integer, MatrixBase, Poly, Rational, S, Symbol

from lssc.algebra.decimals import DecimalMatrix
from lssc.algebra.text.matrices import matrix_cells
from lssc.algebra.text.parser import parse
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import by_name
from lssc.errors import LsscTypeError, LsscValueError

_NOT_FINITE = (S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity)


def described(value: object) -> str:
    """Name what arrived, briefly, for a message."""
    if value is None or isinstance(value, str | numbers.Number):
        text = repr(value)
        return text if len(text) <= 40 else text[:37] + "..."
    name = type(value).__name__
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}"


def one_of(value: object, choices: Iterable[str], name: str) -> str:
    """Return the value if it is among the choices."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        offered = ", ".join(map(repr, choices))
        raise LsscValueError(f"{name} is {described(value)}, but must be one of {offered}.")
    return value


def whole_number(value: object, name: str, least: int | None = 0) -> int:
    """Return the value if it is a whole number, not below the least."""
    number = Reader().number(value, name)
    if not number.is_Integer or (least is not None and number < least):
        bound = "" if least is None else f", {least} or more"
        raise LsscValueError(f"{name} is {value}, but must be a whole number{bound}.")
    return int(number)


def _printed(value: object) -> Rational:
    return Rational(*Decimal(str(value)).as_integer_ratio())


def substituted(value: Expr, chosen: Mapping[Symbol, Expr]) -> Expr:
    """Put in values for parameters, refusing those at which the formula has none."""
    result = value.xreplace(chosen)
    if result.has(*_NOT_FINITE):
        raise LsscValueError(
            f"{to_text(value)} divides by zero at these values. If it is a computed result, "
            "put the values into the original model and compute it again."
        )
    return result


def nested(value: Any, variable: Symbol | None = None) -> Any:
    """Return a matrix or vector as lists, and anything else as it is."""
    if isinstance(value, str):
        cells = matrix_cells(value, variable.name if variable else "")
        return value if cells is None else cells
    if isinstance(value, np.poly1d | np.polynomial.Polynomial):
        return list(value.coef if isinstance(value, np.poly1d) else value.convert().coef[::-1])
    if isinstance(value, Poly):
        return value.as_expr()
    if isinstance(value, MatrixBase):
        return value.tolist()
    if isinstance(value, np.ndarray):
        return list(np.asarray(value)) if value.ndim else value[()]
    return list(value) if isinstance(value, list | tuple | range) else value


class Reader:
    """Reads the arguments of one call, and notes whether any of them was a float."""

    def __init__(self, decimal: bool = False) -> None:
        self.decimal = decimal

    def number(
        self, value: Any, name: str, variable: Symbol | None = None, *, keep: bool = False
    ) -> Expr:
        """Read a number or a formula. A float means the decimal that it prints as."""
        if type(value) is int:
            return Integer(value)
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.flat[0]
        if isinstance(value, MatrixBase) and value.shape == (1, 1):
            self.decimal |= isinstance(value, DecimalMatrix)
            value = value[0, 0]
        if isinstance(value, str):
            return parse(value, variable.name if variable else "", keep=keep)
        if isinstance(value, Expr) and not isinstance(value, MatrixBase):
            return self._formula(value, name, variable)
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            return Rational(int(value.numerator), int(value.denominator))
        if isinstance(value, complex | np.complexfloating):
            return self.number(value.real, name) + I * self.number(value.imag, name)
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
            if not math.isfinite(value):
                raise LsscValueError(f"{name} holds {value}, but must hold only finite numbers.")
            self.decimal |= not isinstance(value, Decimal)
            return _printed(value)
        raise LsscTypeError(
            f"{name} holds {described(value)}, where a number or a formula is needed."
        )

    def _formula(self, value: Expr, name: str, variable: Symbol | None) -> Expr:
        if value.is_Rational:
            return value
        finite = value.replace(lambda x: hasattr(x, "limits"), lambda x: Symbol("sum"))
        if finite.has(*_NOT_FINITE):
            raise LsscValueError(f"{name} holds {value}, but must hold only finite numbers.")
        if floats := value.atoms(Float):
            self.decimal = True
            value = value.xreplace({x: _printed(x) for x in floats})
        return by_name(value, variable) if variable else value

    def vector(self, value: Any, name: str, variable: Symbol | None = None) -> list[Expr]:
        """Read a list, a row, a column or a lone number."""
        matrix, _ = self.table(value, name, variable)
        if min(matrix.shape) > 1:
            raise LsscValueError(f"{name} is {matrix.rows}×{matrix.cols}, but must be one list.")
        return list(matrix.flat())

    def table(
        self, value: Any, name: str, variable: Symbol | None = None
    ) -> tuple[ImmutableMatrix, int]:
        """Read a matrix, and say how many dimensions it was given with. A flat list is a row."""
        self.decimal |= isinstance(value, DecimalMatrix)
        shape = getattr(value, "shape", ())
        if isinstance(value, MatrixBase | np.ndarray) and len(shape) == 2 and 0 in shape:
            return ImmutableMatrix.zeros(*shape), 2
        rows, dimensions = rows_of(value, name, variable)
        entries = [self.number(x, name, variable) for row in rows for x in row]
        return ImmutableMatrix(len(rows), len(rows[0]), entries), dimensions

    def period(self, value: Any, name: str) -> Expr:
        """Read a sampling period."""
        period = self.number(value, name)
        if period.is_positive is False or (period.is_number and not period.is_positive):
            shown = to_text(period, self.decimal)
            raise LsscValueError(f"{name} is {shown}, but a sampling period must be positive.")
        return period

    def values(self, given: Mapping[Any, Any], symbols: set[Symbol]) -> dict[Symbol, Expr]:
        """Match values for parameters, given by symbol or by name, to the symbols."""
        named = {str(key): self.number(value, str(key)) for key, value in given.items()}
        known = sorted({symbol.name for symbol in symbols})
        if unknown := sorted(set(named) - set(known)):
            has = f"its parameters are {', '.join(known)}" if known else "it has none"
            raise LsscValueError(f"The model has no parameter {unknown[0]}: {has}.")
        return {symbol: named[symbol.name] for symbol in symbols if symbol.name in named}


def rows_of(value: Any, name: str, variable: Symbol | None = None) -> tuple[list[list[Any]], int]:
    """Return the unread entries in rows of equal length, and the dimensions that were given."""
    outer = nested(value, variable)
    if not isinstance(outer, list):
        return [[outer]], 0
    inner = [nested(row, variable) for row in outer]
    if not any(isinstance(row, list) for row in inner):
        return [inner], 1
    lengths = [len(row) if isinstance(row, list) else 0 for row in inner]
    for i, (row, length) in enumerate(zip(inner, lengths, strict=True)):
        if not isinstance(row, list) or length != max(lengths):
            found = f"has {length}" if isinstance(row, list) else "is a lone value"
            raise LsscValueError(
                f"The rows of {name} differ in length: one has {max(lengths)} entries, "
                f"but row {i + 1} {found}."
            )
    return inner, 2
