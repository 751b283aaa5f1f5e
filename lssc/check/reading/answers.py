"""Reading a student's answer. Whatever is wrong with it becomes a verdict, never an error."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any, ParamSpec

import numpy as np
from sympy import (
    Basic,
    Eq,
    Expr,
    ImmutableMatrix,
    MatrixBase,
    MatrixExpr,
    NDimArray,
    S,
    Symbol,
    Tuple,
)
from sympy.core.function import AppliedUndef

from lssc.algebra.exact_input import Reader, described, rows_of
from lssc.algebra.text.ambiguity import readings
from lssc.algebra.text.answers import OTHER_LETTERS, plain_answer
from lssc.algebra.text.symbols import by_name, listed, s, symbols_of, z
from lssc.check.comparing.precision import points
from lssc.check.reading.constants import Constants
from lssc.check.reading.size_limits import MOST_STATES, is_blank, require_small
from lssc.check.verdict import Verdict, wrong
from lssc.errors import LsscError, TooLargeError
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.state_space import StateSpace, exact, fitted, from_tables
from lssc.models.transfer import TransferFunction

FAILURES = (
    LsscError,
    ArithmeticError,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    RuntimeError,
)
"""What SymPy, NumPy and other libraries raise on an object that makes no sense."""

_INFINITY = re.compile(r"[-+−]?(?:inf|infinity|infinite|oo|∞)", re.IGNORECASE)

Arguments = ParamSpec("Arguments")


class Rejected(Exception):
    """The answer cannot be marked further."""

    def __init__(self, verdict: Verdict, reason: str = "") -> None:
        super().__init__(verdict)
        self.verdict = verdict
        self.reason = reason or verdict.hints[0]
        """What is wrong with its form, which unlike the verdict tells nothing of its merit."""


def rejected(hint: str, slip: str | None = None) -> Rejected:
    return Rejected(wrong(hint, slip=slip))


@contextmanager
def quiet() -> Iterator[None]:
    """Silence warnings, for which nbgrader gives zero."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def check(function: Callable[Arguments, Verdict]) -> Callable[Arguments, Verdict]:
    """Return a rejection as its verdict, quietly."""

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Verdict:
        with quiet():
            try:
                return function(*args, **kwargs)
            except Rejected as rejection:
                return rejection.verdict

    return checked


@contextmanager
def students_part() -> Iterator[None]:
    """Blame the answer for an error. The problem must have been read and solved before this."""
    try:
        yield
    except (TooLargeError, RecursionError, OverflowError, np.linalg.LinAlgError):
        raise rejected("The answer is too large, or too deeply nested, to be checked.") from None
    except LsscError as error:
        raise rejected(str(error)) from None
    except ZeroDivisionError:
        raise rejected("The answer divides by zero.") from None
    except FAILURES:
        raise rejected("The answer cannot be worked with: write it in a plainer way.") from None


def with_known_symbols(values: Iterable[Expr], known: set[Symbol]) -> list[Expr]:
    """Match the answer's symbols to the problem's by name, and refuse any other."""
    found = [value if value.is_Rational else by_name(value, *known) for value in values]
    unknown = (symbols_of(found) - known) | {x.func for v in found for x in v.atoms(AppliedUndef)}
    if unknown:
        allowed = f"only {listed(known)}" if known else "only numbers"
        raise rejected(f"The answer holds {listed(unknown)[:60]}, but should hold {allowed}.")
    # What has no value, or an enormous one, is stopped before SymPy meets it.
    formulas, point = [value for value in found if not value.is_Rational], points(known)[0]
    constants = Constants(S.Zero, point)
    for value in formulas:
        constants(value)
    return found


def is_infinite(value: Any) -> bool:
    if isinstance(value, str):
        return bool(_INFINITY.fullmatch(value.strip()))
    if isinstance(value, Basic):
        return value in (S.Infinity, S.NegativeInfinity, S.ComplexInfinity)
    return isinstance(value, float | np.floating) and math.isinf(value)


def _plain(value: Any, names: set[str], variable: str = "", letter: str = "") -> Any:
    """Return an answer without the names, remarks and notations that say nothing of its value."""
    if isinstance(value, int | float):
        return value
    if isinstance(value, str):
        return plain_answer(value, variable, names, letter)
    if isinstance(G := imported(value) or value, TransferFunction) and G.shape == (1, 1):
        return G.expr
    if isinstance(value, Eq):
        return _plain(value.rhs, names, variable, letter)
    if isinstance(value, MatrixExpr) and not isinstance(value, MatrixBase):
        return value.doit()
    if isinstance(value, NDimArray) or (isinstance(value, np.ndarray) and value.dtype.kind in "OU"):
        value = value.tolist()
    if isinstance(value, list | tuple | Tuple):
        return [_plain(x, names, variable, letter) for x in value]
    return value


