import sys

import control
import numpy as np
import pytest
import sympy as sp
from scipy import signal
from sympy.physics import control as symbolic

import lssc

SYSTEM = ([[0, 1], [-2, -3]], [[0], [1]], [[5, 4]], [[7]])


@pytest.mark.parametrize("dt", [None, 0.25])
@pytest.mark.parametrize("to", ["to_scipy", "to_control"])
def test_round_trip_keeps_the_time_base(to, dt):
    for build, model in (
        (lssc.ss, lssc.ss(*SYSTEM, dt)),
        (lssc.tf, lssc.tf([2, 1], [4, 2, 1], dt)),
    ):
        other = getattr(model, to)()
        assert (other.dt or None) == dt
        assert build(other) == model


def test_their_models_convert_between_kinds():
    G = lssc.tf("(s + 3)/((s + 1)(s + 2))")
    for other in (
        signal.ZerosPolesGain([-3], [-1, -2], 1),
        signal.lti([1, 3], [1, 3, 2]).to_ss(),
        control.tf([1, 3], [1, 3, 2]),
        symbolic.TransferFunction(sp.Symbol("p") + 3, sp.sympify("p**2 + 3*p + 2"), sp.Symbol("p")),
    ):
        assert lssc.tf(other) == lssc.transfer_function(lssc.ss(other)) == G
    assert (
        lssc.tf(control.tf([1], [1, 2], True))
        == lssc.tf(signal.dlti([1], [1, 2]))
        == lssc.tf("1/(z+2)")
    )


def test_matrices_of_transfer_functions():
    G = lssc.tf([["1/(s+1)", "2/(s+2)"], [3, "1/s"]])
    np.testing.assert_allclose(G.to_control()(2), [[1 / 3, 1 / 2], [3, 1 / 2]])
    assert lssc.tf(G.to_control()) == lssc.tf(G.to_sympy()) == G
    column = lssc.tf([["1/(s+1)"], ["s/(s+2)"]])
    assert lssc.tf(column.to_scipy()) == column


def test_sympy_keeps_symbols():
    spring = lssc.plants.mass_spring_damper()
    assert lssc.ss(spring.to_sympy()) == spring
    assert lssc.tf(symbolic.Series(*[lssc.tf("K/s").to_sympy()] * 2)) == lssc.tf("K^2/s^2")


@pytest.mark.parametrize(
    ("convert", "cause"),
    [
        (lssc.tf("1/z").to_sympy, "discrete"),
        (lssc.tf("K/s").to_scipy, "K has no value"),
        (lssc.tf("1/z", dt="T").to_control, "period T"),
        (lssc.tf([["1/s", 1]]).to_scipy, "2 inputs"),
    ],
)
def test_what_cannot_cross_is_refused(convert, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        convert()


def test_a_missing_python_control_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "control", None)
    with pytest.raises(lssc.LsscError, match="pip install control"):
        lssc.tf("1/s").to_control()
