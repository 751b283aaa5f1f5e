"""Recognising the structure of a model from its matrices, however its states are numbered."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from sympy import Expr, ImmutableMatrix, S, cancel

from lssc.algebra.decimals import as_complex

_ROUNDING = 1e-13

States = list[int]
"""States in the order in which the signal meets them."""


class Section(NamedTuple):
    """A chain of integrators in controllable form, with gains to its own input and output."""

    states: States
    entry: Expr
    taps: list[Expr]
    direct: Expr


def feedback_spans(A: ImmutableMatrix, states: States) -> dict[int, int] | None:
    """Map each place in a chain that is fed back to, to the last place that feeds it.

    Return None unless each state drives only the next, and no two of these spans overlap.
    """
    spans, reached = {}, -1
    for i, state in enumerate(states):
        sources = [j for j, other in enumerate(states) if not A[state, other].is_zero]
        if sources and sources[0] < i - 1:
            return None
        if sources and sources[-1] >= i:
            if i <= reached:
                return None
            spans[i] = reached = sources[-1]
    return spans


def _is_ladder(A: ImmutableMatrix, states: States) -> bool:
    """Say whether the states form coupled pairs, each driving only its like in the next pair."""
    return len(states) % 2 == 0 and all(
        A[a, b].is_zero or i // 2 == j // 2 or i == j + 2
        for i, a in enumerate(states)
        for j, b in enumerate(states)
    )


def branches(A: ImmutableMatrix) -> list[list[States]] | None:
    """Split A into independent blocks, each one chain or two coupled ones, if that can be done."""
    found = []
    for block in sorted(map(sorted, A.connected_components())):
        orders = (block[::-1], block)
        chains = [[order] for order in orders if feedback_spans(A, order) is not None]
        ladders = [[order[::2], order[1::2]] for order in orders if _is_ladder(A, order)]
        if not chains and not ladders:
            return None
        # A pair is a chain in companion form, and looks better as two rows in any other.
        couplings = [A[a, b] for a in block for b in block if a != b]
        coupled = len(block) == 2 and not any(x.is_zero or x == 1 for x in couplings)
        found.append((ladders if coupled or not chains else chains)[0])
    return found


def is_repeated(A: ImmutableMatrix, branch: list[States]) -> bool:
    """Say whether a branch is a Jordan chain: copies of one pole or pair, joined by ones."""
    states = branch[0]
    for size in (1, 2):
        copies = [states[i : i + size] for i in range(0, len(states), size)]
        if len(copies) > 1 and len({A.extract(copy, copy) for copy in copies}) == 1:
            is_apart = all(A[a[0], b[-1]].is_zero for a, b in pairwise(copies))
            if is_apart and all(A[b, a] == 1 for a, b in pairwise(states)):
                return True
    return False


def _chains(A: ImmutableMatrix, B: ImmutableMatrix) -> list[States]:
    """Group the states into runs in which each is just the integral of the one before."""
    integrals = [
        (i, j)
        for (i, j), value in A.todok().items()
        if i != j and value == 1 and B[i].is_zero and len(A[i, :].todok()) == 1
    ]
    chains = [[i] for i in range(A.rows)]
    for i, j in sorted(integrals, key=lambda pair: (abs(pair[0] - pair[1]), pair)):
        first = next((chain for chain in chains if chain[-1] == j), None)
        second = next(chain for chain in chains if chain[0] == i)
        if first is not None and first is not second:
            first += second
            chains.remove(second)
    return chains


def _is_same(a: Expr, b: Expr) -> bool:
    if a == b or (a.is_Rational and b.is_Rational):
        return bool(a == b)
    if a.is_number and b.is_number:
        return abs(as_complex(a) - as_complex(b)) <= _ROUNDING * abs(as_complex(a))
    return bool(cancel(a - b) == 0)


def _multiple(row: Sequence[Expr], of: Sequence[Expr]) -> Expr | None:
    """Return the factor that turns one row into another, if there is one."""
    pairs = list(zip(row, of, strict=True))
    ratios = [a / b for a, b in pairs if not b.is_zero]
    factor = min(ratios, key=lambda ratio: ratio.count_ops(), default=S.Zero)
    return factor if all(_is_same(a, factor * b) for a, b in pairs) else None


def sections(
    A: ImmutableMatrix, B: ImmutableMatrix, C: ImmutableMatrix, D: ImmutableMatrix
) -> list[Section] | None:
    """Return the sections from input to output, if the model is a cascade of one or more."""
    n, rows = A.rows, A.row_join(B).col_join(C.row_join(D)).tolist()

    def outside(row: list[Expr], chain: States) -> list[Expr]:
        return [S.Zero if j in chain else value for j, value in enumerate(row)]

    # Work back from the output. A signal is a row of weights on the states and the input.
    found: list[Section] = []
    signal, waiting = rows[n], _chains(A, B)
    while waiting:
        ends = [
            chain
            for chain in waiting
            if all(rows[other[0]][j].is_zero for other in waiting if other != chain for j in chain)
        ]
        if len(ends) != 1:
            return None
        waiting.remove(chain := ends[0])
        feed = outside(rows[chain[0]], chain)
        entry, feed = (S.One, feed) if waiting else (feed[n], [S.Zero] * n + [S.One])
        direct = _multiple(outside(signal, chain), feed)
        if direct is None:
            return None
        found.insert(0, Section(chain, entry, [signal[j] for j in chain], direct))
        signal = feed
    return found
