"""One generated answer, and the ways of writing down its numbers."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

SPOILERS = (-1, 2, Fraction(9, 10), Fraction(101, 100))
"""Factors that turn a right number into a wrong one."""


class Case(NamedTuple):
    kind: str
    check: Callable
    answer: Any
    arguments: tuple
    options: dict
    numbers: list
    """The arrays that an entrywise grader would take from the answer."""
    key: list
    """The arrays that it would compare them with."""
    slip: str | None = None


def precision(dice):
    """Choose between exact numbers, full floats, and four to six figures."""
    return dice.choice([None, 17, 4, 4, 5, 6])


def number(x, digits):
    """Return a number as a student would hand it in."""
    if digits is None and isinstance(x, Fraction | int):
        return x
    if isinstance(x, complex):
        return complex(number(x.real, digits), number(x.imag, digits))
    return float(f"{float(x):.{digits or 17}g}")


def text(x, digits):
    return f"({number(x, digits)})"


def table(matrix, digits):
    return [[number(x, digits) for x in row] for row in np.array(matrix, dtype=object)]


def spoil(matrix, dice):
    """Return a copy with one nonzero entry made wrong."""
    result = np.array(matrix, dtype=object)
    place = dice.choice(np.flatnonzero(result != 0).tolist())
    result.flat[place] *= dice.choice(SPOILERS)
    return result
