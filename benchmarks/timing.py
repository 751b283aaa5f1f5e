"""Timing one call in a fresh process, so that no cache helps and a hang can be ended."""

import math
import multiprocessing
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from sympy.matrices.exceptions import MatrixError

Job = Callable[..., tuple[Callable[[], Any], Callable[[Any], Any]]]
"""Does its imports and warms up, then returns the work to time and a way to make it numbers."""


class Row(NamedTuple):
    job: str
    ours: str
    beside: str
    result: str
    target: str
    met: bool


class Timed(NamedTuple):
    seconds: float
    """If the work did not finish, the time that it was given; infinite if it gave up."""
    result: Any

    def __str__(self) -> str:
        if math.isinf(self.seconds):
            return "gives up"
        return ("over " if self.result is None else "") + duration(self.seconds)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def _child(job: Job, arguments: tuple[Any, ...], pipe: Connection) -> None:
    work, as_numbers = job(*arguments)
    pipe.send("ready")
    start = time.perf_counter()
    try:
        result = work()
    except (NotImplementedError, MatrixError):
        pipe.send(math.inf)
        pipe.send(None)
        return
    pipe.send(time.perf_counter() - start)
    pipe.send(as_numbers(result))


def _once(job: Job, arguments: tuple[Any, ...], limit: float) -> Timed:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    child = context.Process(target=_child, args=(job, arguments, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        return Timed(ours.recv(), ours.recv()) if ours.poll(limit) else Timed(limit, None)
    finally:
        child.kill()
        child.join()


def timed(job: Job, *arguments: Any, limit: float = 20) -> Timed:
    """Return the best of three first calls; a call that takes over two seconds is made once."""
    first = _once(job, arguments, limit)
    others = [_once(job, arguments, limit) for _ in range(2 * (first.seconds < 2))]
    return min([first, *others], key=lambda run: run.seconds)


def speedup(job: str, ours: Timed, peers: dict[str, Timed], target: float) -> Row:
    fastest = min(peers.values(), key=lambda run: run.seconds)
    ratio = fastest.seconds / ours.seconds
    beside = ", ".join(f"{name} {run}" for name, run in peers.items())
    result = "over " * (fastest.result is None) + f"{ratio:{'.3g' if ratio < 100 else '.0f'}}×"
    if math.isinf(ratio):
        result = "lssc alone answers"
    return Row(
        job, str(ours), beside, result, f"{target}×", ours.result is not None and ratio >= target
    )
