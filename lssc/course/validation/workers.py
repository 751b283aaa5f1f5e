"""Start a worker, give it variants to try, and end it if a cell runs too long."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from lssc.course.errors import CourseError
from lssc.course.programs import environment
from lssc.course.validation.findings import Finding
from lssc.course.validation.script import Cell

_START_SECONDS = 300
_SETTINGS = {
    # As under `nbgrader autograde`, where a bare verdict behaves differently.
    "NBGRADER_EXECUTION": "autograde",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    # There is a worker for each core already.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
}


@dataclass(frozen=True)
class Reply:
    """What was found in one variant, by cell and kind, and how many variants there are."""

    findings: dict[tuple[str, str], Finding]
    variants: int = 1
    is_fatal: bool = False


class Worker:
    """A process that keeps one notebook's imports warm. It runs in `folder`."""

    def __init__(self, cells: Sequence[Cell], ignored: str, folder: Path, timeout: float) -> None:
        self._timeout = timeout
        self._lines: SimpleQueue[str] = SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "lssc.course.validation.serving"],
            cwd=folder,
            env=environment() | _SETTINGS | {"IPYTHONDIR": str(folder.parent)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
        self._setting = {"cells": cells, "ignored": ignored}
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def try_variant(self, variant: int) -> Reply:
        """Run the trials of one variant. After a fatal reply the worker is of no more use."""
        self._send({"variant": variant} | self._setting)
        self._setting = {}
        running: list[str] = []
        noise = ""
        while True:
            try:
                line = self._lines.get(timeout=self._timeout if running else _START_SECONDS)
            except Empty:
                trouble = f"was still running after {self._timeout:g} s: is there an endless loop?"
                return self._fatal(running, trouble, noise)
            if not line:
                return self._fatal(running, "ended the Python process.", noise)
            if not line.startswith('{"'):
                noise += line
            elif "running" in (message := json.loads(line)):
                running = message["running"]
            else:
                found = {(x[1], x[0]): Finding(*x[1:]) for x in message["findings"]}
                return Reply(found, message["variants"])

    def close(self) -> None:
        """End the worker, and any program that a cell started."""
        if self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                if sys.platform != "win32":
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.kill()
            self._process.wait()
        with suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()

    def _fatal(self, running: list[str], trouble: str, noise: str) -> Reply:
        self.close()
        if not running:
            raise CourseError(f"The process that runs the cells did not start:\n{noise[-2000:]}")
        place, trying = running
        finding = Finding(place, f"With {trying}, it {trouble}")
        return Reply({(place, "fatal"): finding}, is_fatal=True)

    def _send(self, message: dict[str, Any]) -> None:
        with suppress(OSError, ValueError):  # a worker that has ended is noticed by its silence
            print(json.dumps(message), file=self._process.stdin, flush=True)

    def _listen(self, output: IO[str]) -> None:
        with output:
            for line in output:
                self._lines.put(line)
        self._lines.put("")
