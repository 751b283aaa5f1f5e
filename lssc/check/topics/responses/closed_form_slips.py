"""The usual mistakes in a transition matrix, a response and a solution."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Expr, Heaviside, ImmutableMatrix, KroneckerDelta, S, Symbol, exp

from lssc.algebra.exact_input import Reader
from lssc.algebra.text.symbols import k, t
from lssc.check.common_slips import (
    FEEDTHROUGH,
    LOST_POWER,
    POLE_SIGNS,
    changed,
    without_feedthrough,
    without_powers,
)
from lssc.check.slips import Slips
from lssc.models.state_space import StateSpace, exact
from lssc.models.time_base import time_variable
from lssc.theory.coordinates.eigenstructure import jordan
from lssc.theory.responses.closed_forms import Response, response
from lssc.theory.responses.initial_conditions import read_conditions
from lssc.theory.responses.initial_states import initial_state
from lssc.theory.responses.solving import solve
from lssc.theory.responses.transition import transition_matrix
from lssc.theory.transforms.piecewise import SWITCHES

Wrong = Iterator[Any]

_MISSING_Z = "The free motion is one step late: the transform of Aᵏ is z times the resolvent."
_STATE_FORGOTTEN = "This is the response from rest: the initial values add a part of their own."
_INPUT_FORGOTTEN = "This is the free motion alone: the input adds a part of its own."


@dataclass
class Transition:
    system: StateSpace
    at: Any

    @cached_property
    def formula(self) -> ImmutableMatrix:
        return transition_matrix(self.system)

    @property
    def time(self) -> Symbol:
        return time_variable(self.system.dt)

    def as_asked(self, matrix: ImmutableMatrix) -> ImmutableMatrix:
        if self.at is None:
            return matrix
        return matrix.xreplace({self.time: Reader().number(self.at, "at", self.time)})


TRANSITION: Slips[Transition] = Slips()


@TRANSITION.add(
    "entrywise-exponential",
    "The exponential, or the power, was taken entry by entry. That of a matrix is built from "
    "matrix products, and starts from the identity.",
)
def _entrywise(p: Transition) -> Wrong:
    def entry(a: Expr) -> Expr:
        return exp(a * t) if p.time == t else a**k if a != 0 else KroneckerDelta(k, 0)

    A = exact(p.system)[0]
    if p.system.order > 1 and not A.is_diagonal():
        yield p.as_asked(A.applyfunc(entry))
        if 0 in A.flat():
            yield p.as_asked(A.applyfunc(lambda a: entry(a) if a != 0 else a))
    elif p.system.order > 1 and p.time == t:
        yield p.as_asked(A.applyfunc(entry))


@TRANSITION.add("lost-time-factor", LOST_POWER)
def _transition_without_powers(p: Transition) -> Wrong:
    for found in without_powers(p.formula.flat(), p.time):
        yield p.as_asked(ImmutableMatrix(*p.formula.shape, found))


@TRANSITION.add("missing-z", _MISSING_Z)
def _transition_missing_z(p: Transition) -> Wrong:
    if p.time == k:
        late = p.formula.xreplace({k: k - 1})
        yield p.as_asked(late * Heaviside(k - 1, 1))
        if p.at is None:
            yield late


@TRANSITION.add("pole-signs", "This belongs to −A: the resolvent subtracts A from sI, or from zI.")
def _transition_signs(p: Transition) -> Wrong:
    yield transition_matrix(changed(p.system, A=-exact(p.system)[0]), p.at)


@TRANSITION.add("transposed", "The matrix is transposed: check the adjugate.")
def _transition_transposed(p: Transition) -> Wrong:
    if not exact(p.system)[0].is_diagonal():
        yield p.as_asked(p.formula.T)


@TRANSITION.add(
    "p-for-inverse",
    "The eigenvector matrix and its inverse have changed places. The state goes into modal "
    "coordinates first, and comes back last.",
)
def _transition_inverse(p: Transition) -> Wrong:
    A = exact(p.system)[0]
    J, P = jordan(A)
    if not A.is_diagonal() and all(x.is_Rational for x in (*J, *P)):
        yield transition_matrix(changed(p.system, A=P.inv() * J * P), p.at)


@dataclass
class Responding:
    found: Response
    u: Any
    x0: Any
    signal: str

    def of(self, found: Response) -> ImmutableMatrix:
        return found.y if self.signal == "y" else found.x

    @cached_property
    def is_mixed(self) -> bool:
        return any(self.found.u) and any(self.found.zero_input.x)


RESPONSE: Slips[Responding] = Slips()


@RESPONSE.add("initial-state-forgotten", _STATE_FORGOTTEN)
def _state_forgotten(p: Responding) -> Wrong:
    if p.is_mixed:
        yield p.of(p.found.zero_state)


@RESPONSE.add("input-forgotten", _INPUT_FORGOTTEN)
def _input_forgotten(p: Responding) -> Wrong:
    if p.is_mixed:
        yield p.of(p.found.zero_input)


@RESPONSE.add("feedthrough-forgotten", FEEDTHROUGH)
def _feedthrough_forgotten(p: Responding) -> Wrong:
    if p.signal == "y" and any(p.found.u):
        for system in without_feedthrough(p.found.system):
            yield response(system, p.u, p.x0, start=p.found.start).y


@RESPONSE.add("lost-time-factor", LOST_POWER)
def _response_without_powers(p: Responding) -> Wrong:
    return map(ImmutableMatrix, without_powers(p.of(p.found), time_variable(p.found.system.dt)))


@RESPONSE.add(
    "k-for-k-minus-1",
    "The input acts one step early. What enters at one step is in the state only at the next, so "
    "the sum for x[k] ends at k − 1.",
)
def _one_step_early(p: Responding) -> Wrong:
    if p.found.system.dt is not None and any(p.found.u):
        x = p.found.zero_input.x + p.found.zero_state.x.xreplace({k: k + 1})
        _, _, C, D = exact(p.found.system)
        yield x if p.signal == "x" else C * x + D * p.found.u


@RESPONSE.add("missing-z", _MISSING_Z)
def _response_missing_z(p: Responding) -> Wrong:
    if p.found.system.dt is not None and any(p.found.zero_input.x):
        late = p.of(p.found.zero_input).xreplace({k: k - 1})
        yield late * Heaviside(k - 1 - p.found.start, 1) + p.of(p.found.zero_state)


@RESPONSE.add("impulse-for-step", "This is the response to an impulse: the input is left out of Y.")
def _impulse_for_step(p: Responding) -> Wrong:
    if isinstance(p.u, str) and p.u == "step":
        yield p.of(response(p.found.system, "impulse", p.x0, start=p.found.start))


@dataclass
class Solving:
    """An equation, or a model, with its input and the given values of its output."""

    model: Any
    u: Any
    initial: Any
    at: str | None
    truth: Any

    @property
    def is_driven(self) -> bool:
        return not (self.u is None or (isinstance(self.u, int | Expr) and self.u == 0))


SOLUTION: Slips[Solving] = Slips()


@SOLUTION.add("initial-state-forgotten", _STATE_FORGOTTEN)
def _values_forgotten(p: Solving) -> Wrong:
    values = read_conditions(p.initial, p.model.output, p.model.dt is not None, p.at).values
    if any(Reader().number(x, "An initial value") != 0 for x in values.values()):
        yield solve(p.model, p.u)


@SOLUTION.add("input-forgotten", _INPUT_FORGOTTEN)
def _drive_forgotten(p: Solving) -> Wrong:
    if p.is_driven:
        yield solve(p.model, 0, p.initial, at=p.at)


@SOLUTION.add("lost-time-factor", LOST_POWER)
def _solution_without_powers(p: Solving) -> Wrong:
    return (found[0] for found in without_powers([p.truth], time_variable(p.model.dt)))


@SOLUTION.add("pole-signs", POLE_SIGNS)
def _solution_signs(p: Solving) -> Wrong:
    if not p.is_driven and not p.truth.has(*SWITCHES):
        yield p.truth.xreplace({t: -t}) if p.model.dt is None else S.NegativeOne**k * p.truth


STATE: Slips[Solving] = Slips()


@STATE.add(
    "outputs-as-state",
    "These are the values of the output, which are not the state. Write each of them in terms of "
    "the state, and solve for it.",
)
def _outputs_as_state(p: Solving) -> Wrong:
    given = read_conditions(p.initial, "y", p.model.dt is not None, p.at).values
    values = [x for i in sorted(given) for x in Reader().vector(given[i], "An output value")]
    if len(values) == p.model.order:
        yield ImmutableMatrix(values)
        yield ImmutableMatrix(values[::-1])


@STATE.add("input-forgotten", "The input has been left out, but it too moves these output values.")
def _state_without_input(p: Solving) -> Wrong:
    after = read_conditions(p.initial, "y", p.model.dt is not None, p.at).after
    if p.is_driven and (after or p.model.dt is not None):
        yield initial_state(p.model, p.initial, at=p.at)
