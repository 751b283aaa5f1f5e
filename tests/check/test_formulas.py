"""Functions of s and z, and signals in t and k."""

import math
from fractions import Fraction

import control
import numpy as np
import pytest
import sympy as sp
from scipy import signal
from scipy.linalg import expm

import lssc
from lssc import check

A, B, C = [[0, 1], [-2, -3]], [[0], [1]], [[8, 5]]
PLANT, DOUBLE = lssc.ss(A, B, C, 1), lssc.ss([[0, 1], [-4, -4]], B, [1, 0])
HIDDEN, DELAY = lssc.ss(A, B, [1, 1]), lssc.ss("1/2", 1, 1, dt=1)
MIMO = lssc.ss([[-1, 0], [0, -2]], np.eye(2, dtype=int), [[1, 2], [0, 1]])
SPRING = lssc.ss([[0, 1], ["-k/m", "-b/m"]], [0, "1/m"], [1, 0])
s, t, k = sp.Symbol("s", positive=True), sp.Symbol("t", real=True), sp.Symbol("k", integer=True)
TIMES = np.linspace(0, 6, 25)
STEP = signal.lsim((np.array(A, float), B, C, 1), np.ones(25), TIMES)
THIRD = "1/(3s^3 + 7s^2 + 5s + 1)"
SAMPLED = "z/(z^2 - 2e^(-1/20)cos(1/12) z + e^(-1/10)) + z/(z - 1)"

