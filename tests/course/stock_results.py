"""Read what stock nbgrader made of a submission: its scores, and the hints in its notebook."""

from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbgrader.api import Gradebook
from nbgrader.utils import is_grade

from lssc.course.feedback.hints import hints_of


@dataclass(frozen=True)
class Mark:
    """The outcome of one question."""

    question: str
    score: float
    points: float
    hints: tuple[str, ...]


@dataclass(frozen=True)
class Result:
    """The outcome of one student's submission."""

    student: str
    marks: tuple[Mark, ...]

    @property
    def score(self) -> float:
        return sum(mark.score for mark in self.marks)

    @property
    def points(self) -> float:
        return sum(mark.points for mark in self.marks)


def read_result(course: Path, assignment: str, student: str) -> Result:
    """Return `student`'s marks for `assignment`, in the order of the source notebook."""
    name = f"{assignment}.ipynb"
    graded = _grade_cells(course / "autograded" / student / assignment / name)
    marks = []
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        for question in _grade_cells(course / "source" / assignment / name):
            grade = gradebook.find_grade(question, assignment, assignment, student)
            hints = hints_of(graded[question]) if question in graded else ["The cell is missing."]
            marks.append(Mark(question, grade.score, grade.max_score, tuple(hints)))
    return Result(student, tuple(marks))


def _grade_cells(notebook: Path) -> dict[str, nbformat.NotebookNode]:
    cells = nbformat.read(notebook, as_version=4).cells
    return {cell.metadata.nbgrader.grade_id: cell for cell in cells if is_grade(cell)}
