"""Verdicts on models in floats: known forms are disguised by a random P, then recovered."""

import control
import numpy as np
import pytest
import sympy as sp
from scipy import linalg, signal

import lssc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
NOTE = "last digits"
TURN = np.array([[0, 1.3], [-1.3, 0]])


def block(value, size):
    return value * np.eye(size) + np.eye(size, k=1)


def disguised(A, B=None, C=None, seed=0):
    P = np.random.default_rng(seed).normal(size=np.shape(A))
    moved = np.linalg.solve(P, A @ P)
    return moved if B is None else lssc.ss(moved, np.linalg.solve(P, B), C @ P)


def floats(matrix):
    return np.array(matrix, float)


def says_so(result):
    return result.borderline and NOTE in repr(result) and NOTE in sp.latex(result)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("core", "verdict"),
    [
        (TURN, "marginally stable"),
        (np.zeros((2, 2)), "marginally stable"),
        (block(0, 2), "unstable"),
        (block(0, 3), "unstable"),
    ],
)
def test_an_eigenvalue_rounded_off_the_boundary(core, verdict, seed):
    A = disguised(linalg.block_diag(core, -2), seed=seed)
    ones = np.ones(len(A))
    for model in (A, lssc.ss(linalg.expm(0.1 * A), ones, ones, dt=0.1)):
        assert says_so(lssc.stability(model))
        assert not lssc.stability(model, tol=0).borderline
        settled = lssc.stability(model, tol=1e-8)
        assert (settled.internal, settled.borderline) == (verdict, False)


def test_a_sure_unstable_eigenvalue_settles_stability():
    assert not lssc.stability(disguised(linalg.block_diag(TURN, 2))).borderline


def test_rounded_coefficients_are_doubted_and_rounded_roots_are_not():
    assert lssc.stability(lssc.tf(*signal.butter(10, 0.01), dt=1)).borderline
    sharp = lssc.stability(lssc.zpk(*signal.butter(10, 0.01, output="zpk"), dt=1))
    assert sharp and not sharp.borderline
    assert lssc.stability(lssc.tf([1], [1, 2, 1e-16, 3e-33])).borderline


def test_an_unstable_mode_hidden_but_for_rounding():
    model = disguised(np.diag([-1.0, 2]), np.array([1.0, 0]), np.ones(2))
    assert lssc.stability(model).borderline
    settled = lssc.stability(model, tol=1e-9)
    assert (settled.internal, settled.bibo) == ("unstable", True)
    assert lssc.controllability(model, tol=1e-9).hidden_modes == [pytest.approx(2)]
    assert says_so(lssc.minimal(lssc.tf(model)))
    assert says_so(lssc.minimal(model)) and not model.borderline


@pytest.mark.parametrize("method", ["zoh", "foh", "tustin"])
def test_sampling_keeps_an_undamped_chain_marginal(method):
    K = 2 * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1)
    model = lssc.ss(np.block([[0 * K, np.eye(6)], [-K, 0 * K]]), np.eye(12)[6], np.eye(12)[5])
    found = lssc.stability(lssc.discretize(model, 0.1, method))
    assert (found.internal, found.bibo, found.borderline) == ("marginally stable", False, False)


@pytest.mark.parametrize("method", ["euler", "backward"])
def test_sampling_keeps_the_integrator_of_an_insulated_rod(method):
    A = np.eye(11, k=1) + np.eye(11, k=-1)
    model = lssc.ss(A - np.diag(A.sum(axis=1)), np.eye(11)[0], np.eye(11)[3])
    assert lssc.stability(lssc.discretize(model, 0.07, method)).internal == "marginally stable"


