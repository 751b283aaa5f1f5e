"""Stability: where the roots lie against the imaginary axis or the unit circle."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sympy import Expr, I, S, Symbol, exp

from lssc.algebra.characteristic import characteristic
from lssc.algebra.decimals import as_result
from lssc.algebra.intervals import enclose
from lssc.algebra.linear import rank
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.roots import Root, factors_of, roots_of
from lssc.algebra.text.symbols import assume_real, symbols_of
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, over_field, unrounded
from lssc.models.typeset import Listing, Shown
from lssc.theory.borderline import (
    SPLIT,
    Uncertainty,
    clusters,
    exact_eigenvalues,
    is_computed,
    rank_in_doubt,
    rounded_zeros,
)
from lssc.theory.coordinates.jordan_chains import shifted
from lssc.theory.coordinates.near_jordan_chains import Clustered
from lssc.theory.realization.realizing import as_system_or_matrix, realize
from lssc.theory.structure.poles_and_zeros import pole_polynomial
from lssc.theory.tolerance import read_tolerance

_VERDICTS = ("asymptotically stable", "marginally stable", "unstable")


@dataclass
class Placement:
    """What is known of the roots of a polynomial."""

    outside: bool = False
    boundary: list[tuple[Root, int]] = field(default_factory=list)
    """The roots on the boundary, each with its multiplicity."""
    conditions: list[Expr] = field(default_factory=list)
    """Formulas that must all be positive for the remaining roots to be inside."""
    sides: list[tuple[complex, int]] = field(default_factory=list)
    """Each numerical root, as often as it occurs, with -1 inside, 0 on the boundary, 1 outside."""

    @property
    def inside(self) -> bool | None:
        """Whether every root is inside; None if that depends on the parameters."""
        if self.outside or self.boundary or S.Zero in self.conditions:
            return False
        return None if self.conditions else True


def _to_half_plane(polynomial: Polynomial) -> Polynomial:
    """Put z = (1 + w)/(1 − w), which maps the unit disc to the left half-plane."""
    return polynomial.at_ratio(polynomial.like([1, 1]), polynomial.like([-1, 1]), polynomial.degree)


def _routh_column(factor: Polynomial, discrete: bool) -> list[Expr]:
    """Return the first column of Routh's table, as far as its first zero."""
    numbers, n = factor.field, factor.degree
    if discrete and n == 1 and isinstance(pole := numbers.expression(-factor[0]), exp):
        return [-pole.exp]
    polynomial = _to_half_plane(factor) if discrete else factor
    upper, lower = ([polynomial[i] for i in range(top, top - 2 * n - 2, -2)] for top in (n, n - 1))
    column = [upper[0]]
    while len(column) <= n and column[-1]:
        column.append(lower[0])
        if lower[0]:
            ratio = upper[0] / lower[0]
            following = [a - ratio * b for a, b in zip(upper[1:], lower[1:], strict=True)]
            upper, lower = lower, [*following, numbers.zero]
    return [numbers.expression(entry) for entry in column]


def _is_undamped(factor: Polynomial, discrete: bool) -> bool:
    if factor.degree != 2:
        return False
    _, b, c = map(assume_real, factor.values())
    return bool(c == 1 and (4 - b**2).is_positive if discrete else b == 0 and c.is_positive)


def placement(polynomial: Polynomial, discrete: bool, periods: Iterable[Symbol] = ()) -> Placement:
    """Place numerical roots exactly, and the others by Routh's test."""
    result = Placement()
    for factor, multiplicity in factors_of(polynomial):
        values = factor.values()
        if not symbols_of(values):
            for root in roots_of(factor):
                interval = enclose(root.value)
                side = (interval.norm() - 1 if discrete else interval).sign
                result.outside |= side > 0
                result.boundary += [(root, multiplicity)] * (side == 0)
                values_here = [complex(interval), complex(interval).conjugate()][: 1 + root.paired]
                result.sides += [(value, side) for value in values_here] * multiplicity
        elif any(value.has(I) for value in values):
            raise LsscValueError(
                "Routh's test needs real coefficients: give the parameters values."
            )
        elif _is_undamped(factor, discrete):
            result.boundary += [(root, multiplicity) for root in roots_of(factor)]
        else:
            column = _routh_column(factor, discrete)
            note("routh", factor=factor, column=column)
            signed = {entry: assume_real(entry, periods) for entry in column}
            result.outside |= any(entry.is_negative for entry in signed.values())
            result.conditions += [entry for entry in column if not signed[entry].is_positive]
    return result


@dataclass(frozen=True, repr=False)
class Stability(Listing):
    """Internal and input-output stability. It is true when the model is asymptotically stable."""

    internal: str
    """One of "asymptotically stable", "marginally stable", "unstable" and "undecided"."""
    bibo: bool | None
    """Whether every bounded input gives a bounded output; None if the parameters decide."""
    conditions: tuple[Expr, ...]
    """If undecided, formulas that must all be positive for the symbolic eigenvalues to decay.
    There are none if they cannot decay."""
    decimal: bool
    borderline: bool = field(default=False, compare=False)
    """Whether the last digits of the model's floats decide either verdict."""

    def __bool__(self) -> bool:
        if self.internal == "undecided":
            raise LsscValueError("Stability depends on the parameters: see .conditions.")
        return self.internal == "asymptotically stable"

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        yield "", "internal", self.internal
        yield "", "input-output", {True: "stable", False: "unstable", None: "undecided"}[self.bibo]
        if self.conditions:
            yield "", "must be positive", self.conditions


