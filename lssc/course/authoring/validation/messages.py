"""What a worker that runs trials is asked, and what it answers."""

from dataclasses import dataclass

from lssc.course.authoring.validation.findings import Finding
from lssc.course.authoring.validation.script import Cell


@dataclass
class Notebook:
    cells: list[Cell]
    ignored_stderr: str
    folder: str


@dataclass
class TryVariant:
    number: int


@dataclass
class Running:
    place: str
    trying: str


@dataclass
class Tried:
    """What was found in one variant, and how many variants there are."""

    findings: list[Finding]
    kinds: list[str]
    """Findings of one kind in one place are the same fault, in whatever variant."""
    variants: int = 1
    is_fatal: bool = False
