"""The characteristic polynomial and the resolvent, controllability and observability."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix, Integer

from lssc.algebra.characteristic import adjugate_of, characteristic
from lssc.algebra.decimals import as_result, as_result_matrix
from lssc.algebra.exact_input import rows_of
from lssc.algebra.field import Array
from lssc.algebra.linear import krylov
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.roots import root_values
from lssc.errors import LsscTypeError
from lssc.models.base import Model
from lssc.models.importing import imported
from lssc.models.state_space import StateSpace, numeric, over_field
from lssc.models.time_base import frequency_variable
from lssc.models.typeset import Listing, Shown
from lssc.theory.borderline import rank_in_doubt
from lssc.theory.realization.realizing import as_state_space, as_system_or_matrix, is_bare_matrix
from lssc.theory.realization.reduction import reachable
from lssc.theory.tolerance import reached_within, read_tolerance, require_no_symbols


def characteristic_polynomial(system: Any) -> Expr:
    """Return det(sI − A), or det(zI − A).

    Examples
    --------
    >>> characteristic_polynomial([[0, 1], [-2, -3]])
    s**2 + 3*s + 2
    """
    system = as_system_or_matrix(system)
    field, (A,) = over_field(system, only="A")
    return as_result(
        characteristic(field, A).expression(frequency_variable(system.dt)), field.decimal
    )


def _adjugate(system: StateSpace) -> tuple[Array, Polynomial]:
    field, (A,) = over_field(system, only="A")
    determinant = characteristic(field, A)
    return adjugate_of(field, A, determinant), determinant


def _matrix(system: StateSpace, parts: list[Polynomial] | list[Ratio]) -> ImmutableMatrix:
    values = [part.expression(frequency_variable(system.dt)) for part in parts]
    return as_result_matrix(ImmutableMatrix(system.order, system.order, values), system.decimal)


def adjugate(system: Any) -> ImmutableMatrix:
    """Return adj(sI − A), or adj(zI − A).

    Examples
    --------
    >>> adjugate([[0, 1], [-2, -3]])
    Matrix([
    [s + 3, 1],
    [   -2, s]])
    """
    system = as_system_or_matrix(system)
    return _matrix(system, list(_adjugate(system)[0].flat))


def resolvent(system: Any) -> ImmutableMatrix:
    """Return (sI − A)⁻¹, or (zI − A)⁻¹, in lowest terms. The transform of Aᵏ is z times it.

    Examples
    --------
    >>> resolvent([[-1, 1], [0, -2]])
    Matrix([
    [1/(s + 1), 1/(s**2 + 3*s + 2)],
    [        0,          1/(s + 2)]])
    """
    system = as_system_or_matrix(system)
    tops, determinant = _adjugate(system)
    return _matrix(system, [Ratio(top, determinant).cancelled() for top in tops.flat])


@dataclass(frozen=True, repr=False)
class RankTest(Listing):
    """The test for controllability or observability. It is true when the rank is full."""

    matrix: ImmutableMatrix
    rank: int
    full: bool
    _hidden: Polynomial
    decimal: bool
    borderline: bool = False

    @property
    def hidden_modes(self) -> list[Expr]:
        """The eigenvalues that the input cannot move, or that the output cannot see."""
        return [as_result(value, self.decimal) for value in root_values(self._hidden)]

    def __bool__(self) -> bool:
        return self.full

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        yield "", "matrix", self.matrix
        yield "", "rank", Integer(self.rank)
        yield "", "hidden modes", tuple(self.hidden_modes)


def tested_model(system: Any, matrix: Any, name: str) -> StateSpace:
    """Accept a model, or A together with the matrix of that name, which is B or C."""
    if matrix is None:
        rows = rows_of(system, "A")[0] if is_bare_matrix(system) else []
        if len(rows) > 1 and len(rows) == len(rows[0]):
            raise LsscTypeError(f"{name} is missing: give A and {name}, or one model.")
        return as_state_space(system)
    if isinstance(system, Model) or imported(system) is not None:
        raise LsscTypeError(f"A model has its own {name}: give the model alone, or A and {name}.")
    none = ImmutableMatrix.zeros(len(rows_of(system, "A")[0]), 0)
    return StateSpace(system, matrix, none.T) if name == "B" else StateSpace(system, none, matrix)


def _rank_test(given: Any, other: Any, name: str, tol: Any) -> RankTest:
    system = tested_model(given, other, name)
    field, (A, B) = over_field(system, only="A" + name)
    A, B = (A, B) if name == "B" else (A.T, B.T)
    matrix = np.hstack([field.zeros(len(A), 0), *krylov(field, A, B, len(A))])
    basis, pivots = reachable(field, A, B)
    hidden = Polynomial(field, [1])
    if len(pivots) < len(A):
        hidden = characteristic(field, A) // characteristic(
            field, field.product(A[pivots], basis.T)
        )
    if tol is not None and (tol := read_tolerance(tol)):
        require_no_symbols(x for M in (A, B) for x in field.matrix(M).flat())
        a, b = (numeric(field.matrix(M)) for M in (A, B))
        if len(rest := reached_within(a, b, b.T, tol)[1]) > hidden.degree:
            numbers, (rest,) = over_field(as_system_or_matrix(rest), only="A")
            hidden = characteristic(numbers, rest)
    shown = as_result_matrix(field.matrix(matrix if name == "B" else matrix.T), field.decimal)
    rank, borderline = len(A) - hidden.degree, tol is None and rank_in_doubt(system, name, given)
    return RankTest(shown, rank, rank == len(A), hidden, hidden.field.decimal, borderline)


def controllability(system: Any, B: Any = None, *, tol: Any = None) -> RankTest:
    """Test [B, AB, …, Aⁿ⁻¹B]. In discrete time this is whether every state can be reached.

    It takes a model, or the matrices A and B. With tol, a direction that is reached with a gain of
    at most tol does not count. Without it, the result is `.borderline` where the last digits of
    floats decide the rank.

    Examples
    --------
    >>> controllability(StateSpace([[-1, 0], [0, -2]], [1, 0], [1, 1]))
    matrix: [1, -1; 0, 0]
    rank: 1
    hidden modes: -2
    """
    return _rank_test(system, B, "B", tol)


def observability(system: Any, C: Any = None, *, tol: Any = None) -> RankTest:
    """Test [C; CA; …; CAⁿ⁻¹], for a model or for the matrices A and C.

    tol is that of `controllability`.

    Examples
    --------
    >>> observability([[-1, 0], [0, -2]], [1, 1]).rank
    2
    """
    return _rank_test(system, C, "C", tol)
