"""The feedback sheet that `nbgrader generate_feedback` writes for this course."""

import re
from importlib.resources import files
from typing import Any

import jinja2
from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_locked, is_solution, is_task
from traitlets import default

from lssc.course.hints import hints_of
from lssc.course.prose import prose_html

_MOST_PLOTS = 10
_LARGEST_PLOT = 2_000_000
_LONGEST = 20_000
_PICTURE = re.compile(r"^<(img|svg|div)\b.*?(\n\n|\Z)", re.DOTALL | re.MULTILINE)


class FeedbackExporter(Exporter):
    """Export a graded notebook as one self-contained page, without the code of its tests."""

    @default("file_extension")
    def _file_extension_default(self) -> str:
        return ".html"

    def from_notebook_node(  # type: ignore[override]
        self, nb: NotebookNode, resources: Any = None, **kw: Any
    ) -> tuple[str, dict[str, Any]]:
        # The base class runs nbgrader's preprocessors, which bring in the gradebook's scores.
        graded, resources = super().from_notebook_node(nb, resources, **kw)
        return feedback_sheet(graded, resources["nbgrader"]), resources


def feedback_sheet(notebook: NotebookNode, submission: dict[str, Any]) -> str:
    """Return the sheet for a notebook whose cells hold their scores and comments.

    `submission` is nbgrader's summary: student, notebook, score, max_score and late_penalty.
    """
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(prose=prose_html, hints=hints_of, number=lambda x: f"{x:.4g}")
    environment.filters.update(plots=_plots, shown=_shown)
    environment.tests.update(
        marked=lambda cell: is_grade(cell) or is_task(cell), answer=is_solution
    )
    template = files("lssc.course").joinpath("feedback.html.j2").read_text(encoding="utf-8")
    return environment.from_string(template).render(cells=notebook.cells, submission=submission)


def _data(cell: NotebookNode, kind: str) -> list[str]:
    return [str(x.data[kind]) for x in cell.get("outputs", []) if kind in x.get("data", {})]


def _plots(cell: NotebookNode) -> list[str]:
    """Return the cell's PNG pictures, in base 64. Unlike SVG, they can hold no script."""
    pictures = ("".join(picture.split()) for picture in _data(cell, "image/png")[:_MOST_PLOTS])
    return [x for x in pictures if len(x) <= _LARGEST_PLOT and re.fullmatch(r"[\w+/=]+", x)]


def _shown(cell: NotebookNode) -> str:
    """Return the Markdown that a locked cell displayed, which is how a variant is stated."""
    text = "\n\n".join(_data(cell, "text/markdown")) if is_locked(cell) else ""
    # What follows the question is how to type its answer.
    question = text[:_LARGEST_PLOT].partition("**Your answer**")[0]
    return _PICTURE.sub("*(The picture is in your notebook.)*\n\n", question)[:_LONGEST]
