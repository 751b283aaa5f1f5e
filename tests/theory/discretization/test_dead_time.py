"""Discretizing a delayed model, against its sampled continuous response."""

import numpy as np
import pytest
import sympy as sp
from scipy import linalg, signal

import lssc
from lssc import s, z
from tests.display.derivations.meaning import holds


def step_at(num, den, times):
    A, B, C, D = signal.tf2ss(num, den)
    whole = np.block([[A, B], [np.zeros((1, len(A) + 1))]])
    # A sample at the very time of the jump is taken after it.
    return np.array(
        [(np.hstack([C, D]) @ linalg.expm(whole * x))[0, -1] * (x > -1e-12) for x in times]
    )


def stepped(G, count):
    num, den = ([complex(c).real for c in part] for part in (G.num, G.den))
    return signal.lfilter([0] * (len(den) - len(num)) + num, den, np.ones(count))


@pytest.mark.parametrize(
    ("text", "T", "terms"),
    [
        ("3e^(-1.95s)/(s + 3)", 0.1, [(1.95, [3], [1, 3])]),
        ("3 e^(-2s)/(s + 3)", "1/10", [(2, [3], [1, 3])]),
        ("G(s) = exp(-1.5s)/(s + 1)", 1, [(1.5, [1], [1, 1])]),
        ("e^(-0.3s)/s^2", "0.5", [(0.3, [1], [1, 0, 0])]),
        ("e^(-0.25s)*10/(s^2 + 3s + 10)", 0.1, [(0.25, [10], [1, 3, 10])]),
        ("10e^(-0.25s)/(s^2 + 3s + 10)", "0.1", [(0.25, [10], [1, 3, 10])]),
        ("(2s + 1)e^(-0.7s)/(s + 4)", "0.2", [(0.7, [2, 1], [1, 4])]),
        ("(2s + 1)e^(-0.6s)/(s + 4)", 0.2, [(0.6, [2, 1], [1, 4])]),
        ("2e^(-2.6s)/((10s + 1)(5s + 1))", 1, [(2.6, [2], [50, 15, 1])]),
        ("(1 - s)e^(-1.234s)/(s + 1)^5", "0.5", [(1.234, [-1, 1], np.poly([-1] * 5))]),
        ("e^(-0.4s)/(s^3 + 2s^2 + 3s + 1)", 1, [(0.4, [1], [1, 2, 3, 1])]),
        ("5e^(-s/4)", "0.1", [(0.25, [5], [1])]),
        ("(1 - e^(-0.7s))/(s(s + 2))", "0.5", [(0, [1], [1, 2, 0]), (0.7, [-1], [1, 2, 0])]),
        ("e^(-s)/(s + 1) - 2e^(-0.3s)/(s + 5)", 0.4, [(1, [1], [1, 1]), (0.3, [-2], [1, 5])]),
        (sp.exp(-0.35 * s) / (s + 2), 0.25, [(0.35, [1], [1, 2])]),
    ],
)
def test_the_step_response_is_the_sampled_one(text, T, terms):
    times = np.arange(30) * float(sp.Rational(T))
    wanted = sum(step_at(num, den, times - delay) for delay, num, den in terms)
    G = lssc.discretize(text, T)
    assert stepped(G, 30) == pytest.approx(wanted, abs=1e-9)
    assert G.order == max(np.ceil(round(x[0] / times[1], 9)) for x in terms) + len(
        {pole for *_, den in terms for pole in enumerate(np.roots(den))}
    )


def test_exact_input_gives_the_formula_of_the_modified_z_transform():
    a, T = sp.symbols("a T")
    late, whole = sp.exp(-a * T / 4), sp.exp(-a * T)
    wanted = ((1 - late) * z + late - whole) / (z**3 * (z - whole))
    assert sp.simplify(lssc.discretize("a e^(-2.75Ts)/(s + a)", "T").expr - wanted) == 0


def test_a_matrix_has_a_delay_in_each_entry():
    G = lssc.discretize([["12.8e^(-s)/(16.7s + 1)", "-18.9/(21s + 1)"]], 0.4)
    times = np.arange(9) * 0.4
    assert stepped(G[0, 0], 9) == pytest.approx(step_at([12.8], [16.7, 1], times - 1))
    assert stepped(G[0, 1], 9) == pytest.approx(step_at([-18.9], [21, 1], times))


@pytest.mark.parametrize("delay", [0.5, 0.65])
def test_a_first_order_hold_is_exact_for_a_ramp(delay):
    G = lssc.discretize(f"(s + 5)e^(-{delay}s)/(s + 2)", 0.25, "foh")
    ramp = np.concatenate([[0], np.cumsum(stepped(G, 11))]) * 0.25
    assert ramp == pytest.approx(step_at([1, 5], [1, 2, 0], np.arange(12) * 0.25 - delay))


@pytest.mark.parametrize("method", ["euler", "backward", "tustin", "bilinear", "matched", "foh"])
def test_whole_periods_are_a_power_of_z(method):
    found = lssc.discretize("e^(-3s/2)(s + 4)/(s^2 + 3s + 2)", "1/2", method)
    plain = lssc.discretize("(s + 4)/(s^2 + 3s + 2)", "1/2", method)
    assert complex((found.expr / plain.expr).subs(z, 2)) == pytest.approx(1 / 8)


def test_bilinear_is_the_rule_that_scipy_calls_so():
    num, den, _ = signal.cont2discrete(([1, 4], [1, 3, 2]), 0.3, "bilinear")
    working = lssc.explain(lssc.discretize, "(s + 4)/(s^2 + 3s + 2)", 0.3, "bilinear")
    assert working.title == "Tustin's rule"
    assert [float(c) for c in working.result.num + working.result.den] == pytest.approx(
        [*num[0], *den]
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("3e^(-1.95s)/(s + 3)", 0.1),
        ("(2s + 1)e^(-0.6s)/(s + 4)", "0.2"),
        ("e^(-0.3s)/s^2", "0.5"),
        ("5e^(-s/4)", "0.1"),
        ("(1 - e^(-0.7s))/(s + 2)", "0.5"),
        ("e^(-s)/(s + 2)", "0.5", "tustin"),
        ("e^(-0.7s)/(s + 2)", "0.5", "foh"),
    ],
)
def test_the_working_is_true(arguments):
    working = lssc.explain(lssc.discretize, *arguments)
    lines = [line for step in working.steps for line in step.lines]
    assert len(lines) > 2
    assert [line.text() for line in lines if not holds(line)] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("e^(-0.25s)/(s + 1)", 0.1, "tustin"), "whole number of periods"),
        (("e^(-Ls)/(s + 1)", 0.1), "how many periods"),
        (("e^(-s)/(s + 1)", "T"), "how many periods"),
        (("e^(2s)/(s + 1)", 1), "advance"),
        (("1/(s + e^(-s))", 1), "inside a loop"),
        (("s^2 e^(-s)/(s + 1)", 1), "improper"),
        (("(1 + e^(-s))/(s + 1)", 1, "matched"), "one delay"),
        (("e^(-900s)/(s + 1)", 0.001), "periods of delay"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        lssc.discretize(*arguments)


def test_a_float_period_that_divides_the_delay_adds_no_sample():
    run = lssc.simulate(lssc.discretize("e^(-s)(s + 2)/(s + 1)", 1 / 3), u=np.ones(5))
    assert np.allclose(run.y.ravel(), [0, 0, 0, 1, 2 - np.exp(-1 / 3)])
