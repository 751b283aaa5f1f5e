"""The trusted side's hold on a student's process, which it restarts when a cell brings it down."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lssc.sandbox.channel import Broken
from lssc.sandbox.launching import Child, Launcher
from lssc.sandbox.limits import MEGABYTE, Limits
from lssc.sandbox.messages import (
    Begin,
    Failed,
    Manner,
    NotData,
    Output,
    Raised,
    Ready,
    Reply,
    Request,
    RunCell,
    Value,
)
from lssc.sandbox.shell import Listener

# After one of these the process is alive, but has nothing left for the next question.
_EXHAUSTED = re.compile(
    r"MemoryError|\w+: \[Errno (11|12|24|27|28)\]|RuntimeError: can't start new thread"
)
_START_SECONDS = 300
_REPLIES = (Output, Value, Raised, NotData, Failed)


class Stopped(BaseException):
    """The student's process is gone. Not an Exception, which a test might be expecting."""


class CannotStart(Exception):
    """A student's process could not be started, through no fault of the student's."""


def start_child(launcher: Launcher, core: int | None = None) -> Child:
    """Return a child that has said that it is ready."""
    child = None
    try:
        child = launcher.start(core)
        child.allow(_START_SECONDS)
        greeting = child.channel.receive(Ready, Failed)
    except Broken:
        greeting = Failed("")
    if child is not None and isinstance(greeting, Ready):
        return child
    if child is not None:
        child.close()
    raise CannotStart(greeting.why)


class Session:
    """One notebook's run. `scratch` is None in a sandbox, which has a folder of its own.

    A fresh process is brought to the old one's state by running again every statement that was
    finished. So an endless loop or a crash costs only the rest of its own cell. `cut_short`
    holds the cells that were stopped, by which another run of them can be spared the wait.
    """

    def __init__(
        self,
        start: Callable[[], Child],
        limits: Limits,
        scratch: Path | None,
        is_model: bool,
        cut_short: dict[str, int],
    ) -> None:
        self._start, self._limits, self._cut_short = start, limits, cut_short
        self._scratch, self._is_model = scratch, is_model
        self._child: Child | None = None
        self._history: list[Request] = []
        self._cause, self._numbered = "", 0
        self.generation = 0
        """Counts the processes, since an object of one means nothing to the next."""

    def close(self) -> None:
        if self._child is not None:
            self._child.close()
        self._child = None

    def begin_cell(self) -> None:
        """Make sure of a live process, and start the clock for one cell."""
        if self._child is not None and self._child.overran:  # while a slow test had the turn
            self.close()
        while self._child is None:
            self._restart()
        self._child.allow(self._limits.seconds)

    def _restart(self) -> None:
        child = self._child = self._start()
        self.generation += 1
        folder = "/scratch"
        if self._scratch is not None:
            folder = tempfile.mkdtemp(dir=self._scratch)
            # Another user gets this far only if the folder above lets them.
            self._scratch.chmod(0o711)
            Path(folder).chmod(0o777)
        try:
            reply = self.request(Begin(folder, self._is_model))
        except Stopped as stop:
            raise CannotStart(str(stop)) from None
        if not isinstance(reply, Value):
            raise CannotStart(f"its folder could not be laid out: {reply}")
        for step in self._history:
            child.allow(self._limits.seconds)
            try:
                self.request(step)
            except Stopped:
                self._history.remove(step)
                return

    def run(self, code: str, listener: Listener, manner: Manner) -> tuple[Any, str]:
        """Run a cell. Return a test's last value, and why the cell had to be stopped, if it had."""
        self.begin_cell()
        finished, exhausted, cause, value = 0, False, "", None
        most = None if manner == "test" else self._cut_short.get(code)

        def hear(kind: str, content: Any) -> None:
            nonlocal finished, exhausted
            finished += kind == "statement"
            exhausted |= kind == "error" and bool(_EXHAUSTED.match(str(content)))
            listener(kind, content)

        try:
            reply = self.request(RunCell(code, manner, most), hear)
            value = reply.value if isinstance(reply, Value) else None
            if exhausted:
                raise self.stop("exhausted")
        except Stopped as stop:
            cause, most = str(stop), finished
            self._cut_short[code] = finished
            listener("error", f"Stopped: {cause}")
        self._history.append(RunCell(code, manner, most))
        return value, cause

    def prepare(self, message: Request) -> Reply:
        """Make a request of this process, and of any that replaces it."""
        self.begin_cell()
        reply = self.request(message)
        self._history.append(message)
        return reply

    def reserve(self, count: int) -> int:
        """Return the first of so many numbers, which name values to both sides."""
        self._numbered += count
        return self._numbered - count

    def request(self, message: Request, listener: Listener = lambda kind, content: None) -> Reply:
        """Send a request and return the reply, or raise Stopped."""
        child = self._child
        if child is None:
            raise Stopped(self._cause)
        try:
            child.channel.send(message)
            while isinstance(reply := child.channel.receive(*_REPLIES), Output):
                listener(str(reply.kind), reply.content)
        except Broken:
            reply = Failed("time" if child.overran else "crash")
        if isinstance(reply, Failed):
            raise self.stop(str(reply.why))
        return reply

    def note_error(self, description: str) -> None:
        """Raise Stopped if an error shows that the process has used up an allowance."""
        if _EXHAUSTED.match(description):
            raise self.stop("exhausted")

    def stop(self, why: str) -> Stopped:
        """End the process, and return the error that says why."""
        causes = {
            "time": f"It ran for more than {self._limits.seconds:g} s.",
            "memory": f"It used more than {self._limits.memory // MEGABYTE} MB of memory.",
            "exhausted": "It used up the memory, disk space or processes that it may have.",
        }
        self._cause = causes.get(why, "It ended or broke the Python process.")
        self.close()
        return Stopped(self._cause)
