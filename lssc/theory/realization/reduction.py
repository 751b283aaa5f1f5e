"""Removing the states that the input cannot reach or the output cannot see."""

import numpy as np

from lssc.algebra.field import Array, Field
from lssc.algebra.linear import echelon, is_surely_full, krylov
from lssc.algebra.working import note
from lssc.models.state_space import StateSpace, from_arrays, over_field
from lssc.models.transfer import TransferFunction
from lssc.theory.realization.companion import controllable_arrays, proper_ratios, transposed
from lssc.theory.realization.connection_arrays import side_by_side


def reachable(field: Field, A: Array, B: Array) -> tuple[Array, list[int]]:
    """Return a basis of the reachable states, as rows in echelon form, and its pivots."""
    if len(A) > 5 and is_surely_full(field, np.hstack(krylov(field, A, B, len(A)))):
        return field.identity(len(A)), list(range(len(A)))
    basis, pivots = echelon(field, B.T)
    newest = B
    while len(pivots) < len(A):
        newest, before = field.product(A, newest), len(pivots)
        basis, pivots = echelon(field, np.vstack([basis, newest.T]))
        if len(pivots) == before:
            break
    return basis, pivots


def _reachable_part(field: Field, model: list[Array]) -> list[Array]:
    A, B, C, D = model
    basis, pivots = reachable(field, A, B)
    # In echelon form, a reachable state's coordinates are its entries at the pivots.
    kept = [field.product(A[pivots], basis.T), B[pivots], field.product(C, basis.T), D]
    note("reduction", field=field, model=model, basis=basis, kept=kept)
    return kept


def _observable_part(field: Field, model: list[Array]) -> list[Array]:
    return transposed(_reachable_part(field, transposed(model)))


def minimal_state_space(system: StateSpace) -> StateSpace:
    """Return the part that is reachable and observable. A minimal model comes back unchanged."""
    field, model = over_field(system)
    kept = _observable_part(field, _reachable_part(field, model))
    return system if len(kept[0]) == system.order else from_arrays(field, kept, system.dt)


def column_by_column(field: Field, found: Array) -> list[Array]:
    """Realize each input in controllable form, side by side."""
    reduced = np.frompyfunc(lambda ratio: ratio.cancelled(), 1, 1)(found)
    columns = [controllable_arrays(field, reduced[:, [j]]) for j in range(found.shape[1])]
    A, B, _, _ = side_by_side(field, columns)
    C, D = (np.hstack([column[i] for column in columns]) for i in (2, 3))
    return [A, B, C, D]


def minimal_arrays(field: Field, found: Array) -> list[Array]:
    """Realize each input in controllable form, then drop what the outputs cannot see."""
    model = column_by_column(field, found)
    return model if found.shape[1] == 1 else _observable_part(field, model)


def minimal_form(G: TransferFunction) -> StateSpace:
    """Return a realization with the fewest states."""
    field, found = proper_ratios(G)
    return from_arrays(field, minimal_arrays(field, found), G.dt)
