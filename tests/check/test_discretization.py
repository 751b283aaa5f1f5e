import numpy as np
import pytest
import sympy as sp
from scipy import signal
from scipy.linalg import expm

import lssc
from lssc.check import discretization

A, B, C, D = np.array([[0, 1], [-2, -3]]), np.array([[0], [1]]), np.array([[1, 0]]), np.array([[0]])
PLANT, T = lssc.ss(A, B, C, D), 0.1
Ad, Bd, *_ = signal.cont2discrete((A, B, C, D), T)
P = np.array([[1, 2], [1, 3]])


@pytest.mark.parametrize(
    "answer",
    [
        (Ad, Bd, C, D),
        (Ad, Bd),
        (Ad.round(4), [0.0045, 0.0861]),
        ([[0.9909, 0.08611], [-0.1722, 0.7326]], [0.004528, 0.08611], C, 0),
        (np.linalg.solve(P, Ad @ P), np.linalg.solve(P, Bd), C @ P, D),
        PLANT.to_control().sample(T),
        lssc.discretize(PLANT, "1/10").matrices,
    ],
)
def test_right_answers(answer):
    assert discretization(answer, PLANT, T)
    assert discretization(answer, lssc.tf(PLANT), "1/10")


def test_either_convention_for_tustins_state_is_right():
    M = np.linalg.inv(np.eye(2) - A * T / 2)
    balanced = M @ (np.eye(2) + A * T / 2), M @ B * T**0.5, T**0.5 * C @ M, C @ M @ B * T / 2
    assert discretization(balanced, PLANT, T, "tustin")
    assert discretization(balanced, PLANT, T, "bilinear")


def test_a_sampled_transfer_function_with_or_without_a_delay():
    assert discretization("0.09516/(z - 0.9048)", "1/(s + 1)", T)
    assert discretization("0.09516/(z^2 (z - 0.9048))", "e^(-0.2s)/(s + 1)", T)
    assert not discretization("0.09516/(z - 0.9048)", "e^(-0.2s)/(s + 1)", T)


def test_a_symbolic_period():
    integrator = lssc.ss([[0, 1], [0, 0]], [0, 1], [1, 0])
    assert discretization(
        ("[1 T; 0 1]", "[T*T/2; T]", [1, 0], 0), integrator, sp.Symbol("T", positive=True)
    )
    assert (
        discretization(("[1 T; 0 1]", "[0; T]", [1, 0], 0), integrator, "T").slip == "euler-for-zoh"
    )
    assert discretization(("cosh(T) - sinh(T)", "1 - e^(-T)"), lssc.ss(-1, 1, 1), "T")


@pytest.mark.parametrize(
    ("answer", "slip"),
    [
        ((np.eye(2) + T * A, T * B), "euler-for-zoh"),
        ((Ad, T * B), "input-not-integrated"),
        ((Ad, Ad @ B), "input-not-integrated"),
        ((Ad, B), "input-matrix-unchanged"),
        (
            (np.exp(A * T), np.linalg.solve(A, (np.exp(A * T) - np.eye(2)) @ B)),
            "entrywise-exponential",
        ),
        ((Ad - np.eye(2), Bd), "identity-forgotten"),
        ((expm(A), Bd), "period-forgotten"),
        (signal.cont2discrete((A, B, C, D), T, "bilinear")[:4], "other-method"),
        ((Ad, Bd * [[-1], [1]]), None),
        ((Ad, [0.005, 0.086]), None),
        ((Ad, Bd, C, 1), None),
    ],
)
def test_wrong_answers(answer, slip):
    verdict = discretization(answer, PLANT, T)
    assert (verdict.correct, verdict.slip) == (False, slip)
    assert verdict.hints
    assert verdict.score < 1


def test_another_basis_is_wrong_where_the_state_is_to_be_kept():
    scaled = Ad * [[1, 2], [0.5, 1]], Bd * [[1], [0.5]]
    assert discretization(scaled, PLANT, T)
    assert not discretization(scaled, PLANT, T, same_state=True)
    assert discretization((Ad, Bd), PLANT, T, same_state=True)


def test_credit_is_by_matrix():
    verdict = discretization((Ad, 2 * Bd), PLANT, T)
    assert (verdict.score, verdict.hints[0][:9]) == (0.5, "Check Bd,")
    assert discretization((A, B, C, D), PLANT, T).score == 0


def test_a_mistake_in_a_hidden_mode_counts():
    hidden = lssc.ss(np.diag([-1, -2]), [1, 1], [1, 0])
    right = lssc.discretize(hidden, T).to_numpy()
    assert not discretization((right[0] * [1, 0.5], *right[1:]), hidden, T)


