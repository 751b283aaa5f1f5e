"""Small inputs of the kinds that trouble other libraries."""

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import k, s, t
from tests.answer_key.cases import Key, model
from tests.witness import assert_real, assert_same, at, value

KEY = Key("hard_cases")


@pytest.mark.parametrize("name", KEY.entries)
def test_hard_case(name):
    KEY.run(name)


def tf(given):
    return lssc.tf(given["num"], given["den"], given.get("dt"), powers=given.get("powers"))


def assert_coefficients(G, answer):
    assert (G.num, G.den) == (value(answer["num"]), value(answer["den"]))


@KEY.works("ss2tf-.*")
def _(given, answer):
    assert_coefficients(lssc.transfer_function(lssc.ss(*map(np.array, given.values()))), answer)


@KEY.works("step-int-dtype|lsim-nonuniform")
def _(given, answer):
    system = model(given) if "A" in given else tf(given)
    assert_same(lssc.response(system).y, answer["y"])
    run = lssc.simulate(system, given["t"], given.get("u", "step"))
    assert_same(run.y, at(value(answer["y"]), t, given["t"]), rounded=True)


@KEY.works("residue-repeated-pair")
def _(given, answer):
    wanted = {
        (value(term["pole"]), power, value(residue))
        for term in answer["terms"]
        for power, residue in enumerate(term["residues"], 1)
    }
    assert set(lssc.partial_fractions(tf(given)).terms) == wanted
    assert_real(lssc.inverse_laplace_transform(tf(given)))
    assert_same(lssc.inverse_laplace_transform(tf(given)), answer["h"])


@KEY.works("izt-poles-at-zero")
def _(given, answer):
    assert_same(lssc.inverse_z_transform(tf(given)), answer["x"])


@KEY.works("modal-defective")
def _(given, answer):
    assert not answer["diagonalizable"]
    with pytest.raises(lssc.LsscError, match="cannot be diagonalized"):
        lssc.diagonalize(model(given))
    for form in (lssc.jordan(model(given))[0], lssc.realize(model(given), "modal")):
        assert_same(form.A, answer["J"])
        assert_coefficients(lssc.transfer_function(form), answer)


@KEY.works("expm-irreducible-cubic")
def _(given, answer):
    assert_same(
        sp.Poly(lssc.characteristic_polynomial(given["A"]), s).all_coeffs(), answer["charpoly"]
    )
    assert_same(lssc.eigenvalues(given["A"])[::-1], answer["eigenvalues"], rounded=True)
    Phi = lssc.transition_matrix(given["A"])
    assert not Phi.has(sp.Float)
    assert_same(Phi.subs(t, value(answer["t"])), answer["expm_at_t"])


@KEY.works("power-nilpotent")
def _(given, answer):
    assert_same(lssc.transition_matrix(model(given, dt=1)), answer["Ak"])


@KEY.works("tf2ss-mimo.*")
def _(given, answer):
    system = lssc.realize(tf(given), "minimal")
    A, B, C, D = map(sp.Matrix, system.matrices)
    assert system.order == answer["order"]
    assert_same(C * (2 * sp.eye(system.order) - A).inv() * B + D, answer["G_at_2"])


@KEY.works("static-gain")
def _(given, answer):
    for form in ("controllable", "observable", "modal", "jordan", "cascade", "gilbert", "minimal"):
        system = lssc.realize(tf(given), form)
        assert (system.order, system.D.tolist()) == (answer["order"], answer["D"])


@KEY.works("feedback-cancellation")
def _(given, answer):
    assert_coefficients(lssc.feedback(given["forward"], sign=given["feedback"]), answer)


@KEY.works("impulse-feedthrough")
def _(given, answer):
    assert_same(lssc.response(tf(given), "impulse").y, answer["h"])


@KEY.works("impulse-dt-scaling")
def _(given, answer):
    for name, u in (("unit_sample", "impulse"), ("unit_area", "delta[k]/0.1")):
        assert_same(lssc.response(tf(given), u).y, answer[name].split()[0])


@KEY.works("z-vs-zinv")
def _(given, answer):
    G = lssc.tf(given["b"], given["a"], powers=given["powers"])
    assert_same(lssc.response(G, "impulse").y, answer["h"])


@KEY.works("c2d-matched-integrator")
def _(given, answer):
    G = lssc.tf(given["num"], given["den"])
    assert_coefficients(lssc.discretize(G, given["dt"], given["method"]), answer)


@KEY.works("c2d-singular-A")
def _(given, answer):
    sampled = lssc.discretize(model(given), given["dt"], given["method"])
    assert_same(sampled.A, answer["Ad"])
    assert_same(sampled.B, answer["Bd"])


@KEY.works("rsolve-quintic")
def _(given, answer):
    y = lssc.solve(lssc.tf(1, given["a"], dt=1), initial=given["y_first"])
    assert_real(y)
    assert_same(at(y, k, range(12)), answer["y"])


@KEY.works("ilt-decimals")
def _(given, answer):
    f = lssc.inverse_laplace_transform(tf(given))
    assert_same(f.subs(t, value(answer["t"])), answer["f_at_t"])
    assert_same(lssc.final_value(tf(given)), answer["final_value"])


@KEY.works("dlsim-drops-sample")
def _(given, answer):
    times = np.linspace(0, given["t_end"], given["samples"])
    run = lssc.simulate(tf(given), times, np.ones(len(times)))
    assert run.y.shape == (answer["output_samples"], 1)
    assert run.y[-1, 0] == pytest.approx(2)
