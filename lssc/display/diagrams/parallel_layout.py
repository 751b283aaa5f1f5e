"""Branches side by side: the modal and Jordan forms, with their complex pairs."""

from collections.abc import Sequence

from sympy import ImmutableMatrix

from lssc.display.diagrams.forms import States
from lssc.display.diagrams.grid import Grid
from lssc.display.diagrams.integrator_row import (
    BLOCK,
    LEAD,
    STAGE,
    TAP,
    IntegratorRow,
    lay_integrators,
)

_BRANCH_ROWS = 20
_DIRECT_ROW = -10


def _couple(grid: Grid, A: ImmutableMatrix, upper: IntegratorRow, lower: IntegratorRow) -> None:
    """Feed each state of a pair to the other, in the two rows between their chains."""
    for column, a, b in zip(upper.summers, upper.states, lower.states, strict=True):
        for tap, start, lane, end, value in (
            (column + TAP, upper.row, upper.row + 2, lower.row, A[b, a]),
            (column + TAP + 1, lower.row, upper.row + 1, upper.row, A[a, b]),
        ):
            gain = (column + BLOCK, lane)
            grid.link((tap, start), (tap, lane), gain, (column, lane), (column, end))
            grid.gain(gain, value)


def in_parallel(
    matrices: Sequence[ImmutableMatrix], branches: list[list[States]], decimal: bool
) -> Grid:
    """Lay out the branches between a column that feeds them and a column that sums them."""
    (A, B, C, D), grid = matrices, Grid(decimal)
    right = LEAD + STAGE * max((len(branch[0]) for branch in branches), default=1)
    chains = []
    for i, branch in enumerate(branches):
        row = i * _BRANCH_ROWS
        if len(branch) == 1:
            chains.append(IntegratorRow(branch[0], row, 0, right))
        else:
            chains.append(IntegratorRow(branch[0], row, 0, right, feedback_side=-1, output_side=-1))
            chains.append(
                IntegratorRow(branch[1], row + 3, 0, right, feedback_side=1, output_side=1)
            )
            _couple(grid, A, *chains[-2:])
    for chain in chains:
        lay_integrators(grid, chain, A, [B[i] for i in chain.states], [C[i] for i in chain.states])
    grid.link((0, _DIRECT_ROW), (LEAD + BLOCK, _DIRECT_ROW), (right, _DIRECT_ROW))
    grid.gain((LEAD + BLOCK, _DIRECT_ROW), D[0])

    rows = [_DIRECT_ROW] * (not D[0].is_zero) + [chain.row for chain in chains] or [_DIRECT_ROW]
    fed = [chain.row for chain in chains if not B[chain.states[0]].is_zero] or rows
    middle = rows[len(rows) // 2]
    entry = min(fed, key=lambda row: abs(row - middle))
    grid.bus(0, rows + [chain.input_row for chain in chains], entry)
    grid.bus(right, rows + [chain.output_row for chain in chains], middle, inwards=True)
    grid.input((-2, entry), (0, entry), "u")
    grid.output((right, middle), (right + 2, middle), "y")
    return grid
