"""Signals as numbers, ready to draw."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lssc.algebra.field import Array
from lssc.display.plots.spans import Span
from lssc.errors import LsscValueError

MOST_SAMPLES = 10**6


def require_few(samples: float) -> None:
    if samples > MOST_SAMPLES:
        raise LsscValueError(
            f"The plot would hold {samples:.0f} samples, and the limit is {MOST_SAMPLES}. "
            "Show a shorter time with t=."
        )


class Impulse(NamedTuple):
    column: int
    time: float
    area: complex
    order: int


@dataclass
class Table:
    """Values with time first. At a jump the time occurs twice, with the value on each side."""

    t: Array
    values: Array
    impulses: list[Impulse] = field(default_factory=list)


@dataclass
class Recording:
    """Signals that are known at some times only."""

    times: Array
    """Times, or indices if the signals are discrete."""
    values: Array
    discrete: bool

    def span(self) -> Span:
        return Span(float(self.times[0]), float(self.times[-1]))

    def table(self, low: float, high: float) -> Table:
        times, values = self.times, self.values
        if times[-1] < times[0]:
            times, values = times[::-1], values[::-1]
        slack = 1e-9 * (1 if self.discrete else high - low)
        first = int(times.searchsorted(low - slack))
        last = int(times.searchsorted(high + slack, side="right"))
        if not self.discrete and last > 0 and first < len(times):
            # One sample more on each side carries the line to the edge of the picture.
            first, last = max(first - 1, 0), last + 1
        return Table(times[first:last], values[first:last])
