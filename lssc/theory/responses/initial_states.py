"""The state that goes with given values of the output."""

from typing import Any

import numpy as np
from sympy import Expr, ImmutableMatrix, S

from lssc.algebra import limits, linear
from lssc.algebra.decimals import as_result_matrix
from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Array, Field, as_array
from lssc.algebra.rational_functions import read_ratio
from lssc.algebra.text.symbols import s, t
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, over_field
from lssc.theory.realization.realizing import as_state_space
from lssc.theory.responses.initial_conditions import read_conditions
from lssc.theory.responses.inputs import in_own_time, per_input, read_signal
from lssc.theory.responses.solving import sample
from lssc.theory.transforms.inversion import signal_constants
from lssc.theory.transforms.table import delayed_transforms


def _inputs_after_zero(
    system: StateSpace, signals: list[Expr], count: int, more: list[Expr], decimal: bool
) -> tuple[Field, list[Array], dict[int, Array]]:
    """Return the derivatives of the input at 0⁺; those of negative order are its impulses."""
    groups = [delayed_transforms(signal, t) for signal in signals]
    field, arrays = over_field(system, *more, *signal_constants(groups, s), decimal=decimal)
    ratios = [read_ratio(field, group.get(S.Zero, S.Zero), s) for group in groups]
    series = [ratio.num.shifted(count) // ratio.den for ratio in ratios]
    lowest = count - 1 - max((p.degree for p in series), default=0)
    found = {
        j: as_array((p[count - 1 - j] for p in series), (len(series), 1))
        for j in range(min(lowest, 0), count)
    }
    return field, arrays, found


def initial_state(
    system: Any, outputs: Any, u: Any = 0, *, at: str | None = None
) -> ImmutableMatrix:
    """Return the x0 for which `response(system, u, x0)` has the given output values.

    The values are written as for `solve`, each a list if there are several outputs. In continuous
    time they hold at 0. The input is zero before time 0.

    Examples
    --------
    >>> initial_state(StateSpace([[-4, -4], [1, 0]], [1, 0], [1, 1]), {"y(0)": 2, "y'(0)": 1})
    Matrix([
    [ 9],
    [-7]])
    """
    u, system = in_own_time(u, system), as_state_space(system)
    reader, discrete, n = Reader(system.decimal), system.dt is not None, system.order
    conditions = read_conditions(outputs, "y", discrete, at)
    values = {i: reader.vector(x, "An output value") for i, x in conditions.values.items()}
    if conditions.time != 0 or any(len(value) != system.shape[0] for value in values.values()):
        raise LsscValueError(
            f"Each value must hold at time 0, and have one entry per output ({system.shape[0]})."
        )
    signals = [
        read_signal(reader, x, system.dt, model=system) for x in per_input(u, system.shape[1])
    ]
    given, count = [x for value in values.values() for x in value], max([0, *values]) + 1
    limits.require_within(count - min([0, *values]), limits.STEPS, "steps")
    if discrete:
        samples = [[sample(signal, j) for signal in signals] for j in range(count)]
        field, arrays = over_field(
            system, *given, *(x for row in samples for x in row), decimal=reader.decimal
        )
        inputs = {
            j: field.array(ImmutableMatrix(len(row), 1, row)) for j, row in enumerate(samples)
        }
    else:
        felt = signals if conditions.after else [S.Zero] * len(signals)
        field, arrays, inputs = _inputs_after_zero(system, felt, count, given, reader.decimal)
    (A, B, C, D), times = arrays, field.product
    # Derivatives at 0 follow the same recursion as samples: x⁽ʲ⁺¹⁾ = A·x⁽ʲ⁾ + B·u⁽ʲ⁾.
    rows, sides, forced = [field.zeros(0, n)], [field.zeros(0, 1)], field.zeros(n, 1)
    first = min([0, *values])
    for j in range(min([first, *inputs]), count):
        now = inputs.get(j, field.zeros(len(signals), 1))
        if j in values:
            rows.append(times(C, linear.power(field, A, j - first)))
            sides.append(field.array(ImmutableMatrix(values[j])) - times(C, forced) - times(D, now))
        forced = times(A, forced) + times(B, now)
    seen, onward = np.vstack(rows), linear.power(field, A, -first)
    note("state", field=field, seen=seen, sides=np.vstack(sides), first=first)
    earliest = linear.solution(field, seen, np.vstack(sides))
    if earliest is None:
        raise LsscValueError(
            "No state gives these output values: they need a mode that this model's output does "
            "not show. For an equation, use solve, or its observable form."
        )
    if any(times(onward, linear.null_space(field, seen)).flat):
        raise LsscValueError(
            f"These values fix only {linear.rank(field, seen)} of the {n} states. Give more of "
            "them; if the model is not observable, no number of them is enough."
        )
    note("earliest", state=earliest)
    return as_result_matrix(field.matrix(times(onward, earliest)), field.decimal)
