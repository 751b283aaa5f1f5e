"""The three labs and the problems."""

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import k, s, t, z
from tests.answer_key.cases import Key, model
from tests.witness import assert_model, assert_real, assert_same, at, flat, value

KEY = Key("problems")


@pytest.mark.parametrize("name", KEY.entries)
def test_problem(name):
    KEY.run(name)


def both(system):
    """Measured data is worked twice: exactly, and in decimals."""
    return system, system.evalf()


def sampled(given, decimal=True):
    system = model(given.get("continuous", given))
    return lssc.discretize(system.evalf() if decimal else system, given["T"])


def tf(given, dt=None):
    if "G" in given:
        return lssc.tf(given["G"])
    return lssc.tf(given["u_coeffs"], given["y_coeffs"], dt)


def assert_samples(system, u, samples, x0=None, signal="y"):
    """Check the closed form and the simulation against the same samples."""
    variable = t if system.dt is None else k
    points = [value(x) for x in samples[variable.name]]
    assert_same(
        at(getattr(lssc.response(system, u, x0), signal), variable, points),
        samples[signal],
        rounded=True,
    )
    times = np.union1d([0], [float(x * (system.dt or 1)) for x in points])
    found = getattr(lssc.simulate(system, times, u, x0), signal)[-len(points) :]
    wanted = np.array(flat(samples[signal]), float).reshape(found.shape)
    np.testing.assert_allclose(found, wanted, rtol=1e-7, atol=1e-11)


def assert_unreduced(system, wanted):
    G = lssc.transfer_function(system, cancel=False)
    for i, j in np.ndindex(G.shape):
        num = wanted["num"][i][j]
        padded = [0] * (len(num) - len(G[i, j].num)) + G[i, j].num
        assert_same(padded, num)
        assert_same(G[i, j].den, wanted["den"])


def assert_parallel(found, wanted):
    found, wanted = (np.array(flat(x), complex) for x in (found, value(flat(wanted))))
    largest = np.abs(wanted).argmax()
    np.testing.assert_allclose(
        found * wanted[largest] / found[largest], wanted, rtol=1e-7, atol=1e-13
    )


def assert_eigenstructure(system, answer):
    spaces = lssc.eigenvectors(system)
    assert len(spaces) == len(answer["eigenvalues"])
    for j, wanted in enumerate(value(answer["eigenvalues"])):
        space = min(spaces, key=lambda x, wanted=wanted: abs(complex(x.value - wanted)))
        assert_same(space.value, wanted)
        assert_parallel(space.right, [row[j] for row in answer["eigenvector_columns"]])


def coefficients(system):
    return sp.Poly(
        lssc.characteristic_polynomial(system), s if system.dt is None else z
    ).all_coeffs()


def falling(values):
    return sorted(values, key=lambda x: (-round(complex(x).real, 9), -complex(x).imag))


@KEY.works("lab1-part1-pendulum-model")
def _(given, answer):
    assert_model(lssc.plants.inverted_pendulum(**{x: given[x] for x in "JLgMm"}), answer)


@KEY.works("lab1-part2a-eigenstructure")
def _(given, answer):
    assert_same(lssc.characteristic_polynomial(given["A"]), answer["char_poly"])
    for space, wanted in zip(lssc.eigenvectors(given["A"]), answer["eigen"], strict=True):
        assert_same([space.value, sum(space.blocks)], [wanted["value"], wanted["multiplicity"]])
        assert_parallel(space.right, wanted["vectors"])


@KEY.works("lab1-part2b-.*|lab2-part3b-.*|lab1-part2g-.*|lab2-part3g-.*")
def _(given, answer):
    (name,) = answer
    for system in both(model(given)):
        time = value(given["t"]) * (-1 if name == "Phi_inverse" else 1)
        assert_same(lssc.transition_matrix(system, at=time), answer[name])
        assert_same(lssc.transition_matrix(system).subs(t, time), answer[name])


@KEY.works("lab1-part2[cdef]-.*")
def _(given, answer):
    signal = "x" if "x" in answer else "y"
    assert_same(
        getattr(lssc.response(model(given), given["u"], given.get("x0")), signal), answer[signal]
    )
    assert_samples(model(given).evalf(), given["u"], answer["samples"], given.get("x0"), signal)


