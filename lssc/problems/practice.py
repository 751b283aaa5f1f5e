"""Practice in a notebook."""

from typing import TYPE_CHECKING

from lssc.problems.listing import get
from lssc.problems.pools import Problem

if TYPE_CHECKING:
    from ipywidgets import Widget


def practice(problem: str | Problem) -> "Widget":
    """Return a notebook widget with a fresh problem, answer boxes, hints and the worked solution.

    Parameters
    ----------
    problem
        A name in `lssc.problems.catalogue()`, or a `Problem` that has its marking scheme.

    Examples
    --------
    >>> widget = practice("controllable-form")
    >>> [box.description for box in widget.children[1:5]]
    ['A', 'B', 'C', 'D']
    """
    from lssc.problems.practice_widget import Panel

    chosen = problem if isinstance(problem, Problem) else get(problem)
    # An error inside a button's handler would be lost in the log, so a missing scheme raises here.
    chosen.variant(0).model_answer()
    return Panel(chosen)
