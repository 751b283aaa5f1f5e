"""Input as textbooks and other libraries have it: understood, or refused, but never misread."""

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import k, s, t
from tests.witness import assert_same, at

SYSTEM = lssc.ss([[0, 1], [-2, -3]], [0, 1], [1, 0])


@pytest.mark.parametrize(
    "given",
    [
        ("G(s) = (s + 4)/(s² + 3s + 2)",),
        (np.poly1d([1, 4]), np.poly1d([1, 3, 2])),
        (np.polynomial.Polynomial([4, 1]), np.polynomial.Polynomial([2, 3, 1])),
        (sp.Poly(s + 4), sp.Poly(s**2 + 3 * s + 2)),
    ],
)
def test_transfer_functions(given):
    assert (lssc.tf(*given).num, lssc.tf(*given).den) == ([1, 4], [1, 3, 2])
    assert lssc.poles(given[0] if len(given) == 1 else given) == [-1, -2]


@pytest.mark.parametrize(
    ("text", "G"),
    [
        ("d^2y/dt^2 + 3dy/dt + 2y = u", "1/(s^2 + 3s + 2)"),
        ("y[n] - 0.5y[n-1] = x[n]", "z/(z - 0.5)"),
        ("y_{k+1} = 0.5y_k + u_k", "1/(z - 0.5)"),
    ],
)
def test_equations(text, G):
    assert lssc.transfer_function(text) == lssc.tf(G)


def test_an_input_older_than_the_output_leaves_room_for_one_more_value():
    equation, start = "y[k+2] - 0.5y[k+1] = u[k]", {"y[0]": 1, "y[1]": 4}
    wanted = [1, 4, 3, "5/2", "9/4"]
    assert_same(at(lssc.solve(equation, "step", start), k, range(5)), wanted)
    assert_same(lssc.iterate(equation, 5, "step", initial=start).y, wanted)


def test_symbolic_time_constants_hold_when_overdamped_too():
    found = sp.Matrix(lssc.time_constants("1/(s^2 + b s + 2)"))
    assert set(found.subs("b", 3).doit()) == {1, sp.S.Half}
    assert set(found.subs("b", 2).doit()) == {1}
    assert lssc.time_constants("1/((s + a)^2 + w^2)") == [1 / sp.Symbol("a")] * 2


def test_parameters_are_real_and_a_period_is_positive():
    assert lssc.stability("1/(s^2 + w^2)").internal == "marginally stable"
    assert (lssc.stability("1/(s^2 + a)").conditions, lssc.stability("1/(s^2 + a)").bibo) == (
        (),
        False,
    )
    assert lssc.stability(lssc.discretize(1 / (s + sp.Symbol("a", positive=True)), "T"))


def test_simulate_sees_a_brief_pulse_and_special_functions():
    times = np.arange(11)
    pulse = lssc.simulate(SYSTEM, times, lambda t: float(4.1 < t < 4.12))
    assert_same(lssc.response(SYSTEM, "step(t - 4.1) - step(t - 4.12)").y.subs(t, 5), pulse.y[5])
    assert_same(
        lssc.simulate("1/s", [0, 2], sp.erf(t)).y[1], sp.erf(t).integrate((t, 0, 2)), rounded=True
    )


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: lssc.poles("1/(S + 1)"), "small s"),
        (lambda: lssc.z_transform("0.5^n"), "sequence in n"),
        (lambda: lssc.response("1/s", "0.5^k"), "sequence in k"),
        (lambda: lssc.response("1/s", "delta"), "'impulse'"),
        (lambda: lssc.solve("y' + y = u(t)", initial=[0]), "not given"),
        (lambda: lssc.solve("y' + 2y = e^(-t)u(t)"), r"step\(\.\.\.\)"),
        (lambda: lssc.solve("y'' + y = 0", initial={"y(0)": 1, "y(1)": 0}), "one time"),
        (lambda: lssc.simulate("1/(s - 1)", [0, 1000], 1), "t = 1000"),
        (lambda: lssc.simulate(SYSTEM, [0, 1], lambda t, x: 1), "one argument"),
        (lambda: lssc.tf("1/(s + j)").to_control(), "complex"),
        (lambda: lssc.tf([1], [1, 1], dt=0), "dt=None"),
        (lambda: SYSTEM * SYSTEM, "lssc.series"),
    ],
)
def test_refusals(work, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        work()


def test_table_entries():
    assert lssc.tf("(1 - e^(-aT))/(z - e^(-aT))").subs(a=2, T=3).den == [1, -sp.exp(-6)]
    assert_same(lssc.z_transform("ka^k"), "a*z/(z - a)**2")
    assert_same(lssc.laplace_transform("1(t) + 3*1(t - 2)"), "(1 + 3*exp(-2*s))/s")
    assert lssc.z_transform("y(k - 1)") == lssc.z_transform("y[k - 1]")
    assert lssc.tf("1/[s(s + 1)]").den == [1, 1, 0]


def test_a_named_block_is_no_product():
    G, H = sp.Function("G")(s), sp.Function("H")(s)
    graph = lssc.flow_graph([(1, 2, 1), (2, 3, "G(s)"), (3, 2, "-H(s)")], 1, 3)
    assert lssc.mason(graph).gain == G / (1 + G * H)
    with pytest.raises(lssc.LsscError, match="not a ratio"):
        lssc.tf("G(s)/(1 + G(s))")
