"""Eigenvectors and chains of generalized eigenvectors, in the local field of each eigenvalue."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import ImmutableMatrix

from lssc.algebra import limits
from lssc.algebra.characteristic import adjugate_of, characteristic
from lssc.algebra.field import Array, Field, Intervals, as_array
from lssc.algebra.field_extension import Extension, ReducibleError
from lssc.algebra.linear import echelon, inverse, null_space, scaled
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.roots import Root, roots_of
from lssc.algebra.working import note
from lssc.models.state_space import StateSpace, exact, from_tables, over_field
from lssc.theory.realization.modal_blocks import chain_block, ordered, stacked


@dataclass(frozen=True)
class Chain:
    """The columns of P and the rows of P⁻¹ that belong to one Jordan block."""

    right: Array
    left: Array


def shifted(root: Root, A: Array) -> Array:
    """Return A − θI."""
    result: Array = root.lifted(A) - scaled(root.local.identity(len(A)), root.theta)
    return result


def _normalized(local: Field, chain: Array) -> Array:
    """Scale a chain so that its eigenvector starts with 1."""
    return scaled(chain, local.one / next(x for x in chain[:, 0] if x))


def _from_adjugate(root: Root, adjugate: Array, determinant: Polynomial) -> list[Chain]:
    """At a simple eigenvalue, adj(θI − A) is the right times the left eigenvector, times χ'(θ)."""
    local, size = root.local, len(adjugate)
    i, j = next(index for index, entry in np.ndenumerate(adjugate) if root.evaluate(entry))
    right = _normalized(local, as_array(map(root.evaluate, adjugate[:, j]), (size, 1)))
    left = as_array(map(root.evaluate, adjugate[i]), (1, size))
    return [Chain(right, scaled(left, local.one / root.evaluate(determinant.derivative())))]


def _from_null_spaces(root: Root, A: Array) -> list[Chain]:
    local, N = root.local, shifted(root, A)
    powers, kernels = [local.identity(len(A))], [local.zeros(len(A), 0)]
    while kernels[-1].shape[1] < root.multiplicity:
        if len(powers) > root.multiplicity:
            raise limits.too_symbolic()
        powers.append(local.product(N, powers[-1]))
        kernels.append(null_space(local, powers[-1]))
    chains: list[Array] = []
    for length in range(len(kernels) - 1, 0, -1):
        # A new chain starts from a vector that the shorter null space and the longer chains miss.
        taken = np.hstack([kernels[length - 1], *(chain[:, [length - 1]] for chain in chains)])
        _, pivots = echelon(local, np.hstack([taken, kernels[length]]))
        for column in (pivot - taken.shape[1] for pivot in pivots if pivot >= taken.shape[1]):
            top = kernels[length][:, [column]]
            vectors = [local.product(power, top) for power in powers[length - 1 :: -1]]
            chains.append(_normalized(local, np.hstack(vectors)))
    left = null_space(local, powers[-1].T).T
    dual = inverse(local, local.product(left, np.hstack(chains)))
    assert dual is not None
    rows = np.split(local.product(dual, left), np.cumsum([c.shape[1] for c in chains])[:-1])
    return list(map(Chain, chains, rows))


def chains_of(field: Field, A: Array) -> dict[Root, list[Chain]]:
    """Return the chains of each eigenvalue, the longest first."""
    limits.require_within(len(A), limits.CLOSED_FORM_ORDER, "states where eigenvectors are needed")
    determinant = characteristic(field, A)
    adjugate = adjugate_of(field, A, determinant)
    factors = [determinant]
    while True:
        found: dict[int, list[Chain]] = {}
        roots = roots_of(*factors)
        try:
            for root in roots:
                if id(root.theta) in found:
                    continue
                if root.multiplicity == 1 and isinstance(root.local, Extension):
                    found[id(root.theta)] = _from_adjugate(root, adjugate, determinant)
                else:
                    found[id(root.theta)] = _from_null_spaces(root, A)
        except ReducibleError as error:
            (factor,) = error.args
            factors = [part for f in factors for part in (f.gcd(factor), f // f.gcd(factor))]
        else:
            chains = {root: found[id(root.theta)] for root in roots}
            note("chains", field=field, A=A, determinant=determinant, chains=chains)
            return chains


def jordan_form(
    system: StateSpace, poles: Any, pairs: str, found: dict[Root, list[Chain]] | None = None
) -> tuple[StateSpace, ImmutableMatrix, dict[Root, list[Chain]]]:
    """Return the system in Jordan coordinates, the P that leads there, and the chains.

    The chains are the exact ones, unless some are given that were found in floating point.
    """
    field, (A, B, C, D) = over_field(system)
    if found is None:
        found = chains_of(field, A)
    else:
        system, field = system.evalf(), Intervals(decimal=True)
        B, C, D = map(field.array, exact(system)[1:])
    n, blocks = system.order, []
    for placed in ordered(list(found), poles, pairs):
        root = placed[0]
        for chain in found[root]:
            rows = root.local.product(chain.left, root.lifted(B))
            columns = np.vstack([chain.right, root.local.product(root.lifted(C), chain.right)])
            blocks.append(chain_block(placed, rows, columns, pairs, eigenvectors=True))
    whole = stacked(blocks, D.shape[1], n + len(D))
    matrices = (whole.A, whole.rows, whole.columns[n:, :], field.matrix(D))
    result, P = from_tables(matrices, system.dt, system.decimal), whole.columns[:n, :]
    note("basis", original=system, system=result, P=P)
    return result, P, found
