import control
import numpy as np
import pytest
import sympy as sp

import lssc
from lssc import s
from tests.witness import assert_model, assert_real, assert_same


def gain(system):
    A, B, C, D = map(sp.Matrix, system.matrices)
    return C * (s * sp.eye(system.order) - A).LUsolve(B) + D


def test_a_repeated_pair_in_each_style_of_block():
    G = lssc.tf("768/(s^2 + 6s + 25)^2")
    rotation = [[-3, 4, 1, 0], [-4, -3, 0, 1], [0, 0, -3, 4], [0, 0, -4, -3]]
    assert_model(lssc.realize(G, "jordan"), {"A": rotation, "B": [0, 0, 0, 1], "C": [0, -24, 6, 0]})
    companion = [[0, 1, 0, 0], [-25, -6, 1, 0], [0, 0, 0, 1], [0, 0, -25, -6]]
    assert_model(
        lssc.realize(G, "jordan", pairs="companion"), {"A": companion, "C": [768, 0, 0, 0]}
    )
    lower_first = lssc.realize(G, "jordan", pairs="complex", poles=["-3-4j"])
    assert_model(lower_first, {"B": [0, 1, 0, 1], "C": [-12, "3*I", -12, "-3*I"]})


def test_an_irrational_pole_is_named_by_its_first_digits():
    assert lssc.realize("1/(s^2 - 2)", "modal", poles=[-1.414]).A[0, 0] == -sp.sqrt(2)


def test_cascade_joins_real_poles_to_carry_complex_zeros():
    G = lssc.tf("3(s^2 + s + 1)/((s + 1)(s + 2)(s + 4))")
    system = lssc.realize(G, "cascade")
    assert_model(system, {"A": [[0, 1, 0], [-8, -6, 1], [0, 0, -1]], "B": [0, 0, 1]})
    assert_same(gain(system), G.expr)


def test_a_column_or_a_row_uses_the_least_common_denominator():
    column = [["1/((s+1)(s+2))"], ["s/(s+2)"], ["1/(2s+6)"]]
    assert lssc.realize(column).A[-1, :].tolist() == [[-6, -11, -6]]
    assert lssc.realize(lssc.dual(column), "observable") == lssc.dual(lssc.realize(column))


def test_block_forms():
    G = lssc.tf([["1/(s+1)", "2/(s+2)"]])
    assert sp.kronecker_product(sp.Matrix([[0, 1], [-2, -3]]), sp.eye(2)) == lssc.realize(G).A
    assert_same(gain(lssc.realize(G, layout="first-row")), G.matrix)


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        ([["1/(s+1)", "2/(s+1)"], ["3/(s+1)", "6/(s+1)"]], 1),
        ([["1/(s+1)", "2/(s+1)"], ["3/(s+1)", "5/(s+1) + 1"]], 2),
        ([["1/(s^2+2s+5)", "s/(s^2+2s+5)"], ["2/(s^2+2s+5)", "2s/(s^2+2s+5) + 1/s"]], 3),
        ([["1/(s^2+1)", "0"], ["0", "(s+a)/(s^2+1)"]], 4),
    ],
)
def test_gilberts_realization_takes_the_rank_of_each_residue(rows, order):
    system = lssc.realize(rows, "gilbert")
    assert system.order == lssc.realize(rows, "minimal").order == order
    assert_real(system.matrices)
    assert_same(gain(system), lssc.tf(rows).matrix)


def test_gilberts_method_refuses_a_repeated_pole():
    with pytest.raises(lssc.LsscError, match="repeated pole at -1"):
        lssc.realize([["1/(s+1)^2", "1/s"]], "gilbert")


def test_only_tol_cancels_or_merges_what_is_nearly_equal():
    near = lssc.zpk([-1.000001], [-1, -2], 3)
    assert lssc.minimal(near).order == lssc.minimal(near, tol=1e-9).order == 2
    assert lssc.minimal(near, tol=1e-3) == lssc.tf("3/(s + 2)")
    assert lssc.minimal(lssc.realize(near), tol=1e-3).order == 1
    close = lssc.zpk([], [-0.9999, -1.0001], 1)
    assert lssc.realize(close, "jordan").A.is_diagonal()
    assert lssc.realize(close, "jordan", tol=1e-3).A.tolist() == [[-1, 1], [0, -1]]
    assert lssc.partial_fractions(close, tol=1e-3).expr == 1 / (s + 1) ** 2
    weak = lssc.ss(np.diag([-1.0, -2]), [[1, 2], [1e-9, 0]], [1, 1])
    assert lssc.minimal(weak).order == 2
    assert_same(gain(lssc.minimal(weak, tol=1e-6)), [1 / (s + 1), 2 / (s + 1)], rounded=True)


FIRST = lssc.ss([[-1, 2], [0, -3]], [[1, 0], [2, 1]], [[1, 3], [0, 2]], [[1, 0], [2, 0]])
SECOND = lssc.ss(-4, [1, 2], [3, 1], [[0, 1], [1, 3]])


@pytest.mark.parametrize("name", ["series", "parallel", "feedback"])
def test_connections_agree_with_python_control(name):
    wanted = getattr(control, name)(FIRST.to_control(), SECOND.to_control())
    found = getattr(lssc, name)(FIRST, SECOND)
    for mine, theirs in zip(found.to_numpy(), control.ssdata(wanted), strict=True):
        np.testing.assert_allclose(mine, theirs, atol=1e-12)
    G = getattr(lssc, name)(lssc.tf(FIRST), lssc.tf(SECOND))
    np.testing.assert_allclose(np.array(G.matrix.subs(s, 2), float), wanted(2).real)


def test_a_gain_takes_the_time_base_and_the_size_of_its_partner():
    assert lssc.feedback(lssc.tf("1/z", dt=2), "K", sign=1) == lssc.tf("1/(z - K)", dt=2)
    assert_same(gain(lssc.feedback(FIRST)), (sp.eye(2) + gain(FIRST)).inv() * gain(FIRST))
    assert_same(gain(lssc.series(3, FIRST)), 3 * gain(FIRST))


def test_a_loop_with_no_solution_is_refused():
    with pytest.raises(lssc.LsscError, match="undetermined"):
        lssc.feedback(lssc.ss(-1, 1, 1, -1))
    with pytest.raises(lssc.LsscError, match="undetermined"):
        lssc.mason(lssc.flow_graph([("u", "y", 1), ("y", "y", 1)], "u", "y"))
