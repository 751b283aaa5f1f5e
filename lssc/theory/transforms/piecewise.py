"""Splitting a signal into smooth formulas that steps and impulses switch on."""

from functools import reduce
from typing import Any, NamedTuple

import sympy
from sympy import DiracDelta, Expr, Heaviside, KroneckerDelta, Piecewise, S, Symbol

from lssc.algebra.text.printing import to_text
from lssc.algebra.text.symbols import assume_positive, k
from lssc.errors import LsscValueError

SWITCHES = (Heaviside, DiracDelta, KroneckerDelta, Piecewise)


class Switch(NamedTuple):
    """A step at a time; or, with an order, an impulse or a derivative of one."""

    at: Expr
    order: int | None = None


ALWAYS = Switch(S.NegativeInfinity)
Pieces = dict[Switch, Expr]


def not_before(a: Expr, b: Expr) -> bool:
    """Say whether a ≥ b. A symbolic delay is taken as positive."""
    if b is S.NegativeInfinity or a is S.NegativeInfinity:
        return b is S.NegativeInfinity
    known = assume_positive((a - b).expand()).is_nonnegative
    if known is None:
        raise LsscValueError(
            f"It is not known which of the times {to_text(a)} and {to_text(b)} comes first. "
            "Give them values."
        )
    return bool(known)


def _is_whole(index: Expr) -> bool:
    """Say whether an index is whole, where its symbols count samples."""
    counts = {x: sympy.Dummy(integer=True) for x in index.free_symbols}
    return bool(index.expand().xreplace(counts).is_integer)


def _sum(a: Pieces, b: Pieces) -> Pieces:
    return {switch: a.get(switch, S.Zero) + b.get(switch, S.Zero) for switch in {**a, **b}}


def _complement(pieces: Pieces) -> Pieces:
    return _sum({ALWAYS: S.One}, {switch: -part for switch, part in pieces.items()})


class _Splitter:
    def __init__(self, variable: Symbol) -> None:
        self.variable, self.discrete = variable, variable == k

    def both(self, a: Switch, b: Switch) -> Switch | None:
        if a.order is None and b.order is None:
            return a if not_before(a.at, b.at) else b
        if a.order is None or b.order is None:
            step, impulse = (a, b) if a.order is None else (b, a)
            return impulse if not_before(impulse.at, step.at) else None
        if not self.discrete:
            raise LsscValueError(
                "The signal holds a product of two impulses, which has no meaning."
            )
        return a if not_before(a.at, b.at) and not_before(b.at, a.at) else None

    def product(self, a: Pieces, b: Pieces) -> Pieces:
        pairs = ((self.both(g, h), x * y) for g, x in a.items() for h, y in b.items())
        return reduce(_sum, ({switch: part} for switch, part in pairs if switch is not None), {})

    def crossing(self, argument: Expr, whole: Expr) -> tuple[Expr, Expr]:
        slope = argument.diff(self.variable)
        if slope.has(self.variable) or assume_positive(slope).is_positive is None:
            raise LsscValueError(
                f"{to_text(whole)} does not switch at one known time: "
                f"its argument must be of the form {self.variable} - delay."
            )
        return slope, -argument.subs(self.variable, 0) / slope

    def step(self, argument: Expr, inclusive: bool, whole: Expr) -> Pieces:
        slope, at = self.crossing(argument, whole)
        if not assume_positive(slope).is_positive:
            return _complement(self.step(-argument, not inclusive, whole))
        if self.discrete and not _is_whole(at):
            at = sympy.ceiling(at) if inclusive else sympy.floor(at) + 1
        elif self.discrete and not inclusive:
            at += 1
        return {Switch(at): S.One}

    def impulse(self, argument: Expr, order: int, whole: Expr) -> Pieces:
        slope, at = self.crossing(argument, whole)
        if self.discrete and at.is_integer is False:
            return {}
        if self.discrete and not (at.is_number or _is_whole(at)):
            raise LsscValueError(
                f"It is not known whether {to_text(whole)} falls on a sample: give {to_text(at)} a "
                "value, or write the delay as a whole number of samples, as in delta(k - m)."
            )
        if self.discrete:
            return {Switch(at, 0): S.One}
        return {Switch(at, order): 1 / (abs(slope) * slope**order)}

    def condition(self, test: Any) -> Pieces:
        if test in (S.true, S.false):
            return {ALWAYS: S.One} if test else {}
        if isinstance(test, sympy.And):
            return reduce(self.product, map(self.condition, test.args))
        if isinstance(test, sympy.Or | sympy.Ne):
            return _complement(self.condition(sympy.Not(test).to_nnf()))
        if isinstance(test, sympy.Eq):
            return self.impulse(test.lhs - test.rhs, 0, test.lhs) if self.discrete else {}
        return self.step(test.gts - test.lts, "=" in test.rel_op, test.gts - test.lts)

    def split(self, signal: Expr) -> Pieces:
        switches = [x for x in signal.atoms(*SWITCHES) if x.has(self.variable)]
        if not switches:
            return {ALWAYS: signal}
        if signal.is_Add or signal.is_Mul:
            return reduce(_sum if signal.is_Add else self.product, map(self.split, signal.args))
        if signal.is_Pow and signal.exp.is_Integer and 0 < signal.exp < 10:
            return reduce(self.product, [self.split(signal.base)] * int(signal.exp))
        if isinstance(signal, Heaviside):
            # SymPy's default of 1/2 at the jump is never what a unit step sequence means.
            return self.step(signal.args[0], signal.args[1] != 0, signal)
        if isinstance(signal, KroneckerDelta) and self.discrete:
            return self.impulse(signal.args[0] - signal.args[1], 0, signal)
        if isinstance(signal, DiracDelta) and not self.discrete:
            return self.impulse(signal.args[0], int(sum(signal.args[1:])), signal)
        if isinstance(signal, Piecewise):
            result: Pieces = {}
            for part, test in reversed(signal.args):
                holds = self.condition(test)
                result = _sum(
                    self.product(holds, self.split(part)), self.product(_complement(holds), result)
                )
            return result
        time = "discrete" if self.discrete else "continuous"
        raise LsscValueError(
            f"{signal} cannot be used in {time} time. Write steps as step({self.variable} - 2) "
            f"and impulses as delta({self.variable} - 2), as factors of a term."
        )


def split_pieces(signal: Expr, variable: Symbol) -> Pieces:
    """Return the smooth formula that each switch multiplies."""
    return {switch: part for switch, part in _Splitter(variable).split(signal).items() if part != 0}
