import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import s
from tests.witness import assert_same

P = sp.Matrix(5, 5, lambda i, j: (i + 1) ** j % 7 + int(i == j))


def block(value, size):
    return sp.Matrix.jordan_block(size, value)


@pytest.mark.parametrize(
    "J",
    [
        sp.diag(block(2, 3), block(2, 2)),
        sp.diag(block(0, 2), block(0, 1), block(-1, 2)),
        sp.diag(3, sp.Matrix([[-1, 2, 1, 0], [-2, -1, 0, 1], [0, 0, -1, 2], [0, 0, -2, -1]])),
        sp.diag(3, *[sp.Matrix([[-1, 2], [-2, -1]])] * 2),
        sp.diag(block(sp.Symbol("a"), 2), sp.Symbol("a"), block(sp.Symbol("b"), 2)),
    ],
)
def test_jordan_recovers_a_disguised_form(J):
    A = P * J * P.inv()
    found, Q = lssc.jordan(A)
    assert found == J
    assert (A * Q - Q * J).applyfunc(sp.cancel).is_zero_matrix
    for space in lssc.eigenvectors(A):
        N = A - space.value * sp.eye(5)
        assert_same([N * space.right, space.left * N], [sp.zeros(5, len(space.blocks))] * 2)
        assert_same(N ** max(space.blocks) * space.generalized, sp.zeros(5, sum(space.blocks)))
        assert space.generalized.subs({"a": 2, "b": 3}).rank() == sum(space.blocks)


def test_a_complex_matrix_whose_eigenvalues_are_conjugates():
    A = sp.diag(sp.I, sp.I, -sp.I, -sp.I)
    form, Q = lssc.diagonalize(A, pairs="complex")
    assert (A * Q, Q.rank()) == (Q * form, 4)


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        ("1/s", "1/s^2", "1 states and the other 2"),
        ("1/(s+1)", "1/(s+2)", "eigenvalues differ"),
        ("1/(s+1)", "2/(s+1)", "transfer functions differ"),
        ("(s+1)/(s^2+3s+2)", lssc.realize("(s+1)/(s^2+3s+2)", "observable"), "ranks are 2 and 1"),
        (block(1, 2), sp.eye(2), "Jordan blocks differ"),
        (
            lssc.ss(sp.diag(-1, block(2, 2)), [1, 0, 0], [1, 0, 0]),
            lssc.ss(sp.diag(-1, 2, 2), [1, 0, 0], [1, 0, 0]),
            "Jordan blocks differ",
        ),
    ],
)
def test_similarity_says_why_there_is_none(first, second, reason):
    with pytest.raises(lssc.LsscError, match=reason):
        lssc.similarity(first, second)


def test_transform_reads_either_convention():
    system, Q = lssc.realize("1/(s^2 + 3s + 2)"), sp.Matrix([[1, 2], [3, 5]])
    assert Q * system.A * Q.inv() == lssc.transform(system, Q, inverse=True).A
    assert Q.inv() * system.A * Q == lssc.transform(system, Q).A
    with pytest.raises(lssc.LsscError, match="singular"):
        lssc.transform(system, [[1, 2], [2, 4]])


def test_hidden_modes_and_poles_against_eigenvalues():
    system = lssc.ss(sp.diag(1, -2, -3, -4), [0, 1, 1, 0], [1, 1, 0, 0])
    system = lssc.transform(system, P[:4, :4])
    assert (lssc.eigenvalues(system), lssc.poles(system)) == ([1, -2, -3, -4], [-2])
    assert lssc.controllability(system).hidden_modes == [1, -4]
    assert lssc.observability(system).hidden_modes == [-3, -4]
    assert lssc.observability(system).matrix[1, :] == system.C * system.A
    assert not lssc.controllability(system)
    assert (lssc.stability(system).internal, lssc.stability(system).bibo) == ("unstable", True)


