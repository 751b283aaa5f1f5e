"""What the gradebook holds for an assignment, read in one query for a student or a whole class."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from typing import Any

from nbgrader import api
from sqlalchemy import Select, bindparam, func, select

Question = tuple[str, str]
"""The names of a notebook and of a cell in it."""


@dataclass(frozen=True)
class Score:
    """The marks of one graded cell."""

    points: float
    automatic: float | None = None
    manual: float | None = None
    extra: float | None = None
    unresolved: bool = False
    """nbgrader's flag for a cell that a person should look at."""

    @property
    def waiting(self) -> bool:
        """Whether a person has still to mark it."""
        return self.automatic is None and self.manual is None and self.points > 0

    @property
    def earned(self) -> float:
        """The score as nbgrader counts it: extra credit waits until the cell has a mark."""
        mark = self.automatic if self.manual is None else self.manual
        return 0 if mark is None else mark + (self.extra or 0)


@dataclass(frozen=True)
class Standing:
    """One student's marks for an assignment."""

    student: str
    name: str = ""
    scores: dict[Question, Score] = field(default_factory=dict)
    penalties: dict[str, float] = field(default_factory=dict)
    """The late penalty of each notebook."""
    seconds_late: float = 0

    @property
    def by_hand(self) -> set[Question]:
        return {question for question, score in self.scores.items() if score.manual is not None}

    @property
    def penalty(self) -> float:
        return sum(self.penalties.values())

    @property
    def total(self) -> float:
        return max(0, sum(score.earned for score in self.scores.values()) - self.penalty)

    @property
    def is_marked(self) -> bool:
        """Whether there is a score at all, which an unreadable file has not."""
        return not (self.scores and all(score.waiting for score in self.scores.values()))

    @property
    def points(self) -> float:
        return sum(score.points for score in self.scores.values())

    def within(self, notebook: str) -> "Standing":
        """Return the part of this that belongs to one notebook."""
        scores = {key: score for key, score in self.scores.items() if key[0] == notebook}
        penalties = {notebook: self.penalties.get(notebook, 0)}
        return Standing(self.student, self.name, scores, penalties, self.seconds_late)


def read_standings(
    gradebook: api.Gradebook, assignment: str, student: str | None = None
) -> Iterator[Standing]:
    """Yield the standing of `student`, or of everyone who has a submission, in order of id."""
    gradebook.db.flush()
    query = _scores_query(student is not None)
    result = gradebook.db.execute(query, {"assignment": assignment, "student": student})
    for _, group in groupby(result, lambda row: row[0]):
        rows = list(group)
        who, first, last, handed_in, due, extension = rows[0][:6]
        late = (handed_in - due).total_seconds() if handed_in and due else 0
        late -= extension.total_seconds() if extension else 0
        yield Standing(
            who,
            " ".join(filter(None, (first, last))),
            {(row[6], row[8]): Score(*row[9:]) for row in rows if row[9] is not None},
            {row[6]: row[7] or 0 for row in rows},
            max(0, late),
        )


def read_comments(gradebook: api.Gradebook, assignment: str, student: str) -> dict[Question, str]:
    """Return what the markers wrote to `student`."""
    rows = gradebook.db.execute(_comments_query(), {"assignment": assignment, "student": student})
    return {(notebook, cell): comment for notebook, cell, comment in rows if comment}


# Plain tables: nbgrader's objects cost several queries for every cell.
_ASSIGNMENT, _NOTEBOOK, _CELL, _STUDENT, _SUBMISSION, _SUBMITTED, _GRADE, _COMMENT = (
    api.Base.metadata.tables[model.__tablename__]
    for model in (
        *(api.Assignment, api.Notebook, api.BaseCell, api.Student),
        *(api.SubmittedAssignment, api.SubmittedNotebook, api.Grade, api.Comment),
    )
)


def _cells(*columns: Any) -> Select[Any]:
    """Select from every cell of every submission, along the indexes that the gradebook has."""
    return (
        select(*columns)
        .select_from(_ASSIGNMENT)
        .join(_SUBMISSION, _SUBMISSION.c.assignment_id == _ASSIGNMENT.c.id)
        .join(_NOTEBOOK, _NOTEBOOK.c.assignment_id == _ASSIGNMENT.c.id)
        .join(
            _SUBMITTED,
            (_SUBMITTED.c.notebook_id == _NOTEBOOK.c.id)
            & (_SUBMITTED.c.assignment_id == _SUBMISSION.c.id),
        )
        .outerjoin(_CELL, _CELL.c.notebook_id == _NOTEBOOK.c.id)
        .where(_ASSIGNMENT.c.name == bindparam("assignment"))
    )


def _of_cell(table: Any) -> Any:
    return (table.c.cell_id == _CELL.c.id) & (table.c.notebook_id == _SUBMITTED.c.id)


@cache
def _scores_query(one_student: bool) -> Select[Any]:
    tests, tasks = api.GradeCell.__table__, api.TaskCell.__table__
    query = (
        _cells(
            *_STUDENT.c["id", "first_name", "last_name"],
            *(_SUBMISSION.c.timestamp, _ASSIGNMENT.c.duedate, _SUBMISSION.c.extension),
            *(_NOTEBOOK.c.name, _SUBMITTED.c.late_submission_penalty, _CELL.c.name),
            func.coalesce(tests.c.max_score, tasks.c.max_score),
            *_GRADE.c["auto_score", "manual_score", "extra_credit", "needs_manual_grade"],
        )
        .join(_STUDENT, _STUDENT.c.id == _SUBMISSION.c.student_id)
        .outerjoin(tests, tests.c.id == _CELL.c.id)
        .outerjoin(tasks, tasks.c.id == _CELL.c.id)
        .outerjoin(_GRADE, _of_cell(_GRADE))
        .order_by(_SUBMISSION.c.student_id)
    )
    return query.where(_SUBMISSION.c.student_id == bindparam("student")) if one_student else query


@cache
def _comments_query() -> Select[Any]:
    # The automatic comment is only ever "No response.", which no marker wrote.
    return (
        _cells(_NOTEBOOK.c.name, _CELL.c.name, _COMMENT.c.manual_comment)
        .outerjoin(_COMMENT, _of_cell(_COMMENT))
        .where(_SUBMISSION.c.student_id == bindparam("student"))
    )
