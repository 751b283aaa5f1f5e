"""Solving differential and difference equations."""

from typing import Any

from sympy import Expr, Heaviside, KroneckerDelta, S

from lssc.algebra import limits
from lssc.algebra.decimals import as_result
from lssc.algebra.exact_input import Reader
from lssc.algebra.field import Field
from lssc.algebra.field_choice import field_for
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio, read_ratio
from lssc.algebra.text.symbols import k, s, t, z
from lssc.algebra.working import note
from lssc.errors import LsscValueError
from lssc.models.equations import Equation, parts, signal_name, weights, with_input
from lssc.models.time_base import require_constant
from lssc.theory.realization.constructors import equation as as_equation
from lssc.theory.realization.recovery import operator
from lssc.theory.responses.initial_conditions import Conditions, read_conditions
from lssc.theory.responses.inputs import in_own_time, per_input, read_signal, require_free_index
from lssc.theory.transforms.inversion import in_time, signal_constants
from lssc.theory.transforms.piecewise import split_pieces
from lssc.theory.transforms.table import delayed_transforms


def sample(signal: Expr, index: int) -> Expr:
    """Return a sequence's value at one index."""
    total = S.Zero
    for switch, smooth in split_pieces(signal, k).items():
        if not switch.at.is_number:
            raise LsscValueError(f"The delay {switch.at} needs a value here.")
        if switch.at == index or (switch.order is None and switch.at < index):
            total += smooth.subs(k, index)
    if total.has(S.NaN, S.ComplexInfinity):
        raise LsscValueError(f"{signal} has no value at k = {index}.")
    return total


class Problem:
    """An equation with its input and its initial values."""

    def __init__(self, given: Any, u: Any, initial: Any, at: str | None) -> None:
        driven = not (u is None or (isinstance(u, int | float | Expr) and u == 0))
        self.equation: Equation = with_input(as_equation(given)) if driven else as_equation(given)
        dt, order, name = self.equation.dt, self.equation.order, self.equation.output
        limits.require_within(order, limits.ORDER, "initial values")
        reader = Reader(self.equation.decimal)
        self.left, self.right, self.forcing = parts(self.equation)
        if driven and not self.right:
            raise LsscValueError(
                "The equation has no input, so u= has nowhere to go. Write the input as u, or "
                f"with its argument, as in x({self.equation.index})."
            )
        signals = per_input(in_own_time(u, self.equation), len(self.right))
        self.inputs = [read_signal(reader, x, dt, model=self.equation) for x in signals]
        self.conditions: Conditions = read_conditions(initial, name, dt is not None, at)
        self.values = {
            i: reader.number(x, "An initial value") for i, x in self.conditions.values.items()
        }
        require_constant(self.values.values(), "An initial value", s, z, t)
        require_free_index(list(self.values.values()), dt)
        self.decimal = reader.decimal
        if u is None and self.right and self.forcing == 0 and not any(self.values.values()):
            raise LsscValueError(
                f"The input {self.equation.inputs[0]} is not given, and without it the solution "
                "is 0. Give it, as in u='step'."
            )
        self.early = self._early_values()
        first = 0 if dt is None else min(self.values, default=0)
        if self.values and sorted(self.values) != list(range(first, first + order)):
            if dt is None:
                needed = ", ".join(signal_name(name, i, False, False) for i in range(order))
            else:
                needed = f"{name} at consecutive indices"
            raise LsscValueError(
                f"The equation has order {order}, so it needs {order} initial "
                f"value{'s' * (order != 1)} ({needed or 'none'}), but these "
                f"{len(self.values)} do not fit: {', '.join(map(str, initial))}."
            )

    def _early_values(self) -> dict[int, Expr]:
        """Set aside the values that belong to poles at 0, which an input older than y brings."""
        oldest = min(terms[-1][0] for terms in (self.left, *(terms for _, terms in self.right)))
        indices, extra = sorted(self.values), len(self.values) - self.equation.order
        if self.equation.dt is None or not 0 < extra <= self.left[-1][0] - oldest:
            return {}
        if indices[0] > 0 or indices[-1] - indices[0] >= len(indices):
            return {}
        return {i: self.values.pop(i) for i in indices[:extra]}

    def drive(self) -> Expr:
        """Return the right side of a difference equation, whose inputs are off before k = 0."""
        # A model that starts at rest has not felt its fixed terms before k = 0 either.
        total = self.forcing if self.values else self.forcing * Heaviside(k, 1)
        for (_, terms), signal in zip(self.right, self.inputs, strict=True):
            total += sum(c * (signal * Heaviside(k, 1)).subs(k, k + shift) for shift, c in terms)
        return total

    def stepped(self, count: int, *more: Expr) -> tuple[Field, list[Any]]:
        """Return a field, and in it y[0] to y[count − 1], by running the recursion."""
        newest, oldest, order = self.left[0][0], self.left[-1][0], self.equation.order
        lead = max([0, *(terms[0][0] for _, terms in self.right)])
        first = min(self.values) if self.values else min(0, oldest - lead) - order
        limits.require_within(abs(first) + count, limits.STEPS, "steps")
        drive = self.drive()
        samples = {
            i: sample(drive, i)
            for i in range(min(first, 0) - oldest, max(count - newest, first - oldest))
        }
        given = [*self.values.values(), *self.early.values()]
        values = [*weights(self.equation), *given, *samples.values(), *more]
        field = field_for(values, self.decimal)
        y = {first + i: field.element(self.values.get(first + i, S.Zero)) for i in range(order)}
        a = {shift: field.element(c) for shift, c in self.left}
        forwards = [(i, newest) for i in range(first + order, count)]
        for index, shift in forwards + [(i, oldest) for i in range(first - 1, -1, -1)]:
            known = sum((c * y[index - shift + j] for j, c in a.items() if j != shift), field.zero)
            y[index] = (field.element(samples[index - shift]) - known) / a[shift]
        return field, [y[i] for i in range(count)]

    def samples(self, count: int) -> tuple[Field, list[Any]]:
        """Return the same, with the early values in their places."""
        field, y = self.stepped(count)
        return field, [
            field.element(self.early[i]) if i in self.early else x for i, x in enumerate(y)
        ]


