"""Branches side by side: the modal and Jordan forms, with their complex pairs."""

from collections.abc import Sequence

from sympy import ImmutableMatrix

from lssc.display.diagrams.forms import States
from lssc.display.diagrams.grid import Circuit
from lssc.display.diagrams.integrator_row import BLOCK, LEAD, STAGE, TAP, Rail, lay_rail

_BRANCH_ROWS = 20
_DIRECT_ROW = -10


def _couple(circuit: Circuit, A: ImmutableMatrix, upper: Rail, lower: Rail) -> None:
    """Feed each state of a pair to the other, in the two rows between their rails."""
    for column, a, b in zip(upper.summers, upper.states, lower.states, strict=True):
        for tap, start, lane, end, value in (
            (column + TAP, upper.row, upper.row + 2, lower.row, A[b, a]),
            (column + TAP + 1, lower.row, upper.row + 1, upper.row, A[a, b]),
        ):
            gain = (column + BLOCK, lane)
            circuit.link((tap, start), (tap, lane), gain, (column, lane), (column, end))
            circuit.gain(gain, value)


def in_parallel(
    matrices: Sequence[ImmutableMatrix], branches: list[list[States]], decimal: bool
) -> Circuit:
    """Lay out the branches between a column that feeds them and a column that sums them."""
    (A, B, C, D), circuit = matrices, Circuit(decimal)
    right = LEAD + STAGE * max((len(branch[0]) for branch in branches), default=1)
    rails = []
    for i, branch in enumerate(branches):
        row = i * _BRANCH_ROWS
        if len(branch) == 1:
            rails.append(Rail(branch[0], row, 0, right))
        else:
            rails.append(Rail(branch[0], row, 0, right, feedback_side=-1, output_side=-1))
            rails.append(Rail(branch[1], row + 3, 0, right, feedback_side=1, output_side=1))
            _couple(circuit, A, *rails[-2:])
    for rail in rails:
        lay_rail(circuit, rail, A, [B[i] for i in rail.states], [C[i] for i in rail.states])
    circuit.link((0, _DIRECT_ROW), (LEAD + BLOCK, _DIRECT_ROW), (right, _DIRECT_ROW))
    circuit.gain((LEAD + BLOCK, _DIRECT_ROW), D[0])

    rows = [_DIRECT_ROW] * (not D[0].is_zero) + [rail.row for rail in rails] or [_DIRECT_ROW]
    fed = [rail.row for rail in rails if not B[rail.states[0]].is_zero] or rows
    middle = rows[len(rows) // 2]
    entry = min(fed, key=lambda row: abs(row - middle))
    circuit.bus(0, rows + [rail.input_row for rail in rails], entry)
    circuit.bus(right, rows + [rail.output_row for rail in rails], middle, inwards=True)
    circuit.input((-2, entry), (0, entry), "u")
    circuit.output((right, middle), (right + 2, middle), "y")
    return circuit
