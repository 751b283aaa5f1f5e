"""Symbolic polynomials in a power of s, against NumPy at parameters of either sign."""

from itertools import product

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

import lssc
from lssc import k, s, t

a, b = sp.symbols("a b")
p, q = sp.symbols("p q", positive=True)
POLYNOMIALS = [
    s**4 + a * s**2 + b,
    s**4 + 3 * a * s**2 + a**2,
    s**4 - 4 * a**2 * s**2 + a**4,
    s**4 + a**4,
    s**4 - a,
    s**3 + a,
    s**3 - a * b**3,
    s**5 + p,
    s**6 + p,
    s**6 + a * s**3 + b,
    s**8 + p * s**4 + q,
    (s + 1) * (s**4 + a * s**2 + b),
]
POINTS = [
    {a: sp.Rational(7 * x, 5), b: sp.Rational(y, 10), p: sp.Rational(7, 5), q: abs(y) / sp.S(10)}
    for x, y in product((1, -1), (3, 19, -11))
]


def numbers(values, point):
    return np.array(sp.Matrix(values).xreplace(point).evalf(), dtype=complex)


def companion(polynomial):
    return sp.Matrix.companion(sp.Poly(polynomial, s)).T


def assert_same_set(found, wanted):
    gaps = abs(np.ravel(found)[:, None] - np.ravel(wanted))
    assert gaps.shape[0] == gaps.shape[1]
    assert max(gaps.min(0).max(), gaps.min(1).max()) < 1e-8


@pytest.mark.parametrize("polynomial", POLYNOMIALS, ids=str)
def test_roots_hold_for_either_sign(polynomial):
    A = companion(polynomial)
    found = [lssc.eigenvalues(A), lssc.poles(1 / polynomial), lssc.zeros(polynomial / s**9)]
    constants = lssc.time_constants(A)
    for point in POINTS:
        wanted = np.linalg.eigvals(numbers(A, point))
        for roots in found:
            assert_same_set(numbers(roots, point), wanted)
        assert_same_set(numbers([-1 / x for x in constants], point), wanted.real)


@pytest.mark.parametrize("polynomial", [POLYNOMIALS[i] for i in (0, 1, 5)], ids=str)
def test_closed_forms_hold_for_either_sign(polynomial):
    A = companion(polynomial)
    flow = lssc.transition_matrix(A)[0, :]
    power = lssc.transition_matrix(lssc.ss(A, A[:, 0], A[0, :], dt=1))[0, :]
    modal, P = lssc.diagonalize(A)
    for point in POINTS[1::2]:
        M, V = numbers(A, point), numbers(P, point)
        assert np.allclose(numbers(flow, point | {t: sp.Rational(7, 10)}), expm(0.7 * M)[0])
        assert np.allclose(numbers(power, point | {k: sp.S(7)}), np.linalg.matrix_power(M, 7)[0])
        assert np.allclose(V @ numbers(modal, point) @ np.linalg.inv(V), M)


def test_six_parameters():
    a, b, c, d, e, f = names = sp.symbols("a:f")
    A = sp.Matrix([[0, a, b, c], [a, 0, f, -e], [b, -f, 0, d], [c, e, -d, 0]])
    point = dict(zip(names, map(sp.S, (1, -2, 3, 4, -5, 6)), strict=True))
    assert_same_set(numbers(lssc.eigenvalues(A), point), np.linalg.eigvals(numbers(A, point)))


def test_any_other_quartic_is_refused():
    with pytest.raises(lssc.LsscError, match="no closed form"):
        lssc.poles(1 / (s**4 + a * s + b))
