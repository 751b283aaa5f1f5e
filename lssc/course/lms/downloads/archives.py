"""List the files of a zip or a folder, without trusting their names."""

import io
import os
import re
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from lssc.course.errors import CourseError

MOST_FILES = 2000
"""In one student's uploads, or in a workbook."""
UNREADABLE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
"""What reading a damaged zip raises."""
_CLUTTER = re.compile(
    r"__MACOSX|\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.ipynb_checkpoints|__pycache__|\.git"
    r"|\.?venv"
)
LEAVES = "its path leaves the folder"
_LINK = "it is a link or a device, not a file"


@dataclass(frozen=True)
class Member:
    """One file of an archive."""

    parts: tuple[str, ...]
    open: Callable[[], IO[bytes]]
    modified: tuple[int, ...]
    """By the clock of whoever made the archive: good for ordering, and for nothing else."""
    fault: str = ""
    """Why it must not be read."""

    @property
    def path(self) -> str:
        return "/".join(self.parts)


@contextmanager
def open_archive(path: Path) -> Iterator[list[Member]]:
    """Give the files of the zip or folder at `path`."""
    if not path.exists():
        raise CourseError(f"{path} does not exist.")
    try:
        archive = None if path.is_dir() else zipfile.ZipFile(path)
        members = zip_members(archive) if archive else list(_folder_members(path, ()))
    except UNREADABLE as error:
        raise CourseError(
            f"{path} cannot be read as a zip or a folder: {error}. If the download was cut short, "
            "fetch it again; unpack any other kind of archive, and give the folder."
        ) from error
    try:
        yield members
    finally:
        if archive:
            archive.close()


def zip_members(archive: zipfile.ZipFile) -> list[Member]:
    members = []
    for entry in archive.infolist():
        name = entry.filename
        if not entry.flag_bits & 0x800:
            # macOS and Canvas write UTF-8 without saying so.
            with suppress(UnicodeError):
                name = name.encode("cp437").decode("utf-8")
        name = unicodedata.normalize("NFC", name).replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        fault = ""
        if ".." in parts or re.match(r"/|[A-Za-z]:", name):
            parts, fault = tuple(name.split("/")), LEAVES
        elif not parts or name.endswith("/") or any(map(_CLUTTER.fullmatch, parts)):
            continue
        elif stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG):
            fault = _LINK
        elif entry.flag_bits & 1:
            fault = "it needs a password"
        elif entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile inflates the other methods with no bound on memory.
            fault = "it is not compressed in the ordinary way (deflate)"
        members.append(Member(parts, partial(archive.open, entry), entry.date_time, fault))
    return members


def _folder_members(folder: Path, parts: tuple[str, ...]) -> Iterator[Member]:
    with os.scandir(folder) as entries:
        found = sorted(entries, key=lambda entry: entry.name)
    for entry in found:
        if _CLUTTER.fullmatch(entry.name):
            continue
        name = entry.name.encode("utf-8", "replace").decode()
        inner, path = (*parts, unicodedata.normalize("NFC", name)), Path(entry.path)
        if entry.is_dir(follow_symlinks=False):
            yield from _folder_members(path, inner)
        else:
            fault = "" if entry.is_file(follow_symlinks=False) else _LINK
            yield Member(inner, partial(io.FileIO, path), (path.lstat().st_mtime_ns,), fault)
