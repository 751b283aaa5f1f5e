"""The diagonal blocks of modal and Jordan forms: their order, and the three forms of a pair."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Dummy, Expr, I, ImmutableMatrix, Matrix, diag, eye, zeros

from lssc.algebra.decimals import as_complex
from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Array
from lssc.algebra.field_choice import arrays_of, is_equal
from lssc.algebra.intervals import enclose
from lssc.algebra.roots import Root
from lssc.algebra.text.printing import to_text
from lssc.errors import LsscValueError

PAIRS = ("rotation", "companion", "complex")
_NAMING_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Block:
    """A block of A, the rows that drive it, and the columns that read it."""

    A: ImmutableMatrix
    rows: ImmutableMatrix
    columns: ImmutableMatrix


Placed = tuple[Root, int]
"""A root, and 1 or -1 for the member of a pair that is meant."""


def _match(wanted: Expr, candidates: list[tuple[Placed, Expr]]) -> Placed:
    for placed, value in candidates:
        if is_equal(wanted, value):
            return placed
    numbers = [(placed, value) for placed, value in candidates if value.is_number]
    if wanted.is_number and numbers:
        # An irrational pole can only be named by its first few digits.
        gaps = [abs(complex(enclose(wanted) - enclose(value))) for _, value in numbers]
        if min(gaps) <= _NAMING_TOLERANCE * abs(as_complex(wanted)):
            return numbers[gaps.index(min(gaps))][0]
    known = ", ".join(to_text(value) for _, value in candidates)
    raise LsscValueError(f"poles holds {to_text(wanted)}, which is not among the poles: {known}.")


def ordered(roots: Sequence[Root], poles: Any, pairs: str) -> list[Placed]:
    """Put the named poles first, in the order given. A real block needs one member named."""
    members = [
        ((root, sign), value)
        for root in roots
        for sign, value in zip((1, -1), root.numbers(root.theta), strict=False)
    ]
    named = [] if poles is None else Reader().vector(poles, "poles")
    order = [_match(value, members) for value in named] + [placed for placed, _ in members]
    return list(dict.fromkeys((root, sign if pairs == "complex" else 1) for root, sign in order))


def parts_of(root: Root, array: Array) -> tuple[Matrix, Matrix]:
    """Return the real and imaginary parts of a matrix at the root."""
    found = [root.parts(x) for x in array.flat]
    return Matrix(*array.shape, [a for a, _ in found]), Matrix(*array.shape, [b for _, b in found])


def _chained(core: Matrix, size: int, link: Matrix) -> Matrix:
    width = core.rows
    A = diag(*[core] * size)
    for i in range(width, size * width, width):
        A[i - width : i, i : i + width] = link
    return A


def _interleaved(first: Matrix, second: Matrix) -> Matrix:
    return Matrix(2 * first.rows, first.cols, lambda i, j: (first, second)[i % 2][i // 2, j])


_SIGMA, _OMEGA = Dummy(), Dummy()


@cache
def _to_companion(size: int) -> tuple[Matrix, Matrix, Matrix]:
    """Return a chain of companion blocks, and the P and P⁻¹ that make it from rotation blocks."""
    rotation = _chained(Matrix([[_SIGMA, _OMEGA], [-_OMEGA, _SIGMA]]), size, eye(2))
    core = Matrix([[0, 1], [-(_SIGMA**2) - _OMEGA**2, 2 * _SIGMA]])
    companion = _chained(core, size, Matrix([[0, 0], [1, 0]]))
    reach = [
        Matrix.hstack(*((A**i)[:, -1] for i in range(2 * size))).to_DM().to_field()
        for A in (rotation, companion)
    ]
    P = reach[0] * reach[1].inv()
    return companion, P.to_Matrix(), P.inv().to_Matrix()


def _as_companion(block: Block, sigma: Expr, omega: Expr) -> Block:
    values = {_SIGMA: sigma, _OMEGA: omega}
    general = [m.xreplace(values) for m in _to_companion(block.A.rows // 2)]
    field, (A, P, inverse, rows, columns) = arrays_of(
        *general, block.rows, block.columns, formal=True
    )
    return Block(*map(field.matrix, (A, field.product(inverse, rows), field.product(columns, P))))


def chain_block(
    placed: Placed, rows: Array, columns: Array, pairs: str, *, eigenvectors: bool = False
) -> Block:
    """Return the block of the states ξ, with ξ̇ = Jξ + rows·u and y = columns·ξ.

    J is one Jordan block. The states of a rotation block are (Im ξ, Re ξ),
    so that a real input enters the second; with eigenvectors they are (2 Re ξ, −2 Im ξ), so that
    the columns are the real and imaginary parts of the eigenvector.
    """
    root, sign = placed
    size, (sigma, omega) = len(rows), root.parts(root.theta)
    (b, b_imag), (c, c_imag) = parts_of(root, rows), parts_of(root, columns)
    if not root.paired or pairs == "complex":
        j = sign * I
        A = _chained(Matrix([[sigma + j * omega]]), size, eye(1))
        return Block(*map(ImmutableMatrix, (A, b + j * b_imag, c + j * c_imag)))
    A = _chained(Matrix([[sigma, omega], [-omega, sigma]]), size, eye(2))
    if eigenvectors:
        driven, read = _interleaved(2 * b, -2 * b_imag), _interleaved(c.T, c_imag.T).T
    else:
        driven, read = _interleaved(b_imag, b), _interleaved(-2 * c_imag.T, 2 * c.T).T
    block = Block(*map(ImmutableMatrix, (A, driven, read)))
    return _as_companion(block, sigma, omega) if pairs == "companion" else block


def stacked(blocks: Sequence[Block], inputs: int, outputs: int) -> Block:
    """Put blocks side by side."""
    return Block(
        ImmutableMatrix(diag(*(block.A for block in blocks))),
        ImmutableMatrix(Matrix.vstack(zeros(0, inputs), *(block.rows for block in blocks))),
        ImmutableMatrix(Matrix.hstack(zeros(outputs, 0), *(block.columns for block in blocks))),
    )
