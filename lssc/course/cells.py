"""The kinds of cell in a source notebook, with the metadata that nbgrader's toolbar gives them."""

from collections.abc import Sequence
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

STUDENT_ID = "STUDENT_ID"


def _marks(name: str, **settings: Any) -> dict[str, Any]:
    plain = dict.fromkeys(("grade", "locked", "solution", "task"), False)
    marks = plain | {"grade_id": name, "schema_version": 3} | settings
    return {"id": name, "metadata": {"nbgrader": marks}}


def text_cell(name: str, markdown: str) -> NotebookNode:
    """Return read-only prose."""
    return new_markdown_cell(markdown, **_marks(name, locked=True))


def locked_cell(name: str, code: str) -> NotebookNode:
    """Return read-only code."""
    return new_code_cell(code, **_marks(name, locked=True))


def answer_cell(name: str, template: str, solution: str) -> NotebookNode:
    """Return an autograded answer, of which students see only `template`."""
    code = f"{template}\n### BEGIN SOLUTION\n{solution}\n### END SOLUTION"
    return new_code_cell(code.lstrip("\n"), **_marks(name, solution=True))


def graded_cell(name: str, points: float, visible: str, hidden: str) -> NotebookNode:
    """Return an autograder test, of which students see only `visible`."""
    code = f"{visible}\n### BEGIN HIDDEN TESTS\n{hidden}\n### END HIDDEN TESTS"
    return new_code_cell(code.lstrip("\n"), **_marks(name, grade=True, locked=True, points=points))


def notebook_of(cells: Sequence[NotebookNode]) -> NotebookNode:
    """Return a Python notebook."""
    kernel = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    return new_notebook(cells=list(cells), metadata=metadata)
