"""Joining state-space models that are given as arrays over one field."""

import numpy as np

from lssc.algebra.field import Array, Field
from lssc.algebra.linear import block_diagonal, inverse
from lssc.errors import LsscValueError


def side_by_side(field: Field, models: list[list[Array]]) -> list[Array]:
    """Return one model that holds all of them, unconnected."""
    return [block_diagonal(field, [model[i] for model in models]) for i in range(4)]


def in_series(
    field: Field, first: list[Array], second: list[Array], output_first: bool = False
) -> list[Array]:
    """Feed the first model's output to the second. Its states come first, unless output_first."""
    (A1, B1, C1, D1), (A2, B2, C2, D2), times = first, second, field.product
    A = np.block([[A1, field.zeros(len(A1), len(A2))], [times(B2, C1), A2]])
    B, C = np.vstack([B1, times(B2, D1)]), np.hstack([times(D2, C1), C2])
    order = np.roll(np.arange(len(A)), len(A2) * output_first)
    return [A[np.ix_(order, order)], B[order], C[:, order], times(D2, D1)]


def closed(
    field: Field, model: list[Array], loop: Array, enter: Array, leave: Array
) -> list[Array]:
    """Close u = loop·y + enter·r round a model, and give out leave·y."""
    (A, B, C, D), times = model, field.product
    solved = inverse(field, field.identity(len(D)) - times(D, loop))
    if solved is None:
        raise LsscValueError(
            "A loop with no delay or integrator in it has a gain of exactly 1, so its signals "
            "are undetermined and no state-space model has it."
        )
    C, D = times(solved, C), times(solved, times(D, enter))
    A, B = A + times(B, times(loop, C)), times(B, times(loop, D) + enter)
    return [A, B, times(leave, C), times(leave, D)]
