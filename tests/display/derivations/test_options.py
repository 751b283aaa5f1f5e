"""An option that is named shapes the working."""

import pytest
import sympy as sp

import lssc
from tests.display.derivations.meaning import holds

A = sp.Matrix([[2, 1], [0, 2]])


def true_text(working):
    assert all(holds(line) for step in working.steps for line in step.lines)
    return working.to_text()


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("transform", "partial fractions"),
        ("cayley-hamilton", "its own characteristic equation"),
        ("eigenvectors", "side by side"),
    ],
)
@pytest.mark.parametrize(("dt", "at"), [(1, 9), (1, -2), (None, 2)])
def test_a_transition_matrix_at_one_time_follows_the_method(method, words, dt, at):
    model = lssc.ss(A, [0, 1], [1, 0], dt=dt)
    working = lssc.explain(lssc.transition_matrix, model, at=at, method=method)
    assert working.result == (A**at if dt else (A * at).exp())
    assert words in true_text(working)


def test_a_power_with_no_method_is_multiplied_out():
    working = lssc.explain(lssc.transition_matrix, lssc.ss(A, [0, 1], [1, 0], dt=1), at=9)
    assert "Multiply, squaring" in true_text(working)


@pytest.mark.parametrize(("method", "words"), [("fractions", "expanded"), ("residues", "residues")])
@pytest.mark.parametrize(("F", "terms"), [("z/((z - 1)(z - 3))", 4), ("z^-7/(z - 3)", None)])
def test_an_inverse_z_transform_follows_the_method(method, words, F, terms):
    text = true_text(lssc.explain(lssc.inverse_z_transform, F, method, terms=terms))
    assert words in text
    assert "Divide the numerator" not in text