@KEY.works("lab1-part2h-backward-state")
def _(given, answer):
    x = lssc.response(given["A"], 0, given["x_at_10"], start=10, backward=True).x
    assert_same(x.subs(t, 5), answer["x_at_5"])
    assert_same(lssc.simulate(given["A"], [10, 5], 0, given["x_at_10"]).x[1], answer["x_at_5"])


@KEY.works("lab1-part2i-transfer-function")
def _(given, answer):
    assert_same(lssc.transfer_function(model(given)).matrix, answer["G"])
    assert_unreduced(model(given), answer["unreduced"])


@KEY.works("lab1-part3-sampled-pendulum")
def _(given, answer):
    for decimal in (False, True):
        assert_model(sampled(given, decimal), answer)
        assert_samples(sampled(given, decimal), given["u"], answer["samples"], given["x0"])


@KEY.works("lab1-part4a-euler-model")
def _(given, answer):
    assert_model(lssc.discretize(lssc.realize(tf(given)), given["T"], "euler"), answer)


def assert_slow_sine(system, given, answer):
    c = answer["closed_form"]
    wanted = c["constant"] + c["geometric"] * c["ratio"] ** k
    wanted += c["sine"] * sp.sin(sp.pi * k / 10) + c["cosine"] * sp.cos(sp.pi * k / 10)
    y = lssc.response(system, given["u"], given["x0"]).y[0]
    assert y.has(sp.sin(sp.pi * k / 10))
    assert_same(y, wanted, first_index=7)
    assert_samples(system.evalf(), given["u"], answer["samples"], given["x0"])


@KEY.works("lab1-part4b-euler-response")
def _(given, answer):
    assert_slow_sine(model(given, dt=1), given, answer)


@KEY.works("lab1-part4c-euler-transfer-function")
def _(given, answer):
    system = model(given, dt=1)
    assert_same(lssc.transfer_function(system).expr, answer["G"])
    assert_same(lssc.characteristic_polynomial(system), answer["char_poly"])
    assert_eigenstructure(system, answer)


@KEY.works("lab1-part5-hold-versus-euler")
def _(given, answer):
    hold, euler = (
        lssc.discretize(lssc.realize(tf(given)), given["T"], x) for x in ("zoh", "euler")
    )
    assert_model(hold, answer["exact"])
    assert_model(hold.evalf(), answer["numeric"])
    assert_unreduced(hold, answer["G"])
    assert_slow_sine(hold, given, answer)
    gap = (
        lssc.simulate(hold, range(21), given["u"]).y - lssc.simulate(euler, range(21), given["u"]).y
    )
    assert_same(np.abs(gap).max(), answer["largest_gap_to_euler"])


@KEY.works("lab2-part1[abc]-.*|lab2-part4e-step")
def _(given, answer):
    system, u = lssc.realize(given["G"], layout="first-row"), given.get("u", "step")
    assert_same(lssc.response(system, u).y, answer["y"])
    if "x" in answer:
        assert_same(lssc.response(system, u).x, answer["x"])
    assert_samples(system, u, answer["samples"])


@KEY.works("lab2-part1d-state-model")
def _(given, answer):
    system = lssc.realize(given["G"], layout="first-row")
    assert_model(system, answer)
    for name, u in (("impulse", "impulse"), ("step", "step"), ("exponential", "e^(-3t)")):
        assert_same(lssc.response(system, u).y, answer[name])


def start(given):
    return {"y(0)": given["y0"], "y'(0)": given["dy0"]}


@KEY.works("lab2-part2a-complete-response")
def _(given, answer):
    system = lssc.realize(tf(given), layout="first-row")
    assert_model(system, answer["model"])
    for side, wanted in (("0-", answer), ("0+", answer["if_values_hold_at_0_plus"])):
        assert_same(lssc.solve(tf(given), given["u"], start(given), at=side), wanted["y"])
        x0 = lssc.initial_state(system, start(given), given["u"], at=side)
        assert_same(x0, wanted["x0"])
        assert_same(lssc.response(system, given["u"], x0).y, wanted["y"])
    assert_samples(system, given["u"], answer["samples"], answer["x0"])


@KEY.works("lab[23]-part2b-zeros-and-poles")
def _(given, answer):
    assert lssc.zeros(given["G"]) == value(answer["zeros"])
    assert lssc.poles(given["G"]) == falling(value(answer["poles"]))
    assert_same(lssc.transfer_function(given["G"]).num[0], answer["gain"])


