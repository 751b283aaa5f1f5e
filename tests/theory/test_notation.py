"""Equations in the notation of many textbooks, against their own recursions and SciPy."""

import math
import pickle

import numpy as np
import pytest
import sympy as sp
from scipy import signal

import lssc
from lssc import k, t

# Each is y[k] − 0.9y[k−1] + 0.2y[k−2] = u[k−1] + 3u[k−2], with its letter and its two past values.
SPELLINGS = [
    ("y[n] - 0.9y[n-1] + 0.2y[n-2] = x[n-1] + 3x[n-2]", "n", "y[-1]", "y[-2]"),
    ("y(n) - 0.9y(n-1) + 0.2y(n-2) = x(n-1) + 3x(n-2)", "n", "y(-1)", "y(-2)"),
    ("y(k+2) - 0.9y(k+1) + 0.2y(k) = e(k+1) + 3e(k)", "k", "y[-1]", "y(-2)"),
    ("y[m] = 0.9y[m-1] - 0.2y[m-2] + x[m-1] + 3x[m-2]", "m", "y(-1)", "y(-2)"),
    ("y(i) = 0.9 y(i - 1) - 0.2 y(i - 2) + u(i - 1) + 3 u(i - 2)", "i", "y(-1)", "y(-2)"),
    ("c[j+2] - 0.9c[j+1] + 0.2c[j] = r[j+1] + 3r[j]", "j", "c[-1]", "c[-2]"),
    ("y_{k+2} - 0.9y_{k+1} + 0.2y_k = u_{k+1} + 3u_k", "k", "y_{-1}", "y_{-2}"),
    ("a_n = 0.9a_{n-1} - 0.2a_{n-2} + f_{n-1} + 3f_{n-2}", "n", "a_{-1}", "a_(-2)"),
    ("yₙ₊₂ − 0.9yₙ₊₁ + 0.2yₙ = xₙ₊₁ + 3xₙ", "n", "y₋₁", "y₋₂"),
    ("Y_t = 0.9Y_{t-1} - 0.2Y_{t-2} + G_{t-1} + 3G_{t-2}", "t", "Y_{-1}", "Y_{-2}"),
    ("y(t) - 0.9y(t-1) + 0.2y(t-2) = u(t-1) + 3u(t-2)", "t", "y(-1)", "y(-2)"),
    ("y(kT + 2T) - 0.9y(kT + T) + 0.2y(kT) = u(kT + T) + 3u(kT)", "k", "y(-T)", "y(-2T)"),
    ("c[(k+2)T] - 0.9c[(k+1)T] + 0.2c(kT) = r[(k+1)T] + 3r(kT)", "k", "c(-T)", "c(-2T)"),
    ("y(nT) - 0.9y(nT - T) + 0.2y(nT - 2T) = x(nT - T) + 3x(nT - 2T)", "n", "y(-T)", "y(-2)"),
    ("y(kh) - 0.9y(kh - h) + 0.2y(kh - 2h) = u(kh - h) + 3u(kh - 2h)", "k", "y(-h)", "y(-2h)"),
    (
        "y(nT_s) - 0.9y((n-1)T_s) + 0.2y((n-2)T_s) = x((n-1)T_s) + 3x((n-2)T_s)",
        "n",
        "y(-T_s)",
        "y[-2]",
    ),
    (
        "v_out[n] - 0.9v_out[n-1] + 0.2v_out[n-2] = v_in[n-1] + 3v_in[n-2]",
        "n",
        "v_out[-1]",
        "v_out(-2)",
    ),
    (
        "v_{o}(n) - 0.9v_{o}(n-1) + 0.2v_{o}(n-2) = v_{i}(n-1) + 3v_{i}(n-2)",
        "n",
        "v_{o}(-1)",
        "v_o(-2)",
    ),
    ("θ(n+2) - 0.9θ(n+1) + 0.2θ(n) = τ(n+1) + 3τ(n)", "n", "θ(-1)", "theta[-2]"),
    ("u(k) = 0.9u(k-1) - 0.2u(k-2) + e(k-1) + 3e(k-2)", "k", "u(-1)", "u(-2)"),
    ("out[n] = 0.9*out[n-1] - 0.2*out[n-2] + in[n-1] + 3*in[n-2]", "n", "out[-1]", "out[-2]"),
    ("i[n] - 0.9i[n-1] + 0.2i[n-2] = v[n-1] + 3v[n-2]", "n", "i[-1]", "i[-2]"),
    ("s [n] - 0.9 s [n-1] + 0.2 s [n-2] = x [n-1] + 3 x [n-2]", "n", "s[-1]", "s[-2]"),
]
NUM, DEN = [0, 1, 3], [1, -0.9, 0.2]
STEPS = np.arange(7)


