"""Reading given values of an output, such as {"y(0)": 2, "y'(0)": 1} or {"y[-1]": 2}."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Derivative, Expr, S, Subs

from lssc.algebra.exact_input import described, one_of, whole_number
from lssc.algebra.text.indices import PERIOD
from lssc.algebra.text.parser import parse
from lssc.errors import LsscTypeError, LsscValueError
from lssc.models.equation_input import spelled

_KEY = re.compile(
    r"(?P<name>\w+)(?P<primes>'*)(?:\^\((?P<order>\d{1,2})\))?[(\[](?P<time>.+?)(?:\^?\(?(?P<side>[-+])\)?)?[)\]]"
)


@dataclass(frozen=True)
class Conditions:
    """Unread values by derivative, or by index in discrete time."""

    values: dict[int, Any]
    time: Expr = S.Zero
    after: bool = False
    """Whether the values hold just after the time, and not just before."""


def _key_text(key: Any) -> str:
    if isinstance(key, Subs) and isinstance(key.expr, Derivative):
        return f"{key.expr.expr.func}^({key.expr.derivative_count})({key.point[0]})"
    text = "".join(spelled(re.sub("(?<![₋₀-₉])[₀-₉]+$", r"_\g<0>", str(key))).split())
    return re.sub(r"_\(?(-?\d+)\)?$", r"[\1]", text)


def read_conditions(given: Any, output: str, discrete: bool, at: str | None) -> Conditions:
    """Read a dictionary of values, or a list of the first ones."""
    if at is not None and discrete:
        raise LsscValueError("at= says which side of a jump is meant, and discrete time has none.")
    sides = {one_of(at, ("0-", "0+"), "at")[1]} if at is not None else set()
    if given is None or isinstance(given, list | tuple):
        return Conditions(dict(enumerate(given or ())), after="+" in sides)
    example = f'{{"{output}[-1]": 2}}' if discrete else f'{{"{output}(0)": 2, "{output}\'(0)": 1}}'
    if not isinstance(given, Mapping):
        raise LsscTypeError(f"The values are {described(given)}, but must be as in {example}.")
    values, times = {}, set()
    for key, value in given.items():
        match = _KEY.fullmatch(_key_text(key))
        named = match and str(parse(match["name"])) in (output, str(parse(output)))
        if not match or not named or (discrete and any(match.group("primes", "order", "side"))):
            raise LsscValueError(
                f"{key!r} does not name a value of {output}: write as in {example}."
            )
        time = parse(match["time"])
        if discrete:
            count, unit = time.as_coeff_Mul()
            time = count if re.fullmatch(PERIOD, str(unit)) else time
            place = whole_number(time, f"The index in {key}", None)
        else:
            place = int(match["order"] or len(match["primes"]))
            times.add(time)
            sides |= set(match["side"] or "")
        if place in values and len(times) < 2:
            raise LsscValueError(f"{key!r} is given twice.")
        values[place] = value
    if len(times) > 1 or len(sides) > 1:
        raise LsscValueError("The values must all hold at one time, and on one side of it.")
    return Conditions(values, times.pop() if times else S.Zero, "+" in sides)
