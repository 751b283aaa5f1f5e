"""Sections one after another. The controllable form is a single section."""

from math import ceil

from sympy import ImmutableMatrix, S

from lssc.display.diagrams.forms import Section
from lssc.display.diagrams.grid import Grid
from lssc.display.diagrams.integrator_row import (
    BLOCK,
    LEAD,
    STAGE,
    TAP,
    IntegratorRow,
    lay_integrators,
)

_LINE_LENGTH = 6
_LINE_ROWS = 20


def _length(section: Section) -> int:
    """Estimate a section's width, in integrators."""
    return len(section.states) + 1


def _lines(sections: list[Section]) -> list[list[Section]]:
    """Break a long cascade into lines of about equal length, so that it fits a page."""
    total = sum(map(_length, sections))
    count = ceil(total / _LINE_LENGTH)
    lines: list[list[Section]] = [[] for _ in range(count)]
    done = 0
    for section in sections:
        lines[int((done + _length(section) / 2) * count / total)].append(section)
        done += _length(section)
    return [line for line in lines if line]


def _lay_section(grid: Grid, A: ImmutableMatrix, section: Section, left: int, row: int) -> int:
    size = len(section.states)
    chain = IntegratorRow(section.states, row, left, left + LEAD + STAGE * size)
    lay_integrators(grid, chain, A, [section.entry] + [S.Zero] * (size - 1), section.taps)
    top, first = chain.output_row, chain.summers[0]
    upright, level = (left, top + 1), (first + BLOCK, top)
    grid.link((left, row), upright, (left, top), level, (first + TAP, top))
    in_a_row_of_gains = any(tap not in (0, 1) for tap in section.taps[:-1])
    grid.gain(upright if in_a_row_of_gains else level, section.direct)
    grid.link((chain.right, top), (chain.right, row))
    return chain.right


def in_series(A: ImmutableMatrix, sections: list[Section], decimal: bool) -> Grid:
    """Lay out a cascade, with feedback below each section and feedforward above."""
    grid = Grid(decimal)
    grid.input((-4, 0), (0, 0), "u")
    column = row = 0
    for i, line in enumerate(_lines(sections)):
        if i:
            back, below = row + _LINE_ROWS // 2, row + _LINE_ROWS
            grid.line_starts.add(margin := column + 1)
            grid.link((column, row), (column, back), (margin, back), (margin, below))
            column, row = margin + 1, below
            grid.link((margin, row), (column, row))
        for section in line:
            end = _lay_section(grid, A, section, column, row)
            column = end + 2
            grid.link((end, row), (column, row))
    grid.output((column, row), (column + 2, row), "y")
    return grid
