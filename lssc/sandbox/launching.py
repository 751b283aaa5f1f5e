"""Start the processes that run cells: forked from a warm one on Linux, and afresh elsewhere."""

import json
import math
import os
import socket
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from io import BufferedIOBase
from pathlib import Path
from typing import Any, Literal, cast

import lssc
from lssc.sandbox.bubblewrap import package_folders, sandbox_command
from lssc.sandbox.channel import Broken, Channel, encoded
from lssc.sandbox.limits import Limits
from lssc.sandbox.messages import Fork, Load

Walls = Literal["sandbox", "user", "none"]
"""What stands around a child: bubblewrap, the rights of the user nobody, or nothing."""

CAN_FORK = sys.platform == "linux"
"""macOS has fork, but its numerical libraries do not survive it."""

_NOTEBOOK_SETTINGS = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "NBGRADER_EXECUTION": "autograde",
    "MALLOC_ARENA_MAX": "1",  # or each thread would reserve 64 MB of the memory allowed
    "PYTHONUTF8": "1",
    **dict.fromkeys(("MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"),
}
# Some processors need the first two in order to compute rightly, and Windows the last to start.
_PASSED_ON = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "LD_LIBRARY_PATH", "SYSTEMROOT")
_NAMES_AT_ONCE = 200
"""A request must fit in one packet."""


class Child:
    """A running process, and the channel to it."""

    def __init__(self, streams: Sequence[BufferedIOBase], kill: Callable[[], None]) -> None:
        self.channel = Channel(*streams)
        self.overran = False
        self._streams, self._kill = streams, kill
        self._deadline = self._wakes = math.inf
        self._is_closed = False
        self._moved = threading.Condition()
        threading.Thread(target=self._watch, daemon=True).start()

    def allow(self, seconds: float) -> None:
        """Kill the process after this long, unless this is called again first."""
        with self._moved:
            self._deadline = time.monotonic() + seconds
            if self._deadline < self._wakes:
                self._moved.notify()

    def _watch(self) -> None:
        with self._moved:
            while not self._is_closed and (left := self._deadline - time.monotonic()) > 0:
                self._wakes = self._deadline
                self._moved.wait(min(left, 3600))
            if not self._is_closed:
                self.overran = True
                self._kill()

    def close(self) -> None:
        with self._moved:
            self._is_closed = True
            self._moved.notify()
        self._kill()
        for stream in self._streams:
            with suppress(OSError):
                stream.close()


@dataclass(frozen=True)
class Launcher:
    """How to start a child. It is plain data, so that another process can be handed it."""

    command: list[str]
    environment: dict[str, str]
    control: int | None
    """The descriptor on which a warm process takes requests, if there is one."""
    limits: Limits = field(default_factory=Limits)

    def start(self, core: int | None = None) -> Child:
        if self.control is None:
            return self._spawn()
        mine, theirs = socket.socketpair()

        def hang_up() -> None:
            with suppress(OSError):
                mine.shutdown(socket.SHUT_RDWR)

        with mine, theirs:  # `mine` stays open for as long as its streams do
            self._request(Fork(core, self.limits), [theirs.fileno()])
            return Child((mine.makefile("rb"), mine.makefile("wb")), hang_up)

    def load(self, modules: Sequence[str]) -> None:
        """Have the warm process import modules that every child would."""
        names = list(dict.fromkeys(modules)) if self.control is not None else []
        for first in range(0, len(names), _NAMES_AT_ONCE):
            self._request(Load(names[first : first + _NAMES_AT_ONCE]), [])

    def _request(self, request: Fork | Load, descriptors: list[int]) -> None:
        try:
            with socket.socket(fileno=os.dup(cast(int, self.control))) as control:
                socket.send_fds(control, [encoded(request)], descriptors)
        except OSError as error:
            raise Broken from error

    def _spawn(self) -> Child:
        pipe = subprocess.PIPE
        process = subprocess.Popen(self.command, stdin=pipe, stdout=pipe, env=self.environment)

        def kill() -> None:
            process.kill()
            process.wait()

        return Child(cast(list[BufferedIOBase], [process.stdout, process.stdin]), kill)


def bare_environment(home: Path) -> dict[str, str]:
    """Return an environment for students' code, with nothing of the instructor's in it."""
    programs = os.pathsep.join([sysconfig.get_path("scripts"), os.defpath])
    places = dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP"), str(home))
    passed = {name: os.environ[name] for name in _PASSED_ON if name in os.environ}
    return {"PATH": programs, "LANG": "C.UTF-8", **places, **passed}


@contextmanager
def launcher_of(
    module: str,
    environment: Mapping[str, str],
    *,
    walls: Walls = "none",
    hidden: Iterable[Path] = (),
    kept: int | None = None,
) -> Iterator[tuple[Launcher, Callable[[], str]]]:
    """Give a launcher of children that run `module.work`, and a way to ask why it failed.

    A sandbox never shows the `hidden` folders. The children can use the descriptor `kept`.
    """
    sandbox = sandbox_command(hidden) if walls == "sandbox" else []
    environment = {**environment, **_NOTEBOOK_SETTINGS}
    settings = {"module": module, "walls": walls}
    if not CAN_FORK:
        yield Launcher(_command(settings | {"control": None}), environment, None), lambda: ""
        return
    mine, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with mine, tempfile.TemporaryFile() as complaints:
        with theirs:
            process = subprocess.Popen(
                [*sandbox, *_command(settings | {"control": theirs.fileno(), "kept": kept})],
                stdin=subprocess.DEVNULL,
                stdout=complaints,
                stderr=complaints,
                env=environment,
                pass_fds=[theirs.fileno(), *([] if kept is None else [kept])],
                start_new_session=True,
            )

        def last_complaint() -> str:
            complaints.seek(0)
            return complaints.read().decode(errors="replace").strip().rpartition("\n")[2]

        try:
            yield Launcher([], {}, mine.fileno()), last_complaint
        finally:
            mine.shutdown(socket.SHUT_RDWR)
            process.wait()


def _command(settings: Mapping[str, Any]) -> list[str]:
    folders, own = [*map(str, package_folders())], str(Path(lssc.__file__).resolve().parents[1])
    # Both sides must run this very lssc, even if another is installed.
    code = (
        f"import sys; sys.path += {folders!r}; sys.path.insert(0, {own!r})\n"
        "import lssc; del sys.path[0]\n"
        "from lssc.sandbox.entry import main; main(sys.argv.pop())"
    )
    return [sys.executable, "-P", "-c", code, json.dumps(settings)]
