"""Pages pick the steps of a derivation by name, so that a new step cannot shift an excerpt."""

import re
from pathlib import Path

import pytest

BOOK = Path(__file__).parents[2] / "book"
# Any other use is refused, since a position can be taken later from a copy under another name.
WHOLE = re.compile(r"\b(?:len|enumerate)\([^()]*\.steps(?:, 1)?\)|\bin [^()]*?\.steps(?=:$|[])])")


def by_position(text):
    return [
        line for line in text.splitlines() if re.search(r"[\w)\]]\.steps\b", WHOLE.sub("", line))
    ]


def test_no_page_picks_steps_by_position():
    pages = set(BOOK.rglob("*.md"))
    assert BOOK / "chapters" / "inverse-z-transform.md" in pages
    found = {page.name: by_position(page.read_text(encoding="utf-8")) for page in pages}
    assert {name: lines for name, lines in found.items() if lines} == {}


@pytest.mark.parametrize(
    "line",
    [
        "working.steps[1]",
        "for number, step in enumerate(working.steps[first:last], 1):",
        "for step in working.steps[:5]:",
        "steps = lssc.explain(transform, f).steps",
        "first, *rest = working.steps",
        "list(working.steps)[2]",
    ],
)
def test_a_position_is_noticed(line):
    assert by_position(line) == [line]
