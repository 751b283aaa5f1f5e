"""A small class for the demo, whose members each answer the assignment in a different way."""

from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbgrader.utils import is_solution

ASSIGNMENT = "realizations"

# All right, and none equal to the model solution.
_OTHER_BASIS = {
    "controllable-answer": """\
# The states in the opposite order, as MATLAB and SciPy have them.
A1 = [[-4, -7, -3], [1, 0, 0], [0, 1, 0]]
B1 = [[1], [0], [0]]
C1 = [[0, 2, 5]]
D1 = 0""",
    "observable-answer": """\
A2 = "[-3 1; -4 0]"
B2 = "[5; -3]"
C2 = "[1 0]"
D2 = 2""",
    "jordan-answer": """\
# The simple pole first, with its residue in B.
A3 = [[-5, 0, 0], [0, -2, 1], [0, 0, -2]]
B3 = [[2], [0], [1]]
C3 = [[1, 3, -1]]
D3 = 0""",
    "filter-answer": """\
import numpy as np

P = np.array([[1, 2], [-1, 1]])
A4 = np.linalg.inv(P) @ [[0, 1], [0.48, 0.2]] @ P
B4 = np.linalg.inv(P) @ [[0], [1]]
C4 = [[0.96, 1.4]] @ P
D4 = 2""",
    "sampling-answer": """\
Ad = [[1, 0.1967], [0, 0.6065]]
Bd = [[0.07990], [0.5902]]
Cd = [[1, 0]]
Dd = 0""",
}

# In order: the last row's signs; D not divided out; the residues reversed; none; Euler's rule.
_MISTAKES = {
    "controllable-answer": """\
A1 = [[0, 1, 0], [0, 0, 1], [3, 7, 4]]
B1 = [[0], [0], [1]]
C1 = [[5, 2, 0]]
D1 = 0""",
    "observable-answer": """\
A2 = [[0, -4], [1, -3]]
B2 = [[5], [11]]
C2 = [[0, 1]]
D2 = 2""",
    "jordan-answer": """\
A3 = [[-2, 1, 0], [0, -2, 0], [0, 0, -5]]
B3 = [[0], [1], [1]]
C3 = [[-1, 3, 2]]
D3 = 0""",
    "filter-answer": """\
A4 = [[0, 0.48], [1, 0.2]]
B4 = [[0.96], [1.4]]
C4 = [[0, 1]]
D4 = 2""",
    "sampling-answer": """\
Ad = [[1, 0.25], [0, 0.5]]
Bd = [[0], [0.75]]
Cd = [[1, 0]]
Dd = 0""",
}


def submit_sample_class(course: Path) -> list[str]:
    """Hand in the released assignment for each sample student, and return their ids."""
    students = {
        "right": model_answers(course, ASSIGNMENT),
        "other-basis": _OTHER_BASIS,
        "mistakes": _MISTAKES,
        "blank": {},
    }
    for student, answers in students.items():
        submit(course, ASSIGNMENT, student, answers)
    return list(students)


def model_answers(course: Path, assignment: str) -> dict[str, str]:
    """Return the code of each answer cell in the source notebook, by nbgrader id."""
    source = nbformat.read(course / "source" / assignment / f"{assignment}.ipynb", as_version=4)
    return {
        cell.metadata.nbgrader.grade_id: "\n".join(
            line for line in cell.source.splitlines() if not line.endswith(" SOLUTION")
        )
        for cell in source.cells
        if is_solution(cell)
    }


def submit(course: Path, assignment: str, student: str, answers: Mapping[str, str]) -> Path:
    """Type `answers` into the released notebook, hand it in, and return the submitted file."""
    name = f"{assignment}.ipynb"
    notebook = nbformat.read(course / "release" / assignment / name, as_version=4)
    cells = {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells if is_solution(cell)}
    for cell_id, code in answers.items():
        cells[cell_id].source = code
    folder = course / "submitted" / student / assignment
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / name)
    return folder / name
