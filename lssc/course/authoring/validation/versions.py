"""The forms that nbgrader gives a source notebook, made in memory by its own preprocessors."""

from contextlib import chdir
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import preprocessors as stages
from nbgrader.converters import GenerateAssignment
from traitlets.utils.importstring import import_item

from lssc.course.authoring.validation.findings import Finding, cell_place
from lssc.course.folders import Course
from lssc.course.settings import QUIET

_EXPANDING = (stages.IncludeHeaderFooter, stages.InstantiateTests)
_HIDING = (stages.ClearHiddenTests, stages.ClearMarkScheme)
_CELL_BY_CELL = (stages.ClearSolutions, *_HIDING)


@dataclass(frozen=True)
class Versions:
    """One notebook in three forms, whose cells correspond."""

    name: str
    places: list[str]
    """How to name each cell to the instructor."""
    model: NotebookNode
    """With the model solutions and the hidden tests."""
    blank: NotebookNode
    """With the hidden tests only: an untouched submission, as it is graded."""
    released: NotebookNode


class Refused(Exception):
    """nbgrader cannot generate the notebook. The argument is the findings that say why."""


def versions_of(course: Course, path: Path, source: NotebookNode) -> Versions:
    """Take `source` through the course's `generate_assignment`, writing nothing."""
    converter = GenerateAssignment(coursedir=course.layout, config=course.config)
    kinds = [import_item(x) if isinstance(x, str) else x for x in converter.preprocessors]
    resources = {"metadata": {"path": str(path.parent)}, "nbgrader": {}}
    if kinds.count(stages.CheckCellMetadata) > 1:  # it is slow, and the last finds all
        kinds.remove(stages.CheckCellMetadata)
    notebook = deepcopy(source)
    places = _places(path.name, notebook, source)
    model = blank = notebook
    for kind in kinds:
        stage = kind(config=course.config, log=QUIET)
        if isinstance(stage, stages.SaveCells) or not stage.enabled:
            continue
        if isinstance(stage, _CELL_BY_CELL):
            _require_each_cell(stage, notebook, places)
        try:
            with chdir(course.root):
                notebook, _ = stage.preprocess(deepcopy(notebook), resources)
        except Exception as error:  # a course may add preprocessors of its own
            message = f"nbgrader's {kind.__name__} step fails: {error}"
            raise Refused([Finding(path.name, message)]) from error
        if isinstance(stage, _EXPANDING):
            places = _places(path.name, notebook, source)
            model = blank = notebook
        elif isinstance(stage, stages.ClearSolutions):
            blank = notebook
    return Versions(path.name, places, model, blank, notebook)


def _places(name: str, notebook: NotebookNode, source: NotebookNode) -> list[str]:
    """Number the cells as in the source, before the course's header went in front of them."""
    texts = [cell.source for cell in notebook.cells]
    first = source.cells[0].source if source.cells else None
    header = texts.index(first) if first in texts else 0
    return [
        cell_place(name, i + 1 - header, cell)
        if i >= header
        else cell_place("the header", i + 1, cell)
        for i, cell in enumerate(notebook.cells)
    ]


def _require_each_cell(stage: Any, notebook: NotebookNode, places: list[str]) -> None:
    """nbgrader's own error does not say which cell it is about."""
    findings = []
    for place, cell in zip(places, notebook.cells, strict=True):
        try:
            stage.preprocess_cell(deepcopy(cell), {"language": "python"}, 0)
        except RuntimeError as error:
            findings.append(Finding(place, f"nbgrader refuses it: {' '.join(str(error).split())}"))
    if findings:
        raise Refused(findings)
