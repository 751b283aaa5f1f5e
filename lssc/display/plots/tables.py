"""Signals as numbers, ready to draw."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lssc.algebra.field import Array
from lssc.errors import LsscValueError

MOST_SAMPLES = 10**6


def require_few(samples: float) -> None:
    if samples > MOST_SAMPLES:
        raise LsscValueError(
            f"The plot would hold {samples:.0f} samples, and the limit is {MOST_SAMPLES}. "
            "Show a shorter time with t=."
        )


class Impulse(NamedTuple):
    column: int
    time: float
    area: complex
    order: int


@dataclass
class Table:
    """Values with time first. At a jump the time occurs twice, with the value on each side."""

    t: Array
    values: Array
    impulses: list[Impulse] = field(default_factory=list)
