"""Messages between two processes: JSON lists, each preceded by its length."""

import base64
import json
import threading
from io import BufferedIOBase
from typing import Any

LARGEST_MESSAGE = 32 * 2**20
_HEADER = 8


class Broken(Exception):
    """The other process has ended, or has sent something that is not a message."""


class Channel:
    """One end of a conversation."""

    def __init__(self, reader: BufferedIOBase, writer: BufferedIOBase) -> None:
        self._reader, self._writer = reader, writer
        self._turn = threading.Lock()

    def send(self, *message: Any) -> None:
        try:
            with self._turn:
                self._writer.write(framed(*message))
                self._writer.flush()
        except (OSError, ValueError) as error:
            raise Broken from error

    def receive(self, largest: float = LARGEST_MESSAGE) -> list[Any]:
        """Wait for a message of at most `largest` bytes. Its first item is a word."""
        try:
            size = int.from_bytes(self._reader.read(_HEADER))
            message = json.loads(self._reader.read(size)) if size <= largest else None
        except (OSError, ValueError, RecursionError) as error:
            raise Broken from error
        if not (isinstance(message, list) and message and isinstance(message[0], str)):
            raise Broken
        return message


def text_of(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")


def framed(*message: Any) -> bytes:
    body = json.dumps(message, separators=(",", ":")).encode("ascii")
    return len(body).to_bytes(_HEADER) + body
