"""The executor: it keeps the warm processes, and has a judge started for each submission."""

import os
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from itertools import islice
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from lssc.course.errors import CourseError
from lssc.course.grading.jobs import Job, Judged, unjudged
from lssc.course.grading.plan import Plan
from lssc.course.isolation.bubblewrap import refusal
from lssc.course.isolation.launching import Launcher, Walls, bare_environment, launcher_of
from lssc.course.isolation.limits import Limits
from lssc.course.isolation.session import CannotStart, start_child
from lssc.course.isolation.wire import Broken

Key = TypeVar("Key")

_GRACE_SECONDS = 5
_START_SECONDS = 300


def usable_cores() -> list[int | None]:
    if hasattr(os, "sched_getaffinity"):
        return [*sorted(os.sched_getaffinity(0))]
    return [None] * (os.cpu_count() or 1)


class _Failed(Exception):
    """The judge itself came to grief."""


class Court:
    """Built by `open_court`."""

    def __init__(
        self,
        judges: Launcher,
        students: Launcher,
        terms: Job,
        cannot_start: Callable[[str], CourseError],
    ) -> None:
        self._judges, self._students, self._terms = judges, students, terms
        self._cannot_start = cannot_start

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
                found = self._hear(plan, Job(None))
            except _Failed as failure:
                raise CourseError(f"The model solution could not be run: {failure}") from None
            self._judges.load(found["judge"])
            self._students.load(found["student"])
            for script, reasons in zip(plan.scripts, found["beside"], strict=True):
                for step, reason in zip(script.steps, reasons, strict=True):
                    step.beside = reason
        warnings = []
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
        cores, free = usable_cores(), SimpleQueue[int | None]()
        for number in range(workers):
            # Two graders on one machine should not both start with the first core.
            free.put(cores[(number + os.getpid()) % len(cores)])

        def judge(key: Key, job: Job) -> tuple[Key, list[Judged]]:
            core = free.get()
            try:
                found = self._hear(plan, replace(job, core=core))
                return key, [Judged(**notebook) for notebook in found["notebooks"]]
            except _Failed as failure:
                doubt = f"The grader failed on this submission: {failure}"
                return key, [unjudged(script, [doubt]) for script in plan.scripts]
            finally:
                free.put(core)

        waiting, pool = iter(jobs), ThreadPoolExecutor(workers)
        running: set[Future[tuple[Key, list[Judged]]]] = set()
        try:
            while running := running | {
                pool.submit(judge, *job) for job in islice(waiting, 2 * workers - len(running))
            }:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                yield from (future.result() for future in done)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _hear(self, plan: Plan, job: Job) -> Any:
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
                running, (kind, *content) = self._attend(plan, whole, deadline)
            if kind == "done":
                return content[0]
            if kind == "cannot start":
                raise _Failed(f"its process could not be started ({content[0]})")
            if running is None:
                raise _Failed(content[0])
            skipped.append(running)

    def _attend(self, plan: Plan, job: Job, deadline: float) -> tuple[str | None, list[Any]]:
        """Return the trusted cell that was running at the end, and the judge's last message."""
        seconds, running = job.limits["seconds"], None
        try:
            child = start_child(self._judges)
        except CannotStart as error:
            raise self._cannot_start(str(error)) from None
        try:
            child.allow(deadline - time.monotonic())
            child.channel.send("judge", plan.as_data(), vars(job))
            while (message := child.channel.receive(largest=float("inf")))[0] == "running":
                running = message[1]
                child.allow(seconds + _GRACE_SECONDS if running else deadline - time.monotonic())
            return running, message
        except Broken:
            return running, ["failed", "it ran out of time or memory"]
        finally:
            child.close()


@contextmanager
def open_court(
    limits: Limits, hidden: Iterable[Path], *, walls: Walls, solutions: bool
) -> Iterator[Court]:
    """Start the warm processes, which load in the background. `hidden` is kept from students."""
    sandboxed = walls == "sandbox"
    with ExitStack() as stack:
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="lssc-", ignore_cleanup_errors=True)
        )
        if walls == "user":
            Path(scratch).chmod(0o711)
        bare = bare_environment(Path("/run" if sandboxed else scratch))
        students, student_complaint = stack.enter_context(
            launcher_of("lssc.course.isolation.student", bare, limits, walls=walls, hidden=hidden)
        )
        own = {**os.environ, "IPYTHONDIR": scratch}
        judges, judge_complaint = stack.enter_context(
            launcher_of("lssc.course.grading.judge", own, limits, kept=students.control)
        )

        def cannot_start(detail: str) -> CourseError:
            if sandboxed and not judge_complaint() and (detail or student_complaint()):
                return refusal(detail or student_complaint())
            why = detail or judge_complaint() or student_complaint() or "it ended at once"
            return CourseError(f"A grading process could not be started: {why}.")

        terms = Job(
            None, [], False, solutions, asdict(students), asdict(limits), sandboxed, scratch
        )
        yield Court(judges, students, terms, cannot_start)
