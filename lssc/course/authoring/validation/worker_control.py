"""Give a worker variants to try, and end it if a cell runs too long."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lssc.course.authoring.validation.findings import Finding
from lssc.course.authoring.validation.script import Cell
from lssc.sandbox.channel import Broken
from lssc.sandbox.launching import Launcher
from lssc.sandbox.session import start_child


@dataclass(frozen=True)
class Reply:
    """What was found in one variant, by cell and kind, and how many variants there are."""

    findings: dict[tuple[str, str], Finding]
    variants: int = 1
    is_fatal: bool = False


class Worker:
    """A process that keeps one notebook's imports warm. It runs in `folder`."""

    def __init__(
        self, launcher: Launcher, cells: Sequence[Cell], ignored: str, folder: Path, timeout: float
    ) -> None:
        self._child, self._timeout = start_child(launcher), timeout
        self._child.channel.send("begin", cells, ignored, str(folder))
        self.close = self._child.close

    def try_variant(self, variant: int) -> Reply:
        """Run the trials of one variant. After a fatal reply the worker is of no more use."""
        child, place, trying = self._child, "The notebook", "the model solution"
        try:
            child.allow(self._timeout)
            child.channel.send("variant", variant)
            while (message := child.channel.receive())[0] == "running":
                _, place, trying = message
                child.allow(self._timeout)
            child.allow(float("inf"))
            if message[0] == "done":
                return Reply({(x[1], x[0]): Finding(*x[1:]) for x in message[1]}, message[2])
        except Broken:
            pass
        trouble = "ended the Python process."
        if child.overran:
            trouble = f"was still running after {self._timeout:g} s: is there an endless loop?"
        self.close()
        return Reply({(place, "fatal"): Finding(place, f"With {trying}, it {trouble}")}, 1, True)