def samples(formula, **values):
    formula = formula.subs({sp.Symbol(name): x for name, x in values.items()})
    return [float(formula.subs(k, int(i))) for i in STEPS]


@pytest.mark.parametrize(("text", "letter", "last", "before"), SPELLINGS)
def test_a_difference_equation_in_any_spelling(text, letter, last, before):
    past = signal.lfiltic(NUM, DEN, [2, -5])
    wanted = signal.lfilter(NUM, DEN, STEPS**2 + 1.0, zi=past)[0]
    found = lssc.solve(text, f"{letter}^2 + 1", {last: 2, before: -5})
    assert samples(found) == pytest.approx(wanted)


@pytest.mark.parametrize("letter", "nmi")
@pytest.mark.parametrize("symbol", [False, True])
def test_every_operation_takes_the_input_in_the_letter_of_the_equation(letter, symbol):
    text = SPELLINGS[1][0].replace("n", letter)
    u = 2 * sp.Symbol(letter, integer=True) + 3 if symbol else f"2{letter} + 3"
    wanted = pytest.approx(signal.lfilter(NUM, DEN, 2.0 * STEPS + 3))
    model = pickle.loads(pickle.dumps(lssc.equation(text).evalf()))
    assert model.index == letter
    assert samples(lssc.response(text, u).y[0]) == wanted
    assert samples(lssc.explain(lssc.solve, model, [u]).result) == wanted
    assert samples(lssc.explain(lssc.response, model, u).result.y[0]) == wanted
    assert [float(y) for y in lssc.iterate(text, 7, u).y] == wanted
    assert [float(y) for y in lssc.iterate(text, 7, u, x0=0).y] == wanted
    assert lssc.simulate(text, STEPS, u).y[:, 0] == wanted
    assert not any(lssc.initial_state(text, {"y(0)": 0, "y(1)": 3}, u))


@pytest.mark.parametrize(
    ("u", "value"),
    [
        ("n", lambda n: n),
        ("(1/3)^n u[n]", lambda n: 3.0**-n),
        ("0.25ⁿ u(n - 2)", lambda n: 0.25**n * (n >= 2)),
        ("δ(n) - 2delta[n-3]", lambda n: (n == 0) - 2 * (n == 3)),
        ("nu(n)", lambda n: n),
        ("an", lambda n: 0.3 * n),
        ("na^n", lambda n: n * 0.3**n),
        ("cos(πn/3)", lambda n: math.cos(math.pi * n / 3)),
        ("sin(an)", lambda n: math.sin(0.3 * n)),
        ("e^(-nT)", lambda n: math.exp(-0.7 * n)),
        ("k + 1", lambda n: n + 1),
        ("Vin", lambda n: 4),
    ],
)
def test_inputs_as_a_signals_course_writes_them(u, value):
    wanted = signal.lfilter([1], [1, -0.5], [float(value(int(n))) for n in STEPS])
    found = lssc.solve("y[n] - 0.5y[n-1] = x[n]", u)
    assert samples(found, a=0.3, T=0.7, Vin=4) == pytest.approx(wanted)


def test_parameters_keep_the_letter():
    model = lssc.equation("p(m) = ap(m-1) + bm + x(m)")
    found = lssc.solve(model.subs(a=2), "m^2", {"p(0)": 1})
    wanted = [1]
    for m in STEPS[1:]:
        wanted.append(2 * wanted[-1] + 5 * m + m**2)
    assert samples(found, b=5) == wanted


def test_a_sympy_equation_in_its_own_letter():
    n = sp.Symbol("n", integer=True)
    y, x = sp.Function("y"), sp.IndexedBase("x")
    found = lssc.solve(sp.Eq(y(n + 1), 2 * y(n) + x[n]), n**2 + 1, {y(0): 0})
    assert samples(found)[:4] == [0, 1, 4, 13]


def test_the_period_in_an_argument_is_the_period_of_the_model():
    text = "y(kT + T) = y(kT) + T u(kT)"
    assert samples(lssc.solve(text, "t"), T=3)[:4] == [0, 0, 9, 27]
    found = lssc.solve(lssc.equation(text, dt=3), "t", {"y(T)": 1})
    assert samples(found)[:4] == [1, 1, 10, 28]


