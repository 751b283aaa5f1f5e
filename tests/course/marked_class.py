"""A course that looks graded, made without running a notebook."""

import sqlite3
from contextlib import closing
from copy import deepcopy
from importlib.resources import files

import nbformat
from nbformat.v4 import new_markdown_cell
from nbgrader.api import Gradebook

from lssc.course.cells import answer_cell, graded_cell, notebook_of, text_cell
from lssc.course.feedback.sheets.writing import write_sheets
from lssc.course.grading.records import Record

NAME = "ps"
MARKUP = "<script>document.title = 'ran'</script><img src=x.png onerror=\"document.title = 'ran'\">"


def new_gradebook(course):
    # Given a database with no table, nbgrader runs the alembic program, which takes a second.
    with closing(sqlite3.connect(course.root / "gradebook.db")) as database:
        database.execute("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL)")
    return Gradebook(course.layout.db_url)


def written_cell(name, text, **roles):
    cell = text_cell(name, text)
    cell.metadata.nbgrader.update(roles)
    return cell


SOURCE = [
    text_cell("introduction", "# Poles\n\nFind the pole of $1/(s + 17)$."),
    text_cell("pole-heading", "## 1. The pole (4 points)"),
    answer_cell("pole-answer", "pole = None", "pole = -17"),
    graded_cell("pole", 4, "visible(pole)", "assert secret(pole, 3) == 9, 'Mind the sign.'"),
    new_markdown_cell("## 2. Why? (2 points)"),
    written_cell("why", "It is a root.", grade=True, solution=True, locked=False, points=2),
    written_cell(
        "sketch",
        "Sketch it.\n=== BEGIN MARK SCHEME ===\nA secret point each.\n=== END MARK SCHEME ===",
        task=True,
        points=4,
    ),
]


class MarkedClass:
    """Every notebook has a test, `pole` (4 points), and by hand `why` (2) and `sketch` (4)."""

    def __init__(self, course, gradebook, notebooks=(NAME,)):
        self.course, self.gradebook, self.notebooks = course, gradebook, notebooks
        gradebook.add_assignment(NAME)
        for notebook in notebooks:
            save(SOURCE, course.source(NAME) / f"{notebook}.ipynb")
            place = notebook, NAME
            gradebook.add_notebook(*place)
            gradebook.add_grade_cell("pole", *place, max_score=4, cell_type="code")
            gradebook.add_grade_cell("why", *place, max_score=2, cell_type="markdown")
            gradebook.add_task_cell("sketch", *place, max_score=4, cell_type="markdown")
            gradebook.add_solution_cell("pole-answer", *place)
            gradebook.add_solution_cell("why", *place)

    def add(self, student, pole=1, cells=None, **submission):
        self.gradebook.add_student(student)
        with self.gradebook.db.no_autoflush:
            self.gradebook.add_submission(NAME, student, **submission)
        for notebook in self.notebooks:
            self.grade(student, "pole", notebook, auto_score=pole)
            path = self.course.autograded(NAME, student) / f"{notebook}.ipynb"
            save(cells or answered(), path)

    def grade(self, student, question, notebook=NAME, **values):
        values.setdefault("needs_manual_grade", False)
        self._set(self.gradebook.find_grade(question, notebook, NAME, student), values)

    def comment(self, student, cell, text):
        self._set(self.gradebook.find_comment(cell, NAME, NAME, student), {"manual_comment": text})

    def penalise(self, student, penalty):
        notebook = self.gradebook.find_submission_notebook(NAME, NAME, student)
        self._set(notebook, {"late_submission_penalty": penalty})

    def sheets(self, student, marks=(), solutions=False, **findings):
        record = Record(student, tuple(marks), **findings)
        return write_sheets(self.course, self.gradebook, NAME, record, solutions=solutions)

    def _set(self, entry, values):
        for name, value in values.items():
            setattr(entry, name, value)
        self.gradebook.db.commit()


def answered(*printed, why="I guessed."):
    """Return the cells of a graded notebook, whose test gave these outputs."""
    cells = deepcopy(SOURCE)
    cells[2].source, cells[3].outputs, cells[5].source = "pole = 17", list(printed), why
    return cells


def save(cells, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook_of(cells), path)


def faults_at_phone_width(page):
    """Return what axe finds, and whether the page is wider than a phone."""
    page.set_viewport_size({"width": 390, "height": 800})
    page.evaluate((files("axe_playwright_python") / "axe.min.js").read_text("utf-8"))
    found = page.evaluate("axe.run().then(result => result.violations.map(x => x.id))")
    return found + ["too wide"] * (page.evaluate("document.documentElement.scrollWidth") > 390)
