"""Transfer functions, Mason's rule and changes of state."""

from sympy import ImmutableMatrix

import lssc
from lssc import s
from lssc.algebra.text.printing import to_latex
from lssc.models.typeset import aligned
from lssc.problems import Draw, Part
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import MODEL, is_minimal, vector, with_eigenvalues

TOPIC = Topic("Transfer functions, Mason's rule and similarity")


def _system(draw: Draw) -> lssc.StateSpace:
    A = with_eigenvalues(draw, *draw.sample(range(-5, 0), 2))
    B, C = vector(draw, 2, 2), vector(draw, 2)
    draw.require(is_minimal(A, B, C) and B[0] * C[1] != B[1] * C[0])
    return lssc.ss(A, B, C)


def _basis(draw: Draw, system: lssc.StateSpace) -> tuple[ImmutableMatrix, lssc.StateSpace]:
    """Return a P with a whole inverse, and the system in its coordinates."""
    a, b, c = draw.integer(1, 2), *vector(draw, 2, 2)
    d, left = divmod(b * c + draw.choice([1, -1]), a)
    draw.require(left == 0 and a + d != 0)
    P = ImmutableMatrix([[a, b], [c, d]])
    inverse = ImmutableMatrix([[d, -b], [-c, a]]) * (a * d - b * c)
    A = inverse * system.A * P
    draw.require(max(map(abs, A)) <= 20 and A != system.A)
    return P, lssc.ss(A, inverse * system.B, system.C * P)


@TOPIC.problem(
    "transfer-function",
    "Transfer function, poles and zeros",
    "Find the transfer function $G(s)$, the poles and the zeros of\n\n$$@system$$",
    {"G": "formula in s", "poles": "list", "zeros": "list"},
    lambda given: [
        G := Part("G", lssc.transfer_function, given.system, weight=2),
        Part("poles", lssc.poles, G),
        Part("zeros", lssc.zeros, G),
    ],
)
def _transfer_function(draw: Draw) -> Data:
    system = _system(draw)
    A, B, C, _ = system.matrices
    lead = (C * B)[0]
    constant = (C * A * B)[0] - A.trace() * lead
    draw.require(lead != 0 and 0 < abs(constant) <= 9 * abs(lead) and constant % lead == 0)
    return {"system": system}


@TOPIC.problem(
    "masons-rule",
    "Mason's rule",
    r"""
    A signal-flow graph has these branches and gains:

    $$@branches$$

    By Mason's rule, find the graph's determinant $\Delta = 1 - \cdots$, and then the transfer
    function $G(s)$ from $u$ to $y$.
    """,
    {"Delta": "formula in s", "G": "formula in s"},
    lambda given: [
        Part(
            "Delta",
            lssc.mason,
            given.graph,
            pick=lambda rule: rule.determinant,
            mistakes={
                "non-touching-loops-forgotten": (
                    1 - sum(loop.gain for loop in lssc.mason(given.graph).loops),
                    "The single loops are all there. Two of them share no node, and such a pair "
                    "adds a term of its own.",
                ),
                "determinant-cleared": (
                    s**2 * lssc.mason(given.graph).determinant,
                    "This is Δ multiplied by a power of s. Δ itself starts from 1, and keeps the "
                    "loop gains as they are.",
                ),
            },
        ),
        Part("G", lssc.transfer_function, given.graph),
    ],
)
def _masons_rule(draw: Draw) -> Data:
    first, second = draw.sample(range(1, 6), 2)
    link, outer, bypass = draw.integer(2, 5), draw.integer(1, 3), draw.integer(1, 3)
    edges = [("u", "a", 1), ("a", "b", 1 / s), ("b", "c", link), ("c", "d", 1 / s), ("d", "y", 1)]
    edges += [("b", "a", -first), ("d", "c", -second), ("d", "a", -outer)]
    edges += [draw.choice([("u", "c", bypass), ("b", "y", bypass)])]
    cells = [rf"{tail} \to {head} &: {to_latex(gain)}" for tail, head, gain in edges]
    branches = aligned(r" &\qquad ".join(cells[i : i + 3]) for i in (0, 3, 6))
    return {"graph": lssc.flow_graph(edges, "u", "y"), "branches": branches}


@TOPIC.problem(
    "change-of-state",
    "Change of state",
    r"""
    Rewrite

    $$@system$$

    in the state $\hat{x}$, where $x = P\hat{x}$ and $P = @P$. Give the new model's four matrices.
    """,
    MODEL,
    lambda given: [Part("A B C D", lssc.transform, given.system, given.P)],
)
def _change_of_state(draw: Draw) -> Data:
    system = _system(draw)
    return {"system": system, "P": _basis(draw, system)[0]}


@TOPIC.problem(
    "find-similarity",
    "Finding the change of state",
    r"""
    The model

    $$@first$$

    becomes, in another state $\hat{x}$, the model with

    $$\hat{A} = @A, \quad \hat{B} = @B, \quad \hat{C} = @C.$$

    Find the matrix $P$ for which $x = P\hat{x}$.
    """,
    {"P": "matrix"},
    lambda given: [Part("P", lssc.similarity, given.first, given.second)],
)
def _find_similarity(draw: Draw) -> Data:
    first = lssc.ss([[0, 1], [-draw.integer(1, 6), -draw.integer(1, 5)]], [0, 1], vector(draw, 2))
    draw.require(is_minimal(first.A, [0, 1], first.C.flat()))
    _, second = _basis(draw, first)
    return {"first": first, "second": second, "A": second.A, "B": second.B, "C": second.C}
