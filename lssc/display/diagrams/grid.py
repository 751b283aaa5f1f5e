"""A block diagram on a grid, before anything has a size.

A layout lays every wire that its form could need, and pruning takes away those that zero gains
leave idle. Then a point where wires meet is a summer, and one where they part is a junction.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

from sympy import Expr

from lssc.algebra.text.printing import to_latex

Point = tuple[int, int]
"""A column and a row. Only their order counts: those that stay empty take no room."""

PORT = 2
"""The columns on each side of an integrator that belong to its own wires and labels."""


class Part(NamedTuple):
    """What stands at a point. The text of a state, an input or an output is its name."""

    kind: Literal["gain", "state", "input", "output"]
    tex: str


class Grid:
    """Parts at grid points, and directed links along rows and columns."""

    def __init__(self, decimal: bool) -> None:
        self.decimal = decimal
        self.parts: dict[Point, Part] = {}
        self.after: dict[Point, list[Point]] = {}
        self.before: dict[Point, list[Point]] = {}
        self.line_starts: set[int] = set()
        """The columns that go back to the left margin, as a new line of text does."""
        self._kept: set[Point] = set()
        self._cut: set[Point] = set()

    def link(self, *points: Point) -> None:
        """Run a wire through the points. Wires join only at points that both name."""
        for point in points:
            self.after.setdefault(point, [])
            self.before.setdefault(point, [])
        for tail, head in pairwise(points):
            if tail != head and head not in self.after[tail]:
                self.after[tail].append(head)
                self.before[head].append(tail)

    def gain(self, point: Point, value: Expr) -> None:
        """Put a gain in the wire through a point. One is a plain wire, and zero is no wire."""
        if value.is_zero:
            self._cut.add(point)
        elif (tex := to_latex(value, self.decimal)) != "1":
            self.parts[point] = Part("gain", tex)

    def state(self, start: Point, point: Point, end: Point, name: str) -> None:
        """Put an integrator or a delay at a point, on a wire from start to end."""
        ports = [(point[0] + shift, point[1]) for shift in (-PORT, 0, PORT)]
        self.link(start, *ports, end)
        self.parts[point] = Part("state", name)
        self._kept.update(ports)

    def input(self, point: Point, end: Point, name: str) -> None:
        """Bring a signal in from the left."""
        self._terminal(point, 1, Part("input", name))
        self.link(point, (point[0] + 1, point[1]), end)

    def output(self, start: Point, point: Point, name: str) -> None:
        """Take a signal out to the right."""
        self._terminal(point, -1, Part("output", name))
        self.link(start, (point[0] - 1, point[1]), point)

    def _terminal(self, point: Point, inwards: int, part: Part) -> None:
        self.parts[point] = part
        self._kept.update([point, (point[0] + inwards, point[1])])

    def bus(self, column: int, rows: Iterable[int], hub: int, *, inwards: bool = False) -> None:
        """Carry a signal up and down a column from the hub's row, or sum the rows into it."""
        stops = sorted({*rows, hub})
        middle = stops.index(hub)
        for half in (stops[middle:], stops[middle::-1]):
            self.link(*((column, row) for row in (half[::-1] if inwards else half)))

    def prune(self) -> None:
        """Remove the wires that carry nothing or lead nowhere."""
        waiting = list(self.after)
        while waiting:
            point = waiting.pop()
            if point not in self.after or point in self._kept:
                continue
            if point in self._cut or not (self.after[point] and self.before[point]):
                heads, tails = self.after.pop(point), self.before.pop(point)
                for head in heads:
                    self.before[head].remove(point)
                for tail in tails:
                    self.after[tail].remove(point)
                self.parts.pop(point, None)
                waiting += heads + tails

    def transposed(self) -> "Grid":
        """Return the diagram of the dual: every wire reversed, and left and right exchanged."""

        def flipped(point: Point) -> Point:
            return -point[0], point[1]

        dual = Grid(self.decimal)
        for tail, heads in self.after.items():
            for head in heads:
                dual.link(flipped(head), flipped(tail))
        exchanged = {"input": Part("output", "y"), "output": Part("input", "u")}
        dual.parts = {flipped(p): exchanged.get(part.kind, part) for p, part in self.parts.items()}
        dual._kept, dual._cut = set(map(flipped, self._kept)), set(map(flipped, self._cut))
        return dual

    def is_plain(self, point: Point) -> bool:
        """Say whether a wire merely passes through a point, or turns there."""
        return point not in self.parts and len(self.before[point]) == len(self.after[point]) == 1

    def wires(self) -> list[list[Point]]:
        """Return each wire as its two ends with its corners between them."""
        found = []
        for start in self.after:
            for point in [] if self.is_plain(start) else self.after[start]:
                wire = [start]
                while self.is_plain(point):
                    following = self.after[point][0]
                    if following[0] != wire[-1][0] and following[1] != wire[-1][1]:
                        wire.append(point)
                    point = following
                found.append([*wire, point])
        return found
