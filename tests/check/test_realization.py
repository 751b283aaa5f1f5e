from fractions import Fraction

import control
import numpy as np
import pytest
import sympy as sp
from scipy import signal

import lssc
from lssc.check import realization

G = lssc.tf("(s^2 + 8s + 10)/(s^2 + 3s + 2)")
KEY = ([[0, 1], [-2, -3]], [0, 1], [8, 5], 1)


def rounded(system, digits=4):
    return [np.vectorize(lambda x: float(f"{x:.{digits}g}"))(m) for m in system.to_numpy()]


@pytest.mark.parametrize(
    "answer",
    [
        KEY,
        ("[0 −2; 1 −3]", "[8; 5]", "[0 1]", "1"),
        (sp.diag(-2, -1), [Fraction(1, 3), sp.sqrt(2)], [6, 3 / sp.sqrt(2)], [[1]]),
        dict(zip("ABCD", KEY, strict=True)),
        lssc.ss(*KEY),
        signal.tf2ss([1, 8, 10], [1, 3, 2]),
        signal.lti([1, 8, 10], [1, 3, 2]).to_ss(),
        control.canonical_form(control.ss(control.tf([1, 8, 10], [1, 3, 2])), "observable")[0],
        (np.diag([-1, -2, 5]), [1, 1, 0], [3, 2, 7], 1),
    ],
)
def test_any_realization_is_right(answer):
    verdict = realization(answer, G)
    assert (verdict.correct, verdict.score, verdict.hints) == (True, 1, ())


HARD = [
    "(s + 5)/((s + 1)^2 (s^2 + 2s + 7))",
    "(3s + 1)/((s^2 + 2s + 6)^2)",
    "(z + 0.3)/(z^3 - 0.2z + 0.1)",
    "7/((s + 1)(s + 1.01)(s + 300))",
    "(2s + 1)/(3s^3 + 7s^2)",
    "(s + 1.00002)/(s^2 + 3s + 0.99997)",
]


@pytest.mark.parametrize("text", HARD)
def test_every_form_is_recognised_exact_or_rounded(text):
    for form, options in (
        ("controllable", {"layout": "first-row"}),
        ("observable", {}),
        ("modal", {}),
        ("jordan", {"pairs": "companion"}),
        ("parallel", {}),
        ("cascade", {}),
    ):
        system = lssc.realize(text, form, **options)
        for answer in (system, system.matrices, rounded(system), rounded(system, 6)):
            assert realization(answer, text, form), (form, answer)
    assert realization(lssc.realize(text, "modal", pairs="complex"), text, "modal")


def test_the_side_of_a_jordan_blocks_one_counts_only_where_it_is_asked_for():
    below = ([[-1, 0], [1, -1]], [1, 0], [3, 2])
    assert realization(below, "(3s + 5)/(s + 1)^2", "jordan")
    assert realization(below, "(3s + 5)/(s + 1)^2", "jordan", ones="below")
    assert realization(below, "(3s + 5)/(s + 1)^2", "jordan", ones="above").slip == "ones-misplaced"


def test_modes_may_come_in_any_order_and_scale():
    text = "(s + 5)/((s + 1)^2 (s^2 + 2s + 7))"
    P = sp.diag(2, -3, 5, 5).permute_cols([2, 1, 3, 0])
    assert realization(lssc.transform(lssc.realize(text, "jordan"), P), text, "jordan")


@pytest.mark.parametrize(
    ("answer", "options", "slip", "words"),
    [
        (lssc.realize(G, "observable"), {"form": "controllable"}, "dual-form", "its dual"),
        (KEY, {"form": "controllable", "layout": "first-row"}, "layout", "first-row"),
        (KEY, {"form": "modal"}, None, "not the modal form"),
        (lssc.realize(G, "cascade"), {"form": "parallel"}, None, "not the parallel form"),
        (lssc.realize(G, "modal"), {"form": "cascade"}, None, "not the cascade form"),
        ((np.diag([-1, -2, 5]), [1, 1, 0], [3, 2, 7], 1), {"minimal": True}, "not-minimal", "more"),
    ],
)
def test_the_right_function_in_the_wrong_form_earns_half(answer, options, slip, words):
    verdict = realization(answer, G, **options)
    assert (verdict.correct, verdict.score, verdict.slip) == (False, 0.5, slip)
    assert words in verdict.hints[-1]


CUBIC, A3 = "(s + 5)/(s^3 + 2s^2 + 3s + 4)", [[0, 1, 0], [0, 0, 1], [-4, -3, -2]]
DOUBLE = "(3s + 5)/(s + 1)^2"