def _from_values(polynomial: Polynomial, values: list[Any]) -> Polynomial:
    """Return what the values add to the transformed equation: Σ aᵢ·(sⁱ⁻¹y₀ + sⁱ⁻²y₁ + …)."""
    heads = (polynomial.like(polynomial.coefficients[: -1 - j]) * y for j, y in enumerate(values))
    return sum(heads, polynomial.like([]))


def _difference(problem: Problem) -> Expr:
    oldest = problem.left[-1][0]
    groups = delayed_transforms(problem.drive().subs(k, k - oldest), k)
    field, first = problem.stepped(problem.equation.order, *signal_constants([groups], z))
    a = operator(field, problem.left, oldest)
    right = {delay: read_ratio(field, part, z) for delay, part in groups.items()}
    start = Ratio.whole(_from_values(a, first).shifted(1))
    note("equation", problem=problem, operator=a, values=first, start=start, right=dict(right))
    right[S.Zero] = right[S.Zero] + start if S.Zero in right else start
    y = in_time({d: (F / Ratio.whole(a)).cancelled() for d, F in right.items()}, discrete=True)
    if problem.early:
        field, run = problem.stepped(max(0, *problem.early) + 1)
        for i in (i for i in problem.early if i >= 0):
            y += field.expression(field.element(problem.early[i]) - run[i]) * KroneckerDelta(k, i)
    return y


def _differential(problem: Problem) -> Expr:
    start, after = problem.conditions.time, problem.conditions.after
    signals = [*(u * Heaviside(t, 1) for u in problem.inputs), problem.forcing]
    groups = [delayed_transforms(signal, t, start) for signal in signals]
    running = [delayed_transforms(signal, t, start, begun=True) for signal in signals]
    values = [*weights(problem.equation), *problem.values.values()]
    field = field_for(values + signal_constants(groups + running, s), problem.decimal)
    a = operator(field, problem.left, 0)
    operators = [*(operator(field, terms, 0) for _, terms in problem.right), a.like([1])]
    given = [field.element(problem.values[i]) for i in range(len(problem.values))]
    right = {S.Zero: Ratio.whole(a.like([]))}
    for b, signal, earlier in zip(operators, groups, running, strict=True):
        for delay, part in signal.items():
            F = Ratio.whole(b) * read_ratio(field, part, s)
            right[delay] = right[delay] + F if delay in right else F
        # The polynomial part of b·U is the impulses that a jump at the start makes. Values given
        # after the start already include them, and an input that was running does not jump.
        smooth = Ratio.whole(b) * read_ratio(
            field, (signal if after else earlier).get(S.Zero, S.Zero), s
        )
        right[S.Zero] -= Ratio.whole(smooth.num // smooth.den)
    begin = Ratio.whole(_from_values(a, given))
    note("equation", problem=problem, operator=a, values=given, start=begin, right=dict(right))
    right[S.Zero] += begin
    found = {delay: (F / Ratio.whole(a)).cancelled() for delay, F in right.items()}
    return in_time(found, discrete=False, time=t - start)


def solve(equation: Any, u: Any = None, initial: Any = None, *, at: str | None = None) -> Expr:
    """Return the solution of a differential or difference equation, for t ≥ 0 or k ≥ 0.

    Parameters
    ----------
    u
        The input, as for `response`, in the equation's own letter; none by default. It is zero
        before time 0.
    initial
        {"y(0)": 2, "y'(0)": 1}, which may be at another time, from which the solution then holds;
        or {"y[-1]": 2, "y[-2]": 3}, at any consecutive indices. Without them the start is at rest.
    at
        "0+" if the values hold just after the input is switched on; "0-", the default, if before.

    Examples
    --------
    >>> solve("y' + 2y = u'", u="step", initial={"y(0)": 3})
    4*exp(-2*t)
    >>> solve("y[k+2] - 6y[k+1] + 8y[k] = 3k + 2", initial={"y[0]": 1, "y[1]": 1})
    -2**k + k + 2
    """
    problem = Problem(equation, u, initial, at)
    solution = _differential(problem) if problem.equation.dt is None else _difference(problem)
    return as_result(solution, problem.decimal)
