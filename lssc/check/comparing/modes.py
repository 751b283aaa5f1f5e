"""A formula in t or k as a sum of complex modes, which is the same however it was written."""

import math
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from sympy import Expr, KroneckerDelta, Pow, S, Symbol, cos, cosh, exp, sin, sinh

from lssc.algebra.text.symbols import k
from lssc.check.comparing.error_bounds import HALF, ONE, ZERO, Bounded, J, total
from lssc.check.reading.constants import Constants, raised, whole
from lssc.errors import LsscValueError, TooLargeError
from lssc.theory.transforms.piecewise import SWITCHES, split_pieces

_HIGHEST_POWER = 40
_MOST_SWITCHES = 60
_MOST_SWITCHED_SUMS = 6
_LONGEST_DELAY = 400


class Mode(NamedTuple):
    """amount·tᵖ·e^(rate·t), or amount·kᵖ·rateᵏ."""

    power: int
    rate: Bounded
    amount: Bounded


Modes = list[Mode]


class NotModes(LsscValueError):
    """The formula is not, as written, a sum of modes."""


class _Expander:
    """Expands a formula without steps or impulses, in the time since an origin."""

    def __init__(self, constants: Constants, variable: Symbol, origin: Bounded) -> None:
        self.constants, self.variable, self.origin = constants, variable, origin
        self.discrete = variable == k
        self.flat = ONE if self.discrete else ZERO

    def collected(self, modes: Iterable[Mode]) -> Modes:
        return collected(modes, self.constants)

    def product(self, first: Modes, second: Modes) -> Modes:
        self.constants.spend(3 * len(first) * len(second))
        combine = Bounded.__mul__ if self.discrete else Bounded.__add__
        return self.collected(
            Mode(a.power + b.power, combine(a.rate, b.rate), a.amount * b.amount)
            for a in first
            for b in second
        )

    def outside(self) -> NotModes:
        return NotModes(
            f"The formula should be a sum of modes: powers of {self.variable} times exponentials, "
            "sines and cosines."
        )

    def linear(self, argument: Expr) -> tuple[Bounded, Bounded]:
        modes = [mode for mode in self.read(argument) if mode.amount]
        if any(mode.power > 1 or not mode.rate.equals(self.flat) for mode in modes):
            raise self.outside()
        slope, offset = (total(m.amount for m in modes if m.power == power) for power in (1, 0))
        return slope, offset

    def exponential(self, slope: Bounded, offset: Bounded, weight: Bounded = ONE) -> Mode:
        return Mode(0, slope.exp() if self.discrete else slope, weight * offset.exp())

    def wave(self, part: Expr) -> Modes:
        slope, offset = self.linear(part.args[0])
        if isinstance(part, sin | cos):
            slope, offset = J * slope, J * offset
        weight = -J * HALF if isinstance(part, sin) else HALF
        mirrored = -weight if isinstance(part, sin | sinh) else weight
        return self.collected(
            [self.exponential(slope, offset, weight), self.exponential(-slope, -offset, mirrored)]
        )

    def power(self, base: Expr, exponent: Expr) -> Modes:
        if not base.has(self.variable):
            value, (slope, offset) = self.constants(base), self.linear(exponent)
            if not value:
                raise self.outside()
            return [self.exponential(slope * value.log(), offset * value.log())]
        if exponent.has(self.variable):
            raise self.outside()
        modes = self.read(base)
        if exponent.is_Integer and exponent > 0:
            self.constants.spend(int(exponent))
            return reduce(self.product, [modes] * int(exponent))
        if len(modes) != 1 or modes[0].power:
            raise self.outside()
        (_, rate, amount), n = modes[0], self.constants(exponent)
        turning = rate.double.imag or (self.discrete and rate.double.real < 0)
        if turning and not exponent.is_Integer:
            raise self.outside()
        return [Mode(0, raised(rate, n) if self.discrete else rate * n, raised(amount, n))]

    def read(self, part: Expr) -> Modes:
        self.constants.spend()
        if not part.has(self.variable):
            return [Mode(0, self.flat, self.constants(part))]
        if part == self.variable:
            return self.collected([Mode(1, self.flat, ONE), Mode(0, self.flat, self.origin)])
        if part.is_Add:
            return self.collected(mode for x in part.args for mode in self.read(x))
        if part.is_Mul:
            return reduce(self.product, map(self.read, part.args))
        if isinstance(part, exp):
            return [self.exponential(*self.linear(part.args[0]))]
        if isinstance(part, sin | cos | sinh | cosh):
            return self.wave(part)
        if part.is_Pow:
            return self.power(part.base, part.exp)
        return self.other(type(part).__name__, part.args)

    def other(self, name: str, arguments: tuple[Expr, ...]) -> Modes:
        if name == "binomial" and arguments[1].is_Integer and 0 < arguments[1] < _HIGHEST_POWER:
            factors = ((arguments[0] - j) / (j + 1) for j in range(arguments[1]))
            return reduce(self.product, map(self.read, factors))
        if name not in ("re", "im", "conjugate"):
            raise self.outside()
        modes = self.read(arguments[0])
        mirrored = [Mode(m.power, m.rate.conjugate(), m.amount.conjugate()) for m in modes]
        weights = {"re": (HALF, HALF), "im": (-J * HALF, J * HALF), "conjugate": (ZERO, ONE)}[name]
        return self.collected(
            mode._replace(amount=mode.amount * weight)
            for weight, group in zip(weights, (modes, mirrored), strict=True)
            for mode in group
        )


