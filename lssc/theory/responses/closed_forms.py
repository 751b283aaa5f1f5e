"""The response of a model, in closed form."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Add, DiracDelta, Expr, Float, ImmutableMatrix, S

from lssc.algebra import linear
from lssc.algebra.characteristic import characteristic, numerators
from lssc.algebra.closed_form import Inverter
from lssc.algebra.decimals import as_result, as_result_matrix, in_decimals
from lssc.algebra.exact_input import Reader, whole_number
from lssc.algebra.field import Array
from lssc.algebra.partial_fractions import Expansion
from lssc.algebra.rational_functions import common_denominator, read_ratio
from lssc.algebra.text.symbols import k, s, symbols_of, t, z
from lssc.algebra.working import note
from lssc.models.state_space import StateSpace, entries, from_arrays, over_field
from lssc.models.time_base import frequency_variable, require_constant, time_variable
from lssc.models.typeset import Listing, Shown
from lssc.theory.realization.realizing import as_system_or_matrix
from lssc.theory.responses.inputs import (
    in_own_time,
    per_input,
    read_signal,
    read_state,
    require_free_index,
)
from lssc.theory.responses.transition import is_numeric, require_closed_form, singular_error
from lssc.theory.transforms.inversion import signal_constants, switched
from lssc.theory.transforms.table import Delayed, delayed_transforms


def signal_lines(
    discrete: bool, x: ImmutableMatrix, y: ImmutableMatrix
) -> Iterator[tuple[str, str, Shown]]:
    """Label the outputs, then the states."""
    argument = "[k]" if discrete else "(t)"
    for letter, column in (("y", y), ("x", x)):
        for i, value in enumerate(column, 1):
            number = str(i) * (letter == "x" or len(column) > 1)
            yield (
                f"{letter}{f'_{{{number}}}' * bool(number)}{argument}",
                letter + number + argument,
                value,
            )


@dataclass(frozen=True, repr=False)
class Mode(Listing):
    """The part of a response that belongs to one pole, or to a complex pair."""

    pole: Expr | None
    """The pole, or the upper one of a pair; None for impulses that pass straight through."""
    x: ImmutableMatrix
    y: ImmutableMatrix
    discrete: bool
    decimal: bool

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        yield "", "pole", "none" if self.pole is None else self.pole
        yield from signal_lines(self.discrete, self.x, self.y)


@dataclass(frozen=True)
class _Problem:
    system: StateSpace
    u: tuple[Expr, ...]
    x0: tuple[Expr, ...]
    start: Expr
    backward: bool
    decimal: bool


Parts = dict[Expr | None, dict[Expr, list[list[Expr]]]]
"""For each pole and each delay, the terms of each state and then of each output."""


@dataclass(frozen=True, repr=False, eq=False)
class Response(Listing):
    """A response as formulas in t or k. Built by `response`."""

    _problem: _Problem
    _parts: Parts

    @property
    def decimal(self) -> bool:  # type: ignore[override]
        return self._problem.decimal

    @property
    def system(self) -> StateSpace:
        """The model whose state x is."""
        return self._problem.system

    @property
    def start(self) -> Expr:
        """The time or index at which the state was given."""
        return self._problem.start

    @property
    def backward(self) -> bool:
        """Whether the formulas hold up to the start, and not from it on."""
        return self._problem.backward

    @property
    def u(self) -> ImmutableMatrix:
        """The input, as a column."""
        return as_result_matrix(
            ImmutableMatrix(len(self._problem.u), 1, self._problem.u), self.decimal
        )

    def _columns(self, poles: list[Expr | None]) -> tuple[ImmutableMatrix, ImmutableMatrix]:
        n, rows = self.system.order, self.system.order + self.system.shape[0]
        delays: dict[Expr, list[Any]] = defaultdict(list)
        for pole in poles:
            for delay, terms in self._parts[pole].items():
                delays[delay].append(terms)
        elapsed = _elapsed(self._problem)
        values = [
            Add(
                *(
                    switched(Add(*(term for terms in found for term in terms[i])), delay, elapsed)
                    for delay, found in delays.items()
                )
            )
            for i in range(rows)
        ]
        column = as_result_matrix(ImmutableMatrix(rows, 1, values), self.decimal)
        return column[:n, :], column[n:, :]

    @cached_property
    def _whole(self) -> tuple[ImmutableMatrix, ImmutableMatrix]:
        return self._columns(list(self._parts))

    @property
    def x(self) -> ImmutableMatrix:
        """The state, as a column."""
        return self._whole[0]

    @property
    def y(self) -> ImmutableMatrix:
        """The output, as a column."""
        return self._whole[1]

    @cached_property
    def zero_input(self) -> "Response":
        """The response to the initial state alone."""
        return _solved(replace(self._problem, u=(S.Zero,) * len(self._problem.u)))

    @cached_property
    def zero_state(self) -> "Response":
        """The response to the input alone."""
        return _solved(replace(self._problem, x0=(S.Zero,) * len(self._problem.x0)))

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The parts that add up to the response, one for each pole of the model or the input."""
        discrete = self.system.dt is not None
        found = (
            Mode(
                None if pole is None else as_result(pole, self.decimal),
                *self._columns([pole]),
                discrete,
                self.decimal,
            )
            for pole in self._parts
        )
        return tuple(mode for mode in found if any(mode.x) or any(mode.y))

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        return signal_lines(self.system.dt is not None, self.x, self.y)


