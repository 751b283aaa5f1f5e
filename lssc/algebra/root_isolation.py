"""Enclosing the roots of a polynomial that has no repeated root."""

from collections.abc import Sequence
from functools import cache, cmp_to_key
from itertools import combinations
from typing import Any

import mpmath
import numpy as np

from lssc.algebra.intervals import ZERO, Interval, around, precision_lost


@cache
def _context(bits: int) -> Any:
    context = mpmath.MPContext()
    context.prec = bits
    return context


def compare(a: Interval, b: Interval) -> int:
    """Order roots: real ones first, then by falling real part, then by rising frequency."""
    return (bool(a.imag) - bool(b.imag)) or (b - a).sign or (a - b).imag.sign


def _guesses(middles: list[Any]) -> list[complex] | None:
    doubles = np.array([complex(c) for c in middles])
    if not np.isfinite(doubles).all() or not doubles.all():
        return None
    with np.errstate(all="ignore"):
        found: Any = np.roots(doubles) if np.isfinite(doubles / doubles[0]).all() else []
    # The iteration cannot leave the real axis, nor part two equal guesses, unless nudged.
    return [complex(r) * (1 + (1 + 2j) * 1e-13 * (i + 1)) for i, r in enumerate(found)] or None


def isolate(coefficients: Sequence[Interval], *, paired: bool) -> list[Interval]:
    """Return the roots in order. With paired, the upper root stands for a conjugate pair."""
    bits = coefficients[0].bits
    found = []
    if not coefficients[-1]:
        coefficients = coefficients[:-1]
        found.append(Interval(ZERO, ZERO, bits))
    if len(coefficients) == 2:
        found.append(-coefficients[1] / coefficients[0])
    elif len(coefficients) > 2:
        found += _nonzero_roots(coefficients, bits)
    return sorted((r for r in found if not paired or r.imag.sign >= 0), key=cmp_to_key(compare))


def _nonzero_roots(coefficients: Sequence[Interval], bits: int) -> list[Interval]:
    mp = _context(bits)
    degree = len(coefficients) - 1
    middles = [mp.make_mpc(c.middle) for c in coefficients]
    errors = [
        sum(mp.make_mpf(part[1]) - mp.make_mpf(part[0]) for part in (c.re, c.im))
        + 4 * degree * mp.eps * abs(middle)
        for c, middle in zip(coefficients, middles, strict=True)
    ]
    try:
        roots = mp.polyroots(
            middles, maxsteps=bits, extraprec=bits // 2, cleanup=False, roots_init=_guesses(middles)
        )
    except mp.NoConvergence:
        raise precision_lost() from None
    discs = []
    for root in map(mp.mpc, roots):
        value, slope = mp.polyval(middles, root, derivative=True)
        if not slope:
            raise precision_lost()
        # A disc of radius n·|p/p'| holds a root; n such discs that are apart hold one each.
        discs.append((root, 2 * degree * (abs(value) + mp.polyval(errors, abs(root))) / abs(slope)))
    if any(abs(a - b) <= 4 * (ra + rb) for (a, ra), (b, rb) in combinations(discs, 2)):
        raise precision_lost()
    return [
        Interval(around(x.real._mpf_, r._mpf_, bits), around(x.imag._mpf_, r._mpf_, bits), bits)
        for x, r in discs
    ]