# Each is 2y'' + 3y' + 5y = u, once the parameters have the values in the test.
@pytest.mark.parametrize(
    ("text", "name", "letter"),
    [
        ("2theta'' + 3theta' + 5theta = tau(t)", "theta", "t"),
        ("Jθ'' + bθ' + Kθ = τ", "θ", "t"),
        ("J d²θ/dt² + b dθ/dt + Kθ = T_m(t)", "θ", "t"),
        ("Jtheta'' + btheta' + Ktheta = u", "theta", "t"),
        ("2v_out'' + 3v_out' + 5v_out = v_in(t)", "v_out", "t"),
        ("2 d^2v_{C}/dt^2 + 3 dv_{C}/dt + 5v_{C} = v_{s}(t)", "v_C", "t"),
        ("Lq'' + Rq' + 5q = E(t)", "q", "t"),
        ("L i'' + R i' + 5i = v", "i", "t"),
        ("mẍ + bẋ + kx = F", "x", "t"),
        ("2y'' + omega_n y' + 5y = u", "y", "t"),
        ("2y''(x) + 3y'(x) + 5y(x) = f(x)", "y", "x"),
        ("2 d^2y/dx^2 + 3 dy/dx + 5y = f(x)", "y", "x"),
    ],
)
def test_a_differential_equation_in_any_spelling(text, name, letter):
    values = {"J": 2, "L": 2, "m": 2, "b": 3, "R": 3, "omega_n": 3, "K": 5, "k": 5}
    y = lssc.solve(text, f"4{letter}", {f"{name}(0)": 1, f"{name}'[0]": -2})
    y = y.subs({sp.Symbol(x): value for x, value in values.items()})
    times = np.linspace(0, 0.7, 8)
    model = signal.StateSpace([[0, 1], [-2.5, -1.5]], [[0], [0.5]], [[1, 0]], 0)
    assert complex(y.subs(t, 0.7)) == pytest.approx(model.output(4 * times, times, [1, -2])[1][-1])


@pytest.mark.parametrize(
    ("text", "output", "inputs"),
    [
        ("Vo' + Vo = Io(t)", "Vo", ("Io",)),
        ("L i' + R i = vi(t)", "i", ("vi",)),
        ("y[n] = wn*y[n-1] + Ki*vi[n]", "y", ("vi",)),
        ("mv' = u - bv", "v", ("u",)),
        ("v(n) = v(n-1) + x[n]", "v", ("x",)),
        ("u(k) = u(k-1) + K[e(k) - e(k-1)]", "u", ("e",)),
        ("y = K(a + 1)u", "y", ("u",)),
        ("y[k+1] = a_i y[k] + w_k", "y", ("w",)),
    ],
)
def test_signals_are_told_from_coefficients(text, output, inputs):
    model = lssc.equation(text)
    assert (model.output, model.inputs) == (output, inputs)


@pytest.mark.parametrize(
    "u", ["n", "n^2 + 1", "0.5^m", "m^2", "2m + 1", "cos(wn)", "e^(-nT)", "0.5^i", sp.Symbol("n")]
)
@pytest.mark.parametrize(
    "run",
    [
        lssc.z_transform,
        lambda u: lssc.response("1/(z - 0.5)", u),
        lambda u: lssc.iterate(lssc.ss(2, 1, 1, dt=1), 3, u),
        lambda u: lssc.solve("y[k+1] = 2y[k] + u[k]", u),
        lambda u: lssc.between_samples("1/s", 1, u),
    ],
)
def test_an_input_in_another_letter_is_not_taken_for_a_constant(run, u):
    with pytest.raises(lssc.LsscError, match="looks like a sequence in"):
        run(u)


@pytest.mark.parametrize(
    ("text", "shown"),
    [("phi'' + 4phi = psi(t)", r"\psi(t) ="), ("v_out[n] = 2v_out[n-1] + v_in[n]", "v_{out}[0] =")],
)
def test_the_working_sets_the_names_of_the_signals(text, shown):
    assert shown in lssc.explain(lssc.solve, text, "step").to_markdown()


def test_a_parameter_of_the_model_can_be_the_input():
    assert samples(lssc.solve("y[k+1] = n y[k] + u[k]", "n"), n=2)[:4] == [0, 2, 6, 14]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("y[n+1] = k y[n] + x[n]", "step"), "another name"),
        (("y[n+1] = y[n] + x[n]", "k^n"), "another name"),
        (("y[n+1] = y[n] + x[m]", "step"), "n plus a whole number"),
        (("y[n+1] = y[n] + x[n]", "e^(jwn)"), "between the factors"),
        (("y(kT + T/2) = y(kT) + u(kT)", "step"), "plus a whole number"),
        (("y' + y = u(t - 1)", "step"), "taken at t"),
        ((sp.Eq(sp.Function("y")(sp.Symbol("n")), k),), "another name"),
        (("a_n = a_n-1 + a_n-2",), "two readings"),
        (("dy/dx + 2xy = 0",), "constant coefficients"),
        (("y[n] = y[n-1] + nx[n]", "step"), "constant coefficients"),
        (("y' + y = K x", "step"), "with its argument"),
        (("y[n+1] = y[n] + x[n]", "step", {"y(N)": 1}), "whole number"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        lssc.solve(*arguments)
