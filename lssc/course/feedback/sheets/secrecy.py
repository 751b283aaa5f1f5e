"""Keep an error message from quoting a hidden test on a sheet."""

import ast
import warnings
from contextlib import suppress
from functools import lru_cache

_SHORTEST_QUOTE = 8


def unquoted(line: str, hidden: tuple[str, ...]) -> str:
    """Cut `line` short where it starts to quote any of the `hidden` code.

    Examples
    --------
    >>> unquoted("TypeError: f(3,4)==25 failed", ("assert f(3, 4) == 25, 'Square both.'",))
    'TypeError: …'
    >>> unquoted("AssertionError: Square both.", ("assert f(3, 4) == 25, 'Square both.'",))
    'AssertionError: Square both.'
    """
    dense = "".join(line.split())
    found = [dense.index(quote) for code in hidden for quote in _quotes(code) if quote in dense]
    if not found:
        return line
    places = [place for place, character in enumerate(line) if not character.isspace()]
    return line[: places[min(found)]] + "…"


@lru_cache(maxsize=256)
def _quotes(code: str) -> frozenset[str]:
    """Return the lines, calls and comparisons of `code`, without their spaces."""
    pieces, messages = code.split("\n"), set()
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Call | ast.Compare):
                pieces.append(ast.unparse(node))
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                # The inner lines of a long message are meant for the student.
                messages.update(node.value.split("\n"))
    dense = ("".join(piece.split()) for piece in pieces if piece not in messages)
    return frozenset(x for x in dense if len(x) >= _SHORTEST_QUOTE and not x.isidentifier())
