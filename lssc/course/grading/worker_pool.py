"""The executor: it hands each submission to a judge, and starts another when one is lost."""

import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, replace
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from lssc.course.errors import CourseError
from lssc.course.grading.plan import Plan
from lssc.course.grading.submission.jobs import Job, Judged, unjudged
from lssc.course.grading.warm_processes import WarmProcesses, setting_of, warm_processes
from lssc.sandbox.channel import Broken
from lssc.sandbox.launching import Child, Walls
from lssc.sandbox.limits import Limits
from lssc.sandbox.session import CannotStart, start_child

Key = TypeVar("Key")

_AHEAD = 8
"""How many submissions are under way for each worker, so that none waits for the caller."""
_GRACE_SECONDS = 5
_START_SECONDS = 300


def usable_cores() -> list[int | None]:
    if hasattr(os, "sched_getaffinity"):
        return [*sorted(os.sched_getaffinity(0))]
    return [None] * (os.cpu_count() or 1)


class _Failed(Exception):
    """The judge itself came to grief."""


@dataclass
class _Seat:
    """A core, and the judge that is waiting on it."""

    core: int | None = None
    judge: Child | None = None

    def close(self) -> None:
        if self.judge is not None:
            self.judge.close()
        self.judge = None


class Court:
    """Built by `open_court`."""

    def __init__(self, warm: WarmProcesses, limits: Limits, walls: Walls, solutions: bool) -> None:
        self._judges = replace(warm.judges, limits=asdict(limits))
        self._students = replace(warm.students, limits=asdict(limits))
        self._cannot_start, students = warm.cannot_start, asdict(self._students)
        self._terms = Job(
            None, [], False, solutions, students, asdict(limits), walls == "sandbox", warm.scratch
        )

    def require_ready(self) -> None:
        """Raise unless a student's process can be started."""
        try:
            start_child(self._students).close()
        except CannotStart as error:
            raise self._cannot_start(str(error)) from None

    def rehearse(self, plan: Plan) -> list[str]:
        """Try the model solution, and note in `plan` where each test must run.

        Return a sentence for each test that the model solution does not pass.
        """
        found: Any = {"is_settled": False}
        while not found["is_settled"]:
            try:
                with closing(_Seat()) as seat:
                    found = self._hear(plan, Job(None), seat)
            except _Failed as failure:
                raise CourseError(f"The model solution could not be run: {failure}") from None
            self._judges.load(found["judge"])
            self._students.load(found["student"])
            for script, reasons in zip(plan.scripts, found["beside"], strict=True):
                for step, reason in zip(script.steps, reasons, strict=True):
                    step.beside = reason
        plan.leaves_no_trace, warnings = found["no_trace"], []
        for script, failures in zip(plan.scripts, found["failures"], strict=True):
            for number, why in failures.items():
                step = script.steps[int(number)]
                if script.has_solution_for(int(number)):
                    step.obstacle = " ".join(why.split())[:300]
                    warnings.append(
                        f"The model solution fails the test {step.name} of {script.name} "
                        f"({step.obstacle}). Whoever else fails it will need attention."
                    )
                else:
                    step.beside = "has no model solution to be tried on"
        return warnings

    def judge_all(
        self, plan: Plan, jobs: Iterable[tuple[Key, Job]], workers: int
    ) -> Iterator[tuple[Key, list[Judged]]]:
        """Yield each submission's notebooks as they are finished. Few are held at a time."""
        cores, free = usable_cores(), SimpleQueue[_Seat]()
        # Two graders on one machine should not both start with the first core.
        seats = [_Seat(cores[(number + os.getpid()) % len(cores)]) for number in range(workers)]
        for seat in seats:
            free.put(seat)

        def judge(key: Key, job: Job) -> tuple[Key, list[Judged]]:
            seat = free.get()
            try:
                found = self._hear(plan, replace(job, core=seat.core), seat)
                return key, [Judged(**notebook) for notebook in found["notebooks"]]
            except _Failed as failure:
                doubt = f"The grader failed on this submission: {failure}"
                return key, [unjudged(script, [doubt]) for script in plan.scripts]
            finally:
                free.put(seat)

        waiting, pool = iter(jobs), ThreadPoolExecutor(workers)
        running: set[Future[tuple[Key, list[Judged]]]] = set()
        try:
            while running := running | {
                pool.submit(judge, *job) for job in islice(waiting, _AHEAD * workers - len(running))
            }:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            while not free.empty():
                free.get().close()

    def _hear(self, plan: Plan, job: Job, seat: _Seat) -> Any:
        """Run a judge. If a test brings it down, start again without that test."""
        terms, skipped = self._terms, list[str]()
        # A notebook may be run three times, and cells again after one is stopped.
        allowed = sum(x.seconds_allowed(terms.limits["seconds"]) for x in plan.scripts)
        deadline = time.monotonic() + 6 * allowed + _START_SECONDS
        while True:
            with tempfile.TemporaryDirectory(dir=terms.scratch, ignore_cleanup_errors=True) as own:
                whole = replace(
                    job,
                    launcher=terms.launcher,
                    limits=terms.limits,
                    sandboxed=terms.sandboxed,
                    solutions=terms.solutions,
                    scratch=own,
                    skipped=skipped,
                )
                running, (kind, *content) = self._attend(plan, whole, seat, deadline)
            if kind == "done":
                return content[0]
            if kind == "cannot start":
                raise _Failed(f"its process could not be started ({content[0]})")
            if running is None:
                raise _Failed(content[0])
            skipped.append(running)

    def _attend(
        self, plan: Plan, job: Job, seat: _Seat, deadline: float
    ) -> tuple[str | None, list[Any]]:
        """Return the trusted cell that was running at the end, and the judge's last message."""
        seconds, running = job.limits["seconds"], None
        try:
            child = seat.judge = seat.judge or start_child(self._judges)
        except CannotStart as error:
            raise self._cannot_start(str(error)) from None
        try:
            child.allow(deadline - time.monotonic())
            child.channel.send("judge", plan.as_data(), vars(job))
            while (message := child.channel.receive(largest=float("inf")))[0] == "running":
                running = message[1]
                child.allow(seconds + _GRACE_SECONDS if running else deadline - time.monotonic())
            child.allow(float("inf"))
        except Broken:
            message = ["failed", "it ran out of time or memory"]
        if message[0] != "done" or not message[1].get("can_go_on"):
            seat.close()
        return running, message


@contextmanager
def open_court(
    limits: Limits,
    hidden: list[Path],
    *,
    walls: Walls,
    solutions: bool,
    warm: WarmProcesses | None = None,
) -> Iterator[Court]:
    """`hidden` is kept from students. Processes that are already `warm` serve, if they fit."""
    with ExitStack() as stack:
        if warm is None or warm.setting != setting_of(hidden, walls):
            warm = stack.enter_context(warm_processes(hidden, walls))
        yield Court(warm, limits, walls, solutions)
