"""The characteristic polynomial and the resolvent, controllability and observability."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix, Integer

from lssc.algebra.characteristic import adjugate_terms, characteristic, entries
from lssc.algebra.decimals import handed, handed_matrix
from lssc.algebra.field import Array, Field
from lssc.algebra.linear import krylov
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.ratio import Ratio
from lssc.algebra.roots import root_values
from lssc.models.state_space import StateSpace, over_field
from lssc.models.time_base import frequency_variable
from lssc.models.typeset import Listing, Shown
from lssc.theory.realizing import as_state_space, as_system_or_matrix
from lssc.theory.reduction import reachable


def characteristic_polynomial(system: Any) -> Expr:
    """Return det(sI − A), or det(zI − A).

    Examples
    --------
    >>> characteristic_polynomial([[0, 1], [-2, -3]])
    s**2 + 3*s + 2
    """
    system = as_system_or_matrix(system)
    field, (A,) = over_field(system, only="A")
    return handed(characteristic(field, A).expression(frequency_variable(system.dt)), field.decimal)


def _adjugate(system: StateSpace) -> tuple[Array, Polynomial]:
    field, (A,) = over_field(system, only="A")
    determinant = characteristic(field, A)
    terms = adjugate_terms(field, A, field.identity(len(A)), determinant)
    return entries(field, terms, A.shape), determinant


def _matrix(system: StateSpace, parts: list[Polynomial] | list[Ratio]) -> ImmutableMatrix:
    values = [part.expression(frequency_variable(system.dt)) for part in parts]
    return handed_matrix(ImmutableMatrix(system.order, system.order, values), system.decimal)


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

    @property
    def hidden_modes(self) -> list[Expr]:
        """The eigenvalues that the input cannot move, or that the output cannot see."""
        return [handed(value, self.decimal) for value in root_values(self._hidden)]

    def __bool__(self) -> bool:
        return self.full

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        yield "", "matrix", self.matrix
        yield "", "rank", Integer(self.rank)
        yield "", "hidden modes", tuple(self.hidden_modes)


def _rank_test(field: Field, A: Array, B: Array, transpose: bool) -> RankTest:
    matrix = np.hstack([field.zeros(len(A), 0), *krylov(field, A, B, len(A))])
    basis, pivots = reachable(field, A, B)
    hidden = Polynomial(field, [1])
    if len(pivots) < len(A):
        hidden = characteristic(field, A) // characteristic(
            field, field.product(A[pivots], basis.T)
        )
    shown = handed_matrix(field.matrix(matrix.T if transpose else matrix), field.decimal)
    return RankTest(shown, len(pivots), len(pivots) == len(A), hidden, field.decimal)


def controllability(system: Any) -> RankTest:
    """Test [B, AB, …, Aⁿ⁻¹B]. In discrete time this is whether every state can be reached.

    Examples
    --------
    >>> controllability(StateSpace([[-1, 0], [0, -2]], [1, 0], [1, 1]))
    matrix: [1, -1; 0, 0]
    rank: 1
    hidden modes: -2
    """
    field, (A, B) = over_field(as_state_space(system), only="AB")
    return _rank_test(field, A, B, transpose=False)


def observability(system: Any) -> RankTest:
    """Test [C; CA; …; CAⁿ⁻¹].

    Examples
    --------
    >>> observability(StateSpace([[-1, 0], [0, -2]], [1, 0], [1, 1])).rank
    2
    """
    field, (A, C) = over_field(as_state_space(system), only="AC")
    return _rank_test(field, A.T, C.T, transpose=True)
