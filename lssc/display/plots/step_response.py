"""The step response of a model, simulated, so that a model of any size can be plotted."""

import math
from contextlib import suppress

import numpy as np
from sympy import S

from lssc.algebra.decimals import as_complex
from lssc.algebra.field import Array
from lssc.algebra.limits import CLOSED_FORM_ORDER
from lssc.display.plots.recordings import Recording
from lssc.display.plots.spans import Span, horizon, rate_of, trimmed
from lssc.display.plots.subjects import Model, needs_exact_roots
from lssc.display.plots.tables import MOST_SAMPLES, Table, require_few
from lssc.errors import TooLargeError
from lssc.models.state_space import StateSpace, from_tables, stored
from lssc.models.transfer import TransferFunction, from_ratios, ratios
from lssc.theory.coordinates.eigenstructure import eigenvalues
from lssc.theory.responses.simulation import RunOverflowError, simulate
from lssc.theory.structure.poles_and_zeros import poles

_POINTS = 240
_MOST_POINTS = 20_000


def _poles(model: Model, system: StateSpace, letter: str) -> list[complex]:
    if isinstance(model, TransferFunction) or needs_exact_roots(system):
        # Doubles would split a repeated integrator into a slow pair, and count hidden modes.
        with suppress(TooLargeError):
            found = poles(model.evalf()) if letter == "y" else eigenvalues(system.evalf())
            return [as_complex(pole) for pole in found]
    values = np.linalg.eigvals(system.to_numpy()[0])
    return list(np.where(abs(values) > 1e-7 * abs(values).max(), values, 0))


def _counting_samples(model: Model) -> Model:
    if isinstance(model, StateSpace):
        return from_tables(stored(model), S.One, model.decimal)
    return from_ratios(*ratios(model), S.One)


class StepResponse:
    """The outputs, states or inputs after a unit step in one input."""

    def __init__(self, model: Model, system: StateSpace, column: int, letter: str) -> None:
        self.discrete, self.letter = system.dt is not None, letter
        self.model = _counting_samples(model) if self.discrete else model
        self.level = np.eye(system.shape[1])[column]
        found = _poles(model, system, letter)
        self.delay = found.count(0) * self.discrete
        self.rates = {
            rate_of(pole, self.discrete, min(found.count(pole), CLOSED_FORM_ORDER) - 1)
            for pole in found
            if pole or not self.discrete
        }

    def span(self) -> Span:
        growing = any(rate.growth > 0 for rate in self.rates)
        span = Span(0, horizon(self.rates, self.delay, self.discrete), growing)
        if self.discrete and span.end > MOST_SAMPLES:
            return span
        return trimmed(span, self.rates, self.table, max(self.delay, 10 * self.discrete))

    def _grids(self, high: float) -> list[Array]:
        """Return even grids from 0, since each of those needs just one matrix exponential."""
        counts = {high: _POINTS}
        for rate in self.rates:
            halvings = math.floor(math.log2(max(-rate.growth * high / 12, 1)))
            life = high / 2**halvings
            count = int(max(32 * life / rate.cycle, 8 * life * abs(rate.growth))) + 2
            counts[life] = min(max(counts.get(life, 0), count), _MOST_POINTS)
        return [np.linspace(0, life, count) for life, count in counts.items()]

    def _run(self, times: Array) -> Array:
        try:
            run = simulate(self.model, times, np.tile(self.level, (len(times), 1)))
        except RunOverflowError as overflow:
            run = overflow.run
        values: Array = getattr(run, self.letter)
        return values

    def table(self, low: float, high: float) -> Table:
        if self.discrete:
            require_few(high)
            grids = [np.arange(math.floor(max(high, 0) + 1e-9) + 1.0)]
        else:
            grids = self._grids(high) if high > 0 else [np.zeros(1)]
        runs = [self._run(times) for times in grids]
        if not self.discrete and 0 < low < high:
            grids.append(np.linspace(low, high, _POINTS))
            runs.append(self._run(np.r_[0, grids[-1]])[1:])
        times, first = np.unique(np.concatenate(grids), return_index=True)
        return Recording(times, np.vstack(runs)[first], self.discrete).table(low, high)
