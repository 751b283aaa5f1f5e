"""Eigenvalues, bases, Jordan forms, stability and ranks."""

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import check

A, PAIR, DOUBLE = [[0, 1], [-2, -3]], [[0, 1], [-5, -2]], [[0, 1], [-1, -2]]
CUBIC = [[0, 1, 0], [0, 0, 1], [-1, -2, -4]]
TRIPLE = [[0, 1, 0], [0, 0, 1], [-1, -3, -3]]
TWO_BLOCKS = [[2, 1, 1], [0, 2, 0], [0, 0, 2]]
TWO_PAIRS = lssc.realize("1/(s^2 + 2s + 3)^2").A
PLANT, P = lssc.ss(A, [0, 1], [8, 5], 1), [[1, 2], [1, 3]]
CLOSE = [[1, 1], [0, "1.001"]]


def rounded(matrix):
    def short(x):
        return complex(float(f"{x.real:.4g}"), float(f"{x.imag:.4g}"))

    return np.vectorize(short)(np.array(matrix, complex))


RIGHT = [
    (check.eigenvalues, "λ = -1 ± 2j", PAIR),
    (check.eigenvalues, "{-2, -1}", A),
    (check.eigenvalues, {-1, -2}, A),
    (check.eigenvalues, sp.Matrix(DOUBLE).eigenvals(), DOUBLE),
    (check.eigenvalues, np.linalg.eigvals(TRIPLE), TRIPLE),
    (check.eigenvalues, rounded(np.linalg.eigvals(CUBIC)), CUBIC),
    (check.eigenvalues, ["-b", "a"], "[a 1; 0 -b]"),
    (check.poles, "[-2; 0]", "(s + 1)/(s(s + 1)(s + 2))"),
    (check.zeros, [], "1/s"),
    (check.zeros, 1, [["1/(s+1)", "2/(s+3)"], ["1/(s+1)", "1/(s+1)"]]),
    (check.eigenvectors, np.linalg.eig(CUBIC), CUBIC),
    (check.eigenvectors, rounded(np.linalg.eig(CUBIC)[1] * (2 - 1j)), CUBIC),
    (check.eigenvectors, sp.Matrix(PAIR).eigenvects(), PAIR),
    (check.eigenvectors, lssc.eigenvectors(TWO_BLOCKS), TWO_BLOCKS),
    (check.eigenvectors, [sp.Matrix([1, -2]), sp.Matrix([-1, 1])], A),
    (check.eigenvectors, [[1, 1], [0.3333, -2], [-0.3333, 2]], TWO_BLOCKS),
    (check.eigenvectors, [3, -3], DOUBLE),
    (check.eigenvectors, np.linalg.eig(DOUBLE)[1], DOUBLE),
    (check.eigenvectors, "[1 1; 0 b - a]", "[a 1; 0 b]"),
    (check.jordan, [[-1, -2], [2, -1]], PAIR),
    (check.jordan, np.diag([-1 - 2j, -1 + 2j]), PAIR),
    (check.jordan, ([[-1, 0], [1, -1]], [[1, 1], [0, -1]]), DOUBLE),
    (check.jordan, sp.Matrix(TWO_BLOCKS).jordan_form(), TWO_BLOCKS),
    (check.jordan, lssc.jordan(PLANT), PLANT),
    (check.jordan, ("[b 0; 0 a]", "[1 2; b - a 0]"), "[a 1; 0 b]"),
    (check.jordan, ([[1, 0], [0, 1.001]], [[1, 1], [0, 0.001]]), CLOSE),
    (check.similarity, P, PLANT, lssc.transform(PLANT, P)),
    (check.similarity, rounded(np.linalg.eig(A)[1]), A, np.diag([-1, -2])),
    (check.transform, lssc.transform(PLANT, P).matrices[:3], PLANT, P),
    (check.stability, "The system is asymptotically stable.", A),
    (check.stability, "unstable", "1/s^2"),
    (check.stability, "marginal", [[0, 0], [0, 0]]),
    (check.observability, np.int64(1), lssc.ss(A, [0, 1], [1, 1])),
    (check.controllability, "2", PLANT),
]