def _beyond(value: complex, discrete: bool) -> float:
    return abs(value) - 1 if discrete else value.real


def _touches(uncertainty: Uncertainty, value: complex, discrete: bool) -> bool:
    return uncertainty.could_move(
        value, np.exp(1j * np.angle(value)) if discrete else 1j * value.imag
    )


def _in_doubt(uncertainty: Uncertainty, found: Placement, discrete: bool, settling: int) -> bool:
    """Say whether rounding could move a root across, while no sure root settles the matter.

    A sure root does so if its side is at least the settling one.
    """
    sides = dict(found.sides)
    near = {x for x, side in sides.items() if side and _touches(uncertainty, x, discrete)}
    on = [x for x, side in found.sides if not side]
    if any(side >= settling and x not in near for x, side in sides.items()):
        return False
    return bool(near) or any(map(uncertainty.blocks_in_doubt, clusters(on, uncertainty.could_move)))


def _hides_its_instability(system: StateSpace, model: Any, uncertainty: Uncertainty) -> bool:
    if not rank_in_doubt(system, source=model):
        return False
    seen = realize(system, "minimal", tol=SPLIT * max(uncertainty.radius, 1))
    return all(_beyond(x, system.dt is not None) < 0 for x in exact_eigenvalues(seen))


def _within(system: StateSpace, model: Any, tol: float) -> tuple[str, bool]:
    """Return the internal verdict, and whether rounding errors above tol still decide it."""
    discrete, clustered = system.dt is not None, Clustered.of(system, tol, model)
    verdicts, doubts = {0}, []
    for group in clustered.groups:
        if abs(_beyond(clustered.centre(group), discrete)) <= tol:
            grows = len(group) > 1 and len(clustered.chains(group)) < len(group)
            verdicts.add(1 + grows)
            continue
        for value in group:
            beyond = _beyond(value, discrete)
            verdict = 2 if beyond > tol else int(beyond >= -tol)
            if is_computed(system) and _touches(Uncertainty(system, model), value, discrete):
                doubts.append(verdict)
            else:
                verdicts.add(verdict)
    return _VERDICTS[max(verdicts.union(doubts))], bool(doubts) and 2 not in verdicts


def stability(model: Any, *, tol: Any = None) -> Stability:
    """Judge internal stability by the eigenvalues, and input-output stability by the poles.

    Symbols are judged by their SymPy assumptions; what those leave open becomes a condition.

    With tol, an eigenvalue within that distance of the boundary counts as on it, and the Jordan
    blocks and the poles are those that `jordan` and `minimal` give with the same tol. The result
    is `.borderline`, and shows a note, where the last digits of floats decide it.

    Examples
    --------
    >>> stability("(s - 1)/((s - 1)(s + 2))")
    internal: unstable
    input-output: stable
    >>> stability("1/(s^3 + 3s^2 + 2s + K)").conditions
    (2 - K/3, K)
    """
    system = as_system_or_matrix(model)
    if tol is None or not (distance := read_tolerance(tol)):
        result = _exactly(unrounded(system), model)
        return replace(result, decimal=system.decimal, borderline=result.borderline and tol is None)
    internal, borderline = _within(system, model, distance)
    if internal == _VERDICTS[0] or 0 in system.shape:
        return Stability(internal, True, (), system.decimal, borderline)
    seen, doubt = _within(realize(system, "minimal", tol=distance), None, distance)
    return Stability(internal, seen == _VERDICTS[0], (), system.decimal, borderline or doubt)


def _exactly(system: StateSpace, model: Any) -> Stability:
    numbers, (A,) = over_field(system, only="A")
    discrete = system.dt is not None
    periods = [system.dt] if isinstance(system.dt, Symbol) else []
    found = placement(characteristic(numbers, A), discrete, periods)
    # On the boundary, a Jordan block of two or more makes the response grow like t.
    grows = any(
        count > 1 and rank(root.local, shifted(root, A)) > len(A) - count
        for root, count in found.boundary
    )
    conditions = tuple(dict.fromkeys(as_result(c, system.decimal) for c in found.conditions))
    if found.outside or grows:
        internal, conditions = "unstable", ()
    elif conditions:
        # A zero in Routh's column rules out decay, and leaves marginal stability or instability.
        internal, conditions = "undecided", () if S.Zero in conditions else conditions
    else:
        internal = "marginally stable" if found.boundary else "asymptotically stable"
    uncertainty = Uncertainty(system, model) if is_computed(system) else None
    doubt = uncertainty is not None and _in_doubt(uncertainty, found, discrete, settling=1)
    if doubt and grows and uncertainty is not None:
        doubt = bool(rounded_zeros(uncertainty.A).any())
    if found.inside or 0 in system.shape:
        return Stability(internal, True, conditions, system.decimal, doubt)
    visible = pole_polynomial(system)
    seen = found if visible.degree == len(A) else placement(visible, discrete, periods)
    if uncertainty is not None and not doubt:
        doubt = _in_doubt(uncertainty, seen, discrete, settling=0) or (
            not seen.inside and _hides_its_instability(system, model, uncertainty)
        )
    return Stability(internal, seen.inside, conditions, system.decimal, doubt)
