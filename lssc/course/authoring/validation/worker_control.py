"""Give a worker variants to try, and end it if a cell runs too long."""

from collections.abc import Sequence
from pathlib import Path

from lssc.course.authoring.validation.findings import Finding
from lssc.course.authoring.validation.messages import Notebook, Running, Tried, TryVariant
from lssc.course.authoring.validation.script import Cell
from lssc.sandbox.channel import Broken
from lssc.sandbox.launching import Launcher
from lssc.sandbox.session import start_child


class Worker:
    """A process that keeps one notebook's imports warm. It runs in `folder`."""

    def __init__(
        self, launcher: Launcher, cells: Sequence[Cell], ignored: str, folder: Path, timeout: float
    ) -> None:
        self._child, self._timeout = start_child(launcher), timeout
        self._child.channel.send(Notebook(list(cells), ignored, str(folder)))
        self.close = self._child.close

    def try_variant(self, variant: int) -> Tried:
        """Run the trials of one variant. After a fatal reply the worker is of no more use."""
        child, place, trying = self._child, "The notebook", "the model solution"
        try:
            child.allow(self._timeout)
            child.channel.send(TryVariant(variant))
            while isinstance(reply := child.channel.receive(Running, Tried), Running):
                place, trying = reply.place, reply.trying
                child.allow(self._timeout)
            child.allow(float("inf"))
            return reply
        except Broken:
            pass
        trouble = "ended the Python process."
        if child.overran:
            trouble = f"was still running after {self._timeout:g} s: is there an endless loop?"
        self.close()
        return Tried([Finding(place, f"With {trying}, it {trouble}")], ["fatal"], is_fatal=True)
