"""The bubblewrap command that shows a process this Python installation, and nothing else."""

import os
import shutil
import site
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import lssc
from lssc.errors import LsscError

FONT_LISTS = Path("/etc/lssc-fonts")
"""Where Matplotlib's list of fonts is shown, which takes seconds to make afresh."""

_PACKAGE = Path(lssc.__file__).resolve().parent
_LIBRARIES = ("bin", "lib", "lib32", "lib64", "libexec", "sbin")
# Not all of /usr and /etc: nbgrader's exchange and configuration live there by default.
_SHARED = ("fontconfig", "fonts", "locale", "matplotlib", "zoneinfo")
_SETTINGS = ("alternatives", "fonts", "ld.so.cache", "localtime", "matplotlibrc")


class NoSandboxError(LsscError, RuntimeError):
    """This machine cannot sandbox students' code."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(
            f"There is no sandbox here: {cause}\n{remedy}\n"
            "Or pass --no-sandbox, which lets students' code read and change all that you can."
        )
        self.cause = cause


def refusal(detail: str) -> NoSandboxError:
    """Return the error for a bubblewrap that is installed, but cannot do its work."""
    return NoSandboxError(
        f"bubblewrap could not set one up ({detail}).",
        "It needs user namespaces. On Ubuntu 24.04 or later, run `sudo sysctl "
        "kernel.apparmor_restrict_unprivileged_userns=0`. In a container, grade on its host or "
        "in a virtual machine.",
    )


def sandbox_command(hidden: Iterable[Path]) -> list[str]:
    """Return what goes before a command to sandbox it. The `hidden` folders are never shown."""
    if sys.platform != "linux":
        raise NoSandboxError(
            "bubblewrap runs only on Linux.",
            "Grade in WSL 2 or in a Linux virtual machine, with bubblewrap installed.",
        )
    program = shutil.which("bwrap")
    if program is None:
        raise NoSandboxError(
            "bubblewrap is not installed.",
            "Install it: `sudo apt install bubblewrap` or `sudo dnf install bubblewrap`.",
        )
    command = [program, "--die-with-parent", "--new-session", "--hostname", "sandbox"]
    command += [f"--unshare-{x}" for x in ("ipc", "net", "pid", "uts", "cgroup-try")]
    # The warm process keeps these to wall off each student, who then gives them all up.
    powers = ["SYS_ADMIN", "SETPCAP"]
    if os.getuid() == 0:
        powers += ["SETUID", "SETGID", "KILL"]
    else:
        command += ["--unshare-user", "--uid", "0", "--gid", "0"]
    command += ["--cap-drop", "ALL", *(x for p in powers for x in ("--cap-add", f"CAP_{p}"))]
    command += ["--proc", "/proc", "--dev", "/dev", "--tmpfs", "/run", "--dir", "/scratch"]
    command += ["--dir", "/tmp"]
    shown = [path for path in dict.fromkeys(_installation()) if path.exists()]
    for parent in sorted({parent for path in shown for parent in path.parents} - {Path("/")}):
        command += ["--dir", str(parent)]
    for path in shown:
        command += ["--ro-bind", str(path), str(path)]
    for path in _masks(shown, [*hidden, *_shipped_copies()]):
        command += ["--tmpfs", str(path), "--remount-ro", str(path)]
    for path in _font_lists():
        command += ["--ro-bind", str(path), str(FONT_LISTS / path.name)]
    return [*command, "--remount-ro", "/dev", "--remount-ro", "/", "--chdir", "/", "--"]


def package_folders() -> list[Path]:
    """Return where installed packages are imported from."""
    own = [site.getusersitepackages()] if site.ENABLE_USER_SITE else []
    return [Path(folder) for folder in (*own, *site.getsitepackages())]


def _installation() -> Iterator[Path]:
    # A prefix is never shown whole, since a course may have been made inside it.
    for prefix in ("/", "/usr", "/usr/local", sys.base_prefix, sys.prefix):
        yield from (Path(prefix, name) for name in _LIBRARIES)
    yield Path(sys.prefix, "pyvenv.cfg")
    yield from (Path("/usr/share", name) for name in _SHARED)
    yield from (Path("/etc", name) for name in _SETTINGS)
    yield from package_folders()
    # A virtual environment may reach its interpreter through links that lie elsewhere.
    link = Path(sys.executable)
    while link.is_symlink():
        link = Path(os.path.normpath(link.parent / link.readlink()))
        if not any(link.is_relative_to(x) for x in (sys.prefix, sys.base_prefix, "/usr", "/etc")):
            yield link
    yield _PACKAGE


def _shipped_copies() -> Iterator[Path]:
    """Yield the assignments' sources, in this lssc and in any other that is in sight."""
    yield _PACKAGE / "_shipped"
    for prefix in {"/usr", "/usr/local", sys.base_prefix, sys.prefix}:
        yield from Path(prefix).glob("lib*/python*/*-packages/lssc/_shipped")
    yield from (folder / "lssc" / "_shipped" for folder in package_folders())


def _masks(shown: list[Path], hidden: list[Path]) -> list[Path]:
    """Return every place at which one of the hidden folders would appear."""
    places = {
        path / folder.relative_to(path.resolve())
        for folder in {x.resolve() for x in hidden if x.is_dir()}
        for path in shown
        if folder.is_relative_to(path.resolve())
    }
    return sorted(x for x in places if not places & set(x.parents))


def _font_lists() -> list[Path]:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "matplotlib"
    return sorted(Path(os.environ.get("MPLCONFIGDIR") or cache).glob("fontlist-*.json"))
