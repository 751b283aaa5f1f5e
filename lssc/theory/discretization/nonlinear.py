"""Building the general recursion, directly or by Euler's rule."""

from typing import Any

import numpy as np
from sympy import Dummy, Expr, ImmutableMatrix, S, Symbol

from lssc.algebra.exact_input import Reader
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import k, t
from lssc.errors import LsscValueError
from lssc.models.equation_input import read_sides
from lssc.models.equations import output_name, signal_terms
from lssc.models.recursions import Recursion, Rule, read_rule, state_symbols
from lssc.models.time_base import read_dt


def recursion(update: Any, output: Any = None, dt: Any = 1) -> Recursion:
    """Build x[k+1] = f(x, u, k), y = g(x, u, k), which may be nonlinear and time-varying.

    Each of f and g is a list of formulas in x1, x2, …, u (or u1, u2, …) and k, or a Python
    function of (x, u, k). Without g the output is the whole state.

    Examples
    --------
    >>> recursion(["x2", "u - k*x1^2"], "x1")
    x[k+1] = [x2; u - x1² k]
    y[k] = [x1]
    """
    reader, period = Reader(), read_dt(1 if dt is None else dt)
    g = None if output is None else read_rule(reader, output, "output", k)
    return Recursion(read_rule(reader, update, "update", k), g, period, reader.decimal)


def _first_order(reader: Reader, text: Any) -> ImmutableMatrix:
    """Write a differential equation as ẋ = f, with y and its derivatives as the states."""
    left, right, notation = read_sides(reader, text, discrete=False)
    found = signal_terms(left - right, notation)
    output = output_name(left, found)
    order = max(n for name, n in found.values() if name == output)
    names = [*state_symbols(order), Dummy()]
    if notation.discrete or not order or any(n for name, n in found.values() if name != output):
        raise LsscValueError(
            f"Euler's rule needs a derivative of {output} and none of the input. "
            "For a linear equation use discretize(..., method='euler')."
        )
    inputs = sorted({name for name, _ in found.values()} - {output})
    places = {
        name: Symbol("u" if len(inputs) == 1 else f"u{i + 1}") for i, name in enumerate(inputs)
    }
    rest = (left - right).xreplace(
        {term: names[n] if name == output else places[name] for term, (name, n) in found.items()}
    )
    slope = rest.diff(names[-1])
    if slope.has(names[-1]):
        raise LsscValueError(
            f"The highest derivative of {output} must appear linearly, to be solved for; "
            f"here the equation is {to_text(left)} = {to_text(right)}."
        )
    return ImmutableMatrix([*names[1:-1], -rest.xreplace({names[-1]: S.Zero}) / slope])


def euler_recursion(derivative: Any, T: Any, output: Any = None) -> Recursion:
    """Sample ẋ = f(x, u, t) by Euler's rule: x[k+1] = x + T·f(x, u, kT).

    f is given as for `recursion`, in t; or as a differential equation in y, whose states are then
    y and its derivatives.

    Examples
    --------
    >>> euler_recursion("y'' + 3sin(y) = u", "T").update
    Matrix([
    [              T*x2 + x1],
    [T*(u - 3*sin(x1)) + x2]])
    """
    reader = Reader()
    period, dt = reader.period(T, "T"), read_dt(T, "T")
    assert dt is not None
    f: Rule
    if getattr(derivative, "is_Equality", False) or (
        isinstance(derivative, str) and "=" in derivative
    ):
        f, output = _first_order(reader, derivative), "x1" if output is None else output
    else:
        f = read_rule(reader, derivative, "The derivative", t)
    g = None if output is None else read_rule(reader, output, "output", t)
    for rule in (f, g):
        if isinstance(rule, ImmutableMatrix) and rule.has(k):
            raise LsscValueError("k is the index of a recursion: give the parameter another name.")

    def sampled(rule: Rule) -> Rule:
        if isinstance(rule, ImmutableMatrix):
            return rule.xreplace({t: k * period})
        return lambda x, u, index: rule(x, u, index * _like(x, period))

    slope = sampled(f)
    update: Rule
    if isinstance(slope, ImmutableMatrix):
        update = ImmutableMatrix(state_symbols(slope.rows)) + period * slope
    else:

        def update(x: Any, u: Any, index: int) -> Any:
            return x + np.ravel(slope(x, u, index)) * _like(x, period)

    return Recursion(update, None if g is None else sampled(g), dt, reader.decimal)


def _like(x: Any, period: Expr) -> Any:
    """Return the period as a float beside floats, and exact beside exact values."""
    return period if x.dtype == object else float(period)
