"""Small courses to grade, and students who hand things in."""

import json
import shutil
import sys
from dataclasses import dataclass
from textwrap import dedent

import nbformat
from nbformat.v4 import new_code_cell
from nbgrader.utils import is_solution

from lssc.course import cells, stock
from lssc.course.folders import open_course
from lssc.course.grading.grade_class import Options, grade_class
from lssc.course.grading.records import read_record
from lssc.course.lms.gradebooks import open_gradebook
from lssc.problems import get
from lssc.sandbox.bubblewrap import NoSandboxError
from tests.conftest import unavailable

NAME = "hw"
RIGHT = {
    "matrix": "A = np.array([[0, 1], [-2, -3]])",
    "square": "def square(x):\n    return x * x",
    "roots": "roots = [-2, -1]",
}
"""The answers to `three_questions`, which are worth 1, 2 and 4 points."""


def question(name, solution, hidden, points=1, visible=""):
    return [
        cells.answer_cell(f"{name}-answer", "", dedent(solution).strip()),
        cells.graded_cell(name, points, visible, dedent(hidden).strip()),
    ]


def three_questions():
    """A plain nbgrader notebook, which never imports lssc."""
    return [
        cells.text_cell("title", "# Homework"),
        new_code_cell("import numpy as np\n\ntolerance = 1e-9"),
        *question(
            "matrix", RIGHT["matrix"], "assert np.allclose(A, [[0, 1], [-2, -3]], atol=tolerance)"
        ),
        *question(
            "square", RIGHT["square"], "assert square(7919) == 62710561", 2, "assert square(0) == 0"
        ),
        *question("roots", RIGHT["roots"], "assert sorted(roots) == [-2, -1]", 4),
    ]


def solved_for(student, typed=None, assignment=NAME):
    question = get("controllable-form").draw(student, assignment, suffix="1")
    pairs = zip(question.answers, question.model_answer(), strict=True)
    code = "\n".join(
        f"{name} = {[[str(x) for x in row] for row in m.tolist()]}" for name, m in pairs
    )
    return {
        "student-id": f"STUDENT_ID = {student if typed is None else typed!r}",
        "controllable-form": code,
    }


def model_answers(course, assignment):
    """Return the code of each answer cell in the source notebook, by nbgrader id."""
    source = nbformat.read(course / "source" / assignment / f"{assignment}.ipynb", as_version=4)
    return {
        cell.metadata.nbgrader.grade_id: "\n".join(
            line for line in cell.source.splitlines() if not line.endswith(" SOLUTION")
        )
        for cell in source.cells
        if is_solution(cell)
    }


def cell(notebook, name):
    return next(x for x in notebook.cells if x.metadata.get("nbgrader", {}).get("grade_id") == name)


def require_sandbox():
    if sys.platform != "linux" or not shutil.which("bwrap"):
        unavailable("No sandbox: it needs Linux and bubblewrap")


@dataclass
class Classroom:
    root: object
    name: str = NAME

    @classmethod
    def of(cls, root, notebook_cells, config="", files=()):
        folder = root / "source" / NAME
        folder.mkdir(parents=True)
        (root / "nbgrader_config.py").write_text(f"c = get_config()\n{config}")
        nbformat.write(cells.notebook_of(notebook_cells), folder / f"{NAME}.ipynb")
        for name, text in dict(files).items():
            (folder / name).write_text(text)
        stock.run_nbgrader("generate_assignment", root, NAME)
        return cls(root)

    @property
    def course(self):
        return open_course(self.root)

    def notebook(self, answers=()):
        notebook = nbformat.read(self.root / "release" / self.name / f"{self.name}.ipynb", 4)
        for name, code in dict(answers).items():
            cell(notebook, name if name == "student-id" else f"{name}-answer").source = dedent(code)
        return notebook

    def hand_in(self, student, work, name=None):
        """`work` is bytes, a notebook, or the answers to type into one."""
        if not isinstance(work, bytes):
            work = json.dumps(work if "nbformat" in work else self.notebook(work)).encode()
        path = self.root / "submitted" / student / self.name / (name or f"{self.name}.ipynb")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(work)
        return path

    def grade(self, **options):
        try:
            return grade_class(self.course, self.name, Options(**options))
        except NoSandboxError as error:
            unavailable(f"No sandbox: {error.cause}")

    def record(self, student):
        return read_record(self.course, self.name, student)

    def concerns(self, student):
        return " ".join(concern.message for concern in self.record(student).concerns)

    def gradebook(self):
        return open_gradebook(self.course)

    def scores(self, student):
        """The scores by question, as nbgrader's own API reads them."""
        with self.gradebook() as book:
            grades = book.find_submission_notebook(self.name, self.name, student).grades
            return {grade.name: grade.score for grade in grades}

    def total(self, student):
        return sum(self.scores(student).values())

    def autograded(self, student):
        return nbformat.read(
            self.root / "autograded" / student / self.name / f"{self.name}.ipynb", 4
        )

    def printed(self, student, name):
        outputs = cell(self.autograded(student), f"{name}-answer").outputs
        return "".join(x.get("text", "") + "".join(x.get("traceback", ())) for x in outputs)
