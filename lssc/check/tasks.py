"""What every check shares: read the answer, judge it, and look for the slip behind it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from lssc.check.answers import FAILURES, Rejected, students_part
from lssc.check.slips import Slip, Slips
from lssc.check.verdict import Verdict, wrong

_POSED: ContextVar[list["Task"] | None] = ContextVar("posed", default=None)


class Task(ABC):
    """A problem that has been read and solved. Building one raises if the problem is bad."""

    slips: Slips[Any] = Slips()
    problem: Any = None
    """What the slips are made from."""

    @abstractmethod
    def read(self, answer: Any) -> Any:
        """Return the answer as `judge` takes it. A refusal must not depend on the truth."""

    @abstractmethod
    def judge(self, given: Any) -> Verdict:
        """Return the verdict on an answer that has been read."""

    def is_like(self, given: Any, mistaken: Any) -> bool:
        """Say whether an answer is the one that a slip leads to."""
        return False

    def effort(self) -> tuple[int, ...]:
        """Return counts of what a right answer holds, which are lower for an easier problem."""
        return ()

    def mistakes(self) -> Iterator[tuple[Slip[Any], Any]]:
        return self.slips.answers(self.problem)

    def with_slip(self, verdict: Verdict, given: Any) -> Verdict:
        # Failing to name the slip must not cost the credit that has been earned.
        with suppress(Rejected, *FAILURES):
            for slip, mistaken in self.mistakes():
                if self.is_like(given, mistaken):
                    return wrong(slip.hint, score=verdict.score, slip=slip.name)
        return verdict

    def mark(self, answer: Any) -> Verdict:
        if (posed := _POSED.get()) is not None:
            posed.append(self)
        with students_part():
            return self.judge(self.read(answer))


@contextmanager
def posed_tasks() -> Iterator[list[Task]]:
    """Collect the tasks that are marked meanwhile, by whatever calls the checks."""
    tasks: list[Task] = []
    token = _POSED.set(tasks)
    try:
        yield tasks
    finally:
        _POSED.reset(token)
