"""Finding room in a flow graph for the names of nodes, and the arrowheads and gains of edges."""

from cmath import rect
from collections.abc import Sequence
from math import radians

import numpy as np

from lssc.display.diagrams.arcs import Curve, Points, beside, outwards, sampled
from lssc.display.diagrams.labels import Label
from lssc.display.diagrams.sketch import Text

_STEP = 2.0
_CLEAR = 4.5
_OFFSET = 8.0
_ARROW_ROOM = 9.0
_SHARES = sorted(np.linspace(0.12, 0.88, 39), key=lambda share: abs(share - 0.5))
_ANGLES = (90, -90, 135, 45, -135, -45, 180, 0, *range(15, 360, 15))


def _distance(points: Points, centre: complex, size: complex) -> float:
    """Return how near the points come to a rectangle."""
    offsets = points - centre
    across = np.maximum(abs(offsets.real) - size.real / 2, 0)
    down = np.maximum(abs(offsets.imag) - size.imag / 2, 0)
    return float(np.hypot(across, down).min(initial=np.inf))


class LabelPlacer:
    """The curves and nodes of a graph, and the labels and arrowheads placed among them so far."""

    def __init__(self, nodes: Sequence[complex], curves: Sequence[Curve]) -> None:
        self.texts: list[Text] = []
        self._nodes = np.array(nodes, complex)
        self._arcs = [sampled(curve, _STEP) for curve in curves]
        self._ink = np.concatenate([self._nodes, *self._arcs])
        self._owners = np.repeat(range(-1, len(curves)), [len(nodes), *map(len, self._arcs)])
        self._heads = np.empty(0, complex)

    def _is_free(self, centre: complex, size: complex) -> bool:
        for text in self.texts:
            apart, reach = text.centre - centre, (size + text.label.size) / 2
            if abs(apart.real) < reach.real + 9 and abs(apart.imag) < reach.imag + 5:
                return False
        return (
            _distance(np.concatenate([self._nodes, self._heads]), centre, size) >= _OFFSET - 0.5
            and _distance(self._ink, centre, size) >= _CLEAR
        )

    def name(self, node: complex, label: Label, first_angle: float, reach: float) -> bool:
        """Write a name near its node, and say whether there was room within reach."""
        size = label.size
        for gap in np.arange(_OFFSET + 1, reach, 3):
            for angle in (first_angle, *_ANGLES):
                centre = beside(node, rect(1, radians(angle)), size, float(gap))
                if self._is_free(centre, size):
                    self.texts.append(Text(centre, label))
                    return True
        return False

    def gain(self, edge: int, label: Label) -> tuple[complex, complex] | None:
        """Write a gain where no other arc is as near, and return its arrow's place and heading."""
        arc, size, others = self._arcs[edge], label.size, self._ink[self._owners != edge]
        outside = outwards(arc)
        for share in _SHARES:
            i = min(max(round(share * (len(arc) - 1)), 1), len(arc) - 2)
            point, step = complex(arc[i]), complex(arc[i + 1] - arc[i - 1])
            if _distance(others, point, 0) < _ARROW_ROOM or any(
                _distance(arc[i : i + 1], text.centre, text.label.size) < _ARROW_ROOM
                for text in self.texts
            ):
                continue
            heading = step / abs(step)
            for normal in sorted((1j * heading, -1j * heading), key=lambda n: -(n / outside).real):
                for gap in (_OFFSET, _OFFSET + 3):
                    centre = beside(point, normal, size, gap)
                    if _distance(others, centre, size) > gap + 2 and self._is_free(centre, size):
                        self.texts.append(Text(centre, label))
                        self._heads = np.append(self._heads, point)
                        return point, heading
        return None
