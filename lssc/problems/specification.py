"""What all the variants of a problem share."""

from collections.abc import Callable, Sequence
from types import SimpleNamespace

from lssc.problems.blanks import Blank
from lssc.problems.parts import Marked

Scheme = Callable[[SimpleNamespace], Sequence[Marked]]


class Specification:
    """A `Problem`, as its variants see it."""

    name: str
    title: str
    topic: str
    size: int
    _text: str
    _digits: int
    _blanks: tuple[Blank, ...]
    _scheme: Scheme | None
