"""Elimination over a field."""

import numpy as np
from sympy import GF
from sympy.polys.matrices import DomainMatrix

from lssc.algebra.field import Array, Field, Rationals, whole


def echelon(field: Field, matrix: Array) -> tuple[Array, list[int]]:
    """Return the nonzero rows of the reduced row echelon form, and the pivot columns."""
    rows = [list(row) for row in matrix]
    pivots: list[int] = []
    for column in range(matrix.shape[1]):
        rank = len(pivots)
        found = next((i for i in range(rank, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        rows[rank], rows[found] = rows[found], rows[rank]
        scale = field.one / rows[rank][column]
        pivot = rows[rank] = [x * scale if x else x for x in rows[rank]]
        pivot[column] = field.one
        for i, row in enumerate(rows):
            if i != rank and (multiple := row[column]):
                rows[i] = [x - multiple * y if y else x for x, y in zip(row, pivot, strict=True)]
        pivots.append(column)
    result = field.zeros(len(pivots), matrix.shape[1])
    for i in range(len(pivots)):
        result[i] = rows[i]
    return result, pivots


def is_surely_full(field: Field, matrix: Array) -> bool:
    """Prove that a large rational matrix has full rank, by finding that it has modulo a prime."""
    if not isinstance(field, Rationals) or min(matrix.shape) < 6:
        return False
    residues = GF(2**61 - 1)
    rows = [[residues(x) for x in row] for row in whole(matrix)[0]]
    return bool(DomainMatrix(rows, matrix.shape, residues).rank() == min(matrix.shape))


def rank(field: Field, matrix: Array) -> int:
    if is_surely_full(field, matrix):
        return min(matrix.shape)
    return len(echelon(field, matrix)[1])


def null_space(field: Field, matrix: Array) -> Array:
    """Return a basis of the null space, as columns."""
    reduced, pivots = echelon(field, matrix)
    free = [j for j in range(matrix.shape[1]) if j not in pivots]
    basis = field.identity(matrix.shape[1])[:, free]
    basis[pivots] = -reduced[:, free]
    return basis


def solution(field: Field, matrix: Array, right: Array) -> Array | None:
    """Return an X with matrix·X = right, its free entries zero, or None if there is none."""
    size = matrix.shape[1]
    reduced, pivots = echelon(field, np.hstack([matrix, right]))
    if pivots and pivots[-1] >= size:
        return None
    result = field.zeros(size, right.shape[1])
    result[pivots] = reduced[:, size:]
    return result


def inverse(field: Field, matrix: Array) -> Array | None:
    """Return the inverse of a square matrix, or None if it is singular."""
    return solution(field, matrix, field.identity(len(matrix)))


def scaled(matrix: Array, factor: object) -> Array:
    """Multiply each entry by an element."""
    result: Array = matrix * np.full((1, 1), factor, dtype=object)
    return result


def power(field: Field, matrix: Array, exponent: int) -> Array:
    """Raise a square matrix to a whole power."""
    if exponent < 2:
        return matrix if exponent else field.identity(len(matrix))
    half = power(field, matrix, exponent // 2)
    square = field.product(half, half)
    return field.product(square, matrix) if exponent % 2 else square


def krylov(field: Field, A: Array, B: Array, count: int) -> list[Array]:
    """Return B, AB, A²B and so on: count matrices in all."""
    blocks = [B]
    for _ in range(count - 1):
        blocks.append(field.product(A, blocks[-1]))
    return blocks[:count]


def block_diagonal(field: Field, blocks: list[Array]) -> Array:
    """Place matrices of any shape along the diagonal."""
    result = field.zeros(sum(len(b) for b in blocks), sum(b.shape[1] for b in blocks))
    row = column = 0
    for block in blocks:
        result[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    return result
