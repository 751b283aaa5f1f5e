"""Choosing the signals that a kind of plot shows, and naming them."""

from dataclasses import dataclass

import numpy as np
from sympy import Expr, ImmutableMatrix

from lssc.algebra.decimals import as_complex
from lssc.algebra.text.symbols import k, t
from lssc.display.plots.formulas import Formulas, require_numbers
from lssc.display.plots.recordings import Recording
from lssc.display.plots.step_response import StepResponse
from lssc.display.plots.style import numbered, short
from lssc.display.plots.subjects import Model, Subject, name_of
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, numeric
from lssc.models.time_base import time_variable
from lssc.theory.realization.realizing import as_state_space
from lssc.theory.responses.closed_forms import Mode, Response, response
from lssc.theory.responses.iteration import Samples
from lssc.theory.responses.simulation import Run

_LETTERS = {"response": "y", "modes": "y", "states": "x", "input": "u"}
_GROUPS = {"y": "outputs", "x": "states", "u": "inputs"}


@dataclass
class Trace:
    """The outputs, the states or the inputs of one thing that is plotted."""

    signals: Formulas | Recording | StepResponse
    letter: str
    names: list[str]
    label: str
    dt: Expr | None = None
    """The sampling period, if there is one and it is known."""
    role: str = ""
    """Either "whole", which the others are compared with, or "held", an input drawn as stairs."""


def _names(letter: str, count: int, system: StateSpace | None = None) -> list[str]:
    """Number the signals, and add what a physical model says of them."""
    names = numbered(letter, count)
    for i, (name, unit) in enumerate(getattr(system, _GROUPS[letter], ())):
        if unit != "unstated" and not unit.startswith("none"):
            names[i] += f": {name} [{unit}]"
    return names


def _letter(kind: str, counts: dict[str, int], subject: Subject) -> str:
    letter = "x" if _LETTERS[kind] == "y" and not counts["y"] else _LETTERS[kind]
    if not counts.get(letter):
        raise LsscValueError(f"This is {name_of(subject)} with no {_GROUPS[letter]} to plot.")
    return letter


def _mode_name(mode: Mode) -> str:
    if mode.pole is None:
        return "impulse"
    pole = as_complex(mode.pole)
    return f"pole{'s' * bool(pole.imag)} {short(pole, pair=True)}"


def _of_response(r: Response, kind: str, label: str) -> list[Trace]:
    letter = _letter(kind, {name: len(getattr(r, name)) for name in "xyu"}, r)
    variable, column = time_variable(r.system.dt), getattr(r, letter)
    context = [*r.u, *((r.y or r.x) if letter == "u" else ())]

    def trace(entries: ImmutableMatrix, label: str, role: str = "") -> Trace:
        signals = Formulas(list(entries), variable, r.start, r.backward, context, letter == "u")
        return Trace(
            signals, letter, _names(letter, len(column), r.system), label, r.system.dt, role
        )

    if kind != "modes":
        return [trace(column, label)]
    whole = trace(column, joined(label, "sum"), "whole")
    context = [*context, *column]
    parts = [(getattr(mode, letter), _mode_name(mode)) for mode in r.modes]
    return [whole, *(trace(part, joined(label, name)) for part, name in parts if any(part))]


def _of_model(model: Model, kind: str, label: str) -> list[Trace]:
    system, traces = as_state_space(model), []
    outputs, inputs = system.shape
    if not inputs:
        raise LsscValueError(
            "The model has no input, so it has no step response. Plot its 'poles', or "
            "lssc.response(model, 0, x0)."
        )
    for j, name in enumerate(numbered("u", inputs)):
        named = joined(label, f"step in {name}" * (inputs > 1))
        if kind == "modes":
            u = ["step" if i == j else 0 for i in range(inputs)]
            traces += _of_response(response(system, u), kind, named)
            continue
        counts = {"x": system.order, "y": outputs, "u": inputs}
        letter = _letter(kind, counts, model)
        signals = StepResponse(model, system, j, letter)
        traces.append(
            Trace(signals, letter, _names(letter, counts[letter], system), named, system.dt)
        )
    return traces


def _of_run(run: Run, kind: str, label: str) -> list[Trace]:
    times = run.t if run.dt is None else np.rint(run.t / float(run.dt))
    letter = _letter(kind, {name: getattr(run, name).shape[1] for name in "xyu"}, run)
    values, role = getattr(run, letter), "held" * (letter == "u" and run.hold == "zero")
    signals = Recording(times, values, run.dt is not None)
    return [Trace(signals, letter, _names(letter, values.shape[1]), label, run.dt, role)]


def _of_samples(samples: Samples, kind: str, label: str) -> list[Trace]:
    letter = _letter(kind, {"x": samples.x.cols, "y": samples.y.cols}, samples)
    table = getattr(samples, letter)
    require_numbers(table.flat())
    signals = Recording(np.arange(float(table.rows)), numeric(table), True)
    return [Trace(signals, letter, _names(letter, table.cols), label)]


def _of_formulas(matrix: ImmutableMatrix, label: str) -> list[Trace]:
    signals = Formulas(matrix.flat(), k if matrix.has(k) and not matrix.has(t) else t)
    names = [name for row in numbered("f", matrix.rows) for name in numbered(row, matrix.cols)]
    return [Trace(signals, "f", names, label)]


def joined(*labels: str) -> str:
    return ", ".join(filter(None, labels))


def traces_of(subject: Subject, kind: str, label: str) -> list[Trace]:
    """Return the signals of a response, states, modes or input plot."""
    if isinstance(subject, Response):
        return _of_response(subject, kind, label)
    if isinstance(subject, Model):
        return _of_model(subject, kind, label)
    if kind == "modes":
        raise LsscValueError(
            f"Modes come from a closed form, but this is {name_of(subject)}: "
            "plot a model, or what lssc.response returns."
        )
    if isinstance(subject, Run):
        return _of_run(subject, kind, label)
    if isinstance(subject, Samples):
        return _of_samples(subject, kind, label)
    return _of_formulas(subject, label)
