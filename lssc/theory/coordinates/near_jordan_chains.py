"""The Jordan structure of a matrix whose nearly equal eigenvalues count as one."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Array, Intervals, as_array
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.roots import Root, roots_of
from lssc.algebra.scaling import scaled_by, scales_if_huge
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, entries, exact, numeric, over_field
from lssc.theory.borderline import (
    NOISE,
    SPLIT,
    clusters,
    exact_eigenvalues,
    rounded_zeros,
    split_roots,
)
from lssc.theory.coordinates.jordan_chains import Chain, chains_of
from lssc.theory.tolerance import require_no_symbols


def _unresolved(tol: float) -> LsscValueError:
    return LsscValueError(
        f"With tol = {tol:g} the eigenvalues fall into no clear groups in floating point. "
        "Try a larger or a smaller tol, or none."
    )


def _staircase(N: Array, small: float) -> tuple[Array, list[int]]:
    """Return orthonormal vectors, and how many more of them each power of N sends to zero."""
    U, widths = np.eye(len(N), dtype=N.dtype), list[int]()
    while (done := sum(widths)) < len(N):
        rest = U[:, done:]
        _, sizes, rows = np.linalg.svd(rest.conj().T @ N @ rest)
        U[:, done:] = rest @ rows[::-1].conj().T
        widths.append(min([max(int((sizes <= small).sum()), 1), *widths]))
    return U, widths


def _chains(N: Array, small: float) -> list[Array]:
    """Return the chains of a matrix that is nilpotent but for entries that are small."""
    U, widths = _staircase(N, small)
    level = np.repeat(range(len(widths)), widths)
    N = (U.conj().T @ N @ U) * (level[:, None] < level)
    chains: list[Array] = []
    for height in reversed(range(len(widths))):
        here = np.eye(len(N))[:, level == height]
        taken = here.T @ np.hstack([here[:, :0], *(chain[:, [height]] for chain in chains)])
        for top in (here @ np.linalg.qr(taken, "complete")[0][:, len(chains) :]).T:
            powers = range(height, -1, -1)
            chains.append(np.column_stack([np.linalg.matrix_power(N, i) @ top for i in powers]))
    return [U @ chain for chain in chains]


@dataclass
class Clustered:
    """The eigenvalues of a model in groups, each of which counts as one repeated eigenvalue."""

    A: Array
    scales: Array
    groups: list[Array]
    tol: float

    @classmethod
    def of(cls, system: StateSpace, tol: float, source: Any = None) -> "Clustered":
        """Group what lies within tol, and what is a repeated eigenvalue that rounding has split."""
        require_no_symbols(exact(system)[0].flat())
        A, split = numeric(exact(system)[0]), split_roots(system, source)
        A = np.where(rounded_zeros(A) & (np.abs(A) <= tol), 0, A)
        scales = scales_if_huge(A)
        groups = clusters(
            exact_eigenvalues(system),
            lambda a, b: abs(a - b) <= tol or any({a, b} <= group for group in split),
        )
        return cls(scaled_by(A, scales), scales, groups, tol)

    def centre(self, group: Array) -> complex:
        """Return the mean of a group, without the digits that are noise."""
        mean, spread = complex(group.mean()), np.abs(group - group[0]).max()
        if not spread:
            return complex(group[0])
        places = 12 - int(np.floor(np.log10(max(abs(mean), spread, self.tol))))
        real, imag = (
            round(x, places) * (abs(x) > NOISE * self.size) for x in (mean.real, mean.imag)
        )
        return complex(real, 0 if group[0].conjugate() in group else imag)

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.A, 2))

    def chains(self, group: Array) -> list[Array]:
        """Return the group's chains of generalized eigenvectors, the longest first."""
        from scipy.linalg import schur

        every, centre = np.concatenate(self.groups), self.centre(group)
        real = not centre.imag and not np.iscomplexobj(self.A)

        def belongs(value: complex, imag: float = 0) -> bool:
            return bool(every[np.abs(every - value - 1j * imag).argmin()] in group)

        try:
            T, Q, count = schur(self.A, "real" if real else "complex", sort=belongs)
        except np.linalg.LinAlgError:
            raise _unresolved(self.tol) from None
        if count != len(group):
            raise _unresolved(self.tol)
        N = T[:count, :count] - (centre.real if real else centre) * np.eye(count)
        spread = min(2 * np.abs(group - centre).max(), count * self.tol)
        return [Q[:, :count] @ x for x in _chains(N, max(self.tol, spread, NOISE * self.size))]