@KEY.works("lab2-part2c-impulse-with-initial-values")
def _(given, answer):
    system = lssc.realize(tf(given), layout="first-row")
    x0 = lssc.initial_state(system, start(given))
    response = lssc.response(system, given["u"], x0)
    assert_same(
        [x0, response.x.subs(t, 0), response.y], [answer["x0"], answer["x0_plus_B"], answer["y"]]
    )
    assert_samples(system, given["u"], answer["samples"], x0)


@KEY.works("lab2-part2d-impulse-by-laplace")
def _(given, answer):
    y = lssc.solve(tf(given), given["u"], start(given))
    assert_same([y, lssc.laplace_transform(y)], [answer["y"], answer["Y"]])
    assert_same(lssc.initial_value(answer["Y"]), answer["y_at_0_plus"])
    assert_same(y.diff(t).subs(t, 0), answer["dy_at_0_plus"])


@KEY.works("lab2-part3a-f8-eigenstructure")
def _(given, answer):
    for system in both(model(given)):
        assert_eigenstructure(system, answer)
        assert_same(coefficients(system), answer["char_poly"])


@KEY.works("lab2-part3[cd]-.*")
def _(given, answer):
    assert lssc.plants.f8() == model(given)
    for system in both(model(given)):
        assert_samples(system, "step" if "final_value" in answer else "impulse", answer)
        if "final_value" in answer:
            assert_same(lssc.dc_gain(system), answer["final_value"])


@KEY.works("lab2-part3e-f8-sine")
def _(given, answer):
    for system in both(model(given)):
        assert_samples(system, given["u"], answer, given["x0"])
    grid = np.arange(0, 1001, 10)
    run = lssc.simulate(model(given), grid, np.sin(grid), given["x0"])
    assert_same(run.y[[1, 5, 10, 100]], answer["y_if_input_interpolated_on_10s_grid"])


@KEY.works("lab2-part3f-f8-transfer-functions")
def _(given, answer):
    assert_unreduced(model(given), answer)


@KEY.works("lab2-part4a-zero-pole-model")
def _(given, answer):
    G = lssc.zpk(given["zeros"], given["poles"], given["gain"])
    assert_same(G.expr, answer["G"])
    assert_model(lssc.realize(G), answer)
    assert lssc.dc_gain(G) == sp.oo


@KEY.works("lab2-part4b-eigenvectors")
def _(given, answer):
    assert_same(lssc.eigenvalues(given["A"]), answer["eigenvalues"])
    assert_same(lssc.diagonalize(given["A"])[1], answer["eigenvector_columns"])


@KEY.works("lab2-part4[cd]-.*")
def _(given, answer):
    diagonal = lssc.transform(model(given), given["P"])
    assert_model(diagonal, answer)
    if "G" in answer:
        assert lssc.diagonalize(model(given))[0] == diagonal
        assert_same(lssc.transfer_function(diagonal).expr, answer["G"])
        assert_same(lssc.realize(diagonal, "modal").C, answer["residues"])


@KEY.works("lab3-part1[ab]-.*")
def _(given, answer):
    system = lssc.realize(given["G"], layout="first-row")
    u = "impulse" if "KroneckerDelta" in str(answer["x"]) else "step"
    response = lssc.response(system, u)
    assert_same([response.x, response.y], [answer["x"], answer["y"]])
    assert_same(lssc.iterate(system, 6, u).y, answer["first_values"])


def past(given):
    return {"y[-1]": given["y_at_minus_1"], "y[-2]": given["y_at_minus_2"]}


@KEY.works("lab3-part1c-.*|lab3-part2[acd]-.*")
def _(given, answer):
    G = tf(given, dt=1)
    y = lssc.solve(G, given["u"], past(given))
    if "y" in answer:
        assert_same([y, lssc.z_transform(y)], [answer["y"], answer["Y"]])
    if "model" in answer:
        system = lssc.realize(G, layout="first-row")
        assert_model(system, answer["model"])
        assert_same(lssc.initial_state(system, past(given), given["u"]), answer["x0"])
        assert_same(lssc.iterate(G, 6, given["u"], initial=past(given)).y, answer["first_values"])
        assert_same(y.subs(k, 10), answer["y_at_10"])
        assert_same(
            lssc.simulate(system, [0, 10], given["u"], answer["x0"]).y[1], answer["y_at_10_float"]
        )


