"""The values that each slider runs through."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from numbers import Integral, Rational, Real
from typing import Any

from sympy import Expr

from lssc.algebra.exact_input import described
from lssc.algebra.text.printing import to_text
from lssc.errors import LsscTypeError, LsscValueError

_INTERVALS = 20
_MOST_VALUES = 2001
_GREEK = "alpha beta gamma delta epsilon zeta theta lambda_ mu rho sigma tau phi omega"
_LETTERS = dict(zip(_GREEK.split(), "αβγδεζθλμρστφω", strict=True))


@dataclass(frozen=True)
class Parameter:
    name: str
    values: tuple[Any, ...]
    first: int
    """The place at which the slider starts."""

    @property
    def label(self) -> str:
        return _LETTERS.get(self.name, self.name.replace("_", " "))

    def text(self, place: int) -> str:
        value = self.values[place]
        if isinstance(value, Expr):
            return to_text(value).replace("-", "−")
        if isinstance(value, Real):
            return (f"{value + 0:.8g}" if isinstance(value, float) else str(value)).replace(
                "-", "−"
            )
        return str(value)


def _too_many(name: str) -> LsscValueError:
    return LsscValueError(
        f"{name} has more than {_MOST_VALUES} values, which no slider can tell apart: "
        "use a larger step."
    )


def _stepped(name: str, ends: tuple[Any, ...]) -> list[Any]:
    """Count in fractions, so that three steps of 0.1 are 0.3, which the library reads exactly."""
    if not all(math.isfinite(x) for x in ends):
        raise LsscValueError(f"{name} is {ends}, but must hold only finite numbers.")
    low, high, *rest = (Fraction(str(x)) for x in ends)
    whole = all(isinstance(x, Integral) for x in ends)
    step = rest[0] if rest else Fraction(1) if whole else (high - low) / _INTERVALS
    if low >= high or step <= 0:
        raise LsscValueError(
            f"{name} is {ends}, but (low, high, step) needs low below high and a positive step. "
            "For just these values, write a list."
        )
    count = (high - low) // step + 1
    if count > _MOST_VALUES:
        raise _too_many(name)
    kind: Any = int if whole else Fraction if all(isinstance(x, Rational) for x in ends) else float
    return [kind(low + i * step) for i in range(count)]


def _values(name: str, given: Any) -> list[Any]:
    if isinstance(given, tuple) and len(given) in (2, 3):
        if all(isinstance(x, Real) and not isinstance(x, bool) for x in given):
            return _stepped(name, given)
    if isinstance(given, str | Mapping | set) or not isinstance(given, Iterable):
        raise LsscTypeError(
            f"{name} is {described(given)}, but a slider needs a list of values, or (low, high), "
            "or (low, high, step)."
        )
    values = list(islice(given, _MOST_VALUES + 1))
    if len(values) > _MOST_VALUES:
        raise _too_many(name)
    if not values:
        raise LsscValueError(f"{name} is empty, but a slider needs at least one value.")
    return values


def _place_of(default: Any, values: list[Any]) -> int:
    if isinstance(default, Real) and all(isinstance(value, Real) for value in values):
        return min(range(len(values)), key=lambda i: abs(values[i] - default))
    return next((i for i, value in enumerate(values) if repr(value) == repr(default)), 0)


def read_parameters(function: Callable[..., Any], given: dict[str, Any]) -> tuple[Parameter, ...]:
    """Check the names against the function, whose defaults say where the sliders start."""
    if not callable(function):
        raise LsscTypeError(
            f"explore needs a function of the parameters, but {described(function)} arrived. "
            "For a model with a parameter K, write lambda K: lssc.plot(model.subs(K=K))."
        )
    if not given:
        raise LsscValueError(
            "There is no slider: give a parameter's values, such as K=(0, 5, 0.5)."
        )
    try:
        signature = inspect.signature(function)
        signature.bind(**given)
        defaults = {name: x.default for name, x in signature.parameters.items()}
    except TypeError as error:
        raise LsscTypeError(
            f"The function cannot be called with the sliders {', '.join(given)}: {error}."
        ) from None
    except ValueError:  # some built-in functions have no signature
        defaults = {}
    found = {name: _values(name, values) for name, values in given.items()}
    return tuple(
        Parameter(name, tuple(values), _place_of(defaults.get(name), values))
        for name, values in found.items()
    )