RIGHT = [
    (check.transfer_function, "G(s) = (s² + 8s + 10)/((s + 1)(s + 2))", PLANT),
    (check.transfer_function, 1 + 3 / (s + 1) + 2 / (s + 2), PLANT),
    (check.transfer_function, ([2, 16, 20], [2, 6, 4]), PLANT),
    (check.transfer_function, control.ss2tf(A, B, C, 1), PLANT),
    (check.transfer_function, signal.ss2tf(*DOUBLE.to_numpy()), DOUBLE),
    (check.transfer_function, signal.lti([], [-2, -2], 1), DOUBLE),
    (check.transfer_function, lssc.tf(PLANT).to_sympy(), PLANT),
    (check.transfer_function, "(s + 1)/(s^2 + 3s + 2)", HIDDEN),
    (check.transfer_function, "[1/(s + 1), 2/(s + 2); 0, 1/(s + 2)]", MIMO),
    (check.transfer_function, control.ss2tf(MIMO.to_control()), MIMO),
    (check.transfer_function, "(1/m)/(s^2 + (b/m)s + k/m)", SPRING),
    (check.transfer_function, "0.3333/((s + 0.3333)(s + 1)^2)", THIRD),
    (check.transfer_function, 0.3333 * (s + 2.667) / (s + 1) ** 2, "(s + 8/3)/(3(s + 1)^2)"),
    (check.transfer_function, "0.3333z^-1/(1 - 0.6667z^-1)", "3y[k+1] - 2y[k] = u[k]"),
    (check.transfer_function, "0.3333K/(s + 0.3333)", "K/(3s + 1)"),
    (check.transfer_function, "z/(z^2 - 1.896z + 0.9048) + z/(z - 1)", SAMPLED),
    (check.dc_gain, [[1, 1], [0, 0.5]], MIMO),
    (check.transfer_function, "(s + 6)/(s^2 + 7s + 6)", "1.00002/(s + 1)"),
    (check.transfer_function, "1/(s + 0.7071/3)", "1/(s + sqrt(2)/6)"),
    (check.dc_gain, math.inf, "1/s"),
    (check.dc_gain, "1/k", SPRING),
    (check.final_value, Fraction(1, 3), "1/(s(s + 3))"),
    (check.partial_fractions, "0.75/(s + 0.3333) - 0.75/(s + 1) - 0.5/(s + 1)^2", THIRD),
    (check.partial_fractions, lssc.partial_fractions(THIRD), THIRD),
    (check.partial_fractions, "0.25j/(s + 2j) - 0.25j/(s - 2j)", "1/(s^2 + 4)"),
    (check.partial_fractions, "1/s - s/(s^2 + w^2)", "w^2/(s(s^2 + w^2))"),
    (check.partial_fractions, "0.3333z/(z - 5) - 0.3333z/(z - 2)", "z/((z - 5)(z - 2))"),
    (check.partial_fractions, sp.apart(s**3 / (s**2 + 3 * s + 2)), "s^3/(s^2 + 3s + 2)"),
    (check.laplace_transform, "(1 - e^(-2s))/s", "1 - step(t - 2)"),
    (check.laplace_transform, "0.3679e^(-s)/(s + 1)", "e^(-t) step(t - 1)"),
    (check.laplace_transform, "(s + a)/((s + a)^2 + w^2)", "e^(-at) cos(w t)"),
    (check.z_transform, "z/(z - e^(-aT))", "e^(-at)"),
    (check.z_transform, "0.9048z/(z - 0.9048)^2", "k e^(-0.1k)"),
    (check.z_transform, "(z^2 + 2z + 3)/z^2", [1, 2, 3]),
    (check.inverse_laplace_transform, "y(t) = 2e^(-t)sinh(t) u(t) for t ≥ 0", "2/(s(s + 2))"),
    (check.inverse_laplace_transform, "sin(t) cos(t)", "1/(s^2 + 4)"),
    (check.inverse_laplace_transform, "sin(2t)/(2cos(t))", "1/(s^2 + 1)"),
    (check.inverse_laplace_transform, "(e^(jt) + e^(-jt))/2", "s/(s^2 + 1)"),
    (check.inverse_laplace_transform, "δ(t) - e^(-t)", "s/(s + 1)"),
    (check.inverse_laplace_transform, "7.389e^(-t) u(t - 2)", "e^(-2s)/(s + 1)"),
    (check.inverse_laplace_transform, "(1 - e^(-at))/a", "1/(s(s + a))"),
    (check.inverse_laplace_transform, "0.5774sin(1.732t)", "1/(s^2 + 3)"),
    (check.inverse_z_transform, "cos(pi k)", "z/(z + 1)"),
    (check.inverse_z_transform, "cos(3.142k)", "z/(z + 1)"),
    (check.inverse_z_transform, "sin(1.571k)", "z/(z^2 + 1)"),
    (check.inverse_z_transform, sp.binomial(k, 2), "z/(z - 1)^3"),
    (check.inverse_z_transform, "0.3333^(k - 1) u[k - 1]", "3/(3z - 1)"),
    (check.inverse_z_transform, "3(1/3)^k - 3·0^k", "3/(3z - 1)"),
    (check.inverse_z_transform, sp.Piecewise((0, k < 1), (2 ** (k - 1), True)), "1/(z - 2)"),
    (check.inverse_z_transform, "u[k] - u[k - 2]", "1 + 1/z"),
    (check.transition_matrix, (sp.Matrix(A) * t).exp(), A),
    (check.transition_matrix, "[cosh(a t), sinh(a t); sinh(a t), cosh(a t)]", "[0 a; a 0]"),
    (check.transition_matrix, expm(0.7 * np.array(A)), A, 0.7),
    (check.transition_matrix, [[-1, 0], [0, -1]], [[0, 1], [-1, 0]], math.pi),
    (check.transition_matrix, "[δ[k], δ[k-1]; 0, δ[k]]", lssc.ss([[0, 1], [0, 0]], B, C, dt=1)),
    (check.response, "5 - 3e^(-t) - e^(-2t)", PLANT),
    (check.response, lssc.response(PLANT), PLANT),
    (check.response, "2 - 2^(1 - k)", DELAY),
    (check.response, ["1 - e^(-t)", 0], MIMO, ["step", 0]),
    (
        check.solve,
        "(2.75 + 4.5t)e^(-2t) - 0.75e^(-4t)",
        "y'' + 4y' + 4y = u' + u",
        "e^(-4t)",
        [2, 1],
    ),
    (check.solve, "7.389e^(-2t)", "y' + 2y = 0", 0, {"y(1)": 1}),
    (check.initial_state, "[1; 2]", DOUBLE, {"y(0)": 1, "y'(0)": 2}),
    (check.value, "0.1592 sqrt(k/m)", "sqrt(k/m)/(2pi)"),
    (check.value, "1/(1 + t)", "(1 - t)/(1 - t^2)"),
    (check.value, np.array([[0.3333, 1e-17], [2, 3]]), "[1/3 0; 2 3]"),
    (check.value, "2e^(1.047j)", "1 + sqrt(3) j"),
    (check.value, "2/(2s + 2)", lssc.tf("1/(s + 1)")),
]

