import numpy as np
import pytest
import sympy as sp
from scipy import signal

import lssc
from tests.witness import assert_real, assert_same

SCIPY = {
    "zoh": "zoh",
    "foh": "foh",
    "euler": "euler",
    "backward": "backward_diff",
    "tustin": "bilinear",
}
SYSTEM = lssc.ss([[0, 1, 0], [0, -1, 2], [0, -2, -1]], [[1, 0], [2, 1], [0, 3]], [1, 2, 5], [1, 0])


@pytest.mark.parametrize("method", SCIPY)
def test_each_method_agrees_with_scipy(method):
    dice = np.random.default_rng(0)
    large = lssc.ss(dice.normal(size=(14, 14)), dice.normal(size=(14, 2)), dice.normal(size=14))
    cases = [(SYSTEM, lssc.discretize(SYSTEM, T, method)) for T in ("0.3", 0.3)]
    cases += [(SYSTEM, lssc.discretize(SYSTEM, "T", method).subs(T=0.3))]
    cases += [(x, lssc.discretize(x, 0.3, method)) for x in (large, lssc.plants.f8())]
    for system, found in cases:
        wanted = signal.cont2discrete(system.to_numpy(), 0.3, SCIPY[method])
        assert float(found.dt) == 0.3
        for mine, theirs in zip(found.to_numpy(), wanted, strict=False):
            np.testing.assert_allclose(mine, theirs, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("method", SCIPY)
@pytest.mark.parametrize("T", ["T", "0.3", 0.3])
def test_a_transfer_function_gives_one(method, T):
    G = lssc.discretize(lssc.tf([2, 1, 3], [2, 4, 10, 0]), T, method)
    G = G.subs(T=0.3) if T == "T" else G
    num, den, _ = signal.cont2discrete(([2, 1, 3], [2, 4, 10, 0]), 0.3, SCIPY[method])
    np.testing.assert_allclose(np.array(G.den, float), den, atol=1e-12)
    np.testing.assert_allclose(np.array(G.num, float), num[0][-len(G.num) :], atol=1e-12)


def test_matched_maps_poles_and_zeros_and_keeps_the_gain():
    G = lssc.discretize("10(s + 3)/((s + 1)(s^2 + 2s + 5))", "T", "matched")
    assert_same(lssc.zeros(G), [-1, "exp(-3*T)"])
    assert_same(lssc.poles(G), ["exp(-T)", "exp((-1 + 2*I)*T)", "exp((-1 - 2*I)*T)"])
    assert lssc.dc_gain(G) == 6
    assert_same(
        lssc.discretize("s/(s + a)", "T", "matched").expr,
        "(1 - exp(-a*T))*(z - 1)/(a*T*(z - exp(-a*T)))",
    )


def test_an_exactly_sampled_oscillation_keeps_its_angle():
    Phi = lssc.transition_matrix(lssc.discretize(lssc.ss([[-1, 2], [-2, -1]], [0, 1], [1, 0]), "T"))
    assert_real(Phi)
    assert Phi[0, 0] == sp.sympify("exp(-T*k)*cos(2*T*k)")


def test_sampling_at_half_a_period_hides_a_mode():
    assert lssc.controllability(lssc.discretize(lssc.realize("1/(s^2 + 1)"), sp.pi)).rank == 1


def test_a_pole_that_a_rule_sends_to_infinity_is_refused():
    for model in (lssc.tf("1/(s - 4)"), lssc.ss(4, 1, 1)):
        with pytest.raises(lssc.LsscError, match="pole at 4"):
            lssc.discretize(model, "1/2", "tustin")