def _elapsed(problem: _Problem) -> Expr:
    return (time_variable(problem.system.dt) - problem.start) * (-1 if problem.backward else 1)


def _reversed(problem: _Problem) -> tuple[StateSpace, list[Expr]]:
    """Return the model and the input that run forwards as the given ones run backwards."""
    system, start = problem.system, problem.start
    field, (A, B, C, D) = over_field(system)
    if system.dt is None:
        # The state is given just before the start, so an impulse there is not undone.
        signals = [
            u.xreplace({DiracDelta(t - start): S.Zero}).subs(t, start - t) for u in problem.u
        ]
        return from_arrays(field, [-A, -B, C, D], None), signals
    back = linear.inverse(field, A)
    if back is None:
        raise singular_error()
    # x[k−1] = A⁻¹(x[k] − B·u[k−1]) takes the earlier input, while y[k] takes the present one.
    B = np.hstack([-field.product(back, B), field.zeros(*B.shape)])
    D = np.hstack([field.zeros(*D.shape), D])
    signals = [u.subs(k, start - k - lag) for lag in (1, 0) for u in problem.u]
    return from_arrays(field, [back, B, C, D], system.dt), signals


def _original_pole(pole: Expr, problem: _Problem) -> Expr:
    if problem.backward and pole != 0:
        pole = (-pole if problem.system.dt is None else (1 / pole).expand(complex=True)).conjugate()
    return in_decimals(pole) if pole.has(Float) else pole