@KEY.works("lab3-part1d-state-model")
def _(given, answer):
    system = lssc.realize(given["G"], layout="first-row")
    assert_model(system, answer)
    assert_same(lssc.response(system, "impulse").y, answer["pulse"])
    assert_same(lssc.response(system, "step").y, answer["step"])
    x0 = lssc.initial_state(system, past(given))
    assert_same(
        [x0, lssc.response(system, "step", x0).y], [answer["x0_for_part_c"], answer["part_c"]]
    )


@KEY.works("lab3-part3a-f8-sampled")
def _(given, answer):
    assert not sampled(given, decimal=False).A.has(sp.Float)
    for decimal in (False, True):
        assert_model(sampled(given, decimal), answer)


@KEY.works("lab3-part3b-f8-sampled-eigenstructure")
def _(given, answer):
    for decimal in (False, True):
        assert_eigenstructure(sampled(given, decimal), answer)
        assert_same(coefficients(sampled(given, decimal)), answer["char_poly"])


@KEY.works("lab3-part3c-f8-fifth-power")
def _(given, answer):
    assert_same(lssc.transition_matrix(sampled(given), at=5), answer["Phi"])
    assert_same(lssc.transition_matrix(sampled(given, decimal=False)).subs(k, 5), answer["Phi"])


@KEY.works("lab3-part3[de]-.*")
def _(given, answer):
    pulse = answer["y"][2][0] < 0
    assert_samples(sampled(given), "impulse" if pulse else "step", answer)


@KEY.works("lab3-part3f-f8-sine")
def _(given, answer):
    assert_samples(sampled(given), given["u"], answer, given["x0"])
    assert_samples(sampled(given), "sin(10k)", answer["if_hint_followed"], given["x0"])
    grid = np.arange(0, 1001, 10)
    with pytest.raises(lssc.LsscError, match="every step"):
        lssc.simulate(sampled(given), grid, np.sin(grid))


@KEY.works("lab3-part3g-f8-pulse-transfer-functions")
def _(given, answer):
    for decimal in (False, True):
        assert_unreduced(sampled(given, decimal), answer)


@KEY.works("problem-3-1-antenna")
def _(given, answer):
    assert lssc.plants.antenna() == lssc.realize(given["G"])
    assert_model(lssc.realize(given["G"]), answer["controller"])
    assert_model(lssc.realize(given["G"], "observable"), answer["observer"])


@KEY.works("problem-3-2-acrobot")
def _(given, answer):
    assert lssc.plants.acrobot() == model(given)
    for system in both(model(given)):
        G = lssc.transfer_function(system)
        assert_same(lssc.characteristic_polynomial(system), answer["char_poly"])
        assert_same(lssc.eigenvalues(system), answer["eigenvalues"])
        assert_same([G.expr, [0, *G.num], G.den], [answer["G"], answer["num"], answer["den"]])
        for form, name in (
            ("modal",) * 2,
            ("controllable", "controller"),
            ("observable", "observer"),
        ):
            assert_model(lssc.realize(system, form), answer[name])


@KEY.works("problem-3-3-oscillator|problem-3-12-two-output-step|problem-3-16-discrete-ramp")
def _(given, answer):
    system = model(given, dt=1 if given["u"] == "k" else None)
    response = lssc.response(system, given["u"], given["x0"])
    found = {
        "Phi": lambda: lssc.transition_matrix(system),
        "G": lambda: lssc.transfer_function(system).matrix,
        "x": lambda: response.x,
        "y": lambda: response.y,
        "y_from_rest": lambda: response.zero_state.y,
        "zeros": lambda: lssc.zeros(system),
        "poles": lambda: lssc.poles(system),
        "first_values": lambda: lssc.iterate(system, 8, given["u"], given["x0"]).y,
        "y_if_x0_is_minus1_0": lambda: lssc.response(system, given["u"], [-1, 0]).y,
    }
    for name in answer:
        assert_same(found[name](), answer[name])


@KEY.works("problem-3-4-repeated-eigenvalue-exponential")
def _(given, answer):
    for method in ("transform", "cayley-hamilton", "eigenvectors"):
        assert_same(lssc.transition_matrix(given["A"], method=method), answer["Phi"])
    assert_same(lssc.resolvent(given["A"]), answer["resolvent"])
    assert_same(lssc.cayley_hamilton(given["A"]), list(answer["cayley_hamilton"].values()))


