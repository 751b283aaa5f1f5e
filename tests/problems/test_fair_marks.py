"""Each problem type marks what its statement asks, as a fair marker would."""

import numpy as np
import pytest
import sympy as sp

import lssc
from lssc.problems import get
from tests.problems.by_hand import ROUTES

s, t, z = lssc.s, lssc.t, lssc.z
FOLLOWED = [
    "transfer-function",
    "pulse-transfer-function",
    "matrix-exponential",
    "euler-stability",
    "minimal-realization",
]


def drawn(name, student):
    return get(name).draw(student, "hw")


def variants(name, count=12):
    return [get(name).variant(i) for i in range(3, 200, 200 // count)]


def in_basis(matrices, P):
    A, B, C, D = map(sp.Matrix, matrices)
    P = sp.Matrix(P)
    return P.inv() * A * P, P.inv() * B, C * P, D


@pytest.mark.parametrize(
    ("name", "student", "answers"),
    [
        ("zero-order-hold", "s056", ([[0.6703, 1 - 0.6703], [0, 1]], [0.2 - 0.5 * 0.3297, 0.2])),
        ("zero-order-hold", "s191", ([[0.8187, 0.2699], [0, 0.5488]], [[0.0926], [0.4512]])),
        ("z-transform", "s227", ["2z/(z-0.5) + 0.6666z/(z^2+0.6666z+0.1111)"]),
        ("z-transform", "s124", [r"\frac{3z}{z-\frac{1}{3}} - \frac{6z}{(z-3)^2}"]),
        ("masons-rule", "s191", ["1+7/s+20/s^2", "(4/s^2 + 3/s (1+3/s))/(1+7/s+20/s^2)"]),
        (
            "matrix-exponential",
            "s006",
            ["e^(-3t)*[1-2t, t; -4t, 1+2t]", "[(7t-2)e^(-3t); (14t+3)e^(-3t)]"],
        ),
        ("long-division", "s255", ["0, 1, -2, 0, -4"]),
        ("long-division", "s255", [[0, 1, -2, 0, -4, -8]]),
        (
            "pulse-transfer-function",
            "s451",
            ["(2z⁻¹+4z⁻²)/(1-.1z⁻¹-.3z⁻²)", "z = 0.6, z = -0.5", "10"],
        ),
        ("pulse-transfer-function", "s451", ["(2z+4)/(z^2-0,1z-0,3)", "0,6; -0,5", 10]),
        ("modal-form", "s127", ["diag(-6,-5,-4)", "[2;-2;1]", "[1 1 1]", 0]),
        (
            "controllable-form",
            "s083",
            ["A = [0 1 0; 0 0 1; -8 -3 -6];", "B = [0; 0; 1];", "C = [5 1 0];", "D = 0;"],
        ),
        ("step-response", "s065", ["4-12e^-3t+10e^-4t"]),
        ("inverse-z-transform", "s020", ["0.5^n + 2*2^n"]),
    ],
)
def test_right_answers_as_students_give_them(name, student, answers):
    assert drawn(name, student).check(*answers)


@pytest.mark.parametrize("name", ROUTES)
def test_work_by_hand_earns_full_marks(name):
    for question in variants(name, 25 if name == "zero-order-hold" else 6):
        for answers in ROUTES[name](question.given):
            assert question.check(*answers), (question.index, answers)


def test_the_allowance_for_a_hold_stops_short_of_its_slips():
    for question in variants("zero-order-hold"):
        A, B, *_ = question.given.system.to_numpy()
        Ad, Bd = (np.array(x, float) for x in question.model_answer())
        two_terms = (np.eye(2) + A * question.given.T / 2) @ B * question.given.T
        for slipped in (two_terms, Bd * 1.01, Bd * [[1.1], [1]]):
            assert not question.check(Ad.round(4), slipped.round(4)), (question.index, slipped)
        for _, answers in question.wrong_answers():
            assert not question.check(*(np.array(x, float).round(4) for x in answers))


@pytest.mark.parametrize(
    ("name", "student", "answers"),
    [
        ("z-transform", "s124", ["3z/(z-0.333) - 6z/(z-3)^2"]),
        ("z-transform", "s227", ["2z/(z-0.5) + 0.67z/(z^2+0.67z+0.11)"]),
        ("zero-order-hold", "s191", ([[0.82, 0.27], [0, 0.55]], [0.093, 0.45])),
        ("modal-form", "s127", ["diag(-6,-5,-4)", [0.667, -2, 1], [3.01, 1, 1], 0]),
    ],
)
def test_a_near_miss_is_told_that_it_is_close(name, student, answers):
    verdict = drawn(name, student).check(*answers)
    assert not verdict
    assert verdict.score >= 0.5
    assert "close" in verdict.hints[0]


@pytest.mark.parametrize(
    ("name", "matrix"),
    [
        ("zero-order-hold", 1),
        ("euler-stability", 0),
        ("change-of-state", 0),
        ("modal-form", 2),
        ("filter-realization", 2),
        ("find-similarity", 0),
        ("eigenvectors", 1),
    ],
)
def test_a_sign_slip_and_a_rounding_miss_get_different_words(name, matrix):
    for question in variants(name, 4):
        hints = []
        for factor in (-1, 1.012):
            answers = list(question.model_answer())
            answers[matrix] = np.array(answers[matrix], float)
            answers[matrix].flat[np.flatnonzero(answers[matrix])[-1]] *= factor
            hints.append(" ".join(question.check(*answers).hints))
        assert ["close" in hint for hint in hints] == [False, True], hints


def test_a_cascade_has_two_sections_and_one_signal_between_them():
    for question in variants("cascade-form", 5):
        G = question.given.G
        (gain, constant), (p, q) = G.num, lssc.poles(G)
        zero = -constant / gain
        zero_first = [[p, 0], [p - zero, q]], [1, 1], [[0, gain]], [0]
        zero_last = [[q, 0], [1, p]], [gain, 0], [[1, p - zero]], [0]
        assert question.check(*zero_first)
        assert question.check(*in_basis(zero_last, [[0, 2], [3, 0]]))
        others = [
            lssc.realize(G, form).matrices for form in ("controllable", "observable", "modal")
        ]
        others += [in_basis(zero_last, P) for P in ([[1, 2], [1, 3]], [[1, 0], [0.01, 1]])]
        assert [question.check(*matrices).score for matrices in others] == [0.5] * 5


def test_the_one_of_a_jordan_block_stands_above_the_diagonal():
    question = get("jordan-form").variant(5)
    A, B, C, D = right = question.model_answer()
    scaled = sp.diag(*(2 if any(A[i, i + 1 :]) else 1 for i in range(3)))
    assert question.check(*in_basis(right, 2 * sp.eye(3)))
    for answers in ((A.T, C.T, B.T, D), in_basis(right, scaled)):
        verdict = question.check(*answers)
        assert (verdict.score, verdict.slip) == (0.5, "ones-misplaced")
    question = get("jordan-chain").variant(5)
    J, P = question.model_answer()
    assert question.check(J.T, P[:, ::-1]).slip == "ones-misplaced"
    assert "changed places" in repr(question.check(P, J))
    assert lssc.check.jordan((J.T, P[:, ::-1]), question.given.A, ones="below")


def test_a_complex_pair_has_the_block_that_the_statement_shows():
    question = get("complex-poles").variant(5)
    A, B, C, D = right = question.model_answer()
    assert question.check(A.T, C.T, B.T, D)
    assert question.check(*in_basis(right, sp.diag(1, 2, 1))).score == 0.5


@pytest.mark.parametrize("name", ["zero-order-hold", "euler-stability"])
def test_a_sampled_model_keeps_its_state(name):
    question = get(name).variant(5)
    Ad, Bd, *rest = question.model_answer()
    assert not question.check(*in_basis((Ad, Bd, [[1, 0]], [0]), [[1, 0], [0, 2]])[:2], *rest)


def by_eigenvectors(A, B, T):
    rates, V = np.linalg.eig(A)
    areas = [T if abs(x) < 1e-9 else (np.exp(x * T) - 1) / x for x in rates]
    W = np.linalg.inv(V)
    return (V @ np.diag(np.exp(rates * T)) @ W).real, (V @ np.diag(areas) @ W @ B).real


def by_series(terms):
    def hold(A, B, T):
        n, m = B.shape
        block = np.block([[A, B], [np.zeros((m, n + m))]]) * T
        total = term = np.eye(n + m)
        for i in range(1, terms):
            term = term @ block / i
            total = total + term
        return total[:n, :n], total[:n, n:]

    return hold


def truncating(b, a, u):
    y = np.zeros_like(u)
    for k in range(len(u)):
        past = sum(a[i] * y[k - i] for i in range(1, min(k + 1, len(a))))
        y[k] = (np.convolve(b, u)[k] - past) / a[0]
    return y


def truncating_state(A, B, C, D, u, x0):
    x, y = x0.copy(), []
    for now in u:
        y.append(C @ x + D @ now)
        x[:] = A @ x + B @ now
    return y


def test_hidden_inputs_cover_the_hard_cases():
    for question in variants("write-hold", 5):
        assert question.check(by_series(25))
        assert not question.check(by_series(9))
        assert "example" in repr(question.check(by_eigenvectors))
    for name, function in (("write-filter", truncating), ("write-simulation", truncating_state)):
        assert all("integers" in repr(x.check(function)) for x in variants(name, 5))


@pytest.mark.parametrize(
    ("name", "blank", "least"),
    [
        ("controllable-form", 3, 0.7),
        ("controllable-form", 2, 0.5),
        ("observable-form", 0, 0.3),
        ("modal-form", 1, 0.5),
        ("filter-realization", 3, 0.7),
        ("change-of-state", 0, 0.5),
        ("zero-order-hold", 0, 0.5),
        ("zero-order-hold", 1, 0.5),
        ("jordan-chain", 0, 0.5),
        ("jordan-chain", 1, 0.5),
    ],
)
@pytest.mark.parametrize("gap", [None, "", "[1 2", "[]"])
def test_one_blank_part_does_not_lose_the_others(name, blank, least, gap):
    question = get(name).variant(9)
    answers = list(question.model_answer())
    if gap == "[]" and (not blank or name == "jordan-chain"):
        gap = ...
    answers[blank] = gap
    verdict = question.check(*answers)
    assert least <= verdict.score < 1
    assert question.answers[blank] not in [piece.name for piece in verdict._shown]


def test_a_blank_entry_costs_only_itself_and_is_not_shown():
    question = drawn("long-division", "s255")
    for samples in ([0, 1, -2, 0, None], "0, 1, -2, 0"):
        verdict = question.check(samples)
        assert (verdict.score, verdict._shown) == (0.6667, ())
    assert question.check([0, None, None, None, None]).score == 0


def consequences(name, question, earlier):
    """Return the later answers that follow from the earlier ones, found with SymPy."""
    if name == "matrix-exponential":
        return [earlier[0] * question.given.x0]
    if name == "euler-stability":
        values = np.linalg.eigvals(np.array(earlier[0], float)).round(9)
        size = np.abs(values).max()
        return [values, "unstable" if size > 1 else "stable" if size < 1 else "marginally stable"]
    (x,) = earlier[0].free_symbols
    num, den = (sp.Poly(p, x) for p in sp.fraction(sp.cancel(earlier[0])))
    if name == "minimal-realization":
        _, a1, a0 = den.monic().all_coeffs()
        return [[[0, 1], [-a0, -a1]], [0, 1], [num.nth(i) / den.LC() for i in (0, 1)], 0]
    last = num.all_roots() if x == s else earlier[0].subs(z, 1)
    return [den.all_roots(), last]


def with_a_slip(name, question):
    """Work the first part from data in which one sign has been miscopied."""
    if name == "pulse-transfer-function":
        num, den = sp.fraction(sp.cancel(question.model_answer()[0]))
        return [num / (den - 2 * den.subs(z, 0))]
    if name == "matrix-exponential":
        return [(question.given.A.multiply_elementwise(sp.Matrix([[1, 1], [1, -1]])) * t).exp()]
    A, B, C, _ = question.given.system.matrices
    A = A - 2 * sp.diag(*[A[i, i] * (i == 1) for i in range(A.rows)])
    if name == "euler-stability":
        T = sp.nsimplify(question.given.T)
        return [sp.eye(2) + T * A, T * B]
    return [sp.cancel((C * (s * sp.eye(A.rows) - A).inv() * B)[0])]


@pytest.mark.parametrize("name", FOLLOWED)
def test_a_real_attempt_is_followed_through(name):
    for question in variants(name, 3):
        earlier = with_a_slip(name, question)
        verdict = question.check(*earlier, *consequences(name, question, earlier))
        later = verdict.hints[1:]
        assert all("your own earlier" in x or x.endswith(": Right.") for x in later), verdict


@pytest.mark.parametrize("name", FOLLOWED)
def test_an_invented_a_copied_or_a_classmates_answer_earns_little(name):
    questions = variants(name, 50 if name == "euler-stability" else 25)
    invented = {
        "pulse-transfer-function": [2 * z / (z - sp.Rational(1, 7)) ** 2],
        "matrix-exponential": [sp.Matrix([[1, t * sp.exp(-7 * t)], [0, 4]])],
        "euler-stability": [[[1, 2], [3, 4]], [5, 6]],
    }.get(name, [(2 * s + 1) / (s**2 + 7)])

    def copied(question):
        if name in ("euler-stability", "minimal-realization"):
            matrices = question.given.system.matrices
            return [None, *matrices] if name[0] == "m" else followed(question, matrices[:2])
        return followed(question, [question.given.A] if name[0] == "m" else invented)

    def followed(question, earlier):
        return [*earlier, *consequences(name, question, earlier)]

    classmates = [x.model_answer() for x in questions[1:] + questions[:1]]
    for answers in (classmates, map(copied, questions), (followed(x, invented) for x in questions)):
        assert np.mean([x.check(*y).score for x, y in zip(questions, answers, strict=True)]) <= 0.25


def test_a_blank_or_a_known_slip_does_not_stop_the_follow_through():
    question = drawn("euler-stability", "s1")
    assert question.check("[1 .25; -11.25 -3.5]", None, [0.25, -2.75], "unstable").score == 0.5
    question = drawn("pulse-transfer-function", "s1")
    assert question.check("(z^2 - .1z - .3)/(2z + 4)", [-2], 0.1).score == 0.5


def test_a_right_a_alone_earns_its_marks_and_a_fixed_b_is_never_blamed():
    question, A = drawn("controllable-form", "s1"), "[0 1 0; 0 0 1; -8 -5 -4]"
    assert question.check(A, None, None, None).score == 0.4
    assert "entry of B" not in repr(question.check(A, [0, 0, 1], [-4, -1, 0], 0))


def test_an_earlier_answer_is_followed_through_in_any_notation():
    question = drawn("pulse-transfer-function", "s451")
    verdict = question.check("G(z) = (2z+4)/(z-0,6)(z-0,5)", "z = 0.6, z = 0.5", 30)
    assert sum("your own earlier" in hint for hint in verdict.hints) == 2
