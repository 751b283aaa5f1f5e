"""The controllable and observable forms."""

import numpy as np

from lssc.algebra.field import Array, Field, as_array
from lssc.algebra.rational_functions import Ratio, common_denominator
from lssc.algebra.text.printing import fraction
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, from_arrays
from lssc.models.time_base import frequency_variable
from lssc.models.transfer import TransferFunction, ratios

LAYOUTS = {"controllable": ("last-row", "first-row"), "observable": ("last-column", "first-column")}


def proper_ratios(G: TransferFunction) -> tuple[Field, Array]:
    """Return the ratios of a transfer function that some state-space model has."""
    field, found = ratios(G)
    variable = frequency_variable(G.dt)
    for (i, j), ratio in np.ndenumerate(found):
        if ratio.num.degree > ratio.den.degree:
            name = f"G({variable})" if G.shape == (1, 1) else f"G[{i}, {j}]"
            top, bottom = ratio.num.expression(variable), ratio.den.expression(variable)
            raise LsscValueError(
                f"{name} = {fraction(top, bottom, False, G.decimal)} is improper (degree "
                f"{ratio.num.degree} over degree {ratio.den.degree}), "
                "so no state-space model has it."
            )
    return field, found


def feedthrough(ratio: Ratio) -> object:
    """Return the value at infinity of a proper ratio."""
    return ratio.num[ratio.den.degree] / ratio.den.leading


def controllable_arrays(field: Field, found: Array) -> list[Array]:
    """Return the last-row form over the least common denominator, with a block for each power."""
    outputs, inputs = found.shape
    den = common_denominator(field, list(found.flat))
    n = den.degree * inputs
    A, B, C = field.zeros(n, n), field.zeros(n, inputs), field.zeros(outputs, n)
    D = as_array(map(feedthrough, found.flat), found.shape)
    A[range(n - inputs), range(inputs, n)] = field.one
    for j in range(inputs if n else 0):
        A[n - inputs + j, j::inputs] = [-den[power] for power in range(den.degree)]
        B[n - inputs + j, j] = field.one
        for i in range(outputs):
            rest = found[i, j].over(den) - den * D[i, j]
            C[i, j::inputs] = [rest[power] for power in range(den.degree)]
    note("companion", field=field, ratios=found, den=den, model=[A, B, C, D])
    return [A, B, C, D]


def transposed(arrays: list[Array]) -> list[Array]:
    A, B, C, D = arrays
    return [A.T, C.T, B.T, D.T]


def companion_form(G: TransferFunction, layout: str) -> StateSpace:
    """Return the controllable or observable form that has the layout."""
    field, found = proper_ratios(G)
    dual = layout in LAYOUTS["observable"]
    A, B, C, D = controllable_arrays(field, found.T if dual else found)
    if layout.startswith("first"):
        order = np.arange(len(A)).reshape(-1, B.shape[1])[::-1].ravel()
        A, B, C = A[np.ix_(order, order)], B[order], C[:, order]
    return from_arrays(field, transposed([A, B, C, D]) if dual else [A, B, C, D], G.dt)