WRONG = [
    (check.eigenvalues, [-1], DOUBLE),
    (check.eigenvalues, [-1, -1, -2], A),
    (check.eigenvalues, [-1 + 2j, -1 + 2j], PAIR),
    (check.eigenvalues, [1e-5 + 10j, 1e-5 - 10j], [[-1e-5, 10], [-10, -1e-5]]),
    (check.eigenvalues, [-1000, 0], [[-1000, 0], [0, -1e-6]]),
    (check.zeros, 0, "1/s"),
    (check.eigenvectors, [[1, 0], [-1, 0]], A),
    (check.eigenvectors, [[1, 0.3333], [-1, -0.3333]], A),
    (check.eigenvectors, ([-2, -1], [[1, 1], [-1, -2]]), A),
    (check.eigenvectors, [[1, 1], [0, -0.001]], CLOSE),
    (check.eigenvectors, [[1e9, 1e-9], [-1e9, 2e-9]], A),
    (check.eigenvectors, [[1, 2], [1, 2], [-1, -2]], TWO_BLOCKS),
    (check.eigenvectors, np.eye(2), DOUBLE),
    (check.jordan, A, A),
    (check.jordan, [[-1, 1], [0, -2]], A),
    (check.jordan, [[-1, 5], [0, -1]], DOUBLE),
    (check.jordan, [[2, 1, 0], [0, 2, 1], [0, 0, 2]], TWO_BLOCKS),
    (check.jordan, ([[-1, 0], [0, -2]], np.zeros((2, 2))), A),
    (check.jordan, ([[-1, 1], [0, -1]], [[0, 1], [0, -1]]), DOUBLE),
    (check.jordan, ([[-1, 2], [-2, -1]], [[1, 0], [-1, -2]]), PAIR),
    (check.jordan, (np.eye(2), [[1, 2], [1, 2]]), np.eye(2)),
    (check.similarity, np.zeros((2, 2)), A, np.diag([-1, -2])),
    (check.similarity, [[1, 0], [-1, 0]], A, np.diag([-1, -2])),
    (check.similarity, 2 * np.array(P), PLANT, lssc.transform(PLANT, P)),
    (check.transform, PLANT, PLANT, P),
    (check.stability, "stable", "1/s"),
    (check.stability, "not stable", A),
    (check.stability, "not asymptotically stable", A),
    (check.stability, "stable or unstable", A),
    (check.stability, True, A),
    (check.controllability, 1, PLANT),
    (check.controllability, True, lssc.ss(-1, 1, 1)),
]


@pytest.mark.parametrize("case", RIGHT, ids=lambda case: case[0].__name__)
def test_right_answers(case):
    verdict = case[0](*case[1:])
    assert (verdict.hints, verdict.correct) == ((), True)


@pytest.mark.parametrize("case", WRONG, ids=lambda case: case[0].__name__)
def test_wrong_answers(case):
    verdict = case[0](*case[1:])
    assert not verdict.correct
    assert verdict.hints
    assert verdict.score < 1


@pytest.mark.parametrize("matrix", [PAIR, CUBIC, TRIPLE, TWO_BLOCKS, TWO_PAIRS])
@pytest.mark.parametrize("pairs", ["rotation", "companion", "complex"])
def test_every_style_of_jordan_form_exact_or_rounded(matrix, pairs):
    J, V = lssc.jordan(matrix, pairs=pairs)
    assert check.jordan((J, V), matrix)
    assert check.jordan((rounded(J), rounded(V / 7)), matrix)
    assert not check.jordan((J, V + sp.ones(*V.shape) / 50), matrix)


def test_credit_is_by_value():
    assert check.eigenvalues([-1, 5], A).score == 0.5
    assert check.eigenvalues(list(range(-9, 1)), A).score == 0.2
    assert check.jordan((np.diag([-1, -2]), np.eye(2)), A).score == 0.5


def test_no_mark_hangs_on_the_last_digits_of_a_model():
    cos, sin = np.cos(0.3), np.sin(0.3)
    Q = np.array([[cos, sin], [-sin, cos]])
    turn = lssc.ss(Q, [0, 1], [1, 0], dt=1)
    hidden = lssc.ss(Q.T @ np.diag([-1, -2]) @ Q, Q.T @ [1, 0], [1, 0])
    assert check.stability("marginally stable", turn)
    assert check.stability("marginally stable", lssc.ss(Q.round(8), [0, 1], [1, 0], dt=1))
    assert check.jordan(([[-0.1, 1], [0, -0.1]], [[1, 0], [-0.1, 1]]), [[0, 1], [-(0.1**2), -0.2]])
    assert check.poles([-0.1, -0.1], lssc.tf([1], np.poly([-0.1, -0.1])))
    assert check.controllability(1, hidden)
    assert check.controllability(2, hidden, tol=0)


def test_the_two_kinds_of_stability():
    hidden = "(s - 1)/((s - 1)(s + 2))"
    assert check.stability("unstable", hidden)
    assert check.stability("BIBO stable", hidden, kind="bibo")
    assert not check.stability("stable", "1/s", kind="bibo")
