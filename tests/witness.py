"""Comparing results with outside values, by SymPy's own evaluation and none of lssc's."""

import random
import re

import numpy as np
import sympy as sp

_FUNCTIONS = {"exp", "sin", "cos", "sqrt", "log", "pi", "I", "oo", "Eq", "Sum", "Derivative"}
_FUNCTIONS |= {"Heaviside", "DiracDelta", "KroneckerDelta", "Integral"}
t, k, s, z = sp.symbols("t k s z")


def value(given):
    """Read a value of the answer key: text is exact, and a JSON number is a rounded float."""
    if isinstance(given, dict):
        return sp.Float(given["re"]) + sp.I * sp.Float(given["im"])
    if isinstance(given, list | tuple):
        return [value(item) for item in given]
    if not isinstance(given, str):
        return sp.sympify(given)
    names = set(re.findall(r"[A-Za-z_]\w*", given)) - _FUNCTIONS
    local = {n: (sp.Function if re.search(rf"\b{n}\(", given) else sp.Symbol)(n) for n in names}
    return sp.sympify(given, locals=local, rational=True)


def flat(given):
    if isinstance(given, sp.MatrixBase | np.ndarray):
        given = given.tolist()
    if isinstance(given, list | tuple):
        return [x for item in given for x in flat(item)]
    return [given]


def _points(symbols, first_index):
    dice = random.Random(1)
    for draw in range(8 if k in symbols else 3 if symbols else 1):
        point = {x: sp.Rational(dice.randint(11, 97), 101) for x in sorted(symbols, key=str)}
        special = {k: first_index + draw, t: sp.Rational(3 + 13 * draw, 10), sp.Symbol("n"): draw}
        yield point | {x: sp.S(v) for x, v in special.items() if x in symbols}


def _number(expression, point):
    # An impulse counts as a number of its own, so that its weight and its time are compared too.
    marked = expression.replace(sp.DiracDelta, lambda x, order=0: sp.cos(x + 7 * order + 1))
    return sp.N(marked.subs(point).doit(), 45)


def assert_same(found, wanted, *, first_index=0, rounded=False):
    """Assert equality, to 30 digits where both are exact and to 8 where either is rounded."""
    if (
        isinstance(found, sp.MatrixBase)
        and isinstance(wanted, list)
        and isinstance(wanted[0], list)
    ):
        assert found.shape == (len(wanted), len(wanted[0]))
    found, wanted = [sp.sympify(x) for x in flat(found)], flat(value(flat(wanted)))
    assert len(found) == len(wanted), (found, wanted)
    for a, b in zip(found, wanted, strict=True):
        loose = rounded or b.has(sp.Float)
        assert loose or not a.has(sp.Float), f"{a} is not exact"
        for point in _points(a.free_symbols | b.free_symbols, first_index):
            x, y = _number(a, point), _number(b, point)
            allowed = (
                2e-8 * abs(y) + 1e-13 * bool(abs(y) < 1e-40) if loose else 1e-30 * (1 + abs(y))
            )
            assert abs(x - y) <= allowed, f"{a} is not {b} at {point}"


def assert_model(system, wanted, **options):
    for name in "ABCD":
        if name in wanted:
            assert_same(getattr(system, name), wanted[name], **options)


def assert_real(found):
    assert not any(sp.sympify(x).has(sp.I, sp.re, sp.im) for x in flat(found))


def at(expression, variable, points):
    """Return a formula's values, one row for each point."""
    return [flat(expression.subs(variable, value(point))) for point in points]
