"""The task whose answer is one number or formula, or a matrix of them in a fixed order."""

from collections.abc import Iterable
from typing import Any

from sympy import Expr, ImmutableMatrix, S, Symbol

from lssc.algebra.symbols import symbols_of
from lssc.check.answers import read_cells, rejected
from lssc.check.formulas import Entry, entry_for
from lssc.check.mode_match import Fault
from lssc.check.near import largest
from lssc.check.precision import Point, points, read_digits
from lssc.check.slips import Slips
from lssc.check.tasks import Task
from lssc.check.verdict import MOST_PARTIAL, RIGHT, Verdict, wrong

_MOST_NAMED = 4


def as_matrix(value: Any) -> ImmutableMatrix:
    if isinstance(value, ImmutableMatrix):
        return value
    return ImmutableMatrix([value] if isinstance(value, Expr) and not value.is_Matrix else value)


def sized(shape: tuple[int, int]) -> str:
    if shape == (1, 1):
        return "a single value"
    return f"a list of {max(shape)}" if 1 in shape else f"{shape[0]}×{shape[1]}"


class Table(Task):
    """A true matrix, whose entries are constants or formulas in the variable.

    Parameters
    ----------
    known
        The problem's parameters, which an answer may hold even where the truth does not.
    advice
        The property that a wrong answer lacks.
    """

    infinite = False
    """Whether infinity is a meaningful answer."""

    def __init__(
        self,
        truth: Any,
        digits: Any,
        variable: Symbol | None = None,
        *,
        known: Iterable[Symbol] = (),
        advice: str = "",
        slips: Slips[Any] | None = None,
        problem: Any = None,
        start: Expr = S.Zero,
    ) -> None:
        self.truth, self.digits, self.variable = as_matrix(truth), read_digits(digits), variable
        self.advice, self.problem, self.start = advice, problem, start
        self.slips = slips or self.slips
        self.shape, self.known = self.truth.shape, set(known)
        self.known = self.parameters()
        self.points = points(self.known)
        self.entries = self.prepared(self.truth)

    def parameters(self) -> set[Symbol]:
        return (symbols_of(self.truth.flat()) | self.known) - {self.variable}

    def cells(self, answer: Any) -> list[list[Expr]]:
        return read_cells(answer, self.known, self.variable, infinite=self.infinite)

    def entry(self, truth: ImmutableMatrix, index: int, point: Point) -> Entry:
        return entry_for(truth[index], point, self.variable, self.start)

    def prepared(self, truth: Any) -> list[list[Entry]]:
        """Return each entry at each set of values of the parameters."""
        truth = as_matrix(truth)
        found = [[self.entry(truth, i, point) for point in self.points] for i in range(len(truth))]
        for column in zip(*found, strict=True):
            wanted = [entry.wanted for entry in column if not entry.truth.is_infinite]
            scale = (largest(wanted) or 1.0) if self.variable is None else 0.0
            for entry in column:
                entry.scale = scale
        return found

    def read(self, answer: Any) -> list[Expr]:
        rows = self.cells(answer)
        shape, wanted = (len(rows), len(rows[0])), self.shape
        if shape != wanted and not (1 in wanted and shape[::-1] == wanted):
            raise rejected(f"The answer is {sized(shape)}, but should be {sized(wanted)}.")
        return [x for row in rows for x in row]

    def fault(self, given: Expr, entries: list[Entry]) -> Fault | None:
        return next(filter(None, (entry.fault(given, self.digits) for entry in entries)), None)

    def is_like(self, given: list[Expr], mistaken: Any) -> bool:
        entries = self.prepared(mistaken)
        return len(entries) == len(given) and not any(map(self.fault, given, entries))

    def effort(self) -> tuple[int, ...]:
        return len(self.entries), max((entry.size() for entry, *_ in self.entries), default=0)

    def _places(self, indices: list[int]) -> str:
        if len(self.entries) == 1 or len(indices) == len(self.entries):
            return ""
        width, flat = self.shape[1], 1 in self.shape
        names = [str(i + 1) if flat else f"({i // width + 1}, {i % width + 1})" for i in indices]
        more = " and others" * (len(names) > _MOST_NAMED)
        noun = "entry" if len(names) == 1 else "entries"
        return f"Check {noun} {', '.join(names[:_MOST_NAMED])}{more}, counting from 1."

    def judge(self, given: list[Expr]) -> Verdict:
        faults = list(map(self.fault, given, self.entries))
        failed = {i: fault for i, fault in enumerate(faults) if fault}
        if not failed:
            return RIGHT
        # Zeros that are right earn nothing, or a matrix of zeros would earn marks.
        right = sum(not f and bool(e[0].size()) for f, e in zip(faults, self.entries, strict=True))
        score = (right + sum(fault.score for fault in failed.values())) / (right + len(failed))
        hints = self._places(list(failed)), next(iter(failed.values())).hint, self.advice
        return self.with_slip(wrong(*hints, score=min(score, MOST_PARTIAL)), given)
