"""Running a discrete model step by step, exactly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Add, ImmutableMatrix, Integer, KroneckerDelta, count_ops

from lssc.algebra import limits
from lssc.algebra.decimals import as_result_matrix
from lssc.algebra.exact_input import Reader, nested, whole_number
from lssc.algebra.field import Array, as_array
from lssc.algebra.text.symbols import k
from lssc.errors import LsscValueError, TooLargeError
from lssc.models.base import Model
from lssc.models.equations import Equation
from lssc.models.recursions import Recursion, Rule, input_symbols, rules, state_symbols
from lssc.models.state_space import over_field
from lssc.models.typeset import Listing, Shown
from lssc.theory.realization.realizing import as_state_space
from lssc.theory.realization.recovery import as_model
from lssc.theory.responses.inputs import in_own_time, per_input, read_signal, read_state
from lssc.theory.responses.solving import Problem, sample

_LARGEST_VALUE = 5000

Step = Callable[[Array, Any, int], Any]


@dataclass(frozen=True, repr=False)
class Samples(Listing):
    """Exact samples, with one row for each index from 0. Built by `iterate`."""

    x: ImmutableMatrix
    y: ImmutableMatrix
    decimal: bool

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        for letter, matrix in (("y", self.y), ("x", self.x)):
            for j in range(matrix.cols):
                number = str(j + 1) * (letter == "x" or matrix.cols > 1)
                yield f"{letter}_{{{number}}}[k]", f"{letter}{number}[k]", tuple(matrix[:, j])


def recursion_sizes(model: Recursion, u: Any, x0: Any) -> tuple[int, int]:
    """Return the numbers of states and inputs, which for a function only x0 and u can tell."""
    update, _ = rules(model)
    if isinstance(update, ImmutableMatrix):
        return update.rows, len(input_symbols(model))
    if x0 is None:
        raise LsscValueError(
            "x0 is missing: a recursion given as a function needs it for its size."
        )
    rows = nested(u)
    table = isinstance(rows, list) and rows and isinstance(nested(rows[0]), list)
    return len(Reader().vector(x0, "x0")), len(rows[0]) if table else 1


def stepped(
    update: Step, output: Step | None, u: Array, first: int, x0: Array
) -> tuple[list[Array], list[Array]]:
    """Return the state and the output at each sample of the input."""
    states, outputs = [x0], []
    for index, now in enumerate(u, first):
        x = states[-1]
        outputs.append(x if output is None else np.ravel(output(x.copy(), now, index)))
        if len(outputs) < len(u):
            states.append(np.ravel(update(x.copy(), now, index)))
            if len(states[-1]) != len(x0):
                raise LsscValueError(
                    f"The update returns {len(states[-1])} values, but the state has {len(x0)}."
                )
    return states, outputs


def _exact_rule(model: Recursion, rule: Rule, reader: Reader) -> Step:
    def step(x: Array, u: Array, index: int) -> Array:
        if isinstance(rule, ImmutableMatrix):
            names = [*state_symbols(len(x)), *input_symbols(model), k]
            found = list(rule.xreplace(dict(zip(names, [*x, *u, Integer(index)], strict=True))))
        else:
            found = list(np.ravel(rule(x, u, index)))
        values = [reader.number(value, f"The recursion at k = {index}") for value in found]
        for value in values:
            size = (
                max(abs(value.p), value.q).bit_length()
                if value.is_Rational
                else 10 * count_ops(value)
            )
            if size > _LARGEST_VALUE:
                raise TooLargeError(
                    f"The exact values have grown too long by k = {index}. {limits.NUMERIC_ROUTE}"
                )
        return as_array(values, (len(values),))

    return step


def _input_samples(
    reader: Reader, u: Any, inputs: int, steps: int, model: Model
) -> ImmutableMatrix:
    rows = nested(u)
    if isinstance(rows, list) and (len(rows) != inputs or isinstance(nested(rows[0]), list)):
        table, dimensions = reader.table(u, "u")
        table = table.T if dimensions == 1 else table
        if table.rows < steps or table.cols != inputs:
            raise LsscValueError(
                f"u is {table.rows}×{table.cols}, but {steps} steps need {steps}×{inputs}: "
                "one row for each step, and one column for each input."
            )
        return table[:steps, :]
    signals = [read_signal(reader, x, model.dt, model=model) for x in per_input(u, inputs)]
    return ImmutableMatrix(steps, inputs, lambda i, j: sample(signals[j], int(i)))


def _samples(x: ImmutableMatrix, y: ImmutableMatrix, decimal: bool) -> Samples:
    return Samples(as_result_matrix(x, decimal), as_result_matrix(y, decimal), decimal)


def iterate(model: Any, steps: Any, u: Any = 0, x0: Any = None, *, initial: Any = None) -> Samples:
    """Return the exact samples k = 0, …, steps − 1 of a discrete model, by running its recursion.

    u is a list of samples, or anything that `response` takes. An equation starts from initial
    values, as in `solve`, and any other model from x0.

    Examples
    --------
    >>> iterate("y[k] = y[k-1] + y[k-2]", 6, initial={"y[0]": 0, "y[1]": 1})
    y[k] = 0, 1, 1, 2, 3, 5
    """
    model = model if isinstance(model, Recursion) else as_model(model)
    u = in_own_time(u, model)
    count, reader = whole_number(steps, "steps", 1), Reader(model.decimal)
    limits.require_within(count, limits.STEPS, "steps")
    if model.dt is None:
        raise LsscValueError("The model is continuous, so it has no steps: discretize it first.")
    if initial is not None and (x0 is not None or isinstance(model, Recursion)):
        raise LsscValueError(
            "initial= gives the past outputs of a linear equation; else use x0 alone."
        )
    if initial is not None or (isinstance(model, Equation) and x0 is None):
        return _of_equation(model, count, u, initial, reader)
    if isinstance(model, Recursion):
        order, inputs = recursion_sizes(model, u, x0)
        drive = _input_samples(reader, u, inputs, count, model)
        f, g = rules(model)
        update, output = (
            _exact_rule(model, f, reader),
            None if g is None else _exact_rule(model, g, reader),
        )
        state = as_array(read_state(reader, x0, order), (order,))
        x, y = stepped(update, output, as_array(drive, drive.shape), 0, state)
        return _samples(ImmutableMatrix(np.array(x)), ImmutableMatrix(np.array(y)), reader.decimal)
    system = as_state_space(model)
    drive = _input_samples(reader, u, system.shape[1], count, system)
    first = read_state(reader, x0, system.order)
    field, (A, B, C, D) = over_field(system, *drive, *first, decimal=reader.decimal)
    signal, states = field.array(drive).T, [field.array(ImmutableMatrix(len(first), 1, first))]
    for i in range(count - 1):
        states.append(field.product(A, states[-1]) + field.product(B, signal[:, [i]]))
    outputs = field.product(C, np.hstack(states)) + field.product(D, signal)
    return _samples(field.matrix(np.hstack(states).T), field.matrix(outputs.T), reader.decimal)


def _of_equation(model: Any, count: int, u: Any, initial: Any, reader: Reader) -> Samples:
    inputs = len(model.inputs) if isinstance(model, Equation) else 1
    if isinstance(nested(u), list):
        table = _input_samples(reader, u, inputs, count, model)
        u = [
            Add(*(x * KroneckerDelta(k, i) for i, x in enumerate(table[:, j])))
            for j in range(inputs)
        ]
    problem = Problem(model, u, initial, None)
    field, values = problem.samples(count)
    y = field.matrix(as_array(values, (count, 1)))
    return _samples(ImmutableMatrix.zeros(count, 0), y, problem.decimal or reader.decimal)
