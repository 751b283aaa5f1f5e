"""Identities that must hold for every model."""

import numpy as np
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import lssc
from lssc import k, t
from tests.strategies import bases, matrices, seeded, small, systems, transfer_functions, variable
from tests.witness import assert_real

POINT = sp.Rational(37, 7)
FORMS = [
    ("controllable", {"layout": "first-row"}),
    ("observable", {}),
    ("observable", {"layout": "first-column"}),
    ("modal", {}),
    ("jordan", {"pairs": "complex"}),
    ("parallel", {}),
    ("cascade", {}),
    ("minimal", {}),
]


def numbers(matrix):
    return np.array(sp.Matrix(matrix).evalf(30).tolist(), complex).reshape(sp.Matrix(matrix).shape)


def close(a, b):
    a, b = (x if isinstance(x, np.ndarray) else numbers(x) for x in (a, b))
    np.testing.assert_allclose(a, b, rtol=1e-8, atol=1e-9 * max(1, np.abs(b).max(initial=0)))


def gain(system):
    if all(x.is_Rational for matrix in system.matrices for x in matrix):
        A, B, C, D = map(sp.Matrix, system.matrices)
        return numbers(C * (POINT * sp.eye(A.rows) - A).inv() * B + D)
    A, B, C, D = map(numbers, system.matrices)
    return C @ np.linalg.solve(float(POINT) * np.eye(len(A)) - A, B) + D


@seeded(25)
@given(transfer_functions(), st.booleans())
def test_realize_then_recover(G, decimal):
    for form, options in FORMS:
        system = lssc.realize(G.evalf() if decimal else G, form, **options)
        close(gain(system), G.matrix.subs(variable(G), POINT))
        assert system.order == G.order or form == "minimal"
        recovered = lssc.transfer_function(system, cancel=False)
        assert recovered == G
        assert all(c.is_Rational for c in recovered.num + recovered.den)
        if options.get("pairs") != "complex":
            assert_real(system.matrices)


@seeded()
@given(systems())
def test_matrix_forms_realize_the_matrix(system):
    G = lssc.transfer_function(system)
    close(G.matrix.subs(variable(G), POINT), gain(system))
    A, B, C, _ = map(sp.Matrix, system.matrices)
    n = system.order
    hankel = sp.Matrix(sp.BlockMatrix([[C * A ** (i + j) * B for j in range(n)] for i in range(n)]))
    for form in ("controllable", "observable", "jordan", "minimal"):
        close(gain(lssc.realize(G, form)), gain(system))
    close(gain(lssc.minimal(system)), gain(system))
    degree = hankel.rank()
    assert lssc.minimal(system).order == lssc.realize(G, "minimal").order == degree
    assert len(lssc.poles(system)) == len(lssc.poles(G)) == degree


@seeded()
@given(st.data(), systems())
def test_a_change_of_state_changes_nothing_else(data, system):
    changed = lssc.transform(system, data.draw(bases(system.order)))
    close(gain(changed), gain(system))
    assert lssc.eigenvalues(changed) == lssc.eigenvalues(system)
    assert lssc.stability(changed) == lssc.stability(system)
    assert lssc.controllability(changed).hidden_modes == lssc.controllability(system).hidden_modes
    P = lssc.similarity(system, changed)
    assert P.det() != 0
    assert (system.A * P, system.B, system.C * P) == (P * changed.A, P * changed.B, changed.C)


@seeded()
@given(systems(most=6), st.sampled_from(["rotation", "companion", "complex"]), st.booleans())
def test_jordan_form_is_similar(system, pairs, decimal):
    form, P = lssc.jordan(system.evalf() if decimal else system, pairs=pairs)
    P = numbers(P)
    close(numbers(system.A) @ P, P @ numbers(form.A))
    close(P @ numbers(form.B), system.B)
    close(numbers(system.C) @ P, form.C)
    assert np.linalg.matrix_rank(P) == system.order
    assert not np.triu(numbers(form.A), 3).any()