@pytest.mark.parametrize(
    ("J", "blocks"),
    [
        (linalg.block_diag(block(-2, 3), -2, 1), [(1,), (3, 1)]),
        (np.diag([1.0, 1, 3]), [(1,), (1, 1)]),
        (np.kron(np.eye(2), TURN - np.eye(2)) + np.eye(4, k=2), [(2,), (2,)]),
    ],
)
def test_jordan_blocks_are_recovered(J, blocks):
    A = disguised(J)
    assert all(map(says_so, [*lssc.jordan(A), *lssc.eigenvectors(A)]))
    found, P = map(floats, lssc.jordan(A, tol=1e-8))
    np.testing.assert_allclose(P @ found @ np.linalg.inv(P), A, atol=1e-9)
    assert [space.blocks for space in lssc.eigenvectors(A, tol=1e-8)] == blocks


def test_a_split_pole_is_joined_again():
    G = lssc.tf([1, 5], np.poly([-1.1] * 4))
    assert lssc.realize(G, "modal").borderline
    for system in (lssc.realize(G, "jordan", tol=1e-9), lssc.jordan(G, tol=1e-9)[0]):
        np.testing.assert_allclose(floats(system.A), block(-1.1, 4), atol=1e-12)
        assert system.to_control()(0.7j) == pytest.approx((5 + 0.7j) / (1.1 + 0.7j) ** 4)
    with pytest.raises(lssc.LsscError, match="cannot be diagonalized"):
        lssc.diagonalize(G, tol=1e-9)


@pytest.mark.parametrize(("reached", "inputs"), [(2, 1), (4, 2), (9, 1)])
def test_a_rank_filled_out_by_rounding(reached, inputs):
    dice, n = np.random.default_rng(reached), reached + 2
    A, B = dice.normal(size=(n, n)), dice.normal(size=(n, inputs))
    A[reached:] *= 20 * (np.arange(n) >= reached)
    B[reached:] = 0
    model = disguised(A, B, dice.normal(size=(inputs, n)))
    assert says_so(lssc.controllability(model))
    assert says_so(lssc.observability(lssc.dual(model)))
    assert not lssc.observability(model).borderline
    assert lssc.controllability(model, tol=1e-8).rank == reached
    assert lssc.observability(lssc.dual(model), tol=1e-8).rank == reached


