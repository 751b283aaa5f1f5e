"""Sections one after another. The controllable form is a single section."""

from math import ceil

from sympy import ImmutableMatrix, S

from lssc.display.diagrams.forms import Section
from lssc.display.diagrams.grid import Circuit
from lssc.display.diagrams.integrator_row import BLOCK, LEAD, STAGE, TAP, Rail, lay_rail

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


def _lay_section(
    circuit: Circuit, A: ImmutableMatrix, section: Section, left: int, row: int
) -> int:
    size = len(section.states)
    rail = Rail(section.states, row, left, left + LEAD + STAGE * size)
    lay_rail(circuit, rail, A, [section.entry] + [S.Zero] * (size - 1), section.taps)
    top, first = rail.output_row, rail.summers[0]
    upright, level = (left, top + 1), (first + BLOCK, top)
    circuit.link((left, row), upright, (left, top), level, (first + TAP, top))
    in_a_row_of_gains = any(tap not in (0, 1) for tap in section.taps[:-1])
    circuit.gain(upright if in_a_row_of_gains else level, section.direct)
    circuit.link((rail.right, top), (rail.right, row))
    return rail.right


def in_series(A: ImmutableMatrix, sections: list[Section], decimal: bool) -> Circuit:
    """Lay out a cascade, with feedback below each section and feedforward above."""
    circuit = Circuit(decimal)
    circuit.input((-4, 0), (0, 0), "u")
    column = row = 0
    for i, line in enumerate(_lines(sections)):
        if i:
            back, below = row + _LINE_ROWS // 2, row + _LINE_ROWS
            circuit.line_starts.add(margin := column + 1)
            circuit.link((column, row), (column, back), (margin, back), (margin, below))
            column, row = margin + 1, below
            circuit.link((margin, row), (column, row))
        for section in line:
            end = _lay_section(circuit, A, section, column, row)
            column = end + 2
            circuit.link((end, row), (column, row))
    circuit.output((column, row), (column + 2, row), "y")
    return circuit
