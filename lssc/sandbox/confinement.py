"""Wall a forked child off from the warm process and from its classmates, inside bubblewrap.

Bubblewrap hides the machine once, for the whole class. Starting it afresh for each student would
mean loading Python and the libraries again, so each child makes its own namespaces within it.
"""

import ctypes
import errno
import os
import platform
import resource
import struct
from pathlib import Path

from lssc.sandbox.limits import Limits

_NEW_MOUNTS, _NEW_IPC, _NEW_USER = 0x20000, 0x8000000, 0x10000000
_NEW_PIDS, _NEW_NETWORK = 0x20000000, 0x40000000
_READ_ONLY, _NO_SETUID, _NO_DEVICES, _NO_PROGRAMS = 1, 2, 4, 8
_BIND, _RECURSIVE, _PRIVATE = 0x1000, 0x4000, 0x40000
_SET_SECCOMP, _NO_NEW_PRIVILEGES = 22, 38
_NOBODY = 65534

# System calls that would reach the instructor's keys, hold memory that no limit counts, take a
# classmate's core, or open much of the kernel to attack. Their numbers on x86_64 and on aarch64.
_REFUSED = {
    "add_key": (248, 217),
    "request_key": (249, 218),
    "keyctl": (250, 219),
    "memfd_create": (319, 279),
    "memfd_secret": (447, 447),
    "shmget": (29, 194),
    "msgget": (68, 186),
    "semget": (64, 190),
    "sched_setaffinity": (203, 122),
    "unshare": (272, 97),
    "ptrace": (101, 117),
    "bpf": (321, 280),
    "perf_event_open": (298, 241),
    "userfaultfd": (323, 282),
    "io_uring_setup": (425, 425),
}
_PROCESSORS = {"x86_64": (0, 0xC000003E), "aarch64": (1, 0xC00000B7)}

_libc = ctypes.CDLL(None, use_errno=True)


def _call(name: str, *arguments: object) -> None:
    words = (ctypes.c_ulong(x) if isinstance(x, int) else x for x in arguments)
    if getattr(_libc, name)(*words) != 0:
        number = ctypes.get_errno()
        raise OSError(number, f"{name}: {os.strerror(number)}")


def fork_apart() -> int:
    """Fork a child that sees no other process. When it ends, so does all that it started."""
    with Path("/proc/self/ns/pid").open("rb") as own:
        _call("unshare", _NEW_PIDS)
        child = -1
        try:
            child = os.fork()
        finally:
            if child != 0:
                _call("setns", own.fileno(), _NEW_PIDS)
    return child


def confine(limits: Limits) -> None:
    """Give this child empty folders and a network of its own, then take away every privilege."""
    _call("unshare", _NEW_MOUNTS | _NEW_IPC | _NEW_NETWORK)
    _call("mount", None, b"/", None, _RECURSIVE | _PRIVATE, None)
    plain = _NO_SETUID | _NO_DEVICES
    _call("mount", b"proc", b"/proc", b"proc", plain | _NO_PROGRAMS | _READ_ONLY, None)
    size = f"size={limits.disk},nr_inodes=10000,mode=1777".encode()
    _call("mount", b"tmpfs", b"/run", b"tmpfs", plain, size)
    # All that can be written shares that one allowance.
    for place in map(Path, ("/scratch", "/dev/shm", "/tmp")):
        folder = Path("/run", place.name)
        folder.mkdir()
        folder.chmod(0o777)
        # Python itself may be installed under /tmp, and must stay in sight.
        for installed in filter(Path.is_dir, place.iterdir()):
            (folder / installed.name).mkdir()
            _bind(installed, folder / installed.name)
        _bind(folder, place)
    os.chdir("/scratch")
    # Linux lets the real root start any number of processes.
    if _maps_nobody():
        become_nobody()
    # Here processes are counted apart from classmates'. With no user mapped, no more can be made.
    _call("unshare", _NEW_USER)
    resource.setrlimit(resource.RLIMIT_NPROC, (limits.processes, limits.processes))
    _call("capset", struct.pack("Ii", 0x20080522, 0), bytes(24))
    _call("prctl", _NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    _refuse_system_calls()


def _bind(folder: Path, place: Path) -> None:
    _call("mount", bytes(folder), bytes(place), None, _BIND | _RECURSIVE, None)


def become_nobody() -> None:
    os.setgroups([])
    os.setgid(_NOBODY)
    os.setuid(_NOBODY)
    _call("prctl", _NO_NEW_PRIVILEGES, 1, 0, 0, 0)


def _maps_nobody() -> bool:
    rows = (map(int, row.split()) for row in Path("/proc/self/uid_map").read_text().splitlines())
    return any(first <= _NOBODY < first + count for first, _, count in rows)


def _refuse_system_calls() -> None:
    if platform.machine() not in _PROCESSORS:
        raise OSError(f"lssc has no system-call filter for {platform.machine()} processors")
    column, architecture = _PROCESSORS[platform.machine()]
    load, if_equal, if_at_least, answer = 0x20, 0x15, 0x35, 0x06
    refuse, allow = (answer, 0, 0, 0x50000 | errno.EPERM), (answer, 0, 0, 0x7FFF0000)
    # The 32-bit interfaces number their calls differently, so they are refused whole.
    program = [(load, 0, 0, 4), (if_equal, 1, 0, architecture), refuse]
    program += [(load, 0, 0, 0), (if_at_least, 0, 1, 0x40000000), refuse]
    for numbers in _REFUSED.values():
        program += [(if_equal, 0, 1, numbers[column]), refuse]
    program.append(allow)
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in program))
    _call("prctl", _SET_SECCOMP, 2, struct.pack("HP", len(program), ctypes.addressof(code)), 0, 0)