NEAR_MISSES = [
    (check.transfer_function, "1/(s + 1)", "1/(s + 1) + 1e-9/(s + 2)"),
    (check.transfer_function, "1/(s + 1) - 1e-7/(s + 2)", "1/(s + 1) + 1e-7/(s + 2)"),
    (check.transfer_function, "1/(s + 1) + 1e-7/(s + 2)", "1/(s + 1)"),
    (check.transfer_function, "1/(s + 1) + 1e-7", "1/(s + 1)"),
    (check.transfer_function, "1/(s + 1)", "1/((s + 1)(1e-6s + 1))"),
    (check.transfer_function, "1/(s^2 + s - 1e-6)", "1/(s^2 + s + 1e-6)"),
    (check.transfer_function, "1/((s^2 - 1e-5s + 1)(s + 1))", "1/((s^2 + 1e-5s + 1)(s + 1))"),
    (check.transfer_function, "(s + 3.05)/((s + 1)(s + 3))", "1/(s + 1)"),
    (check.transfer_function, "0.33/(s + 0.33)", "1/(3s + 1)"),
    (check.transfer_function, "1/(s^2 + b*s + k)", SPRING),
    (check.transfer_function, PLANT, PLANT),
    (check.transfer_function, "1/(z + 1)", "1/(s + 1)"),
    (check.transfer_function, 0, "1e-20/(s + 1)"),
    (check.transfer_function, "1/(z - 13778/1925)", "1/(z - 551/77)"),
    (check.transfer_function, "((8003/700)z - 7.1574)/z^2", "((80/7)z - 551/77)/z^2"),
    (check.transfer_function, "(7801/700)/(s + 4)", "(78/7)/(s + 4)"),
    (check.dc_gain, math.nan, "1/s"),
    (check.dc_gain, 1e300, "1/s"),
    (check.dc_gain, math.inf, PLANT),
    (check.partial_fractions, "(2s + 3)/(s + 1)^2", "(2s + 3)/(s + 1)^2"),
    (check.partial_fractions, "1/(s^2 + 3s + 2)", "1/(s^2 + 3s + 2)"),
    (check.partial_fractions, "s/(s + 1)", "s/(s + 1)"),
    (check.laplace_transform, "1/s", "step(t - 1e-6)"),
    (check.inverse_laplace_transform, "e^(-t)", "1/(s + 1) + 1/(s + 1e6)"),
    (check.inverse_laplace_transform, "e^(-t)", "1/(s + 1) + 1e-9/(s + 1)^2"),
    (check.inverse_laplace_transform, "e^(-t) - 1e-9e^(-2t)", "1/(s + 1) + 1e-9/(s + 2)"),
    (check.inverse_laplace_transform, "e^(-t)", "1/(s + 1)^2"),
    (check.inverse_laplace_transform, "e^(-t^2)", "1/(s + 1)"),
    (check.inverse_laplace_transform, "e^(1e-6t) sin(99t)", "99/((s + 1e-6)^2 + 99^2)"),
    (check.inverse_laplace_transform, "1000001e^(-1.0001t) - 1000000e^(-t)", "1/(s + 1)"),
    (check.inverse_laplace_transform, "e^(-(t - 2))", "e^(-2s)/(s + 1)"),
    (check.inverse_laplace_transform, "abs(sin(t))", "1/(s^2 + 1)"),
    (check.inverse_laplace_transform, "sqrt(sin(t)^2)", "1/(s^2 + 1)"),
    (check.inverse_z_transform, "2^(k - 1)", "1/(z - 2)"),
    (check.inverse_z_transform, "0.5^k", "z/(z - 0.5) + 1e-7"),
    (check.inverse_z_transform, "0.5^k - δ[k - 90]", "z/(z - 0.5)"),
    (check.inverse_z_transform, "0.9995^k", "z/(z - 1)"),
    (check.inverse_z_transform, "0.1^(k - 9) u[k - 8]", "z^-8/(z - 0.1)"),
    (check.transition_matrix, expm(np.array(A)), A),
    (check.transition_matrix, sp.exp(sp.Matrix(A) * t, evaluate=False), A),
    (check.transition_matrix, [[0.3679, 0], [0, -2.061e-9]], [[-1, 0], [0, -20]], 1),
    (check.value, [1, -1e-9], [1, 1e-9]),
    (check.value, -1e-4 + 100j, 1e-4 + 100j),
    (check.value, "1/(2.0001m)", "1/(2m)"),
    (check.value, 0.33, "1/3"),
    (check.value, True, 1),
]


def named(case):
    return f"{case[0].__name__}-{case[1] if isinstance(case[1], str) else ''}"


@pytest.mark.parametrize("case", RIGHT, ids=named)
def test_right_answers(case):
    verdict = case[0](*case[1:])
    assert (verdict.hints, verdict.correct, verdict.score) == ((), True, 1)


@pytest.mark.parametrize("case", NEAR_MISSES, ids=named)
def test_near_misses(case):
    verdict = case[0](*case[1:])
    assert not verdict.correct
    assert verdict.hints
    assert verdict.score < 1


