"""Linear differential and difference equations with constant coefficients."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from sympy import Derivative, Dummy, Eq, Expr, Function, S, Symbol
from sympy.core.function import AppliedUndef

from lssc.algebra import limits
from lssc.algebra.exact_input import Reader, substituted
from lssc.algebra.field_choice import tidy
from lssc.algebra.text.printing import to_latex, to_text, weighted_sum
from lssc.algebra.text.symbols import by_name, k, s, symbols_of, t, z
from lssc.errors import LsscValueError
from lssc.models.base import Model
from lssc.models.equation_input import Notation, read_sides
from lssc.models.time_base import (
    exact_period,
    period_note,
    read_dt,
    require_constant,
    same_time,
    time_variable,
)

Terms = tuple[tuple[int, Expr], ...]
"""Each derivative's order or each sample's shift, with its coefficient, highest first."""


def signal_terms(expression: Expr, notation: Notation) -> dict[Expr, tuple[str, int]]:
    """Find each derivative or shifted sample, with its signal's name and its order or shift."""
    found, discrete, letter = {}, notation.discrete, notation.letter
    variable = k if discrete else t
    for signal in expression.atoms(AppliedUndef):
        shift = signal.args[0] - variable
        if len(signal.args) > 1 or not (shift.is_Integer if discrete else shift == 0):
            needed = letter + " plus a whole number" * discrete
            written = to_text(signal.xreplace({variable: Symbol(letter)}))
            raise LsscValueError(
                f"{written} cannot be used: a signal is taken at {needed}. "
                "For the unit step write step(...)."
            )
        found[signal] = (signal.name, int(shift))
    for derivative in expression.atoms(Derivative):
        if discrete or derivative.expr not in found:
            raise LsscValueError(
                f"{derivative} cannot be used: write out the derivative of y or u."
            )
        found[derivative] = (derivative.expr.name, int(derivative.derivative_count))
    return found


def output_name(left: Expr, found: dict[Expr, tuple[str, int]]) -> str:
    """Return y if it is there, else the signal that leads the left side."""
    names = {name for name, _ in found.values()}
    leading = [(order, name) for term, (name, order) in found.items() if left.has(term)]
    # A control law gives u. But in u = x'' + x, where x is newer, it is still the input.
    newest = max((order for _, order in found.values()), default=0)
    others = [entry for entry in leading if entry[1] != "u"]
    leading = others or [entry for entry in leading if entry[0] == newest]
    if "y" not in names and not leading:
        raise LsscValueError("The equation has no output: call it y, or put it on the left side.")
    return "y" if "y" in names else max(leading)[1]