@pytest.mark.parametrize("form", ["minimal", "gilbert", "modal"])
def test_a_transfer_matrix_in_floats_gets_its_few_states(form):
    dice = np.random.default_rng(3)
    system = control.ss(*(dice.normal(size=shape) for shape in ((3, 3), (3, 2), (2, 3))), 0)
    found = lssc.realize(control.tf(system), form, tol=1e-8)
    assert found.order == 3
    np.testing.assert_allclose(found.to_control()(0.7j), system(0.7j), atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_transfer_matrix_with_a_repeated_pole_gets_its_few_states(seed):
    dice = np.random.default_rng(seed)
    A, B, C = np.diag([0.44, 0.44, -0.7, 0.2]), dice.normal(size=(4, 2)), dice.normal(size=(3, 4))
    G = control.tf(disguised(A, B, C, seed).to_control())
    assert lssc.realize(G, "minimal", tol=1e-8).order == 4


def test_similarity_allows_for_rounding_and_no_more():
    A, B, C = np.array([[-4.0, -3, -2], [1, 0, 0], [0, 1, 0]]), np.eye(3)[0], np.array([1.0, 2, 5])
    first, second = lssc.ss(A, B, C), disguised(A, B, C)
    P, wanted = lssc.similarity(first, second), np.random.default_rng(0).normal(size=(3, 3))
    assert says_so(P)
    np.testing.assert_allclose(floats(P), wanted, atol=1e-11)
    printed = lssc.ss(*(M.round(6) for M in second.to_numpy()))
    np.testing.assert_allclose(floats(lssc.similarity(first, printed, tol=1e-5)), wanted, atol=1e-4)
    for other, tol in ((printed, None), (disguised(A, B, C * (1 + 1e-8)), None), (second, 0)):
        with pytest.raises(lssc.LsscError, match="No change of state"):
            lssc.similarity(first, other, tol=tol)


def test_similarity_tells_jordan_structures_apart():
    J = linalg.block_diag(block(-1, 2), -1, 2)
    P = floats(lssc.similarity(J, disguised(J)))
    np.testing.assert_allclose(np.linalg.solve(P, J @ P), disguised(J), atol=1e-9)
    with pytest.raises(lssc.LsscError, match="No change of state"):
        lssc.similarity(J, disguised(np.diag(J.diagonal())))


@pytest.mark.parametrize(
    "build",
    [
        lambda: lssc.tf("(s + 1)/((s + 1.00000000000000001)(s + 1)(s + 1/10^20))"),
        lambda: lssc.tf([1, -0.7], [1, -2.4, 1.89, -0.49], dt=1),
        lambda: lssc.tf([1 / 3], [1, 0, 2 / 3, 0]),
        lambda: lssc.tf(*signal.butter(6, 1e4, analog=True)),
        lambda: lssc.tf([1, 0.37], np.poly(-np.logspace(-2, 4, 6))),
        lambda: lssc.discretize(lssc.zpk([-0.5, -1.5], [0, -1, -2, -3, -4], 1.0), 0.001),
        lambda: disguised(np.diag([-1.0, -2, 3]), np.ones(3), np.ones(3)),
    ],
)
def test_exact_and_ordinary_models_get_no_note(build):
    model = build()
    functions = lssc.stability, lssc.controllability, lssc.observability, lssc.minimal, lssc.jordan
    for result in [function(model) for function in functions] + [lssc.realize(model, "modal")]:
        assert NOTE not in repr(result)


def test_a_long_filter_in_floats_can_be_reduced():
    G = lssc.tf(signal.firwin(61, 0.23), [1], powers="z^-1")
    assert lssc.minimal(G).order == lssc.realize(G, "minimal").order == 60


def test_the_rank_tests_take_matrices():
    A, B, C = [[1, 2, 0], [0, 3, 1], [0, 0, -1]], [[1, 0], [2, 1], [0, 0]], [4, 0, 1]
    assert (floats(lssc.controllability(A, B).matrix) == control.ctrb(A, B)).all()
    assert (floats(lssc.observability(A, C).matrix) == control.obsv(A, [C])).all()
    working = lssc.explain(lssc.controllability, A, B)
    assert working.result.hidden_modes == [-1] and "not controllable" in working.to_text()
    assert lssc.explain(lssc.observability, A, C=C).result.rank == 3


def test_the_working_mentions_the_digits_or_the_tolerance():
    A = disguised(block(0, 2))
    for function in (lssc.jordan, lssc.stability):
        assert NOTE in lssc.explain(function, A).to_text()
        assert "tolerance" in lssc.explain(function, A, tol=1e-8).to_text()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lssc.controllability([[0, 1], [2, 3]]), "B is missing"),
        (lambda: lssc.observability(lssc.ss(-1, 1, 1), [1]), "has its own C"),
        (lambda: lssc.controllability([[0, 1], [2, 3]], [1, 2, 3]), "B has 3 entries"),
        (lambda: lssc.stability("1/(s + K)", tol=1e-6), "K has no value"),
        (lambda: lssc.jordan([[1]], tol=-1), "must be a distance"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(lssc.LsscError, match=words):
        call()


@pytest.mark.parametrize("shorten", [lambda x: x.round(8), np.float32])
def test_printed_and_single_precision_numbers_are_doubted_too(shorten):
    cos, sin = np.cos(0.3), np.sin(0.3)
    Q = np.array([[cos, sin], [-sin, cos]])
    assert lssc.stability(lssc.ss(shorten(Q), [0, 1], [1, 0], dt=1)).borderline
    assert not lssc.stability(lssc.ss(shorten(0.9999 * Q), [0, 1], [1, 0], dt=1)).borderline
    assert lssc.controllability(shorten(Q.T @ np.diag([-1, -2]) @ Q), shorten(Q[0])).borderline
    assert lssc.jordan(shorten(Q.T @ [[-1, 1], [0, -1]] @ Q))[0].borderline
