"""The hidden file in which `lssc collect` notes what the LMS said about a submission."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from nbgrader.utils import parse_utc

from lssc.course.files import write_whole

FORMAT = 1
RECEIPT = ".lssc-receipt.json"
TIMESTAMP = "timestamp.txt"
RESERVED = (RECEIPT, TIMESTAMP, "submission_secret.txt")
"""The files of a submission's folder that never come from the student."""


@dataclass(frozen=True)
class Receipt:
    """How one folder of `submitted/` came to be."""

    source: str
    """The kind of download."""
    digest: str
    """Of the student's files as they were collected."""
    late: bool = False
    seconds_late: int | None = None
    """None unless the LMS said by how much."""
    serial: int | None = None
    """A number that the source raises with each upload."""
    participant: str | None = None
    """Moodle's number for this student in this assignment."""


def write_receipt(folder: Path, receipt: Receipt) -> None:
    write_whole(folder / RECEIPT, json.dumps({"format": FORMAT, **asdict(receipt)}) + "\n")


def read_receipt(folder: Path) -> Receipt | None:
    """Return the receipt of a folder in `submitted/`, or None if it has none that can be read."""
    try:
        content = json.loads((folder / RECEIPT).read_bytes())
        return Receipt(**content) if content.pop("format") == FORMAT else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        # It raises nothing, since a folder that came by another road may hold any file.
        return None


def read_timestamp(folder: Path) -> datetime | None:
    """Return the time, in UTC, that nbgrader's own file gives for a folder in `submitted/`."""
    try:
        return parse_utc((folder / TIMESTAMP).read_text("utf-8-sig").strip())
    except (OSError, ValueError, OverflowError):
        return None


def seconds_late(folder: Path) -> int:
    """Return how late the LMS said the submission is: 0 if on time, 1 if it said only "late"."""
    receipt = read_receipt(folder)
    if receipt is None or receipt.late is not True:
        return 0
    return max(1, receipt.seconds_late) if isinstance(receipt.seconds_late, int) else 1
