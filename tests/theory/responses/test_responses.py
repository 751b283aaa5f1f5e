import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import k, t
from tests.witness import assert_real, assert_same, at

A, B, C, D = map(sp.Matrix, ([[0, 1], [-5, -2]], [1, 3], [[2, -1]], [4]))


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize(
    "u", [sp.exp(-t) * sp.sin(2 * t), t * sp.Heaviside(t - 1) + sp.Heaviside(t - 3)]
)
def test_a_continuous_response_obeys_the_model_from_any_start(u, backward):
    r = lssc.response(lssc.ss(A, B, C, D), u, ["a", 2], start=2, backward=backward)
    assert_real(r.x)
    assert_same(r.x.subs(t, 2), ["a", 2])
    for time in ("0.3", "1.7") if backward else ("2.4", "3.9"):
        now = {t: sp.Rational(time)}
        assert_same(r.x.diff(t).subs(now), (A * r.x + B * u).subs(now))
        assert_same(r.y.subs(now), (C * r.x + D * u).subs(now))
    edge, gap = 1 if backward else 3, sp.Rational(1, 10**12)
    assert_same(r.x.subs(t, edge - gap), r.x.subs(t, edge + gap), rounded=True)


def test_a_discrete_response_runs_backwards():
    u = k + 2 * sp.KroneckerDelta(k, 1) + sp.Heaviside(k, 1)
    r, x = (
        lssc.response(lssc.ss(A, B, C, D, dt=1), u, [1, 2], start=3, backward=True),
        sp.Matrix([1, 2]),
    )
    for index in range(3, -4, -1):
        assert_same([r.x.subs(k, index), r.y.subs(k, index)], [x, C * x + D * u.subs(k, index)])
        x = A.inv() * (x - B * u.subs(k, index - 1))
    with pytest.raises(lssc.LsscError, match="singular"):
        lssc.response("1/z", 0, [1], backward=True)


def test_an_impulse_makes_the_state_jump():
    r = lssc.response(lssc.ss(-1, 2, 1, 3), "5delta(t - 1)", x0=1)
    assert_same(r.y, "exp(-t) + 10*exp(1 - t)*Heaviside(t - 1, 1) + 15*DiracDelta(t - 1)")


def test_the_parts_add_up():
    r = lssc.response(lssc.ss([[-1, 1], [0, -2]], [0, 1], [1, 0]), "step", [3, 2])
    assert_same(r.zero_input.y, "5*exp(-t) - 2*exp(-2*t)")
    assert_same(r.zero_state.y, "1/2 - exp(-t) + exp(-2*t)/2")
    found = {mode.pole: mode.y[0] for mode in r.modes}
    assert found == {0: sp.S.Half, -1: 4 * sp.exp(-t), -2: -3 * sp.exp(-2 * t) / 2}


def test_a_symbolic_response_holds_for_either_sign_of_the_discriminant():
    y = lssc.response(lssc.plants.mass_spring_damper()).y
    assert_same(y.subs({"m": 1, "b": 3, "k": 2}), "1/2 - exp(-t) + exp(-2*t)/2")
    assert_same(y.subs({"m": 1, "b": 2, "k": 2}), "(1 - exp(-t)*(cos(t) + sin(t)))/2")


def test_a_symbolic_start_on_a_model_in_decimals():
    for f8 in (lssc.plants.f8(), lssc.discretize(lssc.plants.f8(), 1)):
        y = lssc.response(f8, "step", ["a", 0, 0, 0]).y.subs({"a": 2, t: 3, k: 3})
        assert_same(y, lssc.simulate(f8, [0, 3], "step", [2, 0, 0, 0]).y[1], rounded=True)


@pytest.mark.parametrize("first", [-3, -2, 0, 4])
def test_a_difference_equation_from_any_run_of_values(first):
    def u(i):
        return sp.S(2) ** i * int(i >= 0)

    y = {-3: sp.S(1), -2: sp.S(2)}
    for i in range(-1, 9):
        y[i] = (y[i - 1] - 3 * y[i - 2] + u(i) - 5 * u(i - 3) + i) / 2
    equation = "2y[k] - y[k-1] + 3y[k-2] = u[k] - 5u[k-3] + k"
    found = lssc.solve(equation, "2^k", {f"y[{i}]": y[i] for i in (first + 1, first)})
    assert_same(at(found, k, range(9)), [y[i] for i in range(9)])