@KEY.works("problem-3-5-.*|problem-3-8-.*|problem-3-11-.*")
def _(given, answer):
    equation = lssc.equation(tf(given))
    assert_same(lssc.transfer_function(equation).expr, answer["G"])
    impulse = lssc.response(equation, "impulse").y[0]
    assert_same(impulse, answer["impulse"])
    if "impulse_regular_part" in answer:
        assert_same(impulse - sp.DiracDelta(t), answer["impulse_regular_part"])
    if "controller" in answer:
        assert_model(lssc.realize(equation), answer["controller"])
    else:
        assert_same(lssc.solve(equation, given["u"], start(given)), answer["y"])


@KEY.works("problem-3-6-free-discrete-response")
def _(given, answer):
    assert_same(lssc.transition_matrix(model(given, dt=1)), answer["Phi"])
    assert_same(lssc.response(model(given, dt=1), 0, given["x0"]).x, answer["x"])


@KEY.works("problem-3-7-known-transition-matrix")
def _(given, answer):
    # The answer is in terms of any lower triangular transition matrix; this takes one such.
    system = lssc.ss([[-2, 0], [3, -5]], given["B"], [1, 0])
    Phi, tau = sp.Matrix([[-2, 0], [3, -5]]).multiply(t).exp(), sp.Symbol("tau")
    x = lssc.response(system, given["u"], given["x_at_1"], start=1).x
    for name, time in (("x_up_to_2", sp.Rational(3, 2)), ("x_from_2", sp.Rational(7, 2))):
        wanted = sp.Matrix(value(answer[name]))
        for i, j in ((0, 0), (1, 0), (1, 1)):
            wanted = wanted.replace(
                sp.Function(f"phi{i + 1}{j + 1}"), sp.Lambda(tau, Phi[i, j].subs(t, tau))
            )
        assert_same(x.subs(t, time), wanted.doit().subs(t, time))


@KEY.works("problem-3-9-integro-differential")
def _(given, answer):
    # With q the integral of y, the equation is q'' + 4q' + 3q = 0.
    for name, q in (("y", 0), ("y_if_integral_starts_at_q1", "q1")):
        integral = lssc.solve("q'' + 4q' + 3q = 0", initial={"q(1)": q, "q'(1)": given["y_at_1"]})
        assert_same(integral.diff(t), answer[name])


@KEY.works("problem-3-10-.*|problem-3-19-.*|problem-3-24-.*")
def _(given, answer):
    cases = [(given["y_coeffs"], given["rhs"], answer)]
    if "if_y_coeffs_are_1_2_1" in answer:
        cases.append(([1, 2, 1], "(-1)^k", answer["if_y_coeffs_are_1_2_1"]))
    for (a, b, c), right, wanted in cases:
        equation = lssc.equation(f"({a})y[k+2] + ({b})y[k+1] + ({c})y[k] = {right}")
        y = lssc.solve(equation, initial=given["y_initial"])
        assert_real(y)
        assert_same([y, lssc.z_transform(y)], [wanted["y"], wanted["Y"]])
        assert_same(lssc.iterate(equation, 8, initial=given["y_initial"]).y, wanted["first_values"])


@KEY.works("problem-3-13-first-order-pulse")
def _(given, answer):
    equation = lssc.equation("y[k+1] - 0.5y[k] = 2u[k+1] + u[k]")
    assert lssc.transfer_function(equation) == tf(given, dt=1) == lssc.tf(answer["G"])
    assert_same(lssc.solve(equation, "impulse"), answer["y"])
    assert_same(lssc.iterate(equation, 6, "impulse").y, answer["first_values"])


@KEY.works("problem-3-14-nonlinear-euler")
def _(given, answer):
    for equation in (value(given["equation"]), "y'' + 2y' + 3sin(y) = u"):
        recursion = lssc.euler_recursion(equation, "T")
        assert_same([recursion.update, recursion.output], [answer["x_next"], answer["y"]])
        samples = lssc.iterate(recursion, 2, ["u", 0], [given["y0"], given["dy0"]])
        assert_same(samples.x, [answer["x0"], answer["x_at_1"]])


@KEY.works("problem-3-15-delayed-inputs")
def _(given, answer):
    G = lssc.tf(lssc.laplace_transform(given["impulse_response"]))
    assert_same(lssc.response(G, given["u"]).y, answer["y"])
    assert_same(lssc.solve(G, given["u"]), answer["y"])
    assert_samples(G, given["u"], answer["samples"])