@pytest.mark.parametrize(
    ("answer", "given", "slip"),
    [
        (([[0, 1], [2, 3]], *KEY[1:]), G, "denominator-sign"),
        (([[0, 1], [-3, -2]], *KEY[1:]), G, "reversed-coefficients"),
        ((*KEY[:2], [5, 8], 1), G, "reversed-coefficients"),
        ((*KEY[:3], 0), G, "feedthrough-forgotten"),
        ((*KEY[:2], [10, 8], 1), G, "feedthrough-not-divided-out"),
        (([[0, 1], [-4, -6]], [0, 1], [3, 0]), "3/(2s^2 + 6s + 4)", "not-monic"),
        ((*KEY[:2], [3, 0]), "3/(2s^2 + 6s + 4)", "numerator-not-scaled"),
        ((A3, [0, 0, 1], [0, 5, 1]), CUBIC, "numerator-padded-wrongly"),
        ((np.transpose(A3), [0, 0, 1], [5, 1, 0]), CUBIC, "transposed-a"),
        ((0.5, 1, 0.5, 1), "1/(z - 0.5)", "z-as-inverse-z"),
        ((np.diag([1, 2]), [1, 1], [3, 2], 1), G, "pole-signs"),
        (([[-1, 1], [0, -1]], [0, 1], [3, 2]), DOUBLE, "jordan-residues-reversed"),
        (([[-1, 0], [0, -1]], [1, 1], [2, 3]), DOUBLE, "jordan-link-missing"),
        ((KEY[0], [[0, 1]], [[8, 5]], 1), G, "transposed"),
        ((KEY[0], [[0], [1]], [[8], [5]], 1), G, "transposed"),
        (([[0, 1], ["k/m", "b/m"]], [0, 1], ["1/m", 0]), "1/(ms^2 + bs + k)", "denominator-sign"),
    ],
)
def test_a_slip_is_named_without_giving_the_answer(answer, given, slip):
    verdict = realization(answer, given)
    assert (verdict.correct, verdict.slip) == (False, slip)
    assert verdict.score < 1
    assert not set("23456789") & set(" ".join(verdict.hints))


def test_an_unknown_mistake_is_told_which_property_fails():
    gain, poles = (
        realization((*KEY[:2], [7, 5], 1), G),
        realization(([[0, 1], [-2, -4]], *KEY[1:]), G),
    )
    assert "zeros and gain" in gain.hints[0]
    assert "eigenvalues" in poles.hints[0]
    assert (gain.score, poles.score) == (0.5, 0.4)
    assert realization((np.zeros((2, 2)), [0, 0], [0, 0], 0), "1/(s^2 + 3s + 2)").score == 0


@pytest.mark.parametrize(
    ("answer", "given"),
    [
        ((-1, 1, 1), "1/(s + 1) + 1e-9/(s + 2)"),
        ((np.diag([-1, -2]), [1, 1], [1, -1e-7]), "1/(s + 1) + 1e-7/(s + 2)"),
        ((np.diag([-1, -2e6]), [1, 1], [1, 1]), "1/(s + 1) + 1/(s + 1e6)"),
        ((np.diag([-1, -2]), [1, 1], [1, 1e-6]), "1/(s + 1)"),
        ((-1, 1, 1, 1e-6), "1/(s + 1)"),
        (([[0, 1], [1e-6, -1]], [0, 1], [1, 0]), "1/(s^2 + s + 1e-6)"),
        (([[0, 1], [-501, -3]], [0, 1], [1, 0]), "1/(s^2 + 3s + 500)"),
        (("-1/(2m)", 1, 1), "1/(s + 1/(2.0001m))"),
        ((-0.33, 1, 1), "1/(s + 1/3)"),
    ],
)
def test_near_misses_are_wrong(answer, given):
    assert not realization(answer, given)


def test_a_touchy_basis_hides_nothing():
    P = [[1000, 999], [1001, 1000]]
    assert realization(lssc.transform(lssc.ss(*KEY), P), G)
    mistaken = lssc.transform(lssc.ss(*KEY[:2], [9, 5], 1), P)
    assert not realization(mistaken, G)
    assert not realization(rounded(mistaken), G)


def test_floating_point_in_a_touchy_basis_excuses_no_coefficient():
    given = "2/(3s^3 + 54s^2 + 321s + 630)"
    for entry, is_right in ((-13020, True), (-13049.4, False)):
        A = [[0, -80, -1 / 7], [-0.5, 0, 0], [1029, entry, -18]]
        assert bool(realization((A, [0, 0, 7], [0, 4 / 3, 0], 0), given)) == is_right


