"""A program written against a release keeps working. surface.json is the last release's."""

import json
from pathlib import Path

import pytest

from tests.releases.surface import surface

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text("utf-8"))


def takes_every_call(now, before):
    """Positions, names and defaults stay. What is new is optional, and comes after them."""
    placed, were_placed = (
        [x for x in each if not x.startswith("keyword ")] for each in (now, before)
    )
    for new, old in zip(placed, were_placed, strict=False):
        if old not in (new, new.partition("=")[0]):
            return False
    named = {x.removeprefix("keyword ") for x in now}
    kept = {x.removeprefix("keyword ") for x in before}
    bare = {x.partition("=")[0] for x in named}
    added = (x for x in named - kept if x[0] != "*")
    return (
        len(placed) >= len(were_placed)
        and kept <= named | bare
        and all("=" in x and not x.endswith("=required") for x in added)
    )


def test_every_released_name_takes_the_calls_that_it_took():
    now = surface()
    assert RELEASED.keys() - now.keys() == set()
    changed = {x: (old, now[x]) for x, old in RELEASED.items() if not takes_every_call(now[x], old)}
    assert changed == {}


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (["G", "form='modal'", "more=None", "keyword tol=None", "keyword new=1"], True),
        (["G=None", "form='modal'", "tol=None"], True),
        (["system", "form='modal'", "keyword tol=None"], False),
        (["G", "form='jordan'", "keyword tol=None"], False),
        (["G", "keyword form='modal'", "keyword tol=None"], False),
        (["G", "form='modal'"], False),
        (["G", "form='modal'", "keyword tol=None", "keyword needed"], False),
    ],
)
def test_a_break_is_seen(now, fits):
    assert takes_every_call(now, ["G", "form='modal'", "keyword tol=None"]) == fits