@seeded()
@given(systems(dt=st.none()), st.sampled_from(["transform", "cayley-hamilton", "eigenvectors"]))
def test_transition_matrix_solves_its_equation(system, method):
    Phi, time = lssc.transition_matrix(system, method=method), sp.Rational(3, 10)
    assert_real(Phi)
    close(Phi.subs(t, 0), sp.eye(system.order))
    close(Phi.diff(t).subs(t, time), numbers(system.A) @ numbers(Phi.subs(t, time)))
    close(Phi.subs(t, time), expm(0.3 * numbers(system.A)))


@seeded()
@given(systems(dt=st.just(1)), st.sampled_from(["transform", "cayley-hamilton", "eigenvectors"]))
def test_matrix_power_is_the_repeated_product(system, method):
    Phi = lssc.transition_matrix(system, method=method)
    assert_real(Phi)
    for power in (0, 1, 2, 3, 6):
        close(Phi.subs(k, power), sp.Matrix(system.A) ** power)


SEQUENCES = [
    sp.S.One,
    k,
    (-2) ** k,
    sp.KroneckerDelta(k, 2),
    sp.sin(sp.pi * k / 2),
    k * sp.Heaviside(k - 3, 1),
]


@seeded()
@given(st.data(), systems(dt=st.just(1)), small, st.booleans())
def test_closed_form_follows_the_recursion(data, system, start, decimal):
    u = [data.draw(st.sampled_from(SEQUENCES)) for _ in range(system.shape[1])]
    x = data.draw(matrices(system.order, 1))
    response = lssc.response(system.evalf() if decimal else system, u, x, start=start)
    assert_real([response.x, response.y])
    for index in range(start, start + 8):
        now = sp.Matrix(u).subs(k, index)
        close(response.x.subs(k, index), x)
        close(response.y.subs(k, index), system.C * x + system.D * now)
        x = system.A * x + system.B * now


@seeded(15)
@given(st.data(), systems(dt=st.none()))
def test_zero_order_hold_samples_the_step_response(data, system):
    u, x0 = [1, -2][: system.shape[1]], data.draw(matrices(system.order, 1))
    continuous = lssc.response(system, u, x0).y
    for T in ("1/5", 0.2):
        sampled = lssc.response(lssc.discretize(system, T), u, x0).y
        for index in (0, 1, 4):
            close(sampled.subs(k, index), continuous.subs(t, sp.Rational(index, 5)))


@seeded(30)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), small, st.booleans()), max_size=10))
def test_masons_rule_solves_the_graphs_equations(drawn):
    edges = [(a, b, sp.Rational(gain, 7) / lssc.z ** int(delayed)) for a, b, gain, delayed in drawn]
    edges += [(i, i + 1, 1 / lssc.z) for i in range(4)]
    gains = sp.zeros(5)
    for tail, head, weight in edges:
        gains[head, tail] += weight.subs(lssc.z, POINT)
    graph = lssc.flow_graph(edges, 0, 4)
    rule, solved = lssc.mason(graph), (sp.eye(5) - gains).inv()[4, 0]
    assert rule.determinant.subs(lssc.z, POINT) == (sp.eye(5) - gains).det()
    assert rule.gain.subs(lssc.z, POINT) == solved
    close(gain(lssc.ss(graph)), [solved])


@seeded(10)
@given(systems(most=3))
def test_a_models_graph_gives_the_model_back(system):
    graph = lssc.flow_graph(system)
    assert lssc.ss(graph) == system
    close(lssc.transfer_function(graph).matrix.subs(variable(system), POINT), gain(system))


@seeded()
@given(transfer_functions(most=4))
def test_transforms_undo_each_other(G):
    if G.dt is None:
        back = lssc.laplace_transform(lssc.inverse_laplace_transform(G))
    else:
        back = lssc.z_transform(lssc.inverse_z_transform(G))
    close([back.subs(variable(G), POINT)], [G.expr.subs(variable(G), POINT)])
