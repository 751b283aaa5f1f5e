"""Several inputs and outputs, hidden modes, minimality and stability."""

import numpy as np

import lssc
from lssc import s
from lssc.problems import Draw, Part
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import MODEL, STABILITY, disguised, vector

TOPIC = Topic("MIMO, minimality and stability")


@TOPIC.problem(
    "transfer-matrix",
    "Transfer matrix",
    "Find the $2 \\times 2$ transfer matrix $G(s)$ of\n\n$$@system$$",
    {"G": "matrix in s"},
    lambda given: [Part("G", lssc.transfer_function, given.system)],
)
def _transfer_matrix(draw: Draw) -> Data:
    a, b = draw.sample(range(-5, 0), 2)
    A, B = [[a, draw.nonzero(-3, 3)], [0, b]], [[1, 0], [draw.nonzero(-2, 2), draw.integer(1, 2)]]
    C, D = [[1, 0], [draw.integer(0, 1), 1]], [[0, draw.integer(1, 3)], [0, 0]]
    return {"system": lssc.ss(A, B, C, D)}


@TOPIC.problem(
    "gilbert",
    "Gilbert's realization",
    "By **Gilbert's method**, find a realization with a diagonal $A$ and as few states as possible "
    "of\n\n$$@G.$$",
    MODEL,
    lambda given: [Part("A B C D", lssc.realize, given.G, "gilbert")],
)
def _gilbert(draw: Draw) -> Data:
    p, q = draw.sample(range(-5, 0), 2)
    a, b, c, d = (draw.integer(1, 4) for _ in range(4))
    # The residue at p has rank 2 and the one at q has rank 1, wherever the entry with q is put.
    rows = [[a / (s - p), b / (s - p)], [c / (s - p), d / (s - p)]]
    rows[draw.integer(0, 1)][draw.integer(0, 1)] *= (s - p) / (s - q)
    draw.require(b != c)
    return {"G": lssc.tf(rows)}


@TOPIC.problem(
    "rank-tests",
    "Controllability and observability",
    "Find the ranks of the controllability matrix and of the observability matrix of\n\n"
    "$$@system$$",
    {"controllability_rank": "number", "observability_rank": "number"},
    lambda given: [
        Part("controllability_rank", lssc.controllability, given.system),
        Part("observability_rank", lssc.observability, given.system),
    ],
)
def _rank_tests(draw: Draw) -> Data:
    reached, seen = draw.sample([1, 2, 3], 2)
    B = [[x] for x in draw.sample([1] * reached + [0] * (3 - reached), 3)]
    C = [draw.sample([1] * seen + [0] * (3 - seen), 3)]
    A, B, C = disguised(draw, np.diag(draw.sample(range(-3, 3), 3)).tolist(), B, C)
    draw.require(np.abs(A).max() <= 4)
    return {"system": lssc.ss(A, B, C)}


@TOPIC.problem(
    "minimal-realization",
    "Minimal realization",
    "Find the transfer function $G(s)$ of\n\n$$@system$$\n\nand then a realization of it with as "
    "few states as possible, in any basis.",
    {"G": "formula in s", **MODEL},
    lambda given: [
        G := Part("G", lssc.transfer_function, given.system),
        Part("A B C D", lssc.realize, G, "minimal"),
    ],
)
def _minimal_realization(draw: Draw) -> Data:
    a, b, hidden = draw.sample(range(-5, 0), 3)
    A = [[a, draw.nonzero(-2, 2), draw.nonzero(-2, 2)], [0, b, 0], [0, 0, hidden]]
    B, C = [0, draw.integer(1, 3), 0], vector(draw, 3)
    draw.require(C[0] * A[0][1] + C[1] * (b - a) != 0)
    if draw.choice([True, False]):
        A, B, C = np.transpose(A).tolist(), C, B
    return {"system": lssc.ss(A, B, C)}


@TOPIC.problem(
    "hidden-modes",
    "Internal and input-output stability",
    "For the system\n\n$$@system$$\n\nfind the transfer function $G(s)$. Then judge its internal "
    "stability, and whether it is stable from input to output (BIBO).",
    {"G": "formula in s", "internal": STABILITY, "bibo": ("stable", "unstable")},
    lambda given: [
        Part("G", lssc.transfer_function, given.system, weight=2),
        Part("internal", lssc.stability, given.system),
        Part("bibo", lssc.stability, given.system, kind="bibo"),
    ],
)
def _hidden_modes(draw: Draw) -> Data:
    seen, hidden = draw.choice([-4, -3, -2, -1, 1, 2]), draw.choice([-3, -2, -1, 0, 0, 1, 2])
    draw.require(seen != hidden)
    full, partial = vector(draw, 2, 2), [draw.integer(1, 3), 0]
    B, C = draw.sample([full, partial], 2)
    return {"system": lssc.ss(*disguised(draw, [[seen, 0], [0, hidden]], [[x] for x in B], [C]))}
