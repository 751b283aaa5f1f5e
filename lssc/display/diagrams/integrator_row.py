"""A row of integrators with its feedback and its taps: what the textbook layouts are made of.

Counting rows away from the chain, feedback takes the first two, the taps to the output the second
and third, and the taps from the input the fourth and fifth.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, ImmutableMatrix

from lssc.display.diagrams.forms import States, feedback_spans
from lssc.display.diagrams.grid import Grid

STAGE = 10
"""The columns that each state takes. The next three are counted from its summer."""
BLOCK = 3
TAP = 6
LINK = 8
LEAD = 4
"""The columns between the left end of a chain and its first summer."""


@dataclass(frozen=True)
class IntegratorRow:
    """Where a chain of states lies. A side is 1 for below the row, and -1 for above."""

    states: States
    row: int
    left: int
    right: int
    feedback_side: int = 1
    output_side: int = -1

    @property
    def summers(self) -> list[int]:
        return [self.left + LEAD + STAGE * i for i in range(len(self.states))]

    @property
    def input_row(self) -> int:
        """The row on which the input reaches the states after the first."""
        return self.row + 5 * self.feedback_side

    @property
    def output_row(self) -> int:
        """The row on which the states before the last reach the output."""
        return self.row + 3 * self.output_side


def _lay_feedback(grid: Grid, chain: IntegratorRow, A: ImmutableMatrix) -> dict[int, int]:
    """Return, for the column of each summer that is fed back to, the row that the wire comes by."""
    row, side, summers, rows = chain.row, chain.feedback_side, chain.summers, {}
    for first, last in (feedback_spans(A, chain.states) or {}).items():
        column, state = summers[first], chain.states[first]
        rows[column] = back = row + side * (1 if first == last else 2)
        taps = [summer + TAP for summer in summers[first : last + 1]]
        if first == last:
            grid.link((taps[0], row), (taps[0], back), (column + BLOCK, back), (column, back))
            grid.gain((column + BLOCK, back), A[state, state])
        else:
            for tap, source in zip(taps, chain.states[first:], strict=False):
                grid.link((tap, row), (tap, row + side), (tap, back))
                grid.gain((tap, row + side), A[state, source])
            grid.link(*((tap, back) for tap in reversed(taps)), (column, back))
        grid.link((column, back), (column, row))
    return rows


def lay_integrators(
    grid: Grid,
    chain: IntegratorRow,
    A: ImmutableMatrix,
    feeds: Sequence[Expr],
    taps: Sequence[Expr],
) -> None:
    """Lay a chain, given each state's gain from the input and its gain to the output."""
    row, summers, states = chain.row, chain.summers, chain.states
    grid.link((chain.left, row), (chain.left + 2, row), (summers[0], row))
    grid.gain((chain.left + 2, row), feeds[0])
    for i, column in enumerate(summers):
        tap = (column + TAP, row)
        grid.state((column, row), (column + BLOCK, row), tap, f"x_{{{states[i] + 1}}}")
        if column == summers[-1]:
            gain, end, value = chain.right - 2, chain.right, taps[i]
        else:
            gain, end, value = column + LINK, column + STAGE, A[states[i + 1], states[i]]
        grid.link(tap, (column + TAP + 1, row), (gain, row), (end, row))
        grid.gain((gain, row), value)
    returns = _lay_feedback(grid, chain, A)

    for column, value in zip(summers[:-1], taps, strict=False):
        points = [(column + TAP, row + chain.output_side * i) for i in range(4)]
        grid.link(*points)
        grid.gain(points[2], value)
    stops = [*(column + TAP for column in summers), chain.right]
    grid.link(*((column, chain.output_row) for column in stops))

    for column, value in zip(summers[1:], feeds[1:], strict=True):
        point = (column, chain.input_row - chain.feedback_side)
        grid.link((column, chain.input_row), point, (column, returns.get(column, row)))
        grid.gain(point, value)
    grid.link(*((column, chain.input_row) for column in [chain.left, *summers[1:]]))