def test_a_common_factor_is_a_fault_only_where_asked():
    assert check.transfer_function("(s + 1)/(s^2 + 3s + 2)", HIDDEN, cancelled=True).score == 0.75
    assert check.transfer_function("2/(2s + 4)", HIDDEN, cancelled=True)
    assert check.transfer_function("z^-1/(1 - 0.5z^-1)", DELAY, cancelled=True)


def test_samples():
    assert check.response(STEP[1], PLANT, t=TIMES)
    assert check.response(STEP[2], PLANT, t=TIMES, signal="x")
    assert check.response(STEP[2].T, PLANT, t=TIMES, signal="x")
    assert check.response(lssc.simulate(PLANT, TIMES, "step"), PLANT, t=TIMES)
    assert not check.response(np.roll(STEP[1], 1), PLANT, t=TIMES)
    assert "list of 25" in check.response(STEP[1][1:], PLANT, t=TIMES).hints[0]
    assert check.response([0, 1, 1.5], lssc.ss(0.5, 1, 1, dt=0.1), t=[0, 0.1, 0.2])
    assert check.response([0, 3, 0.5], DELAY, [3, -1, 4], t=[0, 1, 2])
    assert check.inverse_z_transform([0, 1, 7, 39], "z/((z - 5)(z - 2))", terms=4)


def test_large_later_samples_hide_no_early_error():
    growing, samples = lssc.ss(10, 1, 1, dt=1), [10.0**j for j in range(20)]
    assert check.response(samples, growing, 0, 1, t=range(20))
    assert not check.response([2, *samples[1:]], growing, 0, 1, t=range(20))
    assert not check.inverse_z_transform([2, *samples[1:]], "z/(z - 10)", terms=20)
    assert not check.inverse_z_transform([1, *samples[:-1]], "1/(z - 10)", terms=20)


@pytest.mark.parametrize(
    ("f", "right", "wrong"),
    [
        ("step(k - m)", "z^(-m) z/(z - 1)", "z^(-m)/(z - 1)"),
        ("a^(k - m) step(k - m)", "z^(1 - m)/(z - a)", "z^(1 - m)/(z - a)/a^m"),
        ("a^k step(k - m)", "(a/z)^m/(1 - a/z)", "z^-m/(1 - a/z)"),
        ("delta(k - m) - delta(k - 2m)", "1/z^m - 1/z^(2m)", "1/z^m - 1/z^(m + 2)"),
    ],
)
def test_a_symbolic_delay(f, right, wrong):
    assert check.z_transform(right, f)
    assert not check.z_transform(wrong, f)


@pytest.mark.parametrize("letter", "nmi")
def test_an_answer_may_use_the_letter_of_its_equation(letter):
    equation, u = f"y({letter}+1) = a y({letter}) + x({letter})", f"2^{letter}"
    for index in (letter, "k"):
        answer = f"(2^{index} - a^{index})/(2 - a)"
        assert check.solve(answer, equation, u, {"y(0)": 0})
        assert check.response(answer, equation, u)
        assert not check.solve(answer.replace("2^", "3^"), equation, u, {"y(0)": 0})


def test_a_later_start():
    assert check.response("1 - e^(2 - t)", "1/(s + 1)", start=2)
    assert not check.response("1 - e^(-t)", "1/(s + 1)", start=2)
    assert check.response("0.5^(k - 3)", DELAY, 0, 1, start=3, signal="x")


def test_credit_is_by_entry_and_zeros_earn_nothing():
    verdict = check.value([[1, 0], [3, 5]], [[1, 0], [3, 4]])
    assert (verdict.score, verdict.hints[0][:18]) == (0.6667, "Check entry (2, 2)")
    assert check.transition_matrix(np.zeros((2, 2)), [[-1, 0], [0, -2]]).score == 0
    assert check.response(0, PLANT).score == check.transfer_function(0, PLANT).score == 0
    assert check.response("5 - 3e^(-t) - 2e^(-2t)", PLANT).score == 0.4


@pytest.mark.parametrize(
    "case",
    [
        (check.final_value, "1/(s - 1)"),
        (check.partial_fractions, MIMO),
        (check.z_transform, "f[k - 1]"),
        (check.response, PLANT, "tan(t)"),
        (check.stability, "1/(s + a)"),
        (check.similarity, A, [[1, 0], [0, 2]]),
        (check.transform, PLANT, [[1, 1], [1, 1]]),
        (check.value, None),
        (check.value, []),
    ],
    ids=lambda case: case[0].__name__,
)
def test_a_bad_problem_raises_whatever_the_answer(case):
    with pytest.raises(lssc.LsscError):
        case[0](None, *case[1:])
