import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import k, s, t, z
from lssc.algebra.field_choice import is_equal
from lssc.algebra.text.printing import to_latex, to_text
from tests.witness import assert_same

R = sp.Rational
a, b = sp.symbols("a b")


@pytest.mark.parametrize("given", [Fraction(18, 25), "0.72", "18/25", R(18, 25), Decimal("0.72")])
def test_exact_numbers_give_exact_models(given):
    G = lssc.tf(1, [1, given])
    assert (G.den, G.decimal) == ([1, R(18, 25)], False)


@pytest.mark.parametrize("given", [0.72, np.float64(0.72), np.float32(0.72), sp.Float(0.72)])
def test_a_float_means_the_decimal_that_it_prints_as(given):
    G = lssc.tf(1, [1, given])
    assert G.den == [1, R(18, 25)]
    assert str(G) == "G(s) = 1/(s + 0.72)"
    assert str(lssc.realize(G).A) == "Matrix([[-0.72]])"


@pytest.mark.parametrize("G", [([1], [1, -1.4, 0.49], 1), (1 / ((z - 0.7) ** 2).expand(),)])
def test_a_double_pole_typed_in_decimals_stays_double(G):
    assert lssc.poles(lssc.tf(*G)) == [R(7, 10)] * 2


def test_irrational_results_are_floats_only_for_a_model_in_decimals():
    G = lssc.tf(1, [1, 0, -2])
    assert lssc.poles(G) == [sp.sqrt(2), -sp.sqrt(2)]
    assert lssc.poles(G.evalf()) == [sp.Float(2**0.5), sp.Float(-(2**0.5))]
    assert lssc.discretize(lssc.ss(-1, 1, 1), "0.1").A[0] == sp.exp(R(-1, 10))
    assert lssc.discretize(lssc.ss(-1, 1, 1), 0.1).A[0] == sp.Float(
        float(sp.exp(R(-1, 10)).evalf(30))
    )


def test_sampling_in_decimals_keeps_repeated_hidden_and_undamped_modes():
    repeated = lssc.discretize(lssc.realize("(s + 1)/(s + 1)^3"), 0.1)
    assert len(set(lssc.eigenvalues(repeated))) == 1
    assert lssc.observability(repeated).rank == lssc.transfer_function(repeated).order == 2
    assert lssc.stability(lssc.discretize("1/(s^2 + 2)", 0.3)).internal == "marginally stable"


def test_an_untidy_root_is_exact_and_shows_as_a_decimal():
    pole = lssc.poles("1/(s^3 - s - 1)")[0]
    assert not pole.has(sp.Float)
    assert abs(pole.evalf(200) - sp.CRootOf(s**3 - s - 1, 0).evalf(200)) < sp.Float("1e-195")
    assert (str(pole), sp.latex(pole)) == ("1.32471795724475", "1.32472")
    assert sp.lambdify(t, pole * t)(2.0) == pytest.approx(2.649435914)
    assert pickle.loads(pickle.dumps(pole)) == pole


def test_roots_with_a_tidy_part_keep_it():
    assert lssc.poles("1/(s^4 + 1)")[0] == sp.sqrt(2) / 2 + sp.sqrt(2) * sp.I / 2
    assert [sp.re(pole) for pole in lssc.poles("1/(s^4 + 3s^2 + 1)")] == [0] * 4


def test_roots_that_lie_very_close_are_told_apart():
    tiny = R(1, 10**40)
    assert lssc.stability(lssc.tf(1, [1, 1, 1, 1 - tiny])).internal == "asymptotically stable"
    assert lssc.stability(lssc.tf(1, [1, 1, 1, 1 + tiny])).internal == "unstable"
    assert len(set(lssc.poles(1 / ((s + 1) ** 3 + 2 * tiny)))) == 3


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (sp.sin(a) ** 2 + sp.cos(a) ** 2, sp.S.One),
        (sp.cos(2 * a + b), sp.cos(b) * (1 - 2 * sp.sin(a) ** 2) - sp.sin(b) * sp.sin(2 * a)),
        (sp.sqrt(5 + 2 * sp.sqrt(6)), sp.sqrt(2) + sp.sqrt(3)),
        (sp.log(4), 2 * sp.log(2)),
        (sp.cos(sp.pi / 7) - sp.cos(2 * sp.pi / 7) + sp.cos(3 * sp.pi / 7), sp.S.Half),
        (sp.exp(sp.I * a), sp.cos(a) + sp.I * sp.sin(a)),
        (2 ** (a + 1), 2 * 2**a),
    ],
)
def test_hidden_relations_are_seen(first, second):
    assert is_equal(first, second)
    assert not is_equal(first, second + R(1, 10**30))
    G = lssc.zpk([], [first, second], 1)
    assert [term.power for term in lssc.partial_fractions(G).terms] == [2, 1]


def test_variables_are_matched_by_name_and_parameters_are_handed_back():
    own_s, own_t, m = sp.Symbol("s", complex=True), *sp.symbols("t m", positive=True)
    assert lssc.tf(1 / (own_s + m)).den == [1, m]
    assert_same(lssc.response(1 / own_s, own_t).y, t**2 / 2)
    assert lssc.z_transform(sp.Symbol("k", integer=True)) == z / (z - 1) ** 2


@pytest.mark.parametrize(
    ("value", "text", "tex"),
    [
        (2 - 3 * s + s**2, "s² - 3s + 2", "s^{2} - 3 s + 2"),
        (1.0 * s - 2.5, "s - 2.5", "s - 2.5"),
        (sp.Float(1.23456789012e-7) * z, "1.23457e-7z", r"1.23457 \times 10^{-7} z"),
        (1 - sp.exp(-t / 2), "1 - e^(-t/2)", "1 - e^{-t/2}"),
        (3 * R(-1, 2) ** k * k, "3k (-1/2)^k", r"3 k \left(-\frac{1}{2}\right)^{k}"),
        (5 * 2**k, "5·2^k", r"5 \cdot 2^{k}"),
        (sp.KroneckerDelta(2, k), "δ[k - 2]", r"\delta[k - 2]"),
        (-1 + 2 * sp.I, "-1 + 2j", "-1 + 2 j"),
        (-a / (2 * (s + 1) ** 2), "-a/(2(s + 1)²)", r"-\frac{a}{2 (s + 1)^{2}}"),
    ],
)
def test_prints_as_a_textbook_does(value, text, tex):
    assert (to_text(value), to_latex(value)) == (text, tex)
