"""Exact transfer functions and transition matrices. Building the model is part of each job."""

import warnings
from collections.abc import Iterator

import numpy as np
import sympy as sp
from scipy.linalg import expm

import lssc
from benchmarks.timing import Row, speedup, timed

POINT = sp.Rational(7, 3)


def dense(n):
    dice = np.random.default_rng(n)
    return [dice.integers(-9, 10, shape).tolist() for shape in ((n, n), (n, 1), (1, n), (1, 1))]


def at_point(expression):
    return expression.subs(dict.fromkeys(expression.free_symbols, POINT))


def transfer_function(library, n):
    if library == "lssc":

        def work(model):
            return lssc.transfer_function(lssc.ss(*model))

        def value(G):
            return at_point(G.expr)

    elif library == "SymPy":
        from sympy.physics import control

        def work(model):
            return control.StateSpace(*map(sp.Matrix, model)).rewrite(control.TransferFunction)

        def value(G):
            return at_point(G[0][0].to_expr())

    else:
        import lcapy

        warnings.simplefilter("ignore")

        def work(model):
            return lcapy.StateSpace(*map(lcapy.Matrix, model)).G

        def value(G):
            return at_point(G[0].sympy)

    work(dense(2))
    model = dense(n)
    return lambda: work(model), value


def closed_form(library, A, discrete):
    """Return the matrix at t = 0.7 or at k = 3."""
    time = sp.Symbol("k", integer=True, nonnegative=True) if discrete else sp.Symbol("t", real=True)

    def work(A):
        if library == "SymPy":
            return A**time if discrete else (A * time).exp()
        return lssc.transition_matrix(
            lssc.ss(A, [0] * A.rows, [0] * A.rows, dt=1 if discrete else None)
        )

    def value(Phi):
        assert library == "SymPy" or not Phi.has(sp.I, sp.Float)
        point = dict.fromkeys(Phi.free_symbols, 3 if discrete else sp.Rational(7, 10))
        return np.array(Phi.subs(point).evalf(25), complex)

    work(sp.Matrix([[0, 1], [-2, -3]]))
    return lambda: work(A), value


def repeated_pair():
    """Return a dense 6×6 integer matrix with the eigenvalues −1 ± 2j twice, −2 and −3."""
    pair = sp.Matrix([[-1, 2, 1, 0], [-2, -1, 0, 1], [0, 0, -1, 2], [0, 0, -2, -1]])
    entries = sp.Matrix(np.random.default_rng(1).integers(-2, 3, (6, 6)))
    P = (sp.eye(6) + entries.lower_triangular(-1)) * (sp.eye(6) + entries.upper_triangular(1))
    return P * sp.diag(pair, -2, -3) * P.inv()


def checked_closed_form(library, A, discrete):
    run, numbers = timed(closed_form, library, A, discrete), np.array(A, float)
    if run.result is not None:
        wanted = np.linalg.matrix_power(numbers, 3) if discrete else expm(0.7 * numbers)
        np.testing.assert_allclose(run.result, wanted, atol=1e-8 * np.abs(wanted).max())
    return run


def rows() -> Iterator[Row]:
    for n in (8, 20):
        A, B, C, D = map(sp.Matrix, dense(n))
        wanted = (C * (POINT * sp.eye(n) - A).inv() * B + D)[0]
        runs = {name: timed(transfer_function, name, n) for name in ("lssc", "SymPy", "lcapy")}
        assert all(run.result in (None, wanted) for run in runs.values())
        yield speedup(f"Exact transfer function, dense, n = {n}", runs.pop("lssc"), runs, 100)
    ours, theirs = (checked_closed_form(name, repeated_pair(), False) for name in ("lssc", "SymPy"))
    yield speedup("Real e^(At), dense, n = 6, repeated pair", ours, {"SymPy": theirs}, 20)
    for name, plant in (
        ("F-8", lssc.plants.f8()),
        ("7-state machine", lssc.plants.synchronous_machine()),
    ):
        for discrete in (False, True):
            A = sp.Matrix(plant.A)
            ours, theirs = (checked_closed_form(x, A, discrete) for x in ("lssc", "SymPy"))
            job = f"Exact {'A^k' if discrete else 'e^(At)'}, {name}"
            row = speedup(job, ours, {"SymPy": theirs}, 1)
            yield row._replace(target="under 1 s", met=ours.seconds < 1)
