"""From a sketch to SVG, through schemdraw."""

from collections.abc import Iterator
from html import escape
from math import ceil
from typing import Any
from xml.etree import ElementTree

from lssc.display.diagrams.picture import Diagram
from lssc.display.diagrams.sketch import ARROW_LENGTH, ARROW_WIDTH, Sketch, corners

_INK = "#1a1a1a"
_PAPER = "#ffffff"
_TINT = "#e3eef7"
_MARK = "#c44e00"
_MARGIN = 12
# A marked line is also thicker, so that it stands out without colour.
_PENS = {"plain": (_INK, 1.3), "vector": (_INK, 2.8), "marked": (_MARK, 3.0)}


def _segments(sketch: Sketch, origin: complex) -> Iterator[Any]:
    from schemdraw import SegmentCircle, SegmentPath, SegmentPoly

    def at(point: complex) -> tuple[float, float]:
        return round((point - origin).real, 2), -round((point - origin).imag, 2)

    for line in sketch.lines:
        path: list[Any] = ["M", at(line.start)]
        for step in line.steps:
            path += ["L" if len(step) == 1 else "C", *map(at, step)]
        colour, width = _PENS[line.style]
        layer = 2 if line.style == "marked" else 1
        yield SegmentPath(path, color=colour, lw=width, capstyle="butt", zorder=layer)
    for tip, direction, style in sketch.arrowheads:
        grown = direction * (1 if style == "plain" else 1.35)
        barbs = [tip + grown * complex(-ARROW_LENGTH, side * ARROW_WIDTH / 2) for side in (1, -1)]
        points = [at(p) for p in (tip, *barbs)]
        yield SegmentPoly(points, color="none", fill=_PENS[style][0], lw=1, zorder=3)
    for box in sketch.boxes:
        points = [at(p) for p in corners(box.centre, box.size)]
        fill = _TINT if box.tinted else _PAPER
        yield SegmentPoly(points, color=_INK, fill=fill, lw=1.3, joinstyle="miter", zorder=3)
    for circle in sketch.circles:
        fill = {"open": _PAPER, "solid": _INK, "marked": _MARK}[circle.style]
        colour = _MARK if circle.style == "marked" else _INK
        yield SegmentCircle(
            at(circle.centre), circle.radius, color=colour, fill=fill, lw=1.3, zorder=4
        )


def _shapes(sketch: Sketch, origin: complex) -> Iterator[str]:
    from schemdraw import Drawing
    from schemdraw.elements import Element

    element = Element()
    element.segments.extend(_segments(sketch, origin))
    # One unit is one pixel. The rest overrides any style that the user has set in schemdraw.
    drawing = Drawing(canvas="svg", show=False, inches_per_unit=1 / 72, ls=None, fill=None)
    drawing.add(element)
    for shape in ElementTree.fromstring(drawing.get_imagedata("svg")):
        shape.tag = shape.tag.rpartition("}")[2]
        yield ElementTree.tostring(shape, encoding="unicode")


def _labels(sketch: Sketch, origin: complex) -> Iterator[str]:
    for centre, label in sketch.texts:
        corner = centre - label.size / 2 - origin
        yield (
            f'<path data-label="{escape(label.source)}" fill="{_INK}" '
            f'transform="translate({corner.real:.2f} {corner.imag:.2f})" d="{label.outline}"/>'
        )


def rendered(sketch: Sketch, title: str, details: str) -> Diagram:
    """Draw a sketch on its own white ground, which keeps it legible on a page of any colour."""
    low, high = sketch.bounds()
    origin = low - _MARGIN * (1 + 1j)
    width, height = (ceil(x) + 2 * _MARGIN for x in ((high - low).real, (high - low).imag))
    description = f"{title}. {details}"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img">',
        f"<title>{escape(title)}</title><desc>{escape(details)}</desc>",
        f'<rect width="{width}" height="{height}" rx="4" fill="{_PAPER}"/>',
        *_shapes(sketch, origin),
        *_labels(sketch, origin),
        "</svg>",
    ]
    return Diagram("\n".join(parts), description, width, height)