def test_an_equation_with_values_at_a_later_time():
    y = lssc.solve("y'' + 3y' + 2y = u' + 4u", "sin(t)", {"y(1)": 2, "y'(1)": -1})
    assert_same([y.subs(t, 1), y.diff(t).subs(t, 1)], [2, -1])
    assert_same(y.diff(t, 2) + 3 * y.diff(t) + 2 * y, "cos(t) + 4*sin(t)")


def test_the_side_of_zero_can_be_in_the_key():
    assert lssc.solve("y' + y = u'", "step", {"y(0+)": 3}) == 3 * sp.exp(-t)
    assert lssc.solve("y' + y = u'", "step", {"y(0⁻)": 3}) == 4 * sp.exp(-t)


def test_initial_state_with_feedthrough_an_impulse_and_a_singular_matrix():
    system = lssc.ss(A, B, C, D)
    x0 = lssc.initial_state(system, {"y(0)": 1, "y'(0)": 2}, "delta(t) + 3 + t", at="0+")
    y = lssc.response(system, "delta(t) + 3 + t", x0).y[0] - 4 * sp.DiracDelta(t)
    assert_same([y.subs(t, 0), y.diff(t).subs(t, 0)], [1, 2])
    delay = lssc.realize("z/(z(z - 2))")
    assert_same(lssc.initial_state(delay, {"y[-1]": 3}), [3, 6])


def test_the_response_between_samples_is_that_of_the_held_input():
    found = lssc.between_samples(lssc.ss(A, B, C, D), "1/2", "k^2", [1, 0]).y
    times = np.arange(0, 2.4, 0.1)
    run = lssc.simulate(lssc.ss(A, B, C, D), times, (np.arange(24) // 5) ** 2, [1, 0], hold="zero")
    assert_same(found.subs({k: 4, "tau": sp.Rational(3, 10)}), run.y[23], rounded=True)


def test_a_time_varying_recursion():
    for update in (["(k + 1)*x1 + u"], lambda x, u, k: (k + 1) * x + u):
        model = lssc.recursion(update)
        assert list(lssc.iterate(model, 5, "step", [1]).y) == [1, 2, 5, 16, 65]
        assert list(lssc.simulate(model, range(5), "step", [1]).y[:, 0]) == [1, 2, 5, 16, 65]
    for slope in (["t - x1^2"], lambda x, u, t: t - x**2):
        model = lssc.euler_recursion(slope, "1/2")
        assert_same(lssc.iterate(model, 3, x0=[1]).x, [1, "1/2", "5/8"])
        assert_same(lssc.simulate(model, [0, 1], x0=[1]).x[1], [0.625])


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: lssc.response(lssc.plants.reactor()), "2 inputs"),
        (lambda: lssc.response("1/s", "stepp"), "'step', 'impulse'"),
        (lambda: lssc.response("1/s", np.sin), "simulate"),
        (lambda: lssc.response("1/s", x0=[1, 2]), "x0 has 2 entries"),
        (lambda: lssc.response("1/z", sp.DiracDelta(k)), "discrete time"),
        (lambda: lssc.response("k/z"), "parameter k"),
        (lambda: lssc.solve("y'' = u", initial={"y(0)": 1}), "needs 2 initial values"),
        (lambda: lssc.solve("y[k+2] = y[k]", initial={"y[0]": 1, "y[2]": 1}), "consecutive"),
        (lambda: lssc.solve("y' = u", initial={"x(0)": 1}), "does not name"),
        (lambda: lssc.solve("y' = u", initial={"y(0+)": 1}, at="0-"), "one side"),
        (lambda: lssc.initial_state("1/s^2", {"y(0)": 1}), "only 1 of the 2"),
        (lambda: lssc.initial_state("(s+1)/(s+1)^2", [1, 1]), "No state"),
        (lambda: lssc.iterate(lssc.recursion(["x1^2"]), 99, x0=[3]), "too long"),
        (lambda: lssc.transition_matrix("1/z", at=-1), "singular"),
    ],
)
def test_refusals(work, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        work()
