"""From the grid to pixels: each row and column gets the room that its contents need."""

from collections import defaultdict
from itertools import pairwise

from lssc.display.diagrams.grid import Grid, Point
from lssc.display.diagrams.sketch import ARROW_LENGTH, Arrowhead, Box, Circle, Line, Sketch, Text
from lssc.display.diagrams.symbols import Symbol, symbols_for

_GAP = 20
_NOTE_GAP = 8
_NOTE_LIFT = 7
_HOP = 5
_NOTHING = Symbol("junction", 0)


def _rows(cells: dict[Point, Symbol]) -> dict[int, float]:
    above: dict[int, float] = defaultdict(float)
    below: dict[int, float] = defaultdict(float)
    for (_, row), symbol in cells.items():
        half = symbol.size.imag / 2
        if symbol.kind == "note":
            above[row] = max(above[row], 2 * half + _NOTE_LIFT + _NOTE_GAP - _GAP / 2)
        else:
            above[row], below[row] = max(above[row], half), max(below[row], half)
    order = sorted(above)
    y = {order[0]: 0.0}
    for upper, lower in pairwise(order):
        y[lower] = y[upper] + round(below[upper] + _GAP + above[lower])
    return y


def _columns(cells: dict[Point, Symbol], line_starts: set[int]) -> dict[int, float]:
    """Put each column as far left as it can go. Only things in one row can collide."""
    by_column = defaultdict(list)
    for (column, row), symbol in cells.items():
        by_column[column].append((row, symbol))
    x, place = {}, 0.0
    edges: dict[int, list[tuple[float, bool]]] = defaultdict(list)
    starts = {min((c for c in by_column if c >= start), default=start) for start in line_starts}
    for column in sorted(by_column):
        if column in starts:
            place = 0.0
            edges.clear()
        for row, symbol in by_column[column]:
            for edge, is_note in edges[row]:
                gap = _NOTE_GAP if is_note or symbol.kind == "note" else _GAP
                place = max(place, round(edge + gap + symbol.size.real / 2))
        x[column] = place
        for row, symbol in by_column[column]:
            edges[row].append((place + symbol.size.real / 2, symbol.kind == "note"))
    return x


def _places(
    symbols: dict[Point, Symbol], wires: list[list[Point]], line_starts: set[int]
) -> dict[Point, complex]:
    cells = {point: _NOTHING for wire in wires for point in wire} | symbols
    y = _rows(cells)
    for wire in wires:
        for (column, start), (_, end) in pairwise(wire):
            for row in y:
                if min(start, end) < row < max(start, end):
                    cells.setdefault((column, row), _NOTHING)
    x = _columns(cells, line_starts)
    return {(column, row): complex(x[column], y[row]) for column, row in cells}


def _heading(start: complex, end: complex) -> complex:
    return (end - start) / abs(end - start)


def _rim(symbol: Symbol, direction: complex) -> complex:
    """Return the step from a symbol's centre to where a wire meets it."""
    if symbol.kind == "junction":
        return 0
    return direction * (symbol.size.real if direction.real else symbol.size.imag) / 2


def _steps(
    points: list[complex], uprights: list[tuple[complex, complex]]
) -> list[tuple[complex, ...]]:
    """Follow the points, hopping over each upright wire on the way."""
    steps: list[tuple[complex, ...]] = []
    for start, end in pairwise(points):
        crossings = [
            complex(a.real, start.imag)
            for a, b in uprights
            if (a.real - start.real) * (a.real - end.real) < 0
            and (a.imag - start.imag) * (b.imag - start.imag) < 0
        ]
        for crossing in sorted(crossings, key=lambda p: abs(p - start)):
            along, up = _HOP * _heading(start, end), -4j * _HOP / 3
            near, far = crossing - along, crossing + along
            steps += [(near,), (near + up, far + up, far)]
        steps.append((end,))
    return steps


def _add_symbol(sketch: Sketch, symbol: Symbol, centre: complex) -> None:
    if symbol.kind in ("gain", "state"):
        sketch.boxes.append(Box(centre, symbol.size, tinted=symbol.kind == "state"))
    elif symbol.kind in ("summer", "junction"):
        radius = symbol.size.real / 2
        sketch.circles.append(Circle(centre, radius, "open" if symbol.label else "solid"))
    elif symbol.kind == "note":
        centre -= 1j * (_NOTE_LIFT + symbol.size.imag / 2)
    if symbol.label:
        sketch.texts.append(Text(centre, symbol.label))


def spaced(grid: Grid, discrete: bool, *, vectors: bool = False) -> Sketch:
    """Prune a diagram and lay it out. Wires that carry vectors are thick."""
    grid.prune()
    symbols, wires, sketch = symbols_for(grid, discrete), grid.wires(), Sketch()
    place = _places(symbols, wires, grid.line_starts)
    for point, symbol in symbols.items():
        _add_symbol(sketch, symbol, place[point])
    uprights = [(place[a], place[b]) for wire in wires for a, b in pairwise(wire) if a[0] == b[0]]
    for wire in wires:
        points = [place[point] for point in wire]
        leaving, arriving = _heading(*points[:2]), _heading(*points[-2:])
        points[0] += _rim(symbols[wire[0]], leaving)
        points[-1] -= _rim(symbols.get(wire[-1], _NOTHING), arriving)
        if len(grid.after[wire[-1]]) < 2 or len(grid.before[wire[-1]]) > 1:
            sketch.arrowheads.append(
                Arrowhead(points[-1], arriving, "vector" if vectors else "plain")
            )
            # The line stops inside the arrowhead, which it would otherwise blunt.
            points[-1] -= arriving * (ARROW_LENGTH - 1)
        steps = _steps(points, uprights)
        sketch.lines.append(Line(points[0], steps, "vector" if vectors else "plain"))
    return sketch
