"""The marked regions of a source cell: its solution, its hidden tests and its mark scheme."""

import re
from collections.abc import Mapping
from textwrap import dedent
from typing import Any, NamedTuple

_PLACEHOLDER = re.compile(r"(\w+ *= *)+None\s*(#.*)?")


class Regions(NamedTuple):
    """The words that open and close each kind of region in a cell."""

    solution: tuple[str, str] = ("BEGIN SOLUTION", "END SOLUTION")
    tests: tuple[str, str] = ("BEGIN HIDDEN TESTS", "END HIDDEN TESTS")
    scheme: tuple[str, str] = ("BEGIN MARK SCHEME", "END MARK SCHEME")

    @classmethod
    def configured(cls, config: Mapping[str, Any]) -> "Regions":
        """Return the words that a course's nbgrader configuration sets."""

        def words(section: str, kind: str, usual: tuple[str, str]) -> tuple[str, str]:
            settings = config.get(section, {})
            return (
                settings.get(f"begin_{kind}_delimeter", usual[0]),
                settings.get(f"end_{kind}_delimeter", usual[1]),
            )

        usual = cls()
        return cls(
            words("ClearSolutions", "solution", usual.solution),
            words("ClearHiddenTests", "test", usual.tests),
            words("ClearMarkScheme", "mark_scheme", usual.scheme),
        )

    def split(self, source: str) -> tuple[str, str]:
        """Return what a student may see of a cell, and what they may not."""
        shown, tests = parted(source, *self.tests)
        shown, scheme = parted(shown, *self.scheme)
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


def parted(source: str, begin: str, end: str) -> tuple[str, str]:
    """Return what lies outside the regions of one kind, and what lies inside."""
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
