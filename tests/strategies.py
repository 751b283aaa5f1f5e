"""Seeded generators of models, for the tests of identities."""

import sympy as sp
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import lssc
from tests.witness import s, z


def seeded(examples=20):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


small = st.integers(-3, 3)
periods = st.sampled_from([None, 1])


@st.composite
def denominators(draw, x=s, most=5):
    """Products of linear, quadratic and cubic factors, some of them repeated."""
    result = sp.S.One
    for _ in range(draw(st.integers(1, 3))):
        degree = draw(st.sampled_from([1, 1, 2, 2, 3]))
        factor = sp.Poly(
            [draw(st.sampled_from([1, 1, 2])), *(draw(small) for _ in range(degree))], x
        )
        longer = result * factor.as_expr() ** draw(st.sampled_from([1, 1, 2]))
        result = longer if sp.degree(longer, x) <= most else result
    return sp.Poly(result if result != 1 else x + 2, x).all_coeffs()


@st.composite
def transfer_functions(draw, most=5):
    den = draw(denominators(most=most))
    num = [draw(small) for _ in range(draw(st.integers(1, len(den))))]
    return lssc.tf(num, den, dt=draw(periods))


def matrices(rows, columns):
    return st.lists(small, min_size=rows * columns, max_size=rows * columns).map(
        lambda entries: sp.Matrix(rows, columns, entries)
    )


@st.composite
def bases(draw, n):
    """Dense integer matrices of determinant 1."""
    lower, upper = draw(matrices(n, n)), draw(matrices(n, n))
    return (sp.eye(n) + lower.lower_triangular(-1)) * (sp.eye(n) + upper.upper_triangular(1))


@st.composite
def systems(draw, dt=periods, most=4):
    """Models with repeated eigenvalues, several blocks and hidden modes, in a dense basis."""
    blocks = [draw(denominators(most=most - 1))]
    blocks += [
        b
        for b in [draw(st.sampled_from([blocks[0], [1, 1], [1, 0]]))]
        if len(b) + len(blocks[0]) - 2 <= most
    ]
    A = sp.diag(*(sp.Matrix.companion(sp.Poly(block, s).monic()) for block in blocks))
    n, inputs, outputs = A.rows, draw(st.integers(1, 2)), draw(st.integers(1, 2))
    P = draw(bases(n))
    B, C, D = draw(matrices(n, inputs)), draw(matrices(outputs, n)), draw(matrices(outputs, inputs))
    return lssc.ss(P * A * P.inv(), P * B, C * P.inv(), D, dt=draw(dt))


def variable(model):
    return s if model.dt is None else z
