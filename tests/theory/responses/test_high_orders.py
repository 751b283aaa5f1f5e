"""Simulation and plots of models whose polynomials do not survive rounding."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from scipy import signal

import lssc
from lssc.models.state_space import exact


def step_in_200_digits(system, count, step, x0):
    """Run the model's own matrices, with Taylor's series and squaring for e^(Ah)."""
    with localcontext() as context:
        context.prec = 200
        A, B, C, D = (
            np.array([[Decimal(str(sp.N(x, 200))) for x in row] for row in M.tolist()])
            for M in exact(system)
        )
        n, B, D = len(A), B.sum(axis=1), D.sum(axis=1)
        if step:
            M = np.block([[A, B[:, None]], [np.zeros((1, n + 1), int)]]) * Decimal(step) / 2**16
            E = term = np.eye(n + 1, dtype=int)
            for i in range(1, n + 8):
                term = term @ M / i
                E = E + term
            for _ in range(16):
                E = E @ E
            A, B = E[:n, :n], E[:n, n]
        x = [np.array([Decimal(str(value)) for value in x0])]
        while len(x) < count:
            x.append(A @ x[-1] + B)
        return np.array(x, float), np.array([C @ state + D for state in x], float)


def narrow(order):
    return lssc.zpk(*signal.butter(order, 0.02, output="zpk"), dt=1)


MODELS = {
    "Butterworth": (lambda: narrow(20), None),
    "elliptic": (lambda: lssc.zpk(*signal.ellip(20, 1, 60, 0.05, output="zpk"), dt=1), None),
    "coefficients": (lambda: lssc.tf(*signal.cheby1(14, 1, 0.2), dt=1), None),
    "repeated": (lambda: lssc.tf("1/(z - 0.95)^20"), None),
    "summers": (lambda: lssc.tf("(z + 0.3)/(z - 1)^9"), None),
    "growing": (lambda: lssc.tf("1/((z - 1.02)(z - 0.97)^11)"), None),
    "delayed": (lambda: lssc.tf("1/(z^9 (z - 0.95)^12)"), None),
    "short period": (lambda: lssc.discretize("1/(s + 2)^20", 0.001, "tustin"), None),
    "equation": (lambda: lssc.equation(narrow(12)), None),
    "observable": (lambda: lssc.realize(narrow(12), "observable"), None),
    "first row": (lambda: lssc.realize(narrow(12), layout="first-row"), None),
    "series": (lambda: lssc.series(lssc.ss("1/(z - 0.99)^8"), lssc.ss("z/(z - 0.98)^7")), None),
    "matrix": (
        lambda: lssc.tf([["1/(z - 0.99)^6", "z/(z - 0.99)^5"], ["1/(z - 0.97)^4", "2/(z - 0.99)"]]),
        None,
    ),
    "fast": (lambda: lssc.tf(*signal.butter(20, 1e4, analog=True)), 5e-5),
    "slow": (lambda: lssc.tf(*signal.cheby1(12, 1, 0.01, "high", analog=True)), 20.0),
    "resonant": (lambda: lssc.tf("(s + 3)/(s^2 + 2)^8"), 0.3),
    "brief": (lambda: lssc.tf("1/(s + 1)^20"), 0.001),
    "backwards": (lambda: lssc.tf("1/((s + 1)^9 (s - 2))"), -0.05),
}


@pytest.mark.parametrize("name", MODELS)
def test_outputs_and_states_match_extended_precision(name):
    build, step = MODELS[name]
    model = build()
    system, count = lssc.ss(model), 100 if step else 400
    t, u = step and step * np.arange(count), np.ones((count, system.shape[1]))
    for x0 in (np.zeros(system.order), np.sin(np.arange(system.order) + 1).round(2)):
        run, (x, y) = lssc.simulate(model, t, u, x0), step_in_200_digits(system, count, step, x0)
        assert np.abs(run.y - y).max() <= 1e-9 * np.abs(y).max()
        assert (np.abs(run.x - x).max(axis=0) <= 1e-7 * np.abs(x).max(axis=0)).all()


def test_a_model_sampled_here_keeps_its_step_response():
    G = lssc.discretize("720/((s+1)(s+2)(s+3)(s+4)(s+5)(s+6))", 0.001)
    run = lssc.simulate(G, u=np.ones(5001))
    np.testing.assert_allclose(run.y[:, 0], (1 - np.exp(-run.t)) ** 6, atol=1e-10)


def test_complex_poles_and_impulses():
    pole, t = -1 + 2j, np.array([0, 0.7, 3])
    run = lssc.simulate(lssc.zpk([], [pole] * 9, math.factorial(8)), t, "impulse")
    np.testing.assert_allclose(run.y[:, 0], t**8 * np.exp(pole * t), atol=1e-9)


def test_a_discrete_run_backwards_follows_its_mode():
    x0 = [sp.Rational(99, 100) ** i for i in range(6)]
    run = lssc.simulate("1/(z - 0.99)^6", [0, -300], 0, x0)
    assert run.y[-1, 0] == pytest.approx(0.99**-300, rel=1e-9)


def test_a_cancelled_unstable_pole_stays_out_of_the_output():
    run = lssc.simulate("(s - 1)/((s - 1)(s + 0.1))", [0, 60], "step", [1, 4])
    assert run.y[-1, 0] == pytest.approx(10 - 7 * math.exp(-6))
    assert run.x[-1, 0] > 1e25


def test_whole_numbers_stay_whole():
    y = lssc.simulate("z/(z^2 - z - 1)", np.arange(12), "impulse").y[:, 0]
    assert y.tolist() == [int(sp.fibonacci(i)) for i in range(12)]


def curves(*given, **options):
    ax = lssc.plot(*given, ax=Figure().subplots(), **options)
    return [line.get_xydata().T for line in ax.lines if len(line.get_xdata()) > 2]


@pytest.mark.parametrize("form", [lssc.tf, lssc.ss])
def test_a_plotted_filter_is_that_of_second_order_sections(form):
    k, y = curves(form(narrow(18)))[0]
    wanted = signal.sosfilt(signal.butter(18, 0.02, output="sos"), np.ones(int(k[-1]) + 1))
    np.testing.assert_allclose(y, wanted[k.astype(int)], atol=1e-9)
    assert y[-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("method", ["zoh", "tustin"])
def test_a_companion_form_with_huge_entries_is_sampled(method):
    sampled = lssc.discretize(lssc.ss(lssc.tf(*signal.butter(12, 1e3, analog=True))), 2e-4, method)
    assert lssc.simulate(sampled, u=np.ones(1500)).y[-1, 0] == pytest.approx(1, abs=1e-8)


DIPOLE = lssc.tf([1.067e5, 5.791e4], [10.67, 1.067e5, 5.791e4])


@pytest.mark.parametrize(
    "subject",
    [lambda G: G, lssc.ss, lambda G: lssc.response(G, "step"), lambda G: lssc.discretize(G, 5e-5)],
)
def test_a_slow_mode_too_small_to_see_does_not_stretch_the_plot(subject):
    assert 4e-4 < max(t[-1] for t, _ in curves(subject(DIPOLE))) < 2e-3


def test_a_slow_mode_that_shows_is_followed_to_its_end():
    assert curves("10(s + 0.105)/((s + 10)(s + 0.1))")[0][1][-1] == pytest.approx(1.05, abs=1e-3)
