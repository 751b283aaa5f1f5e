"""Changes of state, and finding the one that links two models."""

import random
from typing import Any

import numpy as np
from sympy import ImmutableMatrix

from lssc.algebra import limits, linear
from lssc.algebra.characteristic import characteristic, numerators
from lssc.algebra.decimals import as_result_matrix
from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Array, Field
from lssc.algebra.field_choice import arrays_of
from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import symbols_of
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, exact, from_arrays, over_field
from lssc.models.time_base import frequency_variable, shared_time
from lssc.theory.borderline import is_computed, marked
from lssc.theory.coordinates.near_similarity import near_similarity
from lssc.theory.realization.companion import transposed
from lssc.theory.realization.realizing import as_state_space, as_system_or_matrix
from lssc.theory.tolerance import read_tolerance, require_no_symbols

_HIDDEN_ORDER = 10


def transform(system: Any, P: Any, *, inverse: bool = False) -> StateSpace:
    """Change the state by x = P x̂, which gives (P⁻¹AP, P⁻¹B, CP, D).

    With inverse=True, P is read as x̂ = P x.

    Examples
    --------
    >>> transform(StateSpace([[0, 1], [-2, -3]], [0, 1], [1, 0]), [[1, 1], [-1, -2]]).A
    Matrix([
    [-1,  0],
    [ 0, -2]])
    """
    system, reader = as_state_space(system), Reader()
    matrix, n = reader.table(P, "P")[0], system.order
    if matrix.shape != (n, n) and (n or 0 not in matrix.shape):
        raise LsscValueError(
            f"P is {matrix.rows}×{matrix.cols} but A is {n}×{n}: P needs the same size as A."
        )
    field, (A, B, C, D) = over_field(system, *matrix.flat(), decimal=reader.decimal)
    forward = field.array(matrix).reshape(n, n)
    back = linear.inverse(field, forward)
    if back is None:
        raise LsscValueError(
            f"P is singular (rank {linear.rank(field, forward)} of {n}), so it would lose part "
            "of the state: its columns must be independent."
        )
    if inverse:
        forward, back = back, forward
    note("change", field=field, forward=forward, back=back)
    times = field.product
    matrices = [times(back, times(A, forward)), times(back, B), times(C, forward), D]
    return from_arrays(field, matrices, system.dt)


def _not_similar(reason: str) -> LsscValueError:
    return LsscValueError(f"No change of state links the two models: {reason}.")


def _controllability_matrix(field: Field, model: list[Array]) -> Array:
    return np.hstack(linear.krylov(field, model[0], model[1], len(model[0])))


def _by_search(field: Field, first: list[Array], second: list[Array]) -> Array:
    """Solve A₁P = PA₂, PB₂ = B₁ and C₁P = C₂, and seek an invertible solution."""
    (A1, B1, C1, _), (A2, B2, C2, _), n = first, second, len(first[0])
    limits.require_within(n, _HIDDEN_ORDER, "states where neither test of rank is full")
    one = field.identity(n)
    matrix = np.vstack(
        [np.kron(A1, one) - np.kron(one, A2.T), np.kron(one, B2.T), np.kron(C1, one)]
    )
    right = np.vstack([field.zeros(n * n, 1), B1.reshape(-1, 1), C2.reshape(-1, 1)])
    particular = linear.solution(field, matrix, right)
    if particular is not None:
        free, rng = linear.null_space(field, matrix), random.Random(0)
        # The determinant is a polynomial in the free entries. Unless it is zero everywhere,
        # it is nonzero at all but n in 10¹² of the points from the last, widest ranges.
        for spread in (0, 1, 1, 1, 2, 3, 9, 10**12, 10**12, 10**12):
            weights = [[field.one * rng.randint(-spread, spread)] for _ in range(free.shape[1])]
            chosen = np.array(weights, dtype=object).reshape(-1, 1)
            P: Array = (particular + field.product(free, chosen)).reshape(n, n)
            if linear.rank(field, P) == n:
                return P
    raise _not_similar(
        "their Jordan blocks differ, or their hidden modes are tied to the other states differently"
    )


