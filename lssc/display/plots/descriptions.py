"""Saying in words what a Matplotlib figure shows, for its alt text."""

import re
from typing import TYPE_CHECKING

import numpy as np

from lssc.display.alt_text import plain_text
from lssc.display.plots.style import short

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_MOST_LINES = 8
_FEW_POINTS = 4
_MATHEMATICS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$")


def _plain(text: str) -> str:
    """Take the markup out of the mathematics between dollar signs."""
    return _MATHEMATICS.sub(lambda found: plain_text(found[1]), text).replace(r"\$", "$")


def _given(label: object) -> str:
    """Return a label, unless it is one that Matplotlib made up."""
    return "" if not label or str(label).startswith(("_", "<")) else _plain(str(label))


def _line_in_words(line: "Line2D") -> str:
    points = np.asarray(line.get_xydata(), float)
    points = points[np.isfinite(points).all(axis=1)]
    name = _given(line.get_label()) or "A curve"
    if len(points) <= _FEW_POINTS:
        places = ", ".join(f"({short(x)}, {short(y)})" for x, y in points)
        return f"{name}: {places}." if places and _given(line.get_label()) else ""
    y = points[:, 1]
    first, last, low, high = (short(round(x, 9)) for x in (y[0], y[-1], y.min(), y.max()))
    between = "" if {low, high} == {first, last} else f", ranging from {low} to {high}"
    return f"{name} goes from {first} to {last}{between}."


def _axes_in_words(ax: "Axes") -> str:
    title = f"{_plain(ax.get_title())}." if ax.get_title() else ""
    if own := _given(ax.get_label()):
        return f"{title} {own}"
    x, y = _plain(ax.get_xlabel()), _plain(ax.get_ylabel())
    what = f"Plot of {y}" if y else "A plot"
    lines = [line for line in ax.lines if line.get_transform() == ax.transData][:_MOST_LINES]
    return " ".join(
        [title, f"{what} against {x}." if x else f"{what}.", *map(_line_in_words, lines)]
    )


def in_words(figure: "Figure") -> str:
    """Describe each panel: by the label of its Axes if it has one, else by its curves."""
    panels = (_axes_in_words(ax) for ax in figure.axes if ax.get_label() != "<colorbar>")
    return (
        " ".join(" ".join([_plain(figure.get_suptitle()), *panels]).split()) or "An empty figure."
    )
