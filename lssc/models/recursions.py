"""The general discrete model, which may be nonlinear and time-varying."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from sympy import Expr, ImmutableMatrix, Symbol

from lssc.algebra.decimals import as_result_matrix
from lssc.algebra.exact_input import Reader, substituted
from lssc.algebra.text.printing import to_latex, to_text
from lssc.algebra.text.symbols import by_name, k, symbols_of
from lssc.errors import LsscValueError
from lssc.models.base import Model
from lssc.models.time_base import period_note
from lssc.models.typeset import aligned

Rule: TypeAlias = ImmutableMatrix | Callable[..., Any]
"""Formulas in x1, x2, …, u (or u1, u2, …) and k, or a Python function of (x, u, k)."""


def state_symbols(count: int) -> list[Symbol]:
    return [Symbol(f"x{i + 1}") for i in range(count)]


def read_rule(reader: Reader, given: Any, name: str, variable: Symbol) -> Rule:
    """Read formulas, or keep a function, which gets a lone input as a number."""
    if callable(given) and not isinstance(given, Expr):
        return lambda x, u, time: given(x, u[0] if len(u) == 1 else u, time)
    values = reader.vector(given, name, variable)
    plain = [Symbol(x.name) for x in symbols_of(values) if re.fullmatch(r"[xu]\d*", x.name)]
    renamed = {Symbol("x"): Symbol("x1")}
    return ImmutableMatrix([by_name(value, *plain).xreplace(renamed) for value in values])


class Recursion(Model):
    """The model x[k+1] = f(x, u, k), y = g(x, u, k). Built by `recursion` and `euler_recursion`."""

    dt: Expr
    _rules: tuple[Rule, Rule | None]

    def __init__(self, update: Rule, output: Rule | None, dt: Expr, decimal: bool) -> None:
        vars(self).update(_rules=(update, output), dt=dt, decimal=decimal)
        names = {x.name for x in symbols_of(self._formulas())}
        if isinstance(update, ImmutableMatrix):
            known = {x.name for x in state_symbols(update.rows)}
            if extra := sorted(n for n in names - known if re.fullmatch(r"x\d+", n)):
                raise LsscValueError(
                    f"{extra[0]} appears, but there are formulas for {update.rows} states, "
                    f"x1 to x{update.rows}: give one formula for each state."
                )
        if "u" in names and any(re.fullmatch(r"u\d+", name) for name in names):
            raise LsscValueError("Both u and a numbered input appear: use u alone, or u1, u2, ….")

    def _formulas(self) -> list[Expr]:
        return [x for rule in self._rules if isinstance(rule, ImmutableMatrix) for x in rule]

    def _as_result(self, rule: Rule | None) -> Rule | None:
        return as_result_matrix(rule, self.decimal) if isinstance(rule, ImmutableMatrix) else rule

    @property
    def update(self) -> Rule | None:
        """f, as a column of formulas or as a function of arrays x and u, and k."""
        return self._as_result(self._rules[0])

    @property
    def output(self) -> Rule | None:
        """g, likewise; None if the output is the whole state."""
        return self._as_result(self._rules[1])

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Recursion:
        """Give values to parameters, by name or by symbol."""
        chosen, dt, decimal = self._substitution(self._formulas(), values, named)
        update, output = (
            rule.applyfunc(lambda x: substituted(x, chosen))
            if isinstance(rule, ImmutableMatrix)
            else rule
            for rule in self._rules
        )
        return Recursion(update, output, dt, decimal)

    def _written(self, tex: bool) -> list[tuple[str, str]]:
        write = to_latex if tex else to_text
        return [
            (left, write(rule, self.decimal) if isinstance(rule, ImmutableMatrix) else right)
            for left, right, rule in (
                ("x[k+1]", "f(x, u, k)", self._rules[0]),
                ("y[k]", "x[k]" if self._rules[1] is None else "g(x, u, k)", self._rules[1]),
            )
        ]

    def _text(self) -> str:
        return "\n".join(" = ".join(row) for row in self._written(False)) + period_note(
            self.dt, False
        )

    def _tex(self) -> str:
        return aligned(" &= ".join(row) for row in self._written(True)) + period_note(self.dt, True)


def rules(model: Recursion) -> tuple[Rule, Rule | None]:
    """Return f and g with nothing rounded."""
    return model._rules


def input_symbols(model: Recursion) -> list[Symbol]:
    """Return u, or u1 up to the highest input that the formulas use."""
    names = (re.fullmatch(r"u(\d{1,3})", x.name) for x in symbols_of(model._formulas()))
    count = max((int(match[1]) for match in names if match), default=0)
    return [Symbol(f"u{i + 1}") for i in range(count)] or [Symbol("u")]


def parameters(model: Recursion) -> set[Symbol]:
    """Return the symbols that are not states, inputs or k."""
    found = symbols_of(model._formulas()) - {k, *input_symbols(model)}
    return {x for x in found if not re.fullmatch(r"x[1-9]\d*", x.name)}