def test_a_small_error_in_ad_does_not_pass_for_another_basis():
    plant, held = lssc.ss("[-5/2 -1/2; -1/2 -5/2]", [-3, -1], "[-3/4 1/4]"), [-0.54849, -0.15502]
    assert discretization(([[0.53945, -0.067082], [-0.067082, 0.53945]], held), plant, 0.25)
    assert not discretization(([[0.53945, -0.067082], [-0.067753, 0.53945]], held), plant, 0.25)


def test_a_bad_problem_raises():
    with pytest.raises(lssc.LsscError, match="positive"):
        discretization(None, PLANT, 0)


HIDDEN = {
    "unseen": ([[-1, 0], [1, -2]], [[1], [2]], [[1, 0]]),
    "unreached": ([[-1, 2], [0, -3]], [[1], [0]], [[1, 2]]),
    "neither": ([[-1, 0], [0, -4]], [[1], [0]], [[2, 0]]),
    "chain": ([[-1, 0, 0], [0, -2, 1], [0, 0, -2]], [[1], [0], [0]], [[1, 0, 0]]),
    "third": ([[0, 1, 0], [-2, -3, 0], [1, 0, -5]], [[0], [1], [1]], [[3, 1, 0]]),
}
BASES = {2: [[2, 1], [-1, 3]], 3: [[2, 1, 0], [-1, 3, 1], [1, -1, 2]]}


def in_another_basis(name, spoil=lambda *model: model, P=None, figures=4, T=T):
    """Mark SciPy's discretization, after a mistake, a change of state and rounding."""
    matrices = [np.array(m, float) for m in HIDDEN[name]]
    a, b, c = spoil(*signal.cont2discrete((*matrices, D), T)[:3])
    P = np.array(P or BASES[len(a)])
    rounded = np.vectorize(lambda x: float(f"{x:.{figures}g}"))
    answer = [rounded(m) for m in (np.linalg.solve(P, a @ P), np.linalg.solve(P, b), c @ P)]
    return discretization((*answer, 0), lssc.ss(*HIDDEN[name]), T)


@pytest.mark.parametrize("figures", [4, 6, 17])
@pytest.mark.parametrize("name", HIDDEN)
def test_hidden_modes_may_be_rounded_in_another_basis(name, figures):
    assert in_another_basis(name, figures=figures)


def diagonal(a):
    return np.diag(a.diagonal())


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("unseen", lambda a, b, c: (a * [[1, 1], [1, 1.002]], b, c)),
        ("unseen", lambda a, b, c: (diagonal(a), b * [[1], [0]], c)),
        ("unreached", lambda a, b, c: (diagonal(a), b, c * [1, 0])),
        ("neither", lambda a, b, c: (a, b + np.array([[0], [0.1]]), c)),
        ("neither", lambda a, b, c: (a, b, c + np.array([0, 1]))),
        ("chain", lambda a, b, c: (diagonal(a), b, c)),
    ],
)
def test_the_right_transfer_function_does_not_excuse_a_wrong_hidden_mode(name, spoil):
    assert not in_another_basis(name, spoil)


def test_large_entries_do_not_hide_a_wrong_gain():
    touchy = [[-1, 3, 3], [-3, 1, 2], [1, 1, 0]]
    assert not in_another_basis("third", lambda a, b, c: (a, 1.01 * b, c), touchy)


def test_large_entries_do_not_hide_an_error_in_a_fast_hidden_mode():
    touchy, error = [[2, -3, -1], [3, 1, 0], [-3, 1, 1]], [1, 1, 1.01]
    assert not in_another_basis("third", lambda a, b, c: (a * error, b, c), touchy, T=0.5)


def test_a_forgotten_coupling_does_not_pass_for_another_basis():
    assert not in_another_basis("unseen", lambda a, b, c: (diagonal(a), b, c), [[1, 0], [0, 1]])


def test_a_wrong_sign_in_a_weak_coupling_is_not_another_basis():
    plant = lssc.ss("[-8/5 3/5 17/5; 2/5 -7/5 2/5; 0 0 -5]", [5, 1, 1], "[1/3 0 4/3]")
    for sign in (1, -1):
        Ad = [[0.8532, 0.05166, 0.2466], [0.03444, 0.8704, sign * 0.03444], [0, 0, 0.6065]]
        verdict = lssc.check.discretization((Ad, [0.4787, 0.1042, 0.07869]), plant, 0.1)
        assert verdict.correct == (sign == 1)
