"""Putting continuous and discrete signals on one time axis."""

from dataclasses import dataclass, replace
from typing import Any

from lssc.display.plots.spans import Span, window
from lssc.display.plots.tables import Table
from lssc.display.plots.traces import Trace
from lssc.errors import LsscValueError


@dataclass
class Timeline:
    """A table and a span for each trace, with the ends and the name of the axis."""

    tables: list[Table]
    spans: list[Span]
    low: float
    high: float
    variable: str


def _periods(traces: list[Trace]) -> list[float]:
    """Return the time between indices. Samples with no period take the one that the rest share."""
    own = [float(x.dt) if x.dt is not None and x.dt.is_number else None for x in traces]
    known = set(filter(None, own))
    shared = known.pop() if len(known) == 1 else 1.0
    return [
        (period or shared) if trace.signals.discrete else 1.0
        for trace, period in zip(traces, own, strict=True)
    ]


def timeline(traces: list[Trace], t: Any) -> Timeline:
    periods, spans, tables = _periods(traces), [], []
    for trace, period in zip(traces, periods, strict=True):
        start, end, growing = trace.signals.span()
        spans.append(Span(start * period, end * period, growing))
    leading = [span for span, trace in zip(spans, traces, strict=True) if trace.role == "whole"]
    low, high = window(leading or spans, t)
    for trace, period in zip(traces, periods, strict=True):
        table = trace.signals.table(low / period, high / period)
        tables.append(replace(table, t=table.t * period))
    if not any(len(table.t) for table in tables):
        way = "backwards" if spans[0].end < spans[0].start else "forwards"
        raise LsscValueError(
            f"There are no values between {low:g} and {high:g}: the signal starts at "
            f"{spans[0].start:g} and runs {way}."
        )
    counted = all(trace.signals.discrete for trace in traces) and set(periods) == {1}
    return Timeline(tables, spans, low, high, "k" if counted else "t")
