"""A mode (1/2)ᵏ prints as such, and is still the value that SymPy would make."""

import copy
import pickle

import pytest
import sympy as sp

import lssc
from lssc import k

HALF, THIRD = sp.Rational(1, 2) ** k, sp.Rational(1, 3) ** k
MODEL = lssc.ss("[1/2 1; 0 1/3]", [0, 1], [1, 0], dt=1)
RESULTS = {
    "sum": (lambda: lssc.solve("y[k] - 0.5y[k-1] = u[k]", "step"), 2 - 2**-k),
    "product": (lambda: lssc.inverse_z_transform("3z/(z - 1/2)"), 3 * HALF),
    "fraction": (lambda: lssc.inverse_z_transform("3z/(5z - 5/2)"), 3 * HALF / 5),
    "repeated": (lambda: lssc.inverse_z_transform("z/(z - 1/2)^2"), 2 * k * HALF),
    "pair": (lambda: lssc.inverse_z_transform("z^2/(z^2 + 1/4)"), HALF * sp.cos(sp.pi * k / 2)),
    "floats": (lambda: lssc.inverse_z_transform(lssc.tf([3, 0], [1, -0.5], dt=1)), 3 * HALF),
    "response": (lambda: lssc.response(MODEL, 0, [0, 1]).y[0], 6 * HALF - 6 * THIRD),
    "entry": (lambda: lssc.transition_matrix(MODEL)[0, 1], 6 * HALF - 6 * THIRD),
    "weight": (lambda: lssc.cayley_hamilton(MODEL)[1], 6 * HALF - 6 * THIRD),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_its_pole(name):
    found = RESULTS[name][0]()
    for text in (str(found), repr(found), f"{found}", sp.pretty(found).replace(" ", "")):
        assert "(1/2)" in text
        assert "-k" not in text
        assert "/2**k" not in text
    assert r"\left(\frac{1}{2}\right)^{k}" in found._repr_latex_()
    assert "- k}" not in sp.latex(found)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_still_the_plain_value(name):
    found, plain = RESULTS[name][0](), RESULTS[name][1]
    for x in (found, copy.deepcopy(found), pickle.loads(pickle.dumps(found))):
        assert (x == plain, plain == x, x != plain, plain != x) == (True, True, False, False)
    assert {found} == {plain}
    assert found - plain == 0
    assert sp.sin(k) * found + found**2 == sp.sin(k) * plain + plain**2
    assert sp.Matrix([found]) == sp.Matrix([plain])
    assert sp.srepr(found) == sp.srepr(plain)
    assert sp.sympify(str(found)).subs(k, 4) == plain.subs(k, 4)
    assert found.subs(k, 4) == plain.subs(k, 4)
    assert sp.lambdify(k, found)(4) == pytest.approx(float(plain.subs(k, 4)))


def test_matrices_and_delays():
    Phi = lssc.transition_matrix(MODEL)
    for term in ("6*(1/2)**k", "6*(1/3)**k"):
        assert term in str(Phi)
        assert term in repr(Phi)
    assert "- k}" not in Phi._repr_latex_()
    assert "6*0.5**k" in repr(lssc.transition_matrix(MODEL.evalf()))
    assert "6*(1/2)**(k - 7)*Heaviside" in str(lssc.inverse_z_transform("3z^-7/(z - 1/2)"))
    assert "(1/2)**n" in str(lssc.transition_matrix(MODEL, "n")[0, 1])


def test_sympy_itself_prints_as_it_did():
    before = sp.srepr(3 * HALF), str(3 * HALF)
    assert str(RESULTS["product"][0]()) == "3*(1/2)**k"
    assert (sp.srepr(3 * HALF), str(3 * HALF)) == before
