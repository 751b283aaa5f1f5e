"""Each fault is planted in a small notebook, and must be reported at its own cell."""

import zipfile

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from nbgrader.utils import determine_grade

from lssc import LsscError
from lssc.course.authoring.validation.outcomes import outcome_of
from lssc.course.authoring.validation.validating import validate_assignment
from lssc.course.cells import answer_cell, graded_cell, locked_cell, notebook_of
from lssc.course.folders import open_course
from lssc.sandbox.outputs import Outputs
from tests.course.grading.classroom import require_sandbox

SOLUTION = "total = sum(range(101))"


def question(name, solution, test, template=""):
    return [answer_cell(f"{name}-answer", template, solution), graded_cell(name, 2, "", test)]


def sound():
    return question("sum", SOLUTION, "assert total == 5050")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "source/ps").mkdir(parents=True)
    return tmp_path / "source/ps"


@pytest.fixture
def faults(folder):
    def validate(cells=None, **effort):
        if cells is not None:
            notebook = notebook_of([])
            notebook.cells = cells
            (folder / "ps.ipynb").write_text(nbformat.v4.writes(notebook), "utf-8")
        report = validate_assignment(open_course(folder.parents[1]), "ps", **effort)
        return "\n".join(map(str, report.faults))

    return validate


def test_a_plain_notebook_with_magics_is_sound_and_left_untouched(faults, folder):
    setup = new_code_cell("%matplotlib inline\n!echo hello\nopen('made.txt', 'w').close()")
    first = sound()
    first[0].outputs = [new_output("stream", text="5050")]
    square = question("square", "def square(x):\n    return x * x", "%time assert square(3) == 9")
    follows = question("twice", "twice = 2 * total", "assert twice == 10100")
    assert faults([setup, *first, *square, *follows]) == ""
    assert [path.name for path in folder.iterdir()] == ["ps.ipynb"]


def test_tests_that_mark_wrongly(faults):
    found = faults(
        [
            *sound(),
            *question("bare", "a = 2", "a == 2"),
            *question("lax", "b = 2", "assert b is not None"),
            *question("borrowed", "c = 2", "assert total == 5050"),
            *question("strict", "d = 2", "assert d == 3"),
            *question("noisy", "e = 2", "import sys\nassert e == 2\nsys.stderr.write('x');"),
            *question("generous", "f = 2", "f + 1.0"),
            *question("broken", "g = 1 / 0", "assert g"),
        ]
    )
    assert "cell 4 (bare): It ends in `True`" in found
    assert "(lax): A wrong value of `b` still earns full marks" in found
    assert "(borrowed): A blank answer earns 2 of 2" in found
    assert "(strict): The model solution earns 0 of 2 points. AssertionError" in found
    assert "(noisy): The model solution earns 0 of 2 points. it wrote to stderr" in found
    assert "(generous): It ends in 3.0, more than its 2 points" in found
    assert "(broken-answer): It raises ZeroDivisionError" in found
    assert "(sum" not in found


def test_a_function_may_be_marked_by_what_it_does(faults):
    note = "def note(log):\n    log.append(1)"
    found = faults(
        [
            *question("effect", note, "log = []\nnote(log)\nassert log == [1]"),
            *question("unchecked", note.replace("note", "other"), "other([])"),
            *question("lax", "def f(x):\n    return x", "assert f(1) is not None"),
        ]
    )
    assert "(effect)" not in found and "(unchecked)" in found and "(lax)" in found


def test_a_test_that_needs_an_earlier_answer(faults):
    found = faults([*sound(), *question("half", "half = 2525", "assert half == total / 2")])
    assert "(half): With the earlier questions blank, a right answer earns 0" in found


def test_a_visible_cell_that_needs_a_hidden_one(faults):
    cells = [*question("pi", "x = 3", "import math\nassert x == 3"), locked_cell("use", "math.e")]
    assert "(use): In the released notebook" in faults(cells)


@pytest.mark.parametrize(
    ("code", "message"),
    [("while True: pass", "endless loop"), ("import os; os._exit(1)", "ended the Python process")],
)
def test_a_cell_that_never_finishes(faults, code, message):
    found = faults(question("stuck", code, "assert x"), timeout=5)
    assert "(stuck-answer)" in found
    assert message in found


DRAWN = """\
import lssc
pick = lssc.problems.Problem(
    "pick", "Copy @n.", answers={"n": "number"}, given=lambda d: {"n": d.integer(1, 99)}, size=12
)
pick.mark_by(lambda given: [lssc.problems.Part("n", given.n)])
q = pick.draw("", "ps")"""


def test_a_fault_in_the_last_variant_alone(faults):
    cells = question("pick", "n = q.given.n * (q.index < 11)", "q.check(n).grade(2)", "n = None")
    found = faults([locked_cell("draw", DRAWN), *cells], jobs=2)
    assert found.startswith("ps.ipynb, cell 3 (pick), variant 11: The model solution earns 0")


