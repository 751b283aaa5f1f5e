"""Messages between two processes: dataclasses as JSON, each preceded by its length."""

import base64
import json
import threading
from collections.abc import Iterable
from dataclasses import is_dataclass
from functools import cache
from io import BufferedIOBase
from typing import Any, get_args, get_origin, get_type_hints

LARGEST_MESSAGE = 32 * 2**20
_HEADER = 8


class Broken(Exception):
    """The other process has ended, or has sent something that is not a message."""


class Channel:
    """One end of a conversation."""

    def __init__(self, reader: BufferedIOBase, writer: BufferedIOBase) -> None:
        self._reader, self._writer = reader, writer
        self._turn = threading.Lock()

    def send(self, message: object) -> None:
        try:
            with self._turn:
                self._writer.write(framed(message))
                self._writer.flush()
        except (OSError, ValueError) as error:
            raise Broken from error

    def receive(self, *kinds: type, largest: float = LARGEST_MESSAGE) -> Any:
        """Wait for a message of one of these kinds, and of at most `largest` bytes."""
        try:
            size = int.from_bytes(self._reader.read(_HEADER))
            return decoded(self._reader.read(size) if size <= largest else b"", kinds)
        except (OSError, ValueError) as error:
            raise Broken from error


def encoded(message: object) -> bytes:
    named = [type(message).__name__, message]
    return json.dumps(named, separators=(",", ":"), default=vars).encode("ascii")


def framed(message: object) -> bytes:
    body = encoded(message)
    return len(body).to_bytes(_HEADER) + body


def decoded(text: bytes, kinds: Iterable[type]) -> Any:
    """Return a message that has the fields of its kind. Their values are not checked."""
    try:
        name, fields = json.loads(text)
        return rebuilt({kind.__name__: kind for kind in kinds}[name], fields)
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise Broken from error


def rebuilt(kind: Any, data: Any) -> Any:
    """Return a dataclass, or a list of them, from its JSON form."""
    if (fields := _fields_of(kind)) is not None:
        return kind(**{name: rebuilt(fields[name], x) for name, x in data.items()})
    if get_origin(kind) is list:
        return [rebuilt(get_args(kind)[0], x) for x in data]
    return data


@cache
def _fields_of(kind: Any) -> dict[str, Any] | None:
    return get_type_hints(kind) if is_dataclass(kind) else None


def text_of(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")
