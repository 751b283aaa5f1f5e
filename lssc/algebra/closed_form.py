"""From partial fractions to real functions of t or k."""

import math
from functools import cache
from typing import Any

from sympy import Add, DiracDelta, Expr, KroneckerDelta, Mul, S, cos, exp, sin

from lssc.algebra.partial_fractions import Denominator, Expansion, Pole
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.roots import Root
from lssc.algebra.text.symbols import k, t


@cache
def _falling_factorial(j: int) -> tuple[int, ...]:
    """Return the coefficients of k(k − 1)…(k − j + 1), lowest power first."""
    if j == 0:
        return (1,)
    lower = _falling_factorial(j - 1)
    return tuple(a - (j - 1) * b for a, b in zip((0, *lower), (*lower, 0), strict=True))


class Inverter:
    """Inverts transforms that share a denominator.

    In discrete time it is F(z)/z that is expanded, so that c·z/(z − p) inverts to c·pᵏ.
    """

    def __init__(self, *factors: Polynomial, discrete: bool, time: Expr | None = None) -> None:
        self.discrete = discrete
        self.time = (k if discrete else t) if time is None else time
        self.denominator = Denominator(*factors, *[factors[0].like([1, 0])] * discrete)
        self._shapes: dict[int, tuple[Expr, ...]] = {}
        self._inverses: dict[int, Any] = {}

    def __call__(self, numerator: Polynomial) -> Expr:
        """Return the function whose transform is the numerator over the denominator."""
        return self.invert(self.denominator.expand(numerator)) if numerator else S.Zero

    def invert(self, expansion: Expansion) -> Expr:
        terms = [term for pole in expansion.poles for term in self.terms(pole)]
        if expansion.direct:
            assert not self.discrete, "a sequence that starts before k = 0"
            weights = enumerate(reversed(expansion.direct.values()))
            terms += [
                c * (DiracDelta(self.time, n) if n else DiracDelta(self.time)) for n, c in weights
            ]
        return Add(*terms)

    def _shape(self, root: Root) -> tuple[Expr, ...]:
        """Return the mode of a real pole, or the cosine and sine modes of a pair."""
        if id(root) not in self._shapes:
            if not root.paired:
                envelope, angle = self._growth(root.value), None
            else:
                size, angle = root.polar() if self.discrete else root.parts(root.theta)
                envelope = self._growth(size)
            waves = [S.One] if angle is None else [f(angle * self.time) for f in (cos, sin)]
            self._shapes[id(root)] = tuple(envelope * wave for wave in waves)
        return self._shapes[id(root)]

    def _growth(self, pole: Expr) -> Expr:
        if not self.discrete:
            return exp(pole * self.time)
        return exp(pole.exp * self.time) if isinstance(pole, exp) else pole**self.time

    def _weights(self, pole: Pole) -> list[Any]:
        """Return the polynomial in time that multiplies the mode, lowest power first."""
        root = pole.root
        weights = [c / math.factorial(j) if j > 1 else c for j, c in enumerate(pole.residues)]
        if not self.discrete or len(weights) == 1:
            return weights
        # z/(z − p)^(j+1) inverts to k(k − 1)…(k − j + 1)·p^(k−j)/j!.
        if id(root) not in self._inverses:
            self._inverses[id(root)] = root.local.one / root.theta
        result, scale = [root.local.zero] * len(weights), root.local.one
        for j, weight in enumerate(weights):
            for power, count in enumerate(_falling_factorial(j)):
                result[power] += weight * scale * count
            scale *= self._inverses[id(root)]
        return result

    def _pulse(self, index: int) -> Expr:
        offset, slope = self.time.subs(k, 0), self.time.diff(k)
        return KroneckerDelta(k, (index - offset) / slope)

    def terms(self, pole: Pole) -> list[Expr]:
        """Return the terms that one pole, or one pair, contributes."""
        root = pole.root
        if self.discrete and not root.theta:
            return [root.number(c) * self._pulse(j) for j, c in enumerate(pole.residues)]
        terms = []
        for power, weight in enumerate(self._weights(pole)):
            if not weight:
                continue
            if root.paired:
                re, im = (root.polar_parts if self.discrete else root.parts)(weight * 2)
                amounts = [re, -im]
            else:
                amounts = [root.number(weight)]
            for amount, shape in zip(amounts, self._shape(root), strict=True):
                terms.append(Mul(amount, self.time**power, shape))
        return terms
