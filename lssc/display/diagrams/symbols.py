"""What is drawn at each point of a grid, and how much room it takes."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from lssc.display.diagrams.grid import Grid, Point
from lssc.display.diagrams.labels import Label, typeset

_SUMMER = 22 + 22j
_JUNCTION = 5.6 + 5.6j
_STATE = 38 + 36j
_SMALLEST_GAIN = 32 + 28j
_PADDING = 14 + 12j
_LONGEST_ROW_WITH_RATES = 4


@dataclass(frozen=True)
class Symbol:
    """A shape on a wire. A note is the name of a signal, written above its wire."""

    kind: Literal["gain", "state", "summer", "junction", "terminal", "note"]
    size: complex
    label: Label | None = None


def _note(tex: str) -> Symbol:
    label = typeset(tex)
    return Symbol("note", label.size, label)


def _terminal(tex: str) -> Symbol:
    label = typeset(tex)
    return Symbol("terminal", complex(label.width + 12, label.height), label)


def _gain(tex: str) -> Symbol:
    label = typeset(tex)
    width = max(label.width + _PADDING.real, _SMALLEST_GAIN.real)
    height = max(label.height + _PADDING.imag, _SMALLEST_GAIN.imag)
    return Symbol("gain", complex(width, height), label)


def _follows_a_state(grid: Grid, point: Point) -> bool:
    while len(grid.before[point]) == 1:
        point = grid.before[point][0]
        if point in grid.parts:
            return grid.parts[point].kind == "state"
    return False


def _evened(symbols: dict[Point, Symbol]) -> dict[Point, Symbol]:
    """Give the gains of a row one height, and those of a column one width unless it is far off."""
    gains = {point: symbol for point, symbol in symbols.items() if symbol.kind == "gain"}
    for (column, row), gain in gains.items():
        widths = [other.size.real for (c, _), other in gains.items() if c == column]
        width = max(w for w in widths if w <= gain.size.real + 40)
        height = max(other.size.imag for (_, r), other in gains.items() if r == row)
        symbols[column, row] = replace(gain, size=complex(width, height))
    return symbols


def symbols_for(grid: Grid, discrete: bool) -> dict[Point, Symbol]:
    """Return the symbols of a pruned diagram."""
    symbols = {}
    now = "[k]" * discrete
    in_row = Counter(row for (_, row), part in grid.parts.items() if part.kind == "state")
    for point, tails in grid.before.items():
        (column, row), part = point, grid.parts.get(point)
        if part is None:
            if len(tails) > 1:
                symbols[point] = Symbol("summer", _SUMMER, typeset("+"))
            elif len(grid.after[point]) > 1:
                symbols[point] = Symbol("junction", _JUNCTION)
            elif not tails:
                symbols[point] = _terminal("0")
        elif part.kind == "gain":
            symbols[point] = _gain(part.tex)
        elif part.kind == "state":
            inside = typeset("z^{-1}") if discrete else typeset(r"\int", 23)
            symbols[point] = Symbol("state", _STATE, inside)
            symbols[column + 1, row] = _note(part.tex + now)
            if in_row[row] <= _LONGEST_ROW_WITH_RATES and not _follows_a_state(grid, point):
                letter, mark, index = part.tex.partition("_")
                rate = f"{part.tex}[k+1]" if discrete else rf"\dot{{{letter}}}{mark}{index}"
                symbols[column - 1, row] = _note(rate)
        else:
            symbols[point] = _terminal(part.tex + now)
    return _evened(symbols)
