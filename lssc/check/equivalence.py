"""Whether an answer has the transfer function of the truth, and which parts of it it has."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
from sympy import Symbol

from lssc.algebra.field import Array
from lssc.algebra.symbols import symbols_of
from lssc.check.precision import EXACT, Point, at_point, figures, looks_rounded, points, same_matrix
from lssc.check.rounding import judge_rounding, sample_points, sensitivity, values_and_slopes
from lssc.errors import LsscError
from lssc.models.state_space import StateSpace, entries, exact
from lssc.models.transfer import TransferFunction
from lssc.theory.companion import LAYOUTS, companion_form
from lssc.theory.realizing import realize
from lssc.theory.recovery import transfer_function
from lssc.theory.reduction import minimal_state_space

_ALIKE = 2e-3
_STRICT_DIGITS = 9


def numbers_of(system: StateSpace, point: Point) -> list[Array]:
    return [at_point(matrix, point) for matrix in exact(system)]


def same_entries(answer: StateSpace, truth: StateSpace, digits: int) -> bool:
    pairs = zip(exact(answer), exact(truth), strict=True)
    return answer.order == truth.order and all(same_matrix(a, b, digits) for a, b in pairs)


class Target:
    """The behaviour that an answer must have, given by one realization of it."""

    def __init__(self, system: StateSpace, digits: int, G: TransferFunction | None = None) -> None:
        self.system, self.digits, self._G = system, digits, G
        self.symbols: set[Symbol] = symbols_of(entries(system))
        self.points = points(self.symbols)

    @cached_property
    def G(self) -> TransferFunction:
        return transfer_function(self.system, cancel=False) if self._G is None else self._G

    @cached_property
    def minimal(self) -> StateSpace:
        return minimal_state_space(self.system)

    def _natural(self, point: Point) -> list[list[Array]]:
        found = []
        with suppress(LsscError):
            G = self.G.subs(point) if point else self.G
            found = [numbers_of(realize(G.evalf(), form), {}) for form in ("modal", "minimal")]
        return found

    def _is_exact(self, answer: StateSpace) -> bool:
        with suppress(LsscError):
            return transfer_function(answer, cancel=False) == self.G
        return False

    def is_met_by(self, answer: StateSpace) -> bool | None:
        """Say whether the answer realizes G; None if rounding in its basis hides whether it does."""
        values = entries(answer)
        tidy = not looks_rounded(values, self.digits)
        if tidy and all(x.is_Rational for x in values) and self._is_exact(answer):
            return True
        if answer.order < self.minimal.order:
            return False
        if self.symbols and tidy and self._is_exact(answer):
            return True
        # A formula without decimals is meant exactly; at numerical points it gets no allowance.
        strict = bool(self.symbols) and tidy
        written = np.array([EXACT if strict else figures(x) for x in values])
        found = [
            judge_rounding(
                numbers_of(answer, point),
                written,
                numbers_of(self.system, point),
                partial(self._natural, point),
                _STRICT_DIGITS if strict else self.digits,
            )
            for point in self.points
        ]
        if all(found) or (False not in found and self._is_exact(answer)):
            return True
        if any(abs(x) == 1 for x in values if x.is_Rational) and self._is_canonical(answer):
            return True
        return False if False in found else None

    def _is_canonical(self, answer: StateSpace) -> bool:
        """Catch a coefficient that rounds to 1, which elsewhere is taken as exact."""
        if self.symbols or self.system.shape != (1, 1):
            return False
        coefficients = np.abs(np.concatenate([m.ravel() for m in numbers_of(self.system, {})]))
        if not ((coefficients != 1) & (np.abs(coefficients - 1) < 10.0 ** (1 - self.digits))).any():
            return False
        layouts = (layout for pair in LAYOUTS.values() for layout in pair)
        return any(same_entries(answer, companion_form(self.G, x), self.digits) for x in layouts)


def alike(first: list[Array], second: list[Array]) -> bool:
    """Say whether two models behave alike, closely enough to name a slip though not to mark."""
    if first[3].shape != second[3].shape:
        return False
    at = sample_points(first[0], second[0])
    a, b = values_and_slopes(first, at)[0], values_and_slopes(second, at)[0]
    allowed = (
        np.minimum(_ALIKE * sensitivity(first, at) / 2, 0.1 * np.abs(b)) + 1e-12 * np.abs(b).max()
    )
    return bool((np.abs(a - b) <= allowed).all())


def same_polynomial(a: Array, b: Array, scale: float) -> bool:
    """Compare coefficients loosely, with the variable scaled so that the roots are near 1."""
    size = max(len(a), len(b))
    weights = scale ** -np.arange(size, dtype=float)
    a, b = (np.pad(p, (size - len(p), 0)) * weights for p in (a, b))
    largest = np.abs(b).max(initial=0.0)
    allowed = np.where(np.abs(b) < 1e-9 * largest, 1e-4 * largest, _ALIKE * np.abs(b))
    return bool((np.abs(a - b) <= allowed).all())


def right_parts(answer: list[Array], truths: Iterable[list[Array]]) -> tuple[bool, bool, bool]:
    """Say whether the poles, the numerator beside D, and D are right, to give partial credit."""

    def polynomials(model: list[Array]) -> tuple[Array, list[Array]]:
        A, B, C, _ = model
        if not len(A):
            return np.ones(1), []
        den = np.poly(A)
        return den, [np.poly(A - np.outer(b, c)) - den for c in C for b in B.T]

    den, nums = polynomials(answer)
    results = []
    for truth in truths:
        wanted_den, wanted = polynomials(truth)
        scale = np.abs(np.roots(wanted_den)).max(initial=0.0) or 1.0
        poles = bool(wanted) and same_polynomial(den, wanted_den, scale)
        zeros = bool(wanted) and len(nums) == len(wanted) and any(np.any(x) for x in wanted)
        zeros = zeros and all(
            same_polynomial(a, b, scale) for a, b in zip(nums, wanted, strict=True)
        )
        results.append(
            (poles, zeros, bool(np.allclose(answer[3], truth[3], rtol=_ALIKE, atol=1e-12)))
        )
    return max(results)
