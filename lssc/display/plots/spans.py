"""How long to watch a signal, and at which times."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lssc.algebra.field import Array
from lssc.display.plots.tables import Table
from lssc.errors import LsscValueError
from lssc.theory.responses.simulation_input import numbers

PLAIN_SPAN = 10.0
_MOST_CYCLES = 30
_POINTS_A_CYCLE = 32
_MOST_POINTS = 100_000
_VISIBLE = 0.005
"""The share of a signal's range that shows on a plot."""
_WORTH_TRIMMING = 4


class Rate(NamedTuple):
    """The mode tᵖ·e^(growth·t)·cos(frequency·t). In discrete time, t counts samples."""

    growth: float
    frequency: float
    power: int = 0

    @property
    def cycle(self) -> float:
        return 2 * math.pi / self.frequency if self.frequency else math.inf


class Span(NamedTuple):
    """The times worth showing. The end comes before the start in a backward run."""

    start: float
    end: float
    growing: bool = False


def rate_of(pole: complex, discrete: bool, power: int = 0) -> Rate:
    """Return the mode of a pole, which in discrete time must not be 0."""
    exponent = complex(np.log(complex(pole)) if discrete else pole)
    # A pole on the boundary lands a rounding error to one side of it.
    on_boundary = abs(exponent.real) < 1e-12 * (1 if discrete else abs(exponent))
    return Rate(0.0 if on_boundary else exponent.real, abs(exponent.imag), power)


def _duration(rate: Rate, rates: list[Rate]) -> float:
    if rate.growth < 0:
        # Poles close together settle as slowly as a repeated one.
        others = {x[:2] for x in rates if x.growth <= rate.growth} - {rate[:2]}
        near = sum(abs(rate.growth / complex(x, w - rate.frequency)) ** 2 for x, w in others)
        constants = 5 + 2 * rate.power + 1.5 * min(near, 8)
        return min(constants / -rate.growth, _MOST_CYCLES * rate.cycle)
    return 5 * rate.cycle if rate.frequency else 0.0


def horizon(rates: Iterable[Rate], last_switch: float, discrete: bool) -> float:
    """Return the time in which every mode has settled, repeated itself or clearly grown."""
    rates = list(rates)
    fastest = max(rates, default=Rate(0, 0))
    if fastest.growth > 0:
        length = 3 / fastest.growth
        if fastest.frequency:
            length = min(max(length, 3 * fastest.cycle), 2 * length, _MOST_CYCLES * fastest.cycle)
    else:
        length = max((_duration(rate, rates) for rate in rates), default=0.0)
        steady = sorted({rate.frequency for rate in rates if rate.frequency and not rate.growth})
        if len(steady) > 1:
            beat = 2 * math.pi / max(min(np.diff(steady)), steady[0] / _MOST_CYCLES)
            length = max(length, beat)
        length = max(length, last_switch / 2) or PLAIN_SPAN
    total = last_switch + length
    return max(math.ceil(total), 8 if fastest.growth > 0 else 10) if discrete else total


def trimmed(
    span: Span, rates: Iterable[Rate], table: Callable[[float, float], Table], least: float
) -> Span:
    """End the span early if all that its slow modes add is too small to see.

    The table gives the signals between two times, and least is the length that must stay.
    """
    length = abs(span.end - span.start)
    decays = [-rate.growth for rate in rates if rate.growth < 0]
    if span.growing or not decays or length * max(decays) < 5 * _WORTH_TRIMMING:
        return span
    whole = table(*sorted(span[:2]))
    times = np.abs(whole.t - span.start)
    moving = np.abs(whole.values - whole.values[times.argmax()])
    visible = (moving > _VISIBLE * moving.max(axis=0)).any(axis=1)
    if not visible.any() or visible[times == times.max()].any():
        return span
    needed = max(1.25 * times[times > times[visible].max()].min(), least)
    if needed * _WORTH_TRIMMING > length:
        return span
    return span._replace(end=span.start + math.copysign(needed, span.end - span.start))


def grid(low: float, high: float, rates: Iterable[Rate], least: int) -> Array:
    """Return times that follow every mode for as long as it can be seen."""
    parts = [np.linspace(low, high, least)]
    for rate in {rate._replace(power=0) for rate in rates}:
        life = min(high - low, 12 / abs(rate.growth) if rate.growth else math.inf)
        count = max(_POINTS_A_CYCLE * life / rate.cycle, 8 * life * abs(rate.growth))
        if count * (high - low) > least * life:
            first = high - life if rate.growth > 0 else low
            parts.append(np.linspace(first, first + life, min(int(count) + 2, _MOST_POINTS)))
    return np.unique(np.clip(np.concatenate(parts), low, high))


def window(spans: Sequence[Span], t: Any) -> tuple[float, float]:
    """Return the first and the last time to show: those asked for, or else those that suit all."""
    starts = [span.start for span in spans]
    if t is None:
        # Given the time that the others need, a growing signal would hide its own beginning.
        calm = [span.end for span in spans if not span.growing]
        ends = calm or [min(spans, key=lambda span: abs(span.end - span.start)).end]
        return min(starts + ends), max(starts + ends)
    times = numbers(t, "t").ravel()
    if times.dtype.kind == "c" or not len(times):
        raise LsscValueError("t must be the last time to show, or a pair (first, last).")
    ends = [*times, *starts] if len(times) == 1 else list(times)
    if min(ends) == max(ends):
        raise LsscValueError(f"t begins and ends at {ends[0]:g}, which leaves nothing to show.")
    return float(min(ends)), float(max(ends))