@KEY.works("problem-3-17-.*|problem-3-20-.*")
def _(given, answer):
    assert_same(lssc.solve(tf(given), given["u"], start(given)), answer["y"])
    after = "y_if_values_hold_at_0_plus" if "y_if_values_hold_at_0_plus" in answer else "y"
    assert_same(lssc.solve(tf(given), given["u"], start(given), at="0+"), answer[after])


@KEY.works("problem-3-18-underdamped-step")
def _(given, answer):
    y = lssc.solve(tf(given), given["u"])
    assert_real(y)
    assert_same(y, answer["y"])


@KEY.works("problem-3-21-integrator")
def _(given, answer):
    for method, name in (("euler", "euler"), ("zoh", "hold")):
        system = lssc.discretize(model(given), "T", method)
        assert_model(system, answer[name])
        assert_same(lssc.transfer_function(system).expr, answer["G"])


@KEY.works("problem-3-22-diagonalize")
def _(given, answer):
    diagonal, P = lssc.diagonalize(given["A"], poles=[1, 4])
    assert_same(diagonal, answer["diagonal"])
    assert (sp.Matrix(value(answer["P"])).inv() * P).is_diagonal()


@KEY.works("problem-3-23-rotation-series")
def _(given, answer):
    assert_same(lssc.transition_matrix(given["A"]), answer["Phi"])
    series = sp.Matrix(value(answer["Phi"])).applyfunc(lambda f: f.series(t, 0, 7).removeO())
    assert lssc.transition_matrix(given["A"], method="series", terms=7) == series


@KEY.works("problem-3-25-resolvent")
def _(given, answer):
    assert_same(lssc.resolvent(given["A"]), answer["Phi_s"])
    assert_same(lssc.transition_matrix(given["A"]), answer["Phi"])
    powers = lssc.transition_matrix(model(given, dt=1))
    assert_same(powers.applyfunc(lssc.z_transform), answer["Phi_z_if_discrete"])


def each_input(system, u, by_input):
    for j, samples in enumerate(by_input):
        assert_samples(system, [u if i == j else 0 for i in range(len(by_input))], samples)


@KEY.works("problem-3-26-reactor")
def _(given, answer):
    assert lssc.plants.reactor() == model(given)
    for system in both(model(given)):
        assert_unreduced(system, answer["G"])
        assert_same(lssc.poles(system), answer["poles"])
        each_input(system, "impulse", answer["impulse_by_input"])
        assert_samples(system, given["u"], answer["forced"])


@KEY.works("problem-3-27-reactor-sampled")
def _(given, answer):
    assert_model(sampled(given), answer)
    assert_unreduced(sampled(given), answer["G"])
    each_input(sampled(given), "impulse", answer["pulse_by_input"])
    assert_samples(sampled(given), given["u"], answer["forced"])


@KEY.works("problem-3-28-synchronous-machine")
def _(given, answer):
    machine = lssc.plants.synchronous_machine()
    assert_same(machine.A, given["A"])
    for system in (machine, model(given)):
        assert_eigenstructure(system, answer)
        assert_same(coefficients(system), answer["char_poly"])
        assert_same(lssc.discretize(system, given["T"]).A, answer["Ad"])
    assert_samples(
        lssc.discretize(machine, given["T"]), 0, answer["free_response"], given["x0"], "x"
    )


@KEY.works("problem-3-29-aircraft")
def _(given, answer):
    assert lssc.plants.aircraft() == model(given)
    assert_same([sampled(given).A, sampled(given).B], [answer["Ad"], answer["Bd"]])
    for name, system in (("discrete", sampled(given)), ("continuous", lssc.plants.aircraft())):
        each_input(system, "ramp", answer[name]["ramp_by_input"])
        assert_unreduced(system, answer[name]["G"])
        assert_same(falling(lssc.poles(system)), answer[name]["poles"])


@pytest.mark.parametrize("order", range(1, 8))
def test_companion_matrix_has_the_denominator_as_its_characteristic_polynomial(order):
    den = [1, *sp.symbols(f"a:{order}")[::-1]]
    assert coefficients(lssc.realize(lssc.tf(1, den))) == den


@KEY.works("problem-3-31-modal-program")
def _(given, answer):
    for name, poles in (("continuous", None), ("discrete", ["0.9", "-0.7", "0.7"])):
        G = lssc.tf(given[f"G_{name}"])
        modal = lssc.realize(G, "modal", poles=poles)
        assert_model(modal, answer[name])
        assert_same(lssc.similarity(lssc.realize(G), modal), answer[name]["P"])