def _forward_parts(problem: _Problem, system: StateSpace, signals: list[Delayed]) -> Parts:
    variable, discrete = frequency_variable(system.dt), system.dt is not None
    more = [*problem.x0, *signal_constants(signals, variable)]
    field, (A, B, C, D) = over_field(system, *more, decimal=problem.decimal)
    n, determinant = len(A), characteristic(field, A)
    # The initial state is one more input: an impulse, one step early in discrete time.
    x0 = field.array(ImmutableMatrix(n, 1, problem.x0))
    direct = np.block([[field.zeros(n, len(signals) + 1)], [D, field.zeros(len(D), 1)]])
    read_out = np.vstack([field.identity(n), C])
    tops: Array = numerators(field, A, np.hstack([B, x0]), read_out, direct, determinant)
    signals = [*signals, {S.Zero: z if discrete else S.One}]
    parts: Parts = defaultdict(dict)
    for delay in dict.fromkeys([S.Zero, *(delay for signal in signals for delay in signal)]):
        inputs = [read_ratio(field, signal.get(delay, S.Zero), variable) for signal in signals]
        den = common_denominator(field, inputs)
        inverter = Inverter(determinant, den, discrete=discrete, time=_elapsed(problem) - delay)
        expansions = [
            inverter.denominator.expand(
                sum((top * u.over(den) for top, u in zip(row, inputs, strict=True)), den.like([]))
            )
            for row in tops
        ]
        note("forced", delay=delay, inputs=inputs, expansions=expansions)
        parts[None][delay] = [[inverter.invert(Expansion(e.direct, ()))] for e in expansions]
        for i, root in enumerate(inverter.denominator.roots):
            rows = parts[_original_pole(root.value, problem)].setdefault(delay, [[] for _ in tops])
            for row, expansion in zip(rows, expansions, strict=True):
                row += inverter.terms(expansion.poles[i])
    return parts


def _is_rational(system: StateSpace) -> bool:
    return all(x.is_Rational for x in entries(system))


def _superposed(problem: _Problem) -> Parts:
    """Scale the response to each state by itself, which keeps symbols apart from rounded roots."""
    zeros, silence = (S.Zero,) * len(problem.x0), (S.Zero,) * len(problem.u)
    numbers = tuple(x if x.is_number else S.Zero for x in problem.x0)
    parts = _solved(replace(problem, x0=numbers))._parts
    for i, weight in enumerate(problem.x0):
        if not weight.is_number:
            alone = replace(problem, u=silence, x0=(*zeros[:i], S.One, *zeros[i + 1 :]))
            for pole, delays in _solved(alone)._parts.items():
                rows = parts[pole].setdefault(S.Zero, [[] for _ in delays[S.Zero]])
                for row, terms in zip(rows, delays[S.Zero], strict=True):
                    row += [weight * term for term in terms]
    return parts


def _solved(problem: _Problem) -> Response:
    if symbols_of(problem.x0) and is_numeric(problem.system) and not _is_rational(problem.system):
        return Response(problem, _superposed(problem))
    variable = time_variable(problem.system.dt)
    if problem.backward:
        system, reversed_signals = _reversed(problem)
        signals = [delayed_transforms(u, variable) for u in reversed_signals]
    else:
        system = problem.system
        signals = [delayed_transforms(u, variable, problem.start) for u in problem.u]
    return Response(problem, _forward_parts(problem, system, signals))


def response(
    system: Any, u: Any = "step", x0: Any = None, *, start: Any = 0, backward: bool = False
) -> Response:
    """Return the state and the output in closed form, from the start on.

    Parameters
    ----------
    system
        Any model. For a transfer function or an equation the state is that of `ss(system)`.
    u
        "step", "impulse" or "ramp", which begin at the start; 0; a formula in t or k, with
        delayed steps and impulses if wanted; or a list with one of these for each input.
    x0
        The state at the start, just before any impulse there.
    backward
        Give the response up to the start instead.

    Examples
    --------
    >>> response(StateSpace(-2, 1, 4), "step", x0=1)
    y(t) = 2 + 2e^(-2t)
    x1(t) = 1/2 + (1/2)e^(-2t)
    """
    u, system = in_own_time(u, system), as_system_or_matrix(system)
    require_closed_form(system)
    reader = Reader(system.decimal)
    first = reader.number(start, "start")
    require_constant([first], "start", s, z, t, k)
    if system.dt is not None and first.is_number:
        whole_number(first, "start", None)
    signals = [
        read_signal(reader, x, system.dt, first, model=system)
        for x in per_input(u, system.shape[1])
    ]
    state = read_state(reader, x0, system.order)
    require_free_index(state, system.dt)
    return _solved(_Problem(system, tuple(signals), tuple(state), first, backward, reader.decimal))
