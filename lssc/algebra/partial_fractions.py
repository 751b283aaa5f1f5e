"""Partial fractions: the one engine behind modal forms, inverse transforms and closed forms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lssc.algebra.field import Field
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.roots import Root, roots_of
from lssc.algebra.working import note


@dataclass(frozen=True)
class Pole:
    """The terms residues[j]/(s − θ)^(j+1), with the residues in the root's local field."""

    root: Root
    residues: tuple[Any, ...]


@dataclass(frozen=True)
class Expansion:
    """A polynomial plus the terms of each pole."""

    direct: Polynomial
    poles: tuple[Pole, ...]


def _taylor(root: Root, polynomial: Polynomial, first: int, count: int) -> list[Any]:
    degree = polynomial.degree
    return [
        root.evaluate(
            polynomial.like(polynomial[i] * math.comb(i, j) for i in range(degree, j - 1, -1))
        )
        for j in range(first, first + count)
    ]


def _convolve(local: Field, a: Sequence[Any], b: Sequence[Any], n: int) -> Any:
    pairs = ((a[n - j], b[j]) for j in range(min(n + 1, len(b))))
    return sum((x * y for x, y in pairs if x and y), local.zero)


class Denominator:
    """A denominator that is factored once, and expands any number of numerators.

    Giving it as several factors spares the work of finding those again.
    """

    def __init__(self, *factors: Polynomial) -> None:
        self.polynomial = math.prod(factors[1:], start=factors[0])
        self.roots = roots_of(*factors)
        self._reciprocals: dict[tuple[int, int], list[Any]] = {}

    def _reciprocal(self, root: Root) -> list[Any]:
        """Return the Taylor series at θ of (s − θ)^m over the denominator."""
        # The roots of one irreducible factor share θ, and so share this work.
        key = (id(root.theta), root.multiplicity)
        if key not in self._reciprocals:
            series = _taylor(root, self.polynomial, root.multiplicity, root.multiplicity)
            result = [root.local.one / series[0]]
            for n in range(1, root.multiplicity):
                result.append(-_convolve(root.local, series, result, n) * result[0])
            self._reciprocals[key] = result
        return self._reciprocals[key]

    def expand(self, numerator: Polynomial) -> Expansion:
        """Return the partial fractions of the numerator over this denominator."""
        direct, rest = divmod(numerator, self.polynomial)
        found: dict[int, tuple[Any, ...]] = {}
        for root in self.roots:
            if id(root.theta) not in found:
                series, weights = _taylor(root, rest, 0, root.multiplicity), self._reciprocal(root)
                powers = reversed(range(root.multiplicity))
                found[id(root.theta)] = tuple(
                    _convolve(root.local, series, weights, n) for n in powers
                )
        result = Expansion(direct, tuple(Pole(r, found[id(r.theta)]) for r in self.roots))
        note("expansion", numerator=numerator, denominator=self, expansion=result)
        return result
