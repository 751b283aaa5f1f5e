"""The response of a model, in floating point."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix, lambdify

from lssc.algebra.exact_input import Reader, one_of
from lssc.algebra.field import Array
from lssc.algebra.text.symbols import k, listed
from lssc.errors import LsscValueError
from lssc.models.recursions import Recursion, Rule, input_symbols, parameters, rules, state_symbols
from lssc.models.state_space import StateSpace, numeric
from lssc.theory.coordinates.conditioning import conditioned, without_common_factors
from lssc.theory.discretization.holds import hold_matrices, polynomial_pieces
from lssc.theory.realization.realizing import as_system_or_matrix, is_bare_matrix
from lssc.theory.realization.recovery import as_model
from lssc.theory.responses.fast_recursion import recursion_states
from lssc.theory.responses.inputs import in_own_time, read_state
from lssc.theory.responses.iteration import recursion_sizes, stepped
from lssc.theory.responses.simulation_input import (
    Source,
    numbers,
    read_samples,
    read_source,
    read_times,
)
from lssc.theory.responses.transition import singular_error

_CHUNK = 1 << 15
_MOST_STEPS = 10**8
_BLUR = 1e-13
_SHARP = 1e-9


class RunOverflowError(LsscValueError):
    """A state stopped being finite. A plot can still draw the start of `run`."""

    def __init__(self, run: "Run") -> None:
        first = run.t[np.isfinite(run.x).all(axis=1).argmin()]
        super().__init__(
            f"The state is no longer a finite number at t = {first:g}: it has outgrown "
            "floating point, or left the model's domain. End the run earlier."
        )
        self.run = run

    def __reduce__(self) -> tuple[type[LsscValueError], tuple[object, ...]]:
        return LsscValueError, self.args


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """Samples of a response, with time first. Built by `simulate`."""

    t: Array
    """The times, shape (N,)."""
    u: Array
    """The inputs, shape (N, inputs), without impulses."""
    x: Array
    """The states, shape (N, states)."""
    y: Array
    """The outputs, shape (N, outputs)."""
    dt: Expr | None
    hold: str | None
    """How a continuous model's input was filled in: "zero", "linear", or None if it was known."""

    def __post_init__(self) -> None:
        if not np.isfinite(self.x[-1]).all():
            raise RunOverflowError(self)

    def __repr__(self) -> str:
        held = f", {self.hold} hold" if self.hold else ""
        return (
            f"Run of {len(self.t)} samples from t = {self.t[0]:g} to {self.t[-1]:g}{held}: "
            f"u {self.u.shape}, x {self.x.shape}, y {self.y.shape}"
        )


