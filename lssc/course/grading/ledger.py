"""Enter automatic scores and late penalties in nbgrader's gradebook.

Manual grades, extra credit and comments by hand are never written here, so no regrade loses them.
"""

from collections.abc import Sequence
from pathlib import Path

from nbgrader.api import Comment, Grade, Gradebook, MissingEntry, SubmittedAssignment

from lssc.course.errors import CourseError
from lssc.course.folders import Course
from lssc.course.grading.jobs import Judged
from lssc.course.grading.lateness import LatePolicy
from lssc.course.grading.plan import Plan
from lssc.course.grading.records import Record
from lssc.course.lms.receipts import read_timestamp, seconds_late
from lssc.course.standings import Question, Standing


class Ledger:
    """One assignment's part of the gradebook."""

    def __init__(self, course: Course, gradebook: Gradebook, assignment: str, plan: Plan) -> None:
        self._gradebook, self._assignment = gradebook, assignment
        remedy = f"Run `lssc release {assignment}`, or `nbgrader generate_assignment`."
        try:
            notebooks = gradebook.find_assignment(assignment).notebooks
        except MissingEntry:
            raise CourseError(f'The gradebook has no assignment "{assignment}". {remedy}') from None
        self._notebooks = {script.name for script in plan.scripts}
        notebooks = [x for x in notebooks if f"{x.name}.ipynb" not in plan.other_notebooks]
        self._cells: dict[str, Question] = {}
        known: dict[Question, float] = {}
        for notebook in notebooks:
            marked = (*notebook.grade_cells, *notebook.task_cells)
            known |= {(notebook.name, cell.name): cell.max_score for cell in marked}
            cells = (*marked, *notebook.solution_cells)
            self._cells |= {cell.id: (notebook.name, cell.name) for cell in cells}
        steps = ((script.name, step) for script in plan.scripts for step in script.steps)
        planned = {(name, x.name): x.points for name, x in steps if x.points is not None}
        if unreleased := sorted({name for name, _ in planned} - {x.name for x in notebooks}):
            raise CourseError(
                f"{course.source(assignment) / unreleased[0]}.ipynb has not been released. If it "
                f"is a stray copy or was renamed, undo that. Otherwise: {remedy}"
            )
        if differing := sorted({name for (_, name), _ in known.items() ^ planned.items()}):
            raise CourseError(
                f"The source of {assignment} and the gradebook disagree on these cells or their "
                f"points: {', '.join(differing)}. {remedy}"
            )
        self._policy = LatePolicy(course, gradebook, assignment)

    def enter(
        self, record: Record, notebooks: Sequence[Judged], folder: Path, is_new_work: bool
    ) -> None:
        """Store a submission's scores, all or none."""
        book, student = self._gradebook, record.student
        book.update_or_create_student(student)
        with book.db.no_autoflush:  # or SQLAlchemy warns of the rows that nbgrader is still making
            submission = book.update_or_create_submission(self._assignment, student)
        marks = {(mark.notebook, mark.question): mark for mark in record.marks}
        doubted = {question for concern in record.concerns for question in concern.questions}
        blank = {
            (x.name, name) for x in notebooks for name in x.scores if x.scores[name].get("is_blank")
        }
        for grade in self._rows(Grade, submission):
            question = self._cells[grade.cell_id]
            grade.auto_score = marks[question].score
            if grade.manual_score is None:
                grade.needs_manual_grade = grade.auto_score is None or question in doubted
            elif is_new_work:  # the formgrader then asks for a second look
                grade.needs_manual_grade = True
        for comment in self._rows(Comment, submission):
            comment.auto_comment = "No response." if self._cells[comment.cell_id] in blank else None
        self._penalize(submission, folder)
        book.db.commit()

    def _rows(self, kind: type, submission: SubmittedAssignment) -> list[Grade | Comment]:
        # By cell as well as by notebook, since the table's only index starts with the cell.
        notebooks = [notebook.id for notebook in submission.notebooks]
        rows = self._gradebook.db.query(kind).filter(kind.cell_id.in_(self._cells))  # type: ignore[attr-defined]
        return rows.filter(kind.notebook_id.in_(notebooks)).all()  # type: ignore[attr-defined]

    def review_lateness(self, standing: Standing, folder: Path) -> None:
        """Work out the penalty again: the due date, an extension or a manual grade may be new."""
        if standing.seconds_late or standing.penalty or seconds_late(folder):
            self._penalize(
                self._gradebook.find_submission(self._assignment, standing.student), folder
            )
            self._gradebook.db.commit()

    def _penalize(self, submission: SubmittedAssignment, folder: Path) -> None:
        submission.timestamp = read_timestamp(folder) or submission.timestamp
        if submission.timestamp and submission.duedate:
            late = submission.total_seconds_late
        else:
            extension = submission.extension.total_seconds() if submission.extension else 0
            late = max(seconds_late(folder) - extension, 0)
        for notebook in submission.notebooks:
            if self._policy.is_enabled and notebook.name in self._notebooks:
                penalty = None
                if late:
                    self._gradebook.db.flush()
                    self._gradebook.db.expire(notebook, ["score"])
                    penalty = self._policy.penalty(submission.student_id, notebook, late)
                notebook.late_submission_penalty = penalty
