"""What a judge is asked, and what it answers."""

from dataclasses import dataclass, field
from typing import Any, TypedDict

from lssc.course.grading.plan import Script
from lssc.course.grading.submission.autograded import marked_notebook
from lssc.course.grading.submission.handed_in import Cell
from lssc.course.grading.submission.repair import Entry


@dataclass
class Job:
    folder: str | None
    """The submission, or None for the model solution."""
    ids: list[str] = field(default_factory=list)
    """The ids that are this student's."""
    accept_id: bool = False
    solutions: bool = False
    # The executor fills in the rest.
    launcher: dict[str, Any] = field(default_factory=dict)
    limits: dict[str, Any] = field(default_factory=dict)
    sandboxed: bool = True
    scratch: str = ""
    core: int | None = None
    skipped: list[str] = field(default_factory=list)
    """The trusted cells that this submission has already brought down."""


class Score(TypedDict, total=False):
    """The outcome of one answer, test or task."""

    score: float | None
    is_blank: bool
    doubt: str
    slips: list[str]
    solution: str


@dataclass
class Judged:
    """One notebook of a submission."""

    name: str
    notebook: dict[str, Any]
    scores: dict[str, Score]
    repairs: list[str]
    doubts: list[str]
    """Reasons to look at the notebook as a whole."""
    was_read: bool = True
    has_strange_id: bool = False


def unjudged(script: Script, doubts: list[str]) -> Judged:
    """Return an empty notebook with no scores, which a person can mark in the formgrader."""
    entries = [
        Entry(number, Cell(step.cell_type, step.text)) for number, step in enumerate(script.steps)
    ]
    scores = {step.name: Score(score=None) for step in script.steps if step.points is not None}
    return Judged(
        script.name, marked_notebook(script, entries, {}), scores, [], doubts, was_read=False
    )