def _tidied(chain: Array, scales: Array) -> Array:
    """Return a chain in the model's own units, with an eigenvector that starts with 1."""
    chain = np.where(np.abs(chain) > NOISE * np.abs(chain).max(axis=0), chain, 0) * scales[:, None]
    result: Array = chain / chain[chain[:, 0].nonzero()[0][0], 0]
    return result


def _basis(clustered: Clustered, real: bool) -> dict[complex, list[Array]]:
    """Return the chains of each group, and make sure that they are those of a matrix near A."""
    from scipy.linalg import block_diag

    found = {}
    for group in clustered.groups:
        if (centre := clustered.centre(group)).imag >= 0 or not real:
            found[centre] = clustered.chains(group)
            if centre.imag and real:
                found[centre.conjugate()] = [chain.conj() for chain in found[centre]]
    sizes = [(centre, chain.shape[1]) for centre, chains in found.items() for chain in chains]
    J = block_diag(*(centre * np.eye(size) + np.eye(size, k=1) for centre, size in sizes))
    P, A = np.hstack([chain for chains in found.values() for chain in chains]), clustered.A
    lengths = np.linalg.norm(P, axis=0)
    misfit = np.linalg.norm(A @ P - P @ J, axis=0)
    allowed = 10 * len(A) * clustered.tol + SPLIT * clustered.size
    if (
        not lengths.all()
        or np.linalg.cond(P / lengths) > 1 / NOISE
        or any(misfit > allowed * lengths)
    ):
        raise _unresolved(clustered.tol)
    return {c: [_tidied(x, clustered.scales) for x in chains] for c, chains in found.items()}


def near_chains(system: StateSpace, tol: float) -> dict[Root, list[Chain]] | None:
    """Return the chains of each group of eigenvalues, or None if tol changes nothing."""
    if not tol:
        return None
    clustered = Clustered.of(system, tol)
    if all(len(group) == 1 for group in clustered.groups):
        return None
    require_no_symbols(entries(system))
    real, field = not np.iscomplexobj(clustered.A), Intervals(decimal=True)
    field.real, basis = real, _basis(clustered, real)
    chains = [chain for group in basis.values() for chain in group]
    numbers, (A,) = over_field(system, only="A")
    if all(len(set(group)) == 1 for group in clustered.groups):
        own = chains_of(numbers, A).items()
        if sum(len(x) * (1 + root.paired) for root, x in own) == len(chains):
            return None

    def intervals(array: Any) -> Array:
        values = (field.element(Reader().number(x, "P")) for x in np.ravel(array).tolist())
        return as_array(values, np.shape(array))

    ends = np.cumsum([chain.shape[1] for chain in chains])[:-1]
    rows, found, factors = iter(np.split(np.linalg.inv(np.hstack(chains)), ends)), {}, []
    for centre, group in basis.items():
        part = np.real if real and not centre.imag else np.asarray
        found[centre] = [
            Chain(intervals(part(chain)), intervals(part(next(rows)))) for chain in group
        ]
        factors += [Polynomial(field, [1, -intervals([centre])[0]])] * sum(
            x.shape[1] for x in group
        )
    determinant = reduce(Polynomial.__mul__, factors)
    result = {
        root: found[min(found, key=lambda c: abs(c - complex(root.theta)))]
        for root in roots_of(determinant)
    }
    A = field.array(exact(system)[0])
    note("chains", field=field, A=A, determinant=determinant, chains=result, near=True)
    return result
