import numpy as np
import pytest
from scipy import signal

import lssc

SYSTEM = lssc.ss([[0, 1], [-5, -2]], [1, 3], [2, -1], 4)
UNEVEN = np.array([0.5, 0.6, 1.3, 1.31, 4, 9.7])


def looped(A, B, u, x):
    states = []
    for now in u:
        states.append(x)
        x = A @ x + B @ now
    return np.array(states)


@pytest.mark.parametrize(
    ("n", "steps"), [(1, 70_000), (4, 5000), (30, 100), (70, 50), (3, 1), (3, 2)]
)
def test_the_fast_recursion_is_the_plain_one(n, steps):
    dice = np.random.default_rng(n)
    A, B, C, D = (dice.normal(size=shape) for shape in ((n, n), (n, 2), (3, n), (3, 2)))
    A *= 0.9 / max(abs(np.linalg.eigvals(A)))
    u, x0 = dice.normal(size=(steps, 2)), dice.normal(size=n)
    run = lssc.simulate(lssc.ss(A, B, C, D, dt=0.1), u=u, x0=x0)
    np.testing.assert_allclose(run.x, looped(A, B, u, x0), atol=1e-10)
    np.testing.assert_allclose(run.y, run.x @ C.T + u @ D.T, atol=1e-10)
    np.testing.assert_allclose(run.t, 0.1 * np.arange(steps))


def test_it_stays_accurate_where_powers_of_the_matrix_do_not():
    run = lssc.simulate(lssc.zpk([], [0.99] * 4, 1e-8, dt=1), range(6000), "step")
    assert run.y[-1, 0] == pytest.approx(1, abs=1e-6)
    unexcited = lssc.ss([[0.5, 0], [0, 9]], [1, 0], [1, 1], dt=1)
    assert lssc.simulate(unexcited, u=np.ones(5000)).y[-1, 0] == pytest.approx(2)


@pytest.mark.parametrize("hold", ["zero", "linear"])
def test_holds_agree_with_scipy(hold):
    times = np.linspace(0, 3, 31)
    _, y, _ = signal.lsim(
        SYSTEM.to_scipy(), np.cos(3 * times), times, [1, 2], interp=hold == "linear"
    )
    for u in (np.cos(3 * times), "cos(3t)"):
        run = lssc.simulate(SYSTEM, times, u, [1, 2], hold=hold)
        np.testing.assert_allclose(run.y[:, 0], y, atol=1e-12)
        assert run.hold == hold


@pytest.mark.parametrize(
    ("u", "formula"),
    [
        (np.sin, "sin(t)"),
        (lambda t: 1.0 if t > 2.2 else 0.0, "step(t - 2.2)"),
        (lambda t: abs(t - 3), "3 - t + 2(t - 3)step(t - 3)"),
        (2 * UNEVEN, "2t"),
        (3, "3"),
        ("ramp", "ramp"),
        ("step(t - 2) - step(t - 2.001)",) * 2,
        ("sin(40t) + 3delta(t - 1)",) * 2,
    ],
)
def test_uneven_times_match_the_closed_form(u, formula):
    x = lssc.response(SYSTEM, formula, [1, 2], start="0.5").x
    wanted = np.array([x.subs(lssc.t, time).evalf(20) for time in UNEVEN], float)[:, :, 0]
    np.testing.assert_allclose(lssc.simulate(SYSTEM, UNEVEN, u, [1, 2]).x, wanted, atol=1e-10)


@pytest.mark.parametrize(("dt", "hold"), [(None, "zero"), (None, "linear"), (0.5, None)])
def test_running_back_undoes_running_on(dt, hold):
    system, times, u = lssc.ss(*SYSTEM.matrices, dt), np.arange(5) / 2, np.array([1, -2, 3, 5, 0.0])
    onward = lssc.simulate(system, times, u, [1, 2], hold=hold)
    back = lssc.simulate(system, times[::-1], u[::-1], onward.x[-1], hold=hold)
    np.testing.assert_allclose(back.y[::-1], onward.y, atol=1e-9)


def test_odd_models():
    assert lssc.simulate(lssc.tf(2), [0, 1, 3], "t").y.tolist() == [[0], [2], [6]]
    complex_form = lssc.realize("1/(s^2 + 1)", "modal", pairs="complex")
    np.testing.assert_allclose(
        lssc.simulate(complex_form, [0, 1, 2], "impulse").y[:, 0], np.sin([0, 1, 2])
    )
    two = lssc.ss(0, [1, 10], 1)
    for u in ([1, "t"], lambda t: [1, t], [[1, 0], [1, 2]], ["step", lambda t: t]):
        assert lssc.simulate(two, [0, 2], u).y[1, 0] == pytest.approx(22)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((SYSTEM,), "t is missing"),
        ((SYSTEM, [0, 2, 1, 3]), "from 2 to 1"),
        ((SYSTEM, [0, np.nan]), "t holds nan"),
        ((SYSTEM, [0, 1, 2], [1, 2]), "2 samples but t has 3"),
        ((SYSTEM, [0, 1, 2], np.ones((1, 3))), "one row for each time"),
        ((SYSTEM, [0, 1], [1, np.inf]), "u holds inf"),
        ((SYSTEM, [0, 1], "a*t"), "a in u"),
        ((SYSTEM, [0, 1], lambda t: [1, 2]), "returns 2"),
        (("K/s", [0, 1]), "K has no value"),
        (("1/z", [0, 0.5]), "multiples"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        lssc.simulate(*arguments)
