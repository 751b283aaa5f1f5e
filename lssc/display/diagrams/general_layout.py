"""Layouts that suit any model: one gain for each entry, or one block for each matrix."""

from collections.abc import Sequence

import numpy as np
from sympy import ImmutableMatrix, S

from lssc.display.diagrams.grid import Grid, Part
from lssc.models.state_space import StateSpace, stored


def _name(letter: str, index: int, count: int) -> str:
    return letter if count == 1 and letter != "x" else f"{letter}_{{{index + 1}}}"


def equation_rows(matrices: Sequence[ImmutableMatrix], decimal: bool) -> Grid:
    """Give each input and state a column, and each equation a row that sums its terms.

    The gains of the states then stand as they do in C and A. The states return round the bottom.
    """
    (A, B, C, D), grid = matrices, Grid(decimal)
    n, (outputs, inputs) = A.rows, D.shape
    weights = D.row_join(C).col_join(B.row_join(A))
    # The first input is the top one, so it turns down last, and crosses no other.
    columns = [2 * j for j in [*reversed(range(inputs)), *range(inputs, inputs + n)]]
    lanes = [2 * i for i in range(outputs + n)]
    end, bottom = 2 * len(columns), 2 * len(lanes)
    for i, lane in enumerate(lanes):
        terms = sorted((column, j) for j, column in enumerate(columns) if not weights[i, j].is_zero)
        for place, (column, j) in enumerate(terms):
            # The first term starts the row, and each other comes down into a summer.
            row = lane if place else lane + 1
            grid.link((column, row), (column + 1, row), (column + 1, lane + 1))
            grid.gain((column + 1, row), weights[i, j])
        grid.link(*((column + 1, lane + 1) for column, _ in terms), (end, lane + 1))
    for j, column in enumerate(columns[:inputs]):
        grid.input((-2, j - inputs), (column, j - inputs), _name("u", j, inputs))
        grid.bus(column, range(bottom), j - inputs)
    for i, lane in enumerate(lanes[:outputs]):
        grid.output((end, lane + 1), (end + n + 8, lane + 1), _name("y", i, outputs))
    for i, (lane, column) in enumerate(zip(lanes[outputs:], columns[inputs:], strict=True)):
        turn, back = end + 6 + n - i, bottom + n - i
        grid.state((end, lane + 1), (end + 3, lane + 1), (turn, lane + 1), _name("x", i, n))
        grid.link((turn, lane + 1), (turn, back), (column, back))
        grid.bus(column, range(bottom), back)
    return grid


def matrix_blocks(system: StateSpace) -> Grid:
    """Draw the equations as they are written, with each matrix as a block."""
    grid = Grid(system.decimal)
    outputs, inputs = system.shape
    if inputs:
        grid.input((-2, 0), (0, 0), r"\mathbf{u}")
    if outputs:
        grid.output((12, 0), (14, 0), r"\mathbf{y}")
    if system.order:
        grid.state((2, 0), (5, 0), (8, 0), r"\mathbf{x}")
    routes = (
        [(8, 0), (8, 1), (5, 1), (2, 1), (2, 0)],
        [(0, 0), (1, 0), (2, 0)],
        [(8, 0), (10, 0), (12, 0)],
        [(0, 0), (0, -1), (5, -1), (12, -1), (12, 0)],
    )
    for name, table, route in zip("ABCD", stored(system), routes, strict=True):
        block = route[len(route) // 2]
        grid.link(*route)
        if table.any() if isinstance(table, np.ndarray) else table.todok():
            rows, columns = table.shape
            tex = rf"\mathbf{{{name}}}_{{\,{rows} \times {columns}}}"
            grid.parts[block] = Part("gain", tex)
        else:
            grid.gain(block, S.Zero)
    return grid