def similarity(first: Any, second: Any, *, tol: Any = None) -> ImmutableMatrix:
    """Return a P for which transform(first, P) is second, or raise saying why there is none.

    Models in floats need agree only up to rounding errors, and P is then `.borderline`. With tol,
    each entry may be off by that much, or by that share of its matrix's largest entry if more.

    Examples
    --------
    >>> a = StateSpace([[0, 1], [-2, -3]], [0, 1], [1, 0])
    >>> similarity(a, StateSpace([[-1, 0], [0, -2]], [1, 1], [1, -1]))
    Matrix([
    [ 1, -1],
    [-1,  2]])
    """
    a, b = as_system_or_matrix(first), as_system_or_matrix(second)
    shared_time(a.dt, b.dt)
    tol = None if tol is None else read_tolerance(tol)
    if a.order != b.order:
        raise _not_similar(f"one has {a.order} states and the other {b.order}")
    if a.shape != b.shape:
        raise _not_similar("they have different numbers of inputs or outputs")
    try:
        return _exact_similarity(a, b)
    except LsscValueError as error:
        values = [x for system in (a, b) for matrix in exact(system) for x in matrix.flat()]
        if tol:
            require_no_symbols(values)
        if tol or (tol is None and not symbols_of(values) and (is_computed(a) or is_computed(b))):
            P = near_similarity(a.to_numpy(), b.to_numpy(), tol or 0.0)
            if P is not None:
                note("near similarity")
                return marked(as_result_matrix(Reader().table(P, "P")[0], True), tol is None)
        if tol:
            raise _not_similar(f"none brings every entry within tol = {tol}") from None
        if tol is None and (a.decimal or b.decimal):
            raise type(error)(f"{error} If the floats are rounded, give tol=.") from None
        raise


def _exact_similarity(a: StateSpace, b: StateSpace) -> ImmutableMatrix:
    variable = frequency_variable(a.dt)
    field, arrays = arrays_of(*exact(a), *exact(b), decimal=a.decimal or b.decimal)
    one, two, n = arrays[:4], arrays[4:], a.order
    determinants = [characteristic(field, model[0]) for model in (one, two)]
    if determinants[0] - determinants[1]:
        texts = " and ".join(to_text(d.expression(variable), field.decimal) for d in determinants)
        raise _not_similar(f"their eigenvalues differ (the characteristic polynomials are {texts})")
    tops = [numerators(field, A, B, C, D, determinants[0]) for A, B, C, D in (one, two)]
    if any((tops[0] - tops[1]).flat):
        raise _not_similar("their transfer functions differ")
    if n == 0:
        return ImmutableMatrix.zeros(0, 0)
    P = None
    for name, (mine, theirs) in (
        ("controllability", (one, two)),
        ("observability", (transposed(one), transposed(two))),
    ):
        matrices = [_controllability_matrix(field, model) for model in (mine, theirs)]
        ranks = [linear.rank(field, matrix) for matrix in matrices]
        if ranks[0] != ranks[1]:
            raise _not_similar(f"their {name} ranks are {ranks[0]} and {ranks[1]}")
        if ranks[0] == n and P is None:
            # Controllable: P·𝒞₂ = 𝒞₁. Observable: 𝒪₁·P = 𝒪₂.
            known, wanted = matrices[::-1] if mine is one else matrices
            found = linear.solution(field, known.T, wanted.T)
            if found is None:
                raise _not_similar("their hidden modes are tied to the other states differently")
            P = found.T if mine is one else found
            note("similarity", field=field, test=name, matrices=matrices)
    if P is None:
        P = _by_search(field, one, two)
    elif any((field.product(one[0], P) - field.product(P, two[0])).flat):
        raise _not_similar("their hidden modes are tied to the other states differently")
    return as_result_matrix(field.matrix(P), field.decimal)
