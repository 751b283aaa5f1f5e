import pytest
import sympy as sp

import lssc
from lssc import k, s, t, z
from tests.witness import assert_real, assert_same, at


@pytest.mark.parametrize(
    ("f", "F"),
    [
        ("t^3 e^(-at)", "6/(s + a)**4"),
        ("t sin(wt)", "2*w*s/(s**2 + w**2)**2"),
        ("e^(-t) cos(2t + 1)", "((s + 1)*cos(1) - 2*sin(1))/((s + 1)**2 + 4)"),
        ("sin(t)^2", "2/(s*(s**2 + 4))"),
        ("sin(3t) cos(t)", "2/(s**2 + 16) + 1/(s**2 + 4)"),
        ("cosh(2t) + 2^t", "s/(s**2 - 4) + 1/(s - log(2))"),
        ("t step(t - 2)", "exp(-2*s)*(2*s + 1)/s**2"),
        ("step(3 - t)", "(1 - exp(-3*s))/s"),
        ("e^t delta(t - 1) + delta'(t)", "exp(1 - s) + s"),
        ("delta(2t - 4)", "exp(-2*s)/2"),
        (sp.Piecewise((t, t < 1), (1, True)), "(1 - exp(-s))/s**2"),
    ],
)
def test_laplace_pairs(f, F):
    assert_same(lssc.laplace_transform(f), F)
    assert_real(lssc.inverse_laplace_transform(F))
    assert_same(lssc.laplace_transform(lssc.inverse_laplace_transform(F)), F)


def test_a_symbolic_delay():
    assert_same(lssc.laplace_transform("step(t - d)"), "exp(-d*s)/s")
    assert_same(lssc.inverse_laplace_transform("e^(-ds)/(s + 1)"), "exp(d - t)*Heaviside(t - d, 1)")


@pytest.mark.parametrize(
    "F",
    [
        "(z^3 + 2)/(z^2 + z + 1)^2",
        "(z + 3)/(z^3 (z^2 + 4)^2)",
        "(z^7 + 1)/(z^9 (z - 2))",
        "z^-6 z^2/(z - 1/2)",
        "z/(z^2 + az + b)",
        "z/(z^2 - a)",
        "z^2/(z^2 + 2a z cos(b) + a^2)",
        "z/(z^3 + z + 1)^2",
        "z/((z - 1/2)(z - j))",
    ],
)
def test_the_inverse_z_transform_is_the_series(F):
    w, expression = sp.Symbol("w"), lssc.tf(F).expr
    values = {sp.Symbol("a"): 3, sp.Symbol("b"): 2}
    top, bottom = (
        sp.Poly(x, w) for x in sp.fraction(sp.cancel(expression.subs(values).subs(z, 1 / w)))
    )
    samples = []
    for i in range(12):
        samples.append(
            (top.nth(i) - sum(bottom.nth(i - j) * x for j, x in enumerate(samples))) / bottom.nth(0)
        )
    assert_same(at(lssc.inverse_z_transform(F).subs(values), k, range(12)), samples)
    assert_same(sp.Matrix(lssc.inverse_z_transform(F, terms=12)).subs(values), samples)


def test_sequences_written_in_other_ways():
    assert_same(lssc.z_transform("e^(-at)"), "z/(z - exp(-a*T))")
    assert_same(lssc.z_transform("t", T=2), "2*z/(z - 1)**2")
    assert_same(lssc.z_transform(sp.Heaviside(k - 2)), "1/(z*(z - 1))")
    assert_same(lssc.z_transform(sp.Piecewise((k, k <= 2), (0, True))), "1/z + 2/z**2")
    F, f = sp.Function("F")(z), sp.Function("f")
    assert lssc.z_transform("f[k - 1]").expand() == F / z + f(-1)


def test_a_float_gives_floats():
    f = lssc.inverse_laplace_transform(1 / (s**2 + 0.5))
    assert f.has(sp.Float)
    assert_same(f, "sqrt(2)*sin(t/sqrt(2))", rounded=True)


def test_limits_across_delays():
    assert lssc.final_value("(1 - e^(-2s))/(s^2 (s + 4))") == sp.S.Half
    assert lssc.final_value("z^-9 z/(z - 1) + 1/(z - 0.5)") == 1
    assert lssc.initial_value("e^(-s) + 2/(s + 1)") == 2
    assert lssc.final_value(1 / (s * (s + sp.Symbol("a", positive=True)))) == 1 / sp.Symbol(
        "a", positive=True
    )


@pytest.mark.parametrize(
    ("operation", "given", "cause"),
    [
        (lssc.final_value, "z/(z + 1)", "does not settle"),
        (lssc.final_value, "z/(z - 2)", "does not settle"),
        (lssc.final_value, "z/(z - 1)^2", "without bound"),
        (lssc.final_value, "1/(s^2 + 1)", "does not settle"),
        (lssc.final_value, "1/(s(s + a))", "only if a > 0"),
        (lssc.initial_value, "s/(s + 1)", "impulse"),
        (lssc.initial_value, "z^2/(z + 1)", "improper"),
        (lssc.inverse_z_transform, "z^2/(z + 1)", "improper"),
        (lssc.inverse_z_transform, "1/s", "inverse_laplace_transform"),
        (lssc.inverse_laplace_transform, "e^s/s", "advance"),
        (lssc.inverse_laplace_transform, "1/sqrt(s)", "not a ratio"),
        (lssc.z_transform, "1/(k + 1)", "no rational transform"),
        (lssc.z_transform, "f[2k]", "No property"),
        (lssc.laplace_transform, "1/s", "a transform"),
    ],
)
def test_refusals(operation, given, cause):
    with pytest.raises(lssc.LsscError, match=cause):
        operation(given)


@pytest.mark.parametrize(
    ("f", "F", "sample"),
    [
        ("step[k - n]", "z**(1 - n)/(z - 1)", lambda i: int(i >= 3)),
        ("step[k - n - 1]", "1/(z**n*(z - 1))", lambda i: int(i >= 4)),
        ("(k - n) step[k - n]", "z**(1 - n)/(z - 1)**2", lambda i: max(i - 3, 0)),
        (
            "(k - n + 1) 2^(k - n) step[k - n]",
            "z**(2 - n)/(z - 2)**2",
            lambda i: max(i - 2, 0) * 2 ** max(i - 3, 0),
        ),
    ],
)
def test_a_symbolic_delay_has_one_power_of_z_and_comes_back(f, F, sample):
    found = lssc.z_transform(f)
    assert str(found) == F
    (n,), back = found.free_symbols - {z}, lssc.inverse_z_transform(found)
    series = found.subs(n, 3).subs(z, 1 / z).cancel().series(z, 0, 8)
    wanted = [sample(i) for i in range(8)]
    assert [series.coeff(z, i) for i in range(8)] == wanted
    assert [back.subs({n: 3, k: i}) for i in range(8)] == wanted
    assert not back.has(sp.KroneckerDelta)
