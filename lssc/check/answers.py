"""Reading a student's answer. Whatever is wrong with it becomes a verdict, never an error."""

import numbers
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from sympy import Basic, Expr, ImmutableMatrix, MatrixBase, Pow, Symbol, preorder_traversal
from sympy.core.function import AppliedUndef

from lssc.algebra.reading import Reader, described
from lssc.algebra.symbols import by_name, listed, symbols_of
from lssc.check.verdict import Verdict, wrong
from lssc.errors import LsscError, TooLargeError
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.state_space import StateSpace, exact, fitted, from_tables

MOST_STATES = 20
_MOST_PARTS = 20_000
_MOST_BITS = 4000

Arguments = ParamSpec("Arguments")


class Rejected(Exception):
    """The answer cannot be marked further. The argument is its verdict."""


def rejected(hint: str, slip: str | None = None) -> Rejected:
    return Rejected(wrong(hint, slip=slip))


def check(function: Callable[Arguments, Verdict]) -> Callable[Arguments, Verdict]:
    """Return a rejection as its verdict, and silence warnings, for which nbgrader gives zero."""

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Verdict:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            try:
                return function(*args, **kwargs)
            except Rejected as rejection:
                verdict: Verdict = rejection.args[0]
                return verdict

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


def require_small(answer: Any) -> None:
    """Refuse a blank, and anything so large that reading it would be slow."""
    pending, parts = [answer], 0
    if isinstance(answer, list | tuple) and answer and all(x is None for x in answer):
        raise rejected("No answer was given.")
    while pending:
        item = pending.pop()
        if item is None or item is Ellipsis or (isinstance(item, str) and not item.strip()):
            raise rejected(
                "No answer was given." if item is answer else "Part of the answer is blank."
            )
        if isinstance(item, Mapping):
            item = list(item.values())
        if isinstance(item, np.ndarray | MatrixBase):
            size = int(np.prod(item.shape, dtype=float))
            symbolic = isinstance(item, MatrixBase) or item.dtype.kind in "OU"
            parts += size
            pending += list(np.ravel(item)) if symbolic and size <= _MOST_PARTS else []
        elif isinstance(item, list | tuple | range | str):
            parts += len(item)
            pending += list(item) if isinstance(item, list | tuple) and parts <= _MOST_PARTS else []
        elif isinstance(item, Basic):
            for node in preorder_traversal(item):
                parts += 1 + _MOST_PARTS * _is_huge(node)
                if parts > _MOST_PARTS:
                    break
        else:
            parts += _MOST_PARTS * 2 * _is_huge(item)
        if parts > _MOST_PARTS:
            raise TooLargeError


def _is_huge(value: Any) -> bool:
    if getattr(value, "is_Pow", False) is True:
        return bool(value.exp.is_number and (value.exp.count(Pow) > 1 or abs(value.exp) > 1000))
    if getattr(value, "is_Float", False) is True:
        return bool(abs(value._mpf_[2]) > _MOST_BITS)
    if isinstance(value, Decimal):
        return abs(value.adjusted()) > 400
    if isinstance(value, numbers.Rational):
        return max(abs(int(value.numerator)), int(value.denominator)).bit_length() > _MOST_BITS
    return False


def with_known_symbols(values: Iterable[Expr], known: set[Symbol]) -> list[Expr]:
    """Match the answer's symbols to the problem's by name, and refuse any other."""
    found = [value if value.is_Rational else by_name(value, *known) for value in values]
    unknown = (symbols_of(found) - known) | {x.func for v in found for x in v.atoms(AppliedUndef)}
    if unknown:
        allowed = f"only {listed(known)}" if known else "only numbers"
        raise rejected(f"The answer holds {listed(unknown)[:60]}, but should hold {allowed}.")
    return found


def read_matrices(answer: Any, names: str = "ABCD") -> list[tuple[ImmutableMatrix, int]]:
    """Read a model, a tuple or a dictionary as matrices, each with its given dimensions."""
    model = answer if isinstance(answer, StateSpace) else imported(answer)
    if isinstance(model, StateSpace):
        if model.order > MOST_STATES:
            raise TooLargeError
        return [(matrix, 2) for matrix in exact(model)]
    require_small(answer)
    if isinstance(answer, Mapping):
        given = {str(key).rstrip("d"): value for key, value in answer.items()}
        answer = (
            [given[name] for name in names if name in given] if set("AB") <= set(given) else answer
        )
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