def _renamed(value: Expr, names: set[str], variable: Symbol | None, letter: str) -> Expr:
    """Take a SymPy formula's one unknown symbol for the variable, if it may stand for that."""
    own = {x.name: x for x in value.free_symbols if x.name not in names}
    if len(own) != 1 or variable is None or value.has(variable):
        return value
    name, symbol = own.popitem()
    allowed = name in (letter, *OTHER_LETTERS.get(variable.name, ""))
    return value.xreplace({symbol: variable}) if allowed else value


def read_cells(
    answer: Any,
    known: set[Symbol],
    variable: Symbol | None = None,
    *,
    infinite: bool = False,
    letter: str = "",
) -> list[list[Expr]]:
    """Read a value, a list or a matrix as rows of formulas, each as it was written.

    letter is the problem's own name for the variable, if it has one.
    """
    require_small(answer)
    names = {symbol.name for symbol in (*known, variable) if symbol is not None}

    def cell(value: Any) -> Expr:
        if infinite and is_infinite(value):
            return S.ComplexInfinity
        found = Reader().number(value, "The answer", variable, keep=variable in (s, z))
        if not found.is_Rational:
            found = _renamed(found, names, variable, letter)
            unknown = {x.name for x in found.free_symbols} - names
            if unknown := unknown | {x.func for x in found.atoms(AppliedUndef)}:
                kind = f"a formula in {variable}" if variable else "a constant"
                raise rejected(
                    f"The answer holds {listed(unknown)[:60]}, which the problem does not: "
                    f"it should be {kind}."
                )
        return found

    plain = _plain(answer, names, str(variable or ""), letter)
    return [[cell(x) for x in row] for row in rows_of(plain, "the answer", variable)[0]]


def unreadable_pieces(
    pieces: Iterable[Any], names: Iterable[str], read: Callable[[Any], Any]
) -> dict[int, str]:
    """Say why each piece of an answer that is blank, or cannot be read, is so."""
    reasons = {}
    for i, (name, piece) in enumerate(zip(names, pieces, strict=False)):
        try:
            with students_part():
                readings(partial(read, piece))
        except Rejected as rejection:
            reasons[i] = f"{name} is blank." if is_blank(piece) else rejection.reason
    return reasons


def read_matrices(answer: Any, known: Iterable[Symbol] = ()) -> list[tuple[ImmutableMatrix, int]]:
    """Read a model, a tuple or a dictionary as matrices, each with its given dimensions."""
    model, names = imported(answer) or answer, "ABCD"
    require_small(model)
    if isinstance(model, StateSpace):
        return [(matrix, 2) for matrix in exact(model)]
    if isinstance(answer, Mapping):
        given = {str(key).rstrip("d"): value for key, value in answer.items()}
        if set(given) == set(names[: len(given)]):
            answer = [given[name] for name in names[: len(given)]]
    if not isinstance(answer, list | tuple) or not 2 <= len(answer) <= 4:
        raise rejected(
            f"The answer is {described(answer)}, but should be the four matrices (A, B, C, D)."
        )
    plain = _plain(answer, {symbol.name for symbol in known})
    tables = [Reader().table(value, name) for name, value in zip(names, plain, strict=False)]
    if max(max(matrix.shape) for matrix, _ in tables) > MOST_STATES:
        raise TooLargeError
    return tables


def require_time_base(answer: Any, dt: Expr | None) -> None:
    """Refuse a model object of the other kind of time. Bare matrices have no time base."""
    model = answer if isinstance(answer, Model) else imported(answer)
    if model is not None and model.dt is not None and dt is None:
        raise rejected("The answer is a discrete model, but the problem is in continuous time.")
    if model is not None and model.dt is None and dt is not None:
        raise rejected("The answer is a continuous model, but should be discrete: give it a dt.")


def as_system(
    tables: list[tuple[ImmutableMatrix, int]], known: set[Symbol], dt: Expr | None
) -> StateSpace:
    """Fit the matrices together. D may be left out when it is zero."""
    if len(tables) < 3:
        raise rejected("The answer has two matrices, but should have all of A, B, C and D.")
    named = [
        (ImmutableMatrix(*matrix.shape, with_known_symbols(matrix.flat(), known)), dimensions)
        for matrix, dimensions in [*tables, (ImmutableMatrix([0]), 0)][:4]
    ]
    return from_tables(fitted(named), dt, decimal=False)
