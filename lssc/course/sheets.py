"""The feedback sheet that `nbgrader generate_feedback` writes for this course."""

from importlib.resources import files
from typing import Any

import jinja2
from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution, is_task
from traitlets import default

from lssc.course.hints import hints_of
from lssc.course.prose import prose_html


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
    environment.tests.update(
        marked=lambda cell: is_grade(cell) or is_task(cell), answer=is_solution
    )
    template = files("lssc.course").joinpath("feedback.html.j2").read_text(encoding="utf-8")
    return environment.from_string(template).render(cells=notebook.cells, submission=submission)