def test_a_test_that_draws_another_variant_than_the_statement(faults):
    cells = question("pick", "n = q.given.n", "pick.draw('', 'old').check(n).grade(2)", "n = None")
    assert "For the id" in faults([locked_cell("draw", DRAWN), *cells])


def marks(**changes):
    return lambda cells: cells[1].metadata.nbgrader.update(changes)


def retyped(index, old, new):
    return lambda cells: cells[index].update(source=cells[index].source.replace(old, new))


def added(cell):
    return lambda cells: cells.append(cell)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (marks(grade_id="sum-answer"), "Cell 1 has the same nbgrader id"),
        (marks(points="two"), "cell 2 (sum): Its nbgrader metadata is invalid"),
        (marks(schema_version=1), "nbgrader update"),
        (marks(grade=False), "cell 2 (sum): nbgrader refuses it"),
        (lambda cells: cells[1].metadata.update(tags=["skip-execution"]), "skip-execution"),
        (retyped(0, "### END SOLUTION", ""), "cell 1 (sum-answer): nbgrader refuses it"),
        (retyped(1, "BEGIN HIDDEN TESTS", "Begin hidden test"), "will not recognize"),
        (retyped(1, "assert total == 5050", "v.grade(3)"), "worth 2 points"),
        (retyped(1, "assert", "v.grade(2)\nassert"), "thrown away"),
        (added(locked_cell("id", "STUDENT_ID = ''")), "erase each student's id"),
        (added(new_markdown_cell(f"Try `{SOLUTION}`")), "release the solution of ps.ipynb, cell 1"),
        (added(new_code_cell("assert total==5050")), "release the hidden test"),
        (added(new_markdown_cell("", attachments={"a.png": {"image/png": "AAAA"}})), '"a.png"'),
    ],
)
def test_faults_that_show_without_running(faults, edit, message):
    cells = sound()
    edit(cells)
    assert message in faults(cells)


def test_files_beside_the_notebook(faults, folder):
    (folder / "notes.txt").write_text(SOLUTION, encoding="utf-16")
    (folder / "solutions.pdf").write_bytes(b"%PDF")
    (folder / "data.csv").write_text("1,2")
    with zipfile.ZipFile(folder / "old.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("ps.ipynb", "### BEGIN SOLUTION\n" * 20)
    named = [line.partition(":")[0] for line in faults(sound()).splitlines()]
    assert named == ["notes.txt", "old.zip", "solutions.pdf"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{}".encode("utf-8-sig"), "byte-order mark"),
        ("{}".encode("utf-16"), "UTF-16"),
        ('{"é": 1}'.encode("cp1252"), "0xe9 on line 1"),
        (b"", "empty"),
        (b"[]", "no list of cells"),
        (b'{"cells": 3, "nbformat": 4}', "breaks the notebook format"),
    ],
)
def test_a_file_that_nbgrader_cannot_read(faults, folder, content, message):
    (folder / "ps.ipynb").write_bytes(content)
    with pytest.raises(LsscError, match=message):
        faults()


@pytest.mark.parametrize("value", [None, 0, 1.5, -1, float("nan"), False, np.float64(0)])
@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_cell_is_scored_as_nbgrader_scores_it_or_else_is_a_fault(stream, value):
    cell, outputs = graded_cell("q", 2, "", ""), Outputs(100)
    outputs(stream, "x")
    if value is not None:
        outputs("value", {"text/plain": repr(value)})
    cell.outputs = nbformat.from_dict(outputs.kept)
    outcome = outcome_of(outputs, value, 2, "")
    assert bool(outcome.trap) == (repr(value) not in ("None", "0", "1.5"))
    assert outcome.trap or outcome.score == determine_grade(cell)[0]


def test_it_says_which_tests_run_beside_the_students_code(faults, folder):
    ban = (
        "from unittest.mock import patch\nwith patch('__main__.sum'):\n    assert add([1, 2]) == 3"
    )
    assert faults([*sound(), *question("add", "def add(x):\n    return x[0] + x[1]", ban)]) == ""
    (note,) = validate_assignment(open_course(folder.parents[1]), "ps").findings
    assert str(note).endswith(
        "(add): It runs beside the student's code, since it uses unittest.mock."
    )


def test_what_would_not_grade_does_not_validate(faults, tmp_path):
    require_sandbox()
    (tmp_path / "outside.txt").write_text("7")
    cells = question(
        "read", f"n = int(open({str(tmp_path / 'outside.txt')!r}).read())", "assert n == 7"
    )
    assert "(read): In `lssc grade` the model solution fails it" in faults(cells)
    assert faults(sandboxed=False) == ""
