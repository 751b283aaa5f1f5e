"""What all models share."""

from collections.abc import Mapping
from typing import Any, NoReturn

from sympy import Expr, Symbol

from lssc.algebra.exact_input import Reader
from lssc.algebra.text.symbols import symbols_of
from lssc.errors import LsscTypeError
from lssc.models.time_base import read_dt
from lssc.models.typeset import Typeset


class Model(Typeset):
    """An immutable model with a time base."""

    dt: Expr | None
    """None in continuous time, else the sampling period."""
    decimal: bool
    """Whether it was given with floats, and so shows decimals."""

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A model cannot be changed: build a new one with another {name}.")

    def __mul__(self, other: object) -> NoReturn:
        raise LsscTypeError(
            "Models have no arithmetic. Join them with lssc.series, lssc.parallel or "
            "lssc.feedback, or work with a transfer function's .expr."
        )

    __rmul__ = __add__ = __radd__ = __sub__ = __truediv__ = __mul__

    def _substitution(
        self, own: list[Expr], values: Mapping[Any, Any] | None, named: dict[str, Any]
    ) -> tuple[dict[Symbol, Expr], Expr | None, bool]:
        """Return the values by symbol, and the time base and decimal flag that they lead to."""
        reader = Reader(self.decimal)
        periods = [] if self.dt is None else [self.dt]
        chosen = reader.values({**(values or {}), **named}, symbols_of(own + periods))
        dt = self.dt
        if dt is not None and dt.free_symbols:
            dt = dt.xreplace(chosen)
            dt = read_dt(float(dt) if reader.decimal and dt.is_Rational else dt)
        return chosen, dt, reader.decimal
