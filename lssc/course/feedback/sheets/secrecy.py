"""Keep hidden tests and mark schemes off a sheet, and find the model answers."""

import ast
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from textwrap import dedent
from typing import Any

_SHORTEST_QUOTE = 8
_PLACEHOLDER = re.compile(r"(\w+ *= *)+None\s*(#.*)?")


@dataclass(frozen=True)
class Regions:
    """The words that open and close each kind of region in a cell."""

    tests: tuple[str, str] = ("BEGIN HIDDEN TESTS", "END HIDDEN TESTS")
    scheme: tuple[str, str] = ("BEGIN MARK SCHEME", "END MARK SCHEME")
    solution: tuple[str, str] = ("BEGIN SOLUTION", "END SOLUTION")

    @classmethod
    def configured(cls, config: Mapping[str, Any]) -> "Regions":
        """Return the words that a course's nbgrader configuration sets."""

        def words(section: str, kind: str, usual: tuple[str, str]) -> tuple[str, str]:
            settings = config.get(section, {})
            return (
                settings.get(f"begin_{kind}_delimeter", usual[0]),
                settings.get(f"end_{kind}_delimeter", usual[1]),
            )

        return cls(
            words("ClearHiddenTests", "test", cls.tests),
            words("ClearMarkScheme", "mark_scheme", cls.scheme),
            words("ClearSolutions", "solution", cls.solution),
        )

    def split(self, source: str) -> tuple[str, str]:
        """Return what a student may see of a cell, and what they may not."""
        shown, tests = _split(source, *self.tests)
        shown, scheme = _split(shown, *self.scheme)
        return shown, "\n".join(filter(None, (tests, scheme)))

    def model_answer(self, source: str) -> str:
        """Return an answer cell of the source notebook, without the blanks that it fills in.

        Examples
        --------
        >>> Regions().model_answer("x = None\\n### BEGIN SOLUTION\\nx = 2\\n### END SOLUTION")
        'x = 2'
        """
        lines = self.split(source)[0].split("\n")
        start = next((i for i, line in enumerate(lines) if self.solution[0] in line), 0)
        filled = set(re.findall(r"\w+", "\n".join(lines[start:])))
        before = (
            line
            for line in lines[:start]
            if not (_PLACEHOLDER.fullmatch(line) and line.partition("=")[0].strip() in filled)
        )
        rest = (line for line in lines[start:] if not any(word in line for word in self.solution))
        return "\n".join([*before, *rest]).strip("\n")


def _split(source: str, begin: str, end: str) -> tuple[str, str]:
    if begin not in source:
        return source, ""
    outside: list[str] = []
    inside: list[str] = []
    current = outside
    for line in source.split("\n"):
        if begin in line:
            current = inside
        elif end in line:
            current = outside
        else:
            current.append(line)
    return "\n".join(outside), dedent("\n".join(inside))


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
