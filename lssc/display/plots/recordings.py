"""The signals of a simulation or a measurement."""

from dataclasses import dataclass

from lssc.algebra.field import Array
from lssc.display.plots.spans import Span
from lssc.display.plots.tables import Table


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
