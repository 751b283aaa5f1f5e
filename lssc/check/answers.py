"""Reading a student's answer. Whatever is wrong with it becomes a verdict, never an error."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from sympy import Basic, Expr, ImmutableMatrix, S, Symbol
from sympy.core.function import AppliedUndef

from lssc.algebra.reading import Reader, described, rows_of
from lssc.algebra.symbols import by_name, listed, s, symbols_of, z
from lssc.algebra.tokens import spaced_products
from lssc.check.bounds import MOST_STATES, require_small
from lssc.check.constants import Constants
from lssc.check.precision import points
from lssc.check.verdict import Verdict, wrong
from lssc.errors import LsscError, TooLargeError
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.state_space import StateSpace, exact, fitted, from_tables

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

_LABEL = re.compile(r"\s*[^\W\d]\w{0,3}(?:[(\[][stzk][)\]])?\s*=(?!=)")
_RANGE = re.compile(r"(?:,|;|\bfor)\s{0,3}[tk]\s{0,3}(?:>=|≥)\s{0,3}0\.?$")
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


def unlabelled(value: Any) -> Any:
    """Drop the "y(t) =" before a formula, and the "for t ≥ 0" after it."""
    if not isinstance(value, str):
        return value
    label = _LABEL.match(value)
    return _RANGE.sub("", value[label.end() if label else 0 :].strip())


def read_cells(
    answer: Any, known: set[Symbol], variable: Symbol | None = None, *, infinite: bool = False
) -> list[list[Expr]]:
    """Read a value, a list or a matrix as rows of formulas, each as it was written."""
    require_small(answer)
    names = {symbol.name for symbol in (*known, variable) if symbol is not None}

    def cell(value: Any) -> Expr:
        if infinite and is_infinite(value):
            return S.ComplexInfinity
        if isinstance(value, str):
            value = spaced_products(unlabelled(value), names, str(variable or ""))
        found = Reader().number(value, "The answer", variable, keep=variable in (s, z))
        if not found.is_Rational:
            unknown = {x.name for x in found.free_symbols} - names
            if unknown := unknown | {x.func for x in found.atoms(AppliedUndef)}:
                kind = f"a formula in {variable}" if variable else "a constant"
                raise rejected(
                    f"The answer holds {listed(unknown)[:60]}, which the problem does not: "
                    f"it should be {kind}."
                )
        return found

    return [[cell(x) for x in row] for row in rows_of(unlabelled(answer), "the answer")[0]]


def read_matrices(answer: Any, names: str = "ABCD") -> list[tuple[ImmutableMatrix, int]]:
    """Read a model, a tuple or a dictionary as matrices, each with its given dimensions."""
    model = imported(answer) or answer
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
    reader = Reader()
    tables = [reader.table(value, name) for name, value in zip(names, answer, strict=False)]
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
