"""Faults that show in a source notebook without running it."""

import ast
import math
import re
from collections.abc import Iterable, Iterator

from nbformat import NotebookNode
from nbgrader.nbgraderformat import MetadataValidator, ValidationError
from nbgrader.nbgraderformat.common import SchemaMismatchError
from nbgrader.utils import is_grade, is_locked, is_solution, is_task

from lssc.course.authoring.validation.findings import Finding, cell_place, label
from lssc.course.cell_syntax import is_grade_call, names_set, tree_of
from lssc.course.cells import STUDENT_ID


def metadata_faults(name: str, notebook: NotebookNode) -> Iterator[Finding]:
    """Yield whatever in the metadata would stop nbgrader, or make it mark wrongly."""
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if language != "python":
        yield Finding(name, f'Its language is "{language}", but only Python can be validated.')
    validator = MetadataValidator()
    first_with: dict[str, int] = {}
    for number, cell in enumerate(notebook.cells, 1):
        place = cell_place(name, number, cell)
        if message := _metadata_fault(validator, cell):
            yield Finding(place, message)
        if label(cell) and (first := first_with.setdefault(label(cell), number)) != number:
            yield Finding(place, f"Cell {first} has the same nbgrader id: give each its own.")


def _metadata_fault(validator: MetadataValidator, cell: NotebookNode) -> str | None:
    if not isinstance(cell.metadata.get("nbgrader", {}), dict):
        return "Its nbgrader metadata is not a table of settings: set the cell's type again."
    try:
        validator.validate_cell(cell)
    except SchemaMismatchError:
        return "Its nbgrader metadata has another schema version: run `nbgrader update .`."
    except ValidationError as error:
        field = "".join(f"{part}: " for part in error.path)
        return f"Its nbgrader metadata is invalid: {field}{error.message.splitlines()[0]}"
    except TypeError:
        return "Its nbgrader metadata is invalid: schema_version must be a number."
    if "skip-execution" in cell.metadata.get("tags", []) and is_test(cell):
        return 'It is tagged "skip-execution", and a test that does not run earns full marks.'
    if is_locked(cell) and is_id_cell(cell):
        return f"It sets {STUDENT_ID} but is locked, so grading would erase each student's id."
    return None


def is_id_cell(cell: NotebookNode) -> bool:
    """Say whether `cell` is where students type their id."""
    return cell.cell_type == "code" and names_set(cell.source) == {STUDENT_ID}


def is_test(cell: NotebookNode) -> bool:
    """Say whether `cell` is marked by running it."""
    return cell.cell_type == "code" and is_grade(cell) and not is_solution(cell)


def points_of(cell: NotebookNode) -> float:
    """Return what `cell` is worth, whether a test or a person marks it."""
    marked = is_grade(cell) or is_task(cell)
    return float(cell.metadata.nbgrader.get("points", 0)) if marked else 0.0


def grade_call_faults(cell: NotebookNode) -> Iterator[str]:
    """Yield the ways in which a test cell misuses `.grade(points)`."""
    body = tree_of(cell.source).body
    last = body[-1].value if body and isinstance(body[-1], ast.Expr) else None
    dropped = [
        node.value
        for node in ast.walk(tree_of(cell.source))
        if isinstance(node, ast.Expr) and node.value is not last
    ]
    if any(map(is_grade_call, dropped)):
        yield "The marks from `.grade()` are thrown away: it must be the cell's last line."
    if isinstance(last, ast.Call) and is_grade_call(last):
        given = [*last.args, *(keyword.value for keyword in last.keywords), ast.Constant(1)][0]
        if isinstance(given, ast.Constant) and isinstance(given.value, int | float):
            if not math.isclose(given.value, points_of(cell)):
                yield (
                    f"It ends in `.grade({given.value:g})`, but the cell is worth "
                    f"{points_of(cell):g} points: make the two agree."
                )


def marker_faults(cell: NotebookNode, markers: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Yield the lines that were meant to hide something, but that nbgrader will not obey."""
    for begin, end in markers:
        inside = False
        for line in cell.source.split("\n"):
            if begin in line:
                inside = True
            elif end in line:
                if not inside:
                    yield f'"{end}" has no "{begin}" before it, so what it should hide is released.'
                inside = False
            elif meant := next((m for m in (begin, end) if _letters(line) == _letters(m)), None):
                yield f'nbgrader will not recognize "{line.strip()}": write "{meant}".'


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).lower().removesuffix("s")
