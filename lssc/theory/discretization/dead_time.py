"""Reading a transfer function with input delays, and counting them in sampling periods."""

from typing import Any, NamedTuple

from sympy import Expr, MatrixBase, S, ceiling, exp

from lssc.algebra import limits
from lssc.algebra.exact_input import Reader, rows_of
from lssc.algebra.field_choice import tidy
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import s
from lssc.errors import LsscValueError, TooLargeError
from lssc.models.time_base import variable_in
from lssc.models.transfer import TransferFunction, exact_expression
from lssc.models.transfer_input import LABEL
from lssc.theory.transforms.inversion import split_delays

_ROUNDING = 1e-14


class Part(NamedTuple):
    """A term e^(−delay·s)·G(s), where delay = periods·T − lead and 0 ≤ lead < T."""

    G: TransferFunction
    delay: Expr
    periods: int
    lead: Expr


def _has_delay(G: Expr) -> bool:
    return any(x.has(s) for x in G.atoms(exp))


def read_delayed(reader: Reader, given: Any) -> list[list[Expr]] | None:
    """Return the rows of formulas in s, or None if this is not a formula with a delay."""
    given = LABEL.sub("", given) if isinstance(given, str) else given
    if not isinstance(given, str | Expr | list | MatrixBase) or (
        isinstance(given, str) and "=" in given
    ):
        return None
    rows = rows_of(given, "G")[0]
    formulas = [x for row in rows for x in row if isinstance(x, str | Expr)]
    if variable_in(formulas) != s or not any(
        _has_delay(Reader().number(x, "G", s)) for x in formulas
    ):
        return None

    def entry(x: Any) -> Expr:
        if not isinstance(x, TransferFunction) or x.dt is not None:
            return reader.number(x, "G", s)
        reader.decimal |= x.decimal
        return exact_expression(x)

    return [[entry(x) for x in row] for row in rows]


def delayed_parts(G: Expr, period: Expr, decimal: bool) -> list[Part]:
    """Split a formula by its delays."""
    parts = []
    for delay, rest in split_delays(G, s).items():
        if _has_delay(rest):
            raise LsscValueError(
                f"{to_text(rest)} holds an exponential that is no input delay e^(-ds). For a delay "
                "inside a loop, discretize the plant and then close the loop with lssc.feedback."
            )
        count = tidy(delay / period)
        if not count.is_number or not count.is_real:
            raise LsscValueError(
                f"It is not known how many periods of {to_text(period, decimal)} the delay "
                f"{to_text(delay, decimal)} lasts. Give both values, or write the delay as a "
                "multiple of the period, as in e^(-1.5Ts)."
            )
        # A float such as 1/3 is only the nearest double to the period that is meant.
        if decimal and abs(count - round(count)) < _ROUNDING * count:
            count = round(count)
        periods = int(ceiling(count))
        if periods > limits.STEPS:
            raise TooLargeError(
                f"The model has {periods} periods of delay, and the limit is {limits.STEPS}. "
                "Use a longer period, or leave the delay out and shift the input."
            )
        rational = TransferFunction(rest)
        lead = (periods - count) * period
        parts.append(Part(rational.evalf() if decimal else rational, S(delay), periods, lead))
    return sorted(parts, key=lambda part: part.periods)
