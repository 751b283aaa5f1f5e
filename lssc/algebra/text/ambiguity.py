"""Text that has more than one natural reading.

The library refuses such text. A student's answer is read once for each way of settling its doubts,
and one kind of doubt is settled alike throughout an answer, as its writer would have.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Generic, TypeVar

from lssc.errors import TooLargeError

Value = TypeVar("Value")
_MOST_READINGS = 16


@dataclass(frozen=True, eq=False)
class Doubt:
    """A kind of place where text can be read in several ways, the likeliest first."""

    advice: str
    ways: int = 2
    conventional: bool = False
    """Whether nearly everyone means the first way."""
    unusual: bool = False
    """Whether the advice holds even where only one of the other ways can be read."""
    last_resort: bool = False
    """Whether the other ways count only if the first cannot be read."""


_CHOSEN: ContextVar[dict[Doubt, int] | None] = ContextVar("chosen", default=None)


@dataclass(frozen=True)
class Reading(Generic[Value]):
    value: Value
    doubts: tuple[Doubt, ...]
    """Those that were settled in another way than the first, and are worth a word."""


def is_answer() -> bool:
    """Say whether the text in hand is a student's answer, whose every reading will be tried."""
    return _CHOSEN.get() is not None


def choose(doubt: Doubt) -> int:
    """Return the way in which the present reading settles the doubt."""
    chosen = _CHOSEN.get()
    return 0 if chosen is None else chosen.setdefault(doubt, 0)


def readings(read: Callable[[], Value]) -> list[Reading[Value]]:
    """Return each different result of `read`. If there is none, raise the first of its errors.

    Examples
    --------
    >>> from lssc.algebra.text.parser import parse
    >>> [x.value for x in readings(lambda: parse("1/2s", "s"))]
    [s/2, 1/(2*s)]
    """
    pending: list[dict[Doubt, int]] = [{}]
    found: list[Reading[Value]] = []
    errors: list[Exception] = []
    for _, chosen in zip(range(_MOST_READINGS), pending, strict=False):
        settled, doubts = len(chosen), tuple(x for x, way in chosen.items() if way)
        if found and any(x.last_resort for x in doubts):
            continue
        token = _CHOSEN.set(chosen)
        try:
            value = read()
            if all(value != other.value for other in found):
                found.append(Reading(value, doubts))
        except Exception as error:
            errors.append(error)
            if isinstance(error, TooLargeError):
                break
        finally:
            _CHOSEN.reset(token)
        met = list(chosen.items())
        for i, (doubt, _) in enumerate(met[settled:], settled):
            pending += [dict([*met[:i], (doubt, way)]) for way in range(1, doubt.ways)]
    if not found:
        raise errors[0]
    if len(found) == 1:
        return [Reading(found[0].value, tuple(x for x in found[0].doubts if x.unusual))]
    return found
