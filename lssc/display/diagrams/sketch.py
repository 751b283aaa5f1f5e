"""The shapes of a finished layout. A point is x + yj in pixels, with y downwards."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from lssc.display.diagrams.labels import Label

ARROW_LENGTH = 9.0
ARROW_WIDTH = 7.0


class Line(NamedTuple):
    """A start, then steps: one point for a straight piece, three for a cubic curve."""

    start: complex
    steps: list[tuple[complex, ...]]
    style: Literal["plain", "vector", "marked"] = "plain"


class Arrowhead(NamedTuple):
    tip: complex
    direction: complex
    style: Literal["plain", "vector", "marked"] = "plain"


class Circle(NamedTuple):
    centre: complex
    radius: float
    style: Literal["open", "solid", "marked"] = "open"


class Box(NamedTuple):
    centre: complex
    size: complex
    tinted: bool = False


class Text(NamedTuple):
    centre: complex
    label: Label


def corners(centre: complex, size: complex) -> list[complex]:
    """Return the corners of a rectangle, clockwise from the top left."""
    half = size / 2
    return [centre - half, centre + half.conjugate(), centre + half, centre - half.conjugate()]


@dataclass
class Sketch:
    """Everything that a picture holds."""

    lines: list[Line] = field(default_factory=list)
    arrowheads: list[Arrowhead] = field(default_factory=list)
    circles: list[Circle] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    def bounds(self) -> tuple[complex, complex]:
        """Return the top left and the bottom right of the ink."""
        ink = [head.tip for head in self.arrowheads]
        ink += [p for box in self.boxes for p in corners(box.centre, box.size)]
        ink += [p for text in self.texts for p in corners(text.centre, text.label.size)]
        ink += [p for c in self.circles for p in corners(c.centre, c.radius * (2 + 2j))]
        for line in self.lines:
            ink.append(line.start)
            for step in line.steps:
                start = ink[-1]
                ink += (
                    step if len(step) == 1 else [bezier((start, *step), i / 32) for i in range(33)]
                )
        xs, ys = [p.real for p in ink], [p.imag for p in ink]
        return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def bezier(controls: Sequence[complex], t: Any) -> Any:
    """Return the point, or the array of points, at t along a cubic curve."""
    a, b, c, d = controls
    return a * (1 - t) ** 3 + 3 * b * t * (1 - t) ** 2 + 3 * c * t**2 * (1 - t) + d * t**3
