"""Eigenvalues, eigenvectors, and the coordinates that they give."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sympy import Expr, I, ImmutableMatrix

from lssc.algebra.characteristic import characteristic
from lssc.algebra.decimals import as_result, as_result_matrix
from lssc.algebra.exact_input import one_of
from lssc.algebra.field import Array
from lssc.algebra.roots import Root, root_values
from lssc.algebra.text.printing import to_text
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, over_field
from lssc.models.typeset import Listing, Shown
from lssc.theory.borderline import jordan_in_doubt, marked
from lssc.theory.coordinates.jordan_chains import chains_of, jordan_form
from lssc.theory.coordinates.near_jordan_chains import near_chains
from lssc.theory.realization.modal_blocks import PAIRS, parts_of
from lssc.theory.realization.realizing import as_system_or_matrix, is_bare_matrix
from lssc.theory.tolerance import read_tolerance


def eigenvalues(system: Any) -> list[Expr]:
    """Return the eigenvalues of A, each as often as it occurs: real ones falling, then pairs.

    Examples
    --------
    >>> eigenvalues([[0, 1], [-5, -2]])
    [-1 + 2*I, -1 - 2*I]
    """
    numbers, (A,) = over_field(as_system_or_matrix(system), only="A")
    return [as_result(value, numbers.decimal) for value in root_values(characteristic(numbers, A))]


@dataclass(frozen=True, repr=False)
class Eigenspace(Listing):
    """The vectors of one eigenvalue. Each eigenvector's first nonzero entry is 1."""

    value: Expr
    blocks: tuple[int, ...]
    """The sizes of its Jordan blocks, which add up to its multiplicity."""
    right: ImmutableMatrix
    """The eigenvectors, as columns: A·v = λ·v."""
    left: ImmutableMatrix
    """The left eigenvectors, as rows: w·A = λ·w. They are rows of P⁻¹."""
    generalized: ImmutableMatrix
    """Each block's chain, as columns: the eigenvector, then (A − λI)·vᵢ₊₁ = vᵢ."""
    decimal: bool
    borderline: bool = field(default=False, compare=False)

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        yield r"\lambda", "λ", self.value
        yield "", "right", self.right
        yield "", "left", self.left
        if max(self.blocks) > 1:
            yield "", "generalized", self.generalized


def eigenvectors(system: Any, *, tol: Any = None) -> list[Eigenspace]:
    """Return the right, left and generalized eigenvectors of each distinct eigenvalue.

    tol is that of `jordan`.

    Examples
    --------
    >>> eigenvectors([[0, 1], [-1, -2]])[0]
    λ = -1
    right: [1; -1]
    left: [1, 1]
    generalized: [1, 1; -1, 0]
    """
    given, system = system, as_system_or_matrix(system)
    numbers, (A,) = over_field(system, only="A")
    near = None if tol is None else near_chains(system, read_tolerance(tol))
    found, decimal = near or chains_of(numbers, A), numbers.decimal or near is not None
    borderline = tol is None and jordan_in_doubt(system, given)

    def at(root: Root, sign: int, array: Array) -> ImmutableMatrix:
        re, im = parts_of(root, array)
        return as_result_matrix(ImmutableMatrix(re + sign * I * im), decimal)

    return [
        Eigenspace(
            as_result(value, decimal),
            tuple(len(chain.left) for chain in chains),
            at(root, sign, np.hstack([chain.right[:, :1] for chain in chains])),
            at(root, sign, np.vstack([chain.left[-1:] for chain in chains])),
            at(root, sign, np.hstack([chain.right for chain in chains])),
            decimal,
            borderline,
        )
        for root, chains in found.items()
        for sign, value in zip((1, -1), root.numbers(root.theta), strict=False)
    ]


def _changed(
    given: Any, pairs: str, poles: Any, tol: Any, diagonal: bool
) -> tuple[Any, ImmutableMatrix]:
    system: StateSpace = as_system_or_matrix(given)
    near = None if tol is None else near_chains(system, read_tolerance(tol))
    result, P, found = jordan_form(system, poles, one_of(pairs, PAIRS, "pairs"), near)
    borderline = tol is None and jordan_in_doubt(system, given)
    for root, chains in found.items():
        if diagonal and len(chains) < root.multiplicity:
            raise LsscValueError(
                f"A cannot be diagonalized: the eigenvalue {to_text(root.value, result.decimal)} "
                f"occurs {root.multiplicity} times, but its eigenvectors span only {len(chains)} "
                f"{'direction' if len(chains) == 1 else 'directions'}. Use jordan."
                + " If the floats are rounded, give tol=."
                * borderline
            )
    form = result.A if is_bare_matrix(given) else result
    return marked(form, borderline), marked(
        as_result_matrix(P, system.decimal or near is not None), borderline
    )


def diagonalize(
    system: Any, *, pairs: str = "rotation", poles: Any = None, tol: Any = None
) -> tuple[Any, ImmutableMatrix]:
    """Return the system in the coordinates of its eigenvectors, and P, with x = P x̂.

    A complex pair gets a real 2×2 block unless pairs="complex". Given a matrix alone, it returns
    a matrix. pairs and poles are those of `realize`, and tol is that of `jordan`.

    Examples
    --------
    >>> diagonalize([[2, 1], [2, 3]])
    (Matrix([
    [4, 0],
    [0, 1]]), Matrix([
    [1,  1],
    [2, -1]]))
    """
    return _changed(system, pairs, poles, tol, diagonal=True)


def jordan(
    system: Any, *, pairs: str = "rotation", poles: Any = None, tol: Any = None
) -> tuple[Any, ImmutableMatrix]:
    """Return the system in real Jordan form, and P, with x = P x̂.

    An eigenvalue's longest block comes first. The options are those of `diagonalize`.

    With tol, eigenvalues count as one if they lie within that distance, or if rounding has split
    them; a coupling below tol counts as none. Without it, both results are `.borderline`, and
    show a note, where the last digits of floats decide the blocks.

    Examples
    --------
    >>> jordan([[0, 1], [-1, -2]])[0]
    Matrix([
    [-1,  1],
    [ 0, -1]])
    """
    return _changed(system, pairs, poles, tol, diagonal=False)