def collected(modes: Iterable[Mode], constants: Constants) -> Modes:
    """Add up like modes."""
    found: Modes = []
    for mode in modes:
        constants.spend(1 + len(found) // 8)
        if mode.power > _HIGHEST_POWER:
            raise TooLargeError("The formula holds too high a power of time.")
        for i, other in enumerate(found):
            if other.power == mode.power and other.rate.equals(mode.rate):
                found[i] = other._replace(amount=other.amount + mode.amount)
                break
        else:
            found.append(mode)
    return [mode for mode in found if mode.amount]


def _derivative(modes: Modes, order: int) -> Bounded:
    """Return a derivative of continuous modes at their origin."""
    return total(
        m.amount * Bounded(math.perm(order, m.power)) * m.rate ** (order - m.power)
        for m in modes
        if m.power <= order
    )


def _ready(formula: Expr, variable: Symbol, constants: Constants) -> Expr:
    """Give the delays their values, and refuse more switching than can be sorted out quickly."""
    if variable == k and (zeros := {x for x in formula.atoms(Pow) if x.base == 0}):
        formula = formula.xreplace({x: KroneckerDelta(x.exp, 0) for x in zeros})
    switches = formula.atoms(*SWITCHES)
    if not switches:
        return formula

    def sums(part: Expr) -> int:
        inner = [sums(x) for x in part.args if x.has(*SWITCHES)]
        if part.is_Add:
            return 1 + max(inner, default=0)
        return sum(inner) * (abs(int(part.exp)) if part.is_Pow and part.exp.is_Integer else 1)

    if len(switches) > _MOST_SWITCHES or sums(formula) > _MOST_SWITCHED_SUMS:
        raise TooLargeError("The formula holds too many steps and impulses.")
    values = {x.name: value for x, value in constants.point.items()}
    chosen = {x: values[x.name] for x in formula.free_symbols if x.name in values}
    return formula.xreplace({x: x.xreplace(chosen) for x in switches}) if chosen else formula


class Signal:
    """A formula from the start on, with time counted from there.

    In continuous time the modes of each step count their time from that step. In discrete time
    they all count it from the start.
    """

    def __init__(
        self, formula: Expr, variable: Symbol, constants: Constants, start: Expr = S.Zero
    ) -> None:
        self.discrete, self.constants = variable == k, constants
        self.steps: list[tuple[Bounded, Modes]] = []
        self.impulses: list[tuple[Bounded, int, Bounded]] = []
        origin = Constants(start, constants.point)(start)
        for gate, smooth in split_pieces(_ready(formula, variable, constants), variable).items():
            wait = -ONE if gate.at is S.NegativeInfinity else constants(gate.at) - origin
            if wait.double.real < 0 and gate.order is not None:
                continue
            wait = wait if wait.double.real > 0 else ZERO
            if self.discrete and (abs(wait) > _LONGEST_DELAY or whole(wait) is None):
                raise TooLargeError(f"A delay must be whole, and {_LONGEST_DELAY} steps at most.")
            since = origin if self.discrete else origin + Bounded(wait.value)
            modes = _Expander(constants, variable, since).read(smooth)
            if gate.order is None:
                self._add_step(wait, modes)
            else:
                self._add_impulse(wait, gate.order, modes)

    def _add_step(self, wait: Bounded, modes: Modes) -> None:
        earlier = [mode for at, group in self.steps if at.equals(wait) for mode in group]
        self.steps = [step for step in self.steps if not step[0].equals(wait)]
        self.steps.append((wait, collected([*earlier, *modes], self.constants)))

    def _add_impulse(self, wait: Bounded, order: int, modes: Modes) -> None:
        if self.discrete:
            self.impulses.append((wait, 0, self.sum_at(modes, Bounded(wait.value))))
            return
        self.constants.spend(order * order * len(modes))
        for j in range(order + 1):
            weight = Bounded((-1) ** j * math.comb(order, j)) * _derivative(modes, j)
            self.impulses.append((wait, order - j, weight))

    @property
    def switches(self) -> list[Bounded]:
        """The times of the steps and the impulses."""
        return [at for at, _ in self.steps] + [at for at, _, _ in self.impulses]

    def sum_at(self, modes: Modes, time: Bounded) -> Bounded:
        def growth(rate: Bounded) -> Bounded:
            return rate ** round(time.double.real) if self.discrete else (rate * time).exp()

        return total(m.amount * time**m.power * growth(m.rate) for m in modes)

    def __call__(self, time: Bounded) -> Bounded:
        """Return the value, which in continuous time leaves out the impulses."""
        begun = ((at, modes) for at, modes in self.steps if (time - at).double.real >= 0)
        values = [self.sum_at(modes, time if self.discrete else time - at) for at, modes in begun]
        return total(
            values + [c for at, _, c in self.impulses if self.discrete and at.equals(time)]
        )