def _held_states(A: Array, B: Array, steps: Array, drive: Array, hold: str, x0: Array) -> Array:
    if len(steps) and (steps == steps[0]).all():
        (Ad,), (gains,) = hold_matrices(A, B, steps[:1], hold)
        return recursion_states(Ad, gains, drive, x0)
    x = np.empty((len(steps) + 1, len(A)), np.result_type(A, B, drive, x0))
    x[0], size = x0, max(_CHUNK * 8 // (len(A) + drive.shape[1] + 1) ** 2, 1)
    for first in range(0, len(steps), size):
        distinct, which = np.unique(steps[first : first + size], return_inverse=True)
        Ad, gains = hold_matrices(A, B, distinct, hold)
        for i, j in enumerate(which.tolist(), first):
            x[i + 1] = Ad[j].dot(x[i]) + gains[j].dot(drive[i])
    return x


def _steps(times: Array) -> Array:
    """Return the steps, all the same if the times are even but for rounding."""
    steps = np.diff(times)
    if len(steps) and np.ptp(steps) <= 4 * np.finfo(float).eps * max(abs(times[0]), abs(times[-1])):
        steps[:] = (times[-1] - times[0]) / len(steps)
    return steps


def _followed(
    A: Array, B: Array, times: Array, source: Source, hold: str | None, x0: Array
) -> Array:
    """Run from one time to the next, on the input itself or on its held samples."""
    steps = _steps(times)
    if hold is None and len(steps) and B.shape[1]:
        lengths, drive, counts = polynomial_pieces(source, times, steps)
        x = _held_states(A, B, lengths, drive, "polynomial", x0)
        return x[np.concatenate([[0], counts.cumsum()])]
    return _from_samples(A, B, times, source(times), hold or "zero", x0)


def _from_samples(A: Array, B: Array, times: Array, u: Array, hold: str, x0: Array) -> Array:
    if hold == "linear":
        drive = np.hstack([u[:-1], np.diff(u, axis=0)])
    else:
        drive = u[:-1] if times[-1] > times[0] else u[1:]
    return _held_states(A, B, _steps(times), drive, hold, x0)


def _from_source(
    A: Array, B: Array, times: Array, source: Source, hold: str | None, x0: Array
) -> Array:
    """Add the times of the input's jumps to the grid, and its impulses to the state."""
    forward = times[-1] >= times[0]
    low, high = sorted((times[0], times[-1]))
    impulses = [entry for entry in source.impulses if low <= entry[0] <= high]
    if impulses and (hold or not forward):
        raise LsscValueError("An impulse has no samples to hold or to run back over: use response.")
    inside = [time for time in source.jumps if low < time < high and hold is None]
    grid = np.union1d(times, inside)[:: 1 if forward else -1] if inside else times
    x = _followed(A, B, grid, source, hold, x0)
    for time, column, area in impulses:
        later = grid >= time
        silent = np.zeros((later.sum(), B.shape[1]))
        kick = np.zeros_like(x, np.result_type(x, area))
        kick[later] = _from_samples(A, B, grid[later], silent, "zero", B[:, column] * area)
        x = x + kick
    return x[np.isin(grid, times)] if inside else x


def _indices(times: Array, period: float, consecutive: bool) -> tuple[int, int]:
    """Check that the times are sampling instants, and return the first and the last index."""
    first, last = round(times[0] / period), round(times[-1] / period)
    for i in range(0, len(times), _CHUNK):
        counts = times[i : i + _CHUNK] / period
        off = np.abs(counts - np.rint(counts)) > 1e-6 + 1e-9 * max(abs(first), abs(last))
        if off.any():
            raise LsscValueError(
                f"t holds {times[i + off.argmax()]:g}, but the model has values only at multiples "
                f"of dt = {period:g}."
            )
    if consecutive and abs(last - first) != len(times) - 1:
        raise LsscValueError(
            f"t has {len(times)} times over {abs(last - first)} steps of dt = {period:g}, but the "
            "model needs a sample of u at every step. Leave t out, or give every step."
        )
    if abs(last - first) > _MOST_STEPS:
        raise LsscValueError(f"t spans {abs(last - first)} steps, and the limit is {_MOST_STEPS}.")
    return first, last


def _discrete(A: Array, B: Array, u: Array, forward: bool, x0: Array) -> Array:
    if forward:
        return recursion_states(A, B, u[:-1], x0)
    if np.linalg.matrix_rank(A) < len(A):
        raise singular_error()
    back = np.linalg.inv(A)
    return recursion_states(back, -back @ B, u[1:], x0)


def _outputs(C: Array, D: Array, x: Array, u: Array) -> Array:
    y = np.empty((len(x), len(C)), np.result_type(x, C, D, u))
    rows = max(_CHUNK // max(C.size, 1), 16)
    for i in range(0, len(y), rows):
        y[i : i + rows] = x[i : i + rows].dot(C.T) + u[i : i + rows].dot(D.T)
    return y


def _linear(
    given: Any, system: StateSpace, step: Callable[..., Array], u: Array, duration: float, x0: Any
) -> tuple[Array, Array]:
    """Return x and y, stepping in other coordinates where the model's own would lose digits."""
    (A, B, C, D), state = system.to_numpy(), _state(x0, system.order)
    form = conditioned(given, system, A, duration, x0)
    if form is None:
        x = step(A, B, x0=state)
        y = _outputs(C, D, x, u)
    else:
        a, b, c, d = form.matrices
        inner = step(a, b, x0=form.start)
        x, y = inner @ form.P.T, _outputs(c, d, inner, u)
        # A high derivative of a slow signal is a small difference of these states. The model's
        # own coordinates keep it better, and can be trusted as far as the two runs agree.
        blur = _BLUR * np.abs(form.P) @ np.abs(inner).max(axis=0)
        if (faint := blur > _SHARP * np.abs(x).max(axis=0)).any():
            own = step(A, B, x0=state)
            faint &= np.abs(own - x).max(axis=0) <= blur
            x[:, faint] = own[:, faint]
        x[0] = state
    # The rounding errors of a cancelled mode reach the output, and swamp it if the mode grows.
    cancels = not (np.abs(C) @ np.abs(x[-1]) * _BLUR <= _SHARP * np.abs(y[-1])).all()
    if (cancels or not np.isfinite(x[-1]).all()) and (seen := without_common_factors(given, x0)):
        y = _linear(seen[0], seen[0], step, u, duration, seen[1])[1]
    return x, y


def _state(x0: Any, order: int) -> Array:
    if isinstance(x0, np.ndarray) and x0.size == order:
        return numbers(x0, "x0").ravel()
    return numeric(ImmutableMatrix(order, 1, read_state(Reader(), x0, order)))[:, 0]


def _numeric_rule(model: Recursion, rule: Rule | None, order: int) -> Any:
    if rule is None or callable(rule):
        return rule
    arguments = [state_symbols(order), input_symbols(model), k]
    return lambdify(arguments, list(rule), "numpy")


def _recursion(model: Recursion, u: Array, first: int, x0: Array) -> tuple[Array, Array]:
    if unknown := parameters(model):
        raise LsscValueError(f"Numbers are needed, but {listed(unknown)} has no value: use subs.")
    update, output = (_numeric_rule(model, rule, len(x0)) for rule in rules(model))
    x, y = stepped(update, output, u, first, x0)
    return np.array(x), np.array(y)


@np.errstate(over="ignore", invalid="ignore")
def simulate(
    system: Any, t: Any = None, u: Any = 0, x0: Any = None, *, hold: str | None = None
) -> Run:
    """Return the response at the given times, as arrays with time first.

    Parameters
    ----------
    system
        Any model, a `recursion` too.
    t
        Times, evenly spaced or not; falling times run backwards. A discrete model takes multiples
        of its period, and needs none if u is samples.
    u
        Samples, one row for each time; or a function of time; or anything that `response` takes.
    x0
        The state at t[0]. A transfer function's states are those of `ss(system)`.
    hold
        How a continuous model's input runs between samples: "linear", the default, or "zero". A
        function or a formula is followed between the times, unless a hold is named. A function's
        pulses can be missed if they last under a thousandth of the run and hold no time of t.

    Examples
    --------
    >>> simulate("1/(s + 1)", t=[0, 0.5, 2], u="step").y.round(4)
    array([[0.    ],
           [0.3935],
           [0.8647]])
    """
    given = system if isinstance(system, Recursion) or is_bare_matrix(system) else as_model(system)
    model = given if isinstance(given, Recursion) else as_system_or_matrix(given)
    dt, u = model.dt, in_own_time(u, system)
    if hold is not None and one_of(hold, ("zero", "linear"), "hold") and dt is not None:
        raise LsscValueError(
            "hold says how an input runs between samples; a discrete model has none."
        )
    if dt is not None and not dt.is_number:
        raise LsscValueError(f"Numbers are needed, but the period {dt} has no value: use subs.")
    if isinstance(model, StateSpace):
        order, inputs = model.order, model.shape[1]
    else:
        order, inputs = recursion_sizes(model, u, x0)
    samples = read_samples(u, inputs)
    if t is None:
        if dt is None or samples is None:
            raise LsscValueError("t is missing: give the times, such as t=np.linspace(0, 5, 101).")
        t = np.arange(len(samples)) * float(dt)
    times = read_times(t)
    if samples is not None and len(samples) != len(times):
        raise LsscValueError(f"u has {len(samples)} samples but t has {len(times)} times.")
    if dt is None:
        assert isinstance(model, StateSpace)
        if samples is None:
            source = read_source(u, inputs, None, times[0])
            samples, step = source(times), partial(_from_source, times=times, source=source)
        else:
            hold, step = hold or "linear", partial(_from_samples, times=times, u=samples)
        step = partial(step, hold=hold)
        x, y = _linear(given, model, step, samples, times[-1] - times[0], x0)
        return Run(times, samples, x, y, None, hold)
    first, last = _indices(times, float(dt), consecutive=samples is not None)
    kept: Any = slice(None)
    if samples is None:
        every = np.linspace(first, last, abs(last - first) + 1) * float(dt)
        samples = read_source(u, inputs, dt, times[0])(every)
        if len(every) != len(times):
            kept = np.abs(np.rint(times / float(dt)) - first).astype(int)
    if isinstance(model, StateSpace):
        step = partial(_discrete, u=samples, forward=last >= first)
        x, y = _linear(given, model, step, samples, last - first, x0)
    elif last < first:
        raise LsscValueError("t falls, but a general recursion can only run forwards.")
    else:
        x, y = _recursion(model, samples, first, _state(x0, order))
    return Run(times, samples[kept], x[kept], y[kept], dt, None)
