"""Keeping the intermediate values of a calculation, so that a derivation can show the real ones."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any


class Working:
    """The notes of one calculation, in the order that they were made."""

    def __init__(self) -> None:
        self.notes: list[tuple[str, SimpleNamespace]] = []

    def all(self, name: str) -> list[Any]:
        return [values for kind, values in self.notes if kind == name]

    def last(self, name: str) -> Any:
        return self.all(name)[-1]


_ACTIVE: ContextVar[Working | None] = ContextVar("working", default=None)


def note(name: str, **values: Any) -> None:
    """Keep these values if a derivation is being made. Otherwise this costs nothing to speak of."""
    if (working := _ACTIVE.get()) is not None:
        working.notes.append((name, SimpleNamespace(**values)))


@contextmanager
def recording() -> Iterator[Working]:
    working = Working()
    token = _ACTIVE.set(working)
    try:
        yield working
    finally:
        _ACTIVE.reset(token)
