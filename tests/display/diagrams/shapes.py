"""The shapes in a picture, read from its SVG and nothing else."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np

NEAR = 0.3


@dataclass(eq=False)
class Shape:
    kind: str
    centre: complex
    half: complex
    text: str = ""
    marked: bool = False

    def distance(self, points):
        """Negative inside."""
        offset = np.asarray(points) - self.centre
        if self.kind in ("circle", "dot"):
            return abs(offset) - self.half.real
        x, y = abs(offset.real) - self.half.real, abs(offset.imag) - self.half.imag
        return np.hypot(np.maximum(x, 0), np.maximum(y, 0)) + np.minimum(np.maximum(x, y), 0)

    def gap(self, other):
        offset, reach = other.centre - self.centre, self.half + other.half
        return max(abs(offset.real) - reach.real, abs(offset.imag) - reach.imag)

    def holds(self, label):
        if self.gap(label) > 0:
            return False
        corners = [
            label.centre + x * label.half.real + y * label.half.imag
            for x in (1, -1)
            for y in (1j, -1j)
        ]
        return self.distance(corners).max() < -0.7


@dataclass(eq=False)
class Wire:
    points: np.ndarray
    hops: list
    marked: bool


@dataclass
class Picture:
    size: complex
    wires: list = field(default_factory=list)
    arrows: list = field(default_factory=list)
    shapes: list = field(default_factory=list)
    labels: list = field(default_factory=list)


def points_in(text):
    values = np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", text), float)
    return values[::2] + 1j * values[1::2]


def around(kind, points, text=""):
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    return Shape(kind, (low + high) / 2, (high - low) / 2, text)


def wire_along(path, marked):
    pieces, hops = [], []
    for letter, rest in re.findall(r"([MLC])([^MLC]*)", path):
        given = points_in(rest)
        if letter != "M":
            controls = np.append(pieces[-1][-1], given)
            t = np.linspace(0, 1, int(abs(np.diff(controls)).sum()) + 2)[1:]
            rows = list(controls)
            while len(rows) > 1:
                rows = [a + (b - a) * t for a, b in pairwise(rows)]
            given = rows[0]
            hops += [(controls[0] + controls[-1]) / 2] * (letter == "C")
        pieces.append(given)
    return Wire(np.concatenate(pieces), hops, marked)


def read(svg):
    root = ElementTree.fromstring(svg)
    picture = Picture(complex(float(root.get("width")), float(root.get("height"))))
    for item in root:
        tag, style = item.tag.split("}")[1], item.get("style", "")
        marked = "#c44e00" in style
        if "data-label" in item.attrib:
            ink = points_in(item.get("d")) + points_in(item.get("transform"))
            picture.labels.append(around("label", ink, item.get("data-label")))
        elif tag == "path":
            picture.wires.append(wire_along(item.get("d"), marked))
        elif tag == "circle":
            x, y, r = (float(item.get(key)) for key in ("cx", "cy", "r"))
            kind = "dot" if "fill:#1a1a1a" in style else "circle"
            picture.shapes.append(Shape(kind, complex(x, y), complex(r, r), marked=marked))
        elif tag == "polygon":
            corners = np.array(list(dict.fromkeys(points_in(item.get("points")))))
            if len(corners) == 4:
                picture.shapes.append(around("box", corners))
            else:
                # The tip is opposite the shortest side.
                i = np.argmin(abs(np.roll(corners, 1) - np.roll(corners, -1)))
                picture.arrows.append((corners[i], np.delete(corners, i).mean(), corners))
    return picture