def test_transmission_zeros():
    assert lssc.zeros([["(s+2)/(s+1)", 0], [0, "1/(s+2)"]]) == [-2]
    assert lssc.zeros([["(s+3)/(s+1)"], ["(s+3)/s"]]) == [-3]
    assert lssc.zeros([["(s-1)/s", "(s-1)/s"], ["2(s-1)/s", "2(s-1)/s"]]) == [1]
    reactor = lssc.plants.reactor()
    theirs = np.sort_complex(reactor.to_control().zeros())
    np.testing.assert_allclose(np.sort_complex(np.array(lssc.zeros(reactor), complex)), theirs)


@pytest.mark.parametrize(
    ("model", "internal", "bibo"),
    [
        ("1/(s^2 + s + 1)", "asymptotically stable", True),
        ("1/(s(s^2 + 4))", "marginally stable", False),
        ("1/(s^2 + 4)^2", "unstable", False),
        ("1/(s^4 + 3s^2 + 1)", "marginally stable", False),
        (lssc.ss(sp.zeros(2), [1, 1], [1, -1]), "marginally stable", True),
        ("1/z^3", "asymptotically stable", True),
        ("1/(z^5 - 1)", "marginally stable", False),
        ("1/(z + 1)^2", "unstable", False),
        ("1/(z^2 + z + 1.01)", "unstable", False),
        ("1/(ms^2 + bs + k)", "undecided", None),
        ("1/((s - 1)(s + a))", "unstable", False),
        (lssc.tf(1, sp.symbols("m b k", positive=True)), "asymptotically stable", True),
        (lssc.tf(1, [1, 0, sp.Symbol("k", positive=True)]), "marginally stable", False),
        (
            lssc.discretize("1/(s + 2)", sp.Symbol("T", positive=True)),
            "asymptotically stable",
            True,
        ),
    ],
)
def test_stability(model, internal, bibo):
    assert (lssc.stability(model).internal, lssc.stability(model).bibo) == (internal, bibo)


@pytest.mark.parametrize("dt", [None, 1])
def test_the_conditions_for_stability_agree_with_the_roots(dt):
    conditions, dice = (
        lssc.stability(lssc.tf(1, [1, "a", "b", "c"], dt)).conditions,
        np.random.default_rng(0),
    )
    holds, outcomes = sp.lambdify(sp.symbols("a b c"), conditions), set()
    for values in dice.uniform(-1, 2, (300, 3)):
        roots = np.roots([1, *values])
        stable = bool((roots.real < 0).all() if dt is None else (abs(roots) < 1).all())
        assert (min(holds(*values)) > 0) == stable
        outcomes.add(stable)
    assert outcomes == {True, False}


def test_gains_and_time_constants():
    assert lssc.dc_gain([["(z+1)/(z-0.5)", "-1/(z-1)"]]).tolist() == [[4, -sp.oo]]
    assert lssc.dc_gain("s/(s(s + 2))") == sp.S.Half
    assert lssc.time_constants("1/(s(s^2 + 4s + 9))") == [sp.oo, sp.S.Half, sp.S.Half]
    assert_same(
        lssc.time_constants(lssc.discretize("1/((s + 2)(s^2 + 2s + 5))", "0.1")), ["1/2", 1, 1]
    )


def test_exact_work_past_its_limits_is_refused_with_the_numeric_route():
    dense = np.random.default_rng(0).integers(-9, 9, (50, 50))
    symbolic = sp.Matrix(9, 9, lambda i, j: sp.Symbol(f"a{i}{j}"))
    for work in (
        lambda: lssc.characteristic_polynomial(dense),
        lambda: lssc.transition_matrix(dense[:20, :20]),
        lambda: lssc.characteristic_polynomial(symbolic),
        lambda: lssc.poles(1 / (s**5 + sp.Symbol("K") * s + 1)),
        lambda: lssc.response("1/s", "exp(t^2)"),
    ):
        with pytest.raises(lssc.LsscError, match=r"lssc\.simulate"):
            work()