def test_large_residues_excuse_no_touchy_basis():
    A = [[-0.9, -0.03, -0.36, 0], [0, 0, 1, 0], [2 / 3, 0, 0, 0], [-72, 0.6, -148.8, 0]]
    given = lssc.tf([-2, 1, -5, 4, -5], [1, 0.9, 0.24, 0.02, 0], 1)
    assert not realization((A, [0.5, 0, 0, 40], [405.656, -587.88, -13.56, -5], -2), given)


def test_symbols_and_several_channels():
    m = sp.Symbol("m", positive=True)
    spring = "1/(ms^2 + bs + k)"
    assert realization(([[0, 1], ["-k/m", "-b/m"]], [0, 1 / m], [1, 0]), spring)
    assert realization((-0.3333, 1, "0.3333K"), "K/(3s + 1)")
    matrix = [["1/(3s + 1)", "2/(s + 2)"], [0, "1/(7s)"]]
    dense = lssc.transform(lssc.realize(matrix, "gilbert"), [[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    assert realization(rounded(dense), matrix, "minimal")
    assert not realization(lssc.dual(dense), matrix)


def test_digits_sets_the_precision():
    assert realization((-0.33, 1, 1), "1/(s + 1/3)", digits=2)
    assert not realization((-0.3333, 1, 1), "1/(s + 1/3)", digits=6)


def endless():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "No answer"),
        ((None, None, None, None), "No answer"),
        ((..., 1, 1, 0), "blank"),
        (42, "four matrices"),
        (G, "four matrices"),
        ((object(), 1, 1, 0), "A holds an object"),
        ((np.nan, 1, 1, 0), "A holds nan"),
        ((1, sp.oo, 1, 0), "B holds oo"),
        (("[0 1; -2", 1, 1, 0), "Cannot read"),
        (("x", 1, 1, 0), "holds x"),
        (([[0, 1], [2]], 1, 1, 0), "differ in length"),
        ((KEY[0], sp.eye(2), [8, 5], 0), "2 in"),
        (lssc.ss(*KEY, dt=1), "discrete"),
        (("9^9^9", 1, 1, 0), "too large"),
        ((10**5000, 1, 1, 0), "too large"),
        ((10**400, 1, 1, 0), "too large"),
        ((sp.Pow(9, 10**9, evaluate=False), 1, 1, 0), "too large"),
        ((np.zeros((900, 900)), 1, 1, 0), "too large"),
        (endless(), "too large"),
        ((np.full((2, 2), 1e200), [1e200, 1], [1e200, 1], 0), ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_answer_gets_a_verdict(answer, words):
    verdict = realization(answer, G)
    assert (verdict.correct, verdict.score) == (False, 0)
    assert words in verdict.hints[0]


@pytest.mark.parametrize(
    "problem",
    [
        {"G": "s + 1"},
        {"G": "1/("},
        {"G": G, "form": "nice"},
        {"G": G, "digits": 0},
        {"G": G, "layout": "last-row"},
    ],
)
def test_a_bad_problem_raises_whatever_the_answer(problem):
    with pytest.raises(lssc.LsscError):
        realization(None, **problem)


def test_grade_prints_the_hints_and_returns_a_plain_float(capsys):
    marks = realization((*KEY[:3], 0), G).grade(np.int64(4))
    printed = capsys.readouterr()
    assert (type(marks), marks, printed.err) == (float, 2.8, "")
    assert "D is missing" in printed.out
    assert realization(KEY, G).grade(4) == 4


def test_a_diagonal_form_computed_in_floating_point_is_right():
    given = lssc.zpk([-1, -3, -5, -7], [0, -2, -4, -6, -8, -10], 1)
    A, B, C, D = lssc.realize(given).to_numpy()
    P = np.linalg.eig(A)[1]
    J = np.linalg.inv(P) @ A @ P
    assert np.abs(J - np.diag(J.diagonal())).max() > 0
    assert realization((J, np.linalg.solve(P, B), C @ P, D), given, "modal")
    assert lssc.check.jordan((J, P), A)
    J[0, 1] = 1e-3
    assert not lssc.check.jordan((J, P), A)


def test_rounding_may_scatter_clustered_poles():
    G = lssc.tf("(z^3 + 2z^2 + 4z + 9)/((z + 2/5)(z + 7/10)(z + 9/10)^2)")
    A = "[-10.64 0.9633 0.6804 24.41; -81.5 6.743 4.763 170.9; "
    A += "-0.6667 0.04762 0 2; -0.3333 0.04762 0 1]"
    assert realization((A, [-1, -7, 0, 0], [5, -0.8571, 27, -6], 0), G).correct
    assert not realization((A, [-1, -7, 0, 0], [5, -0.8571, 28, -6], 0), G).correct
