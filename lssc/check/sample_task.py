"""The task whose answer is samples of a signal, with time first."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix, Symbol

from lssc.algebra import limits
from lssc.algebra.exact_input import Reader
from lssc.algebra.text.symbols import k
from lssc.check.comparing.error_bounds import Bounded
from lssc.check.comparing.formulas import Entry, Sample, SignalEntry
from lssc.check.reading.answers import rejected
from lssc.check.reading.constants import Constants, whole
from lssc.check.slips import Slip
from lssc.check.table_task import Table, sized
from lssc.errors import LsscValueError
from lssc.models.time_base import exact_period
from lssc.theory.responses.simulation import Run

MOST_SAMPLES = 5000
_SIMULATED = 1e-11
"""The error of a simulation in floating point, beside the largest value that it has passed."""


def _with_floors(values: list[list[Bounded]], point: Any) -> list[Entry]:
    sizes = np.array([[abs(x) for x in row] for row in values]).max(axis=1)
    # The next sample counts too, so that a signal which starts from zero has a size there.
    passed = np.maximum.accumulate(np.append(sizes[1:], 0)).clip(min=sizes[0])
    rows = zip(values, _SIMULATED * passed, strict=True)
    return [Sample(x, point, float(floor)) for row, floor in rows for x in row]


class Samples(Table):
    """Samples of the formulas in a column, or of a simulated run."""

    def __init__(
        self, truth: Any, digits: int, times: Any, time: Symbol, dt: Expr | None, **options: Any
    ) -> None:
        self.time, self.signal = time, options.pop("signal")
        self.times = Reader().vector(times, "t")
        if dt is not None and dt.is_number:
            self.times = [x / exact_period(dt) for x in self.times]
        width = truth.shape[1] if isinstance(truth, np.ndarray) else len(truth)
        limits.require_within(len(self.times) * width, MOST_SAMPLES, "samples")
        if not self.times or not all(x.is_number for x in self.times):
            raise LsscValueError("t must be a list of one or more numbers.")
        simulated = isinstance(truth, np.ndarray)
        super().__init__(Reader().table(truth, "y")[0] if simulated else truth, digits, **options)
        self.shape = len(self.times), width

    def allows_for_working(self, figures: int, is_promised: bool) -> bool:
        return False

    def parameters(self) -> set[Symbol]:
        return super().parameters() - {self.time}

    def _values(self, truth: ImmutableMatrix, point: Any) -> list[list[Bounded]]:
        number = Constants(self.start, point)
        if self.problem is None:
            return [[Constants(x, point)(x) for x in row] for row in truth.tolist()]
        origin = number(self.start)
        times = [Constants(x, point)(x) - origin for x in self.times]
        if self.time == k:
            if None in (indices := [whole(x) for x in times]):
                raise LsscValueError("t must hold multiples of the model's period.")
            times = [Bounded(j) for j in indices]
        if any(x.double.real < 0 for x in times):
            raise LsscValueError("t holds a time before the start.")
        signals = [SignalEntry(x, point, self.time, self.start).wanted for x in truth.flat()]
        return [[signal(time) for signal in signals] for time in times]

    def prepared(self, truth: Any) -> list[list[Entry]]:
        if isinstance(truth, list):
            return super().prepared(truth)
        found = (_with_floors(self._values(truth, point), point) for point in self.points)
        return [list(entries) for entries in zip(*found, strict=True)]

    def mistakes(self) -> Iterator[tuple[Slip[Any], Any]]:
        if self.problem is None or self.known:
            return
        for slip, formulas in super().mistakes():
            rows = self._values(formulas, {})
            yield slip, [[x.double.real for x in row] for row in rows]

    def read(self, answer: Any) -> list[Expr]:
        rows = self.cells(getattr(answer, self.signal) if isinstance(answer, Run) else answer)
        shape = len(rows), len(rows[0])
        if shape == self.shape:
            return [x for row in rows for x in row]
        if shape[::-1] == self.shape:
            return [x for column in zip(*rows, strict=True) for x in column]
        raise rejected(
            f"The answer is {sized(shape)}, but should be {sized(self.shape)}: a sample for each "
            "time."
        )
