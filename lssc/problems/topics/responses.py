"""Eigenstructure, transition matrices and responses."""

from sympy import ImmutableMatrix, exp

import lssc
from lssc import t
from lssc.problems import Draw, Part
from lssc.problems.frozen_pools import Data, Topic
from lssc.problems.topics.ingredients import from_roots, is_minimal, vector, with_eigenvalues

TOPIC = Topic("Eigenstructure and responses")


@TOPIC.problem(
    "eigenvectors",
    "Eigenvalues and eigenvectors",
    "Find the eigenvalues of\n\n$$A = @A,$$\n\nand a matrix $V$ with an eigenvector of each as its "
    "columns. Any order and any scaling will do.",
    {"values": "list", "V": "matrix"},
    lambda given: [
        Part("values", lssc.eigenvalues, given.A),
        Part("V", lssc.eigenvectors, given.A),
    ],
)
def _eigenvectors(draw: Draw) -> Data:
    first, second = vector(draw, 2, 5)
    draw.require(first + second != 0)
    return {"A": with_eigenvalues(draw, first, second)}


@TOPIC.problem(
    "jordan-chain",
    "Jordan form of a defective matrix",
    "The matrix\n\n$$A = @A$$\n\nhas too few eigenvectors to be diagonalized. Find its Jordan form "
    "$J$, with the 1 above the diagonal, and a matrix $P$ for which $P^{-1}AP = J$.",
    {"J": "matrix", "P": "matrix"},
    lambda given: [Part("J P", lssc.jordan, given.A, ones="above")],
)
def _jordan_chain(draw: Draw) -> Data:
    value, scale = draw.nonzero(-6, 6), draw.nonzero(-3, 3)
    a, b = draw.choice([(1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1)])
    A = ImmutableMatrix([[-a * b, a * a], [-b * b, a * b]]) * scale + value * ImmutableMatrix.eye(2)
    draw.require(max(map(abs, A)) <= 9)
    return {"A": A}


@TOPIC.problem(
    "matrix-exponential",
    "Matrix exponential and free response",
    r"""
    For $\dot{x} = Ax$, with

    $$A = @A, \qquad x(0) = @x0,$$

    find the transition matrix $\Phi(t) = e^{At}$, and from it the column $x(t)$.
    """,
    {"Phi": "matrix in t", "x": "matrix in t"},
    lambda given: [
        Phi := Part("Phi", lssc.transition_matrix, given.A, weight=3),
        Part(
            "x",
            lambda Phi: (Phi * given.x0).expand(),
            Phi,
            note=r"With no input, $x(t) = \Phi(t)\,x(0)$.",
        ),
    ],
)
def _matrix_exponential(draw: Draw) -> Data:
    A, x0 = with_eigenvalues(draw, -draw.integer(1, 4), -draw.integer(1, 4)), vector(draw, 2)
    draw.require(is_minimal(A, x0, [1, 0]))
    return {"A": A, "x0": ImmutableMatrix(x0)}


@TOPIC.problem(
    "matrix-power",
    "Discrete transition matrix",
    r"""
    For $x[k+1] = Ax[k]$, with

    $$A = @A,$$

    find the transition matrix $\Phi[k] = A^k$, as formulas that hold for every $k \ge 0$.
    """,
    {"Phi": "matrix in k"},
    lambda given: [Part("Phi", lssc.transition_matrix, given.system)],
)
def _matrix_power(draw: Draw) -> Data:
    first, second = vector(draw, 2, 5)
    draw.require(first + second != 0)
    A = with_eigenvalues(draw, first, second)
    return {"A": A, "system": lssc.ss(A, [0, 0], [0, 0], dt=1)}


@TOPIC.problem(
    "step-response",
    "Step response from an initial state",
    "The system\n\n$$@system$$\n\nstarts from $x(0) = @x0$, and $u$ is the unit step. Find $y(t)$ "
    "for $t \\ge 0$.",
    {"y": "formula in t"},
    lambda given: [Part("y", lssc.response, given.system, "step", given.x0)],
)
def _step_response(draw: Draw) -> Data:
    a, b = draw.sample(range(1, 5), 2)
    A = ImmutableMatrix([[0, 1], [-a * b, -a - b]])
    B, C, x0 = [0, a * b * draw.integer(1, 2)], [draw.integer(1, 3), 0], vector(draw, 2)
    draw.require(x0[1] % (a - b) == (x0[0] - B[1] // (a * b)) * -a % (a - b))
    return {"system": lssc.ss(A, B, C), "x0": ImmutableMatrix(x0)}


@TOPIC.problem(
    "discrete-response",
    "Discrete step response",
    "The system\n\n$$@system$$\n\nstarts from $x[0] = @x0$, and $u$ is the unit step. Find a "
    "formula for $y[k]$ that holds for every $k \\ge 0$.",
    {"y": "formula in k"},
    lambda given: [Part("y", lssc.response, given.system, "step", given.x0)],
)
def _discrete_response(draw: Draw) -> Data:
    a, b = draw.sample([2, 3, -1, -2], 2)
    A = ImmutableMatrix([[a, (a - b) * draw.choice([1, -1])], [0, b]])
    B, x0 = [0, (1 - a) * (1 - b)], vector(draw, 2)
    system = lssc.ss(A, B, [1, 0], draw.integer(1, 2), dt=1)
    draw.require(A[0, 1] + system.D[0] != 0)
    return {"system": system, "x0": ImmutableMatrix(x0)}


@TOPIC.problem(
    "differential-equation",
    "Solving a differential equation",
    "Solve\n\n$$@equation$$\n\nfor $t \\ge 0$, where $u(t) = @u$, $y(0) = @y0$ and $y'(0) = @y1$.",
    {"y": "formula in t"},
    lambda given: [
        Part("y", lssc.solve, given.equation, given.u, {"y(0)": given.y0, "y'(0)": given.y1})
    ],
)
def _differential_equation(draw: Draw) -> Data:
    pole, rate = draw.sample(range(-4, 0), 2)
    forced, constant, slope = draw.integer(1, 3), *vector(draw, 2)
    y1 = forced * rate + constant * pole + slope
    draw.require(abs(y1) <= 9 and forced * (rate - pole) ** 2 <= 12)
    equation = lssc.equation(lssc.tf([forced * (rate - pole) ** 2], from_roots([pole, pole])))
    return {"equation": equation, "u": exp(rate * t), "y0": forced + constant, "y1": y1}