class Equation(Model):
    """A linear differential or difference equation. Built by `equation`."""

    output: str
    """The name of the output signal."""
    index: str
    """The letter in which it was given time, such as "n" for y[n]. Results are in k or t."""
    _left: Terms
    _right: tuple[tuple[str, Terms], ...]
    _forcing: Expr

    def __init__(self, given: Any, dt: Any = None) -> None:
        reader, dt = Reader(), read_dt(dt)
        left, right, notation = read_sides(reader, given, dt is not None)
        discrete, letter, period = notation
        if dt is None and discrete:
            dt = period or S.One
        elif dt is not None and period is not None:
            right = right.xreplace({period: exact_period(dt)})
            left = left.xreplace({period: exact_period(dt)})
        variable = time_variable(dt)
        rest = by_name(
            (left - right).replace(Derivative, lambda *x: Derivative(*x).doit()), variable
        )
        found = signal_terms(rest, notation)
        output = output_name(left, found)
        names = {term: Dummy() for term in found}
        rest = rest.xreplace(names)
        terms: dict[str, list[tuple[int, Expr]]] = defaultdict(list)
        for term, (name, order) in sorted(found.items(), key=lambda item: item[1], reverse=True):
            weight = rest.diff(names[term])
            if weight.has(*names.values()) or weight.has(variable):
                raise LsscValueError(
                    f"The equation is not linear with constant coefficients in {name}. Step such a "
                    f"model with lssc.{'recursion' if discrete else 'euler_recursion'}. "
                    "If u is meant as the unit step, write step(...)."
                )
            require_constant([weight], "A coefficient", s, z, t)
            if (weight := tidy(weight if name == output else -weight)) != 0:
                terms[name].append((order, weight))
        if output not in terms:
            raise LsscValueError(
                f"The terms in {output} cancel, so the equation says nothing of it."
            )
        shifts = [order for group in terms.values() for order, _ in group]
        limits.require_within(max(shifts) - min(0, *shifts), limits.DEGREE, "derivatives or delays")
        forcing = -rest.xreplace(dict.fromkeys(names.values(), S.Zero))
        own = tuple(terms.pop(output))
        inputs = tuple((name, tuple(terms[name])) for name in sorted(terms))
        built = from_terms(output, own, inputs, forcing, dt, reader.decimal)
        vars(self).update(vars(built), index=letter)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the input signals."""
        return tuple(name for name, _ in self._right)

    @property
    def order(self) -> int:
        """The number of initial values that a solution needs."""
        return self._left[0][0] - (0 if self.dt is None else self._left[-1][0])

    def evalf(self) -> Equation:
        """Return the same model, shown in decimals and with irrational results as floats."""
        return _changed(self, decimal=True)

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Equation:
        """Give values to parameters, by name or by symbol."""
        own = [*weights(self), self._forcing.xreplace({time_variable(self.dt): Dummy("time")})]
        chosen, dt, decimal = self._substitution(own, values, named)
        changed = Equation(Eq(*(substituted(x, chosen) for x in self._sides()), evaluate=False), dt)
        return _changed(changed, index=self.index, decimal=decimal or changed.decimal)

    def _sides(self) -> tuple[Expr, Expr]:
        def total(name: str, terms: Terms) -> Expr:
            signal = Function(name)
            if self.dt is None:
                return sum((c * signal(t).diff(t, order) for order, c in terms), S.Zero)
            return sum((c * signal(k + order) for order, c in terms), S.Zero)

        right = sum((total(*group) for group in self._right), self._forcing)
        return total(self.output, self._left), right

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Equation):
            return NotImplemented
        return same_time(self.dt, other.dt) and self._sides() == other._sides()

    def __hash__(self) -> int:
        return hash(self._sides())

    def _written(self, tex: bool) -> str:
        def named(name: str, terms: Terms) -> list[tuple[Expr, str]]:
            # Without a prime or an argument, any name but y and u would read as a constant.
            marked = "(t)" * (self.dt is None and name not in ("y", "u") and not terms[0][0])
            discrete = self.dt is not None
            return [(c, signal_name(name, order, discrete, tex) + marked) for order, c in terms]

        left = weighted_sum(named(self.output, self._left), tex, self.decimal)
        right = [term for group in self._right for term in named(*group)] + [(self._forcing, "")]
        return f"{left} = {weighted_sum(right, tex, self.decimal)}" + period_note(self.dt, tex)

    def _text(self) -> str:
        return self._written(tex=False)

    def _tex(self) -> str:
        return self._written(tex=True)


def signal_name(name: str, order: int, discrete: bool, tex: bool) -> str:
    """Write y'' or y[k+2]."""
    name = to_latex(Symbol(name)) if tex else name
    if discrete:
        return f"{name}[k{order:+d}]" if order else f"{name}[k]"
    if order < 4:
        return name + "'" * order
    return f"{name}^{{({order})}}" if tex else f"{name}^({order})"


def from_terms(
    output: str,
    left: Terms,
    right: tuple[tuple[str, Terms], ...],
    forcing: Expr,
    dt: Expr | None,
    decimal: bool,
) -> Equation:
    equation = object.__new__(Equation)
    vars(equation).update(
        output=output, _left=left, _right=right, _forcing=forcing, dt=dt, decimal=decimal
    )
    vars(equation)["index"] = time_variable(dt).name
    return equation


def _changed(equation: Equation, **attributes: Any) -> Equation:
    changed = object.__new__(Equation)
    vars(changed).update(vars(equation), **attributes)
    return changed


def with_input(equation: Equation) -> Equation:
    """Take the F of mx'' + kx = F as the input, where no other name could be."""
    known = {t, *symbols_of(weights(equation))}
    names = list(equation._forcing.free_symbols - known)
    if equation.inputs or equation.dt is not None or len(names) != 1:
        return equation
    weight = equation._forcing.diff(names[0])
    if weight.has(t, *names):
        return equation
    right = ((names[0].name, ((0, weight),)),)
    return _changed(equation, _right=right, _forcing=equation._forcing.subs(names[0], 0))


def parts(equation: Equation) -> tuple[Terms, tuple[tuple[str, Terms], ...], Expr]:
    """Return the output's terms, each input's terms, and the explicit function of time."""
    return equation._left, equation._right, equation._forcing


def weights(equation: Equation) -> list[Expr]:
    """Return every coefficient."""
    groups = [equation._left, *(terms for _, terms in equation._right)]
    return [c for terms in groups for _, c in terms]
