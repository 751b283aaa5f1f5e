import hashlib
import os
import subprocess
import sys
from collections import Counter

import pytest

import lssc
from lssc.problems import Draw, get
from lssc.problems.identity import VariantNumber

PROBLEM = get("controllable-form")


def test_an_id_picks_by_the_hash_that_the_manual_states():
    digest = hashlib.sha256(b"4:s0013:ps117:controllable-form").hexdigest()
    assert PROBLEM.draw("s001", "ps1").index == int(digest, 16) % 200


def test_ids_keep_their_variants_in_every_release():
    ids = ["s001", "s0012345", 12345, "é01@example.edu", "学号01", "strasse"]
    assert [PROBLEM.draw(x, "ps1").index for x in ids] == [155, 175, 175, 33, 57, 117]


def test_draws_keep_their_values_in_every_release():
    draw = Draw("tank", 3, 0)
    found = (
        draw.integer(1, 99),
        draw.nonzero(-9, 9),
        draw.choice("abcdef"),
        draw.sample(range(9), 3),
    )
    assert found == (36, -2, "e", [6, 7, 8])


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("  S001\n", "s001"),
        ("E\u030101", "é01"),
        ("\u00a0s001\u200b", "s001"),
        ("\ufeffs001", "s001"),
        ("ｓ００７", "s007"),
        ("STRAßE", "strasse"),
        (12345, "12345"),
    ],
)
def test_case_form_and_spaces_do_not_matter(typed, plain):
    for assignment in ("ps1", "ps2", "ps3"):
        assert (
            PROBLEM.draw(typed, assignment.upper()).index == PROBLEM.draw(plain, assignment).index
        )


@pytest.mark.parametrize(
    "blank", ["", "  ", None, ..., "...", "YOUR ID HERE", "your-id", "<student id>", True, 1.5]
)
def test_a_blank_or_placeholder_id_is_told_what_to_do(blank):
    with pytest.raises(lssc.LsscError, match="Type your own id"):
        PROBLEM.draw(blank, "ps1")


def test_a_class_spreads_over_the_pool():
    counts = Counter(PROBLEM.draw(f"s{i:04}", "ps1").index for i in range(400))
    assert len(counts) > 160
    assert max(counts.values()) < 10


def test_the_assignment_and_the_label_each_give_a_new_draw():
    def indices(assignment, **options):
        return [PROBLEM.draw(f"s{i}", assignment, **options).index for i in range(5)]

    assert indices("ps1") == indices("ps1", suffix="2")
    assert indices("ps2") != indices("ps1") != indices("ps1", label="again")


def test_a_variant_number_stands_in_for_an_id():
    assert PROBLEM.draw(VariantNumber(207), "ps1").index == 7


def test_a_set_cannot_be_drawn_from():
    with pytest.raises(lssc.LsscError, match="draw from a list"):
        Draw("x").choice({"a", "b"})


def test_another_process_draws_the_same_and_loads_nothing_heavy():
    code = (
        "import sys, lssc; print(lssc.problems.get('masons-rule').draw('s001', 'ps1'));"
        "assert not {'ipywidgets', 'matplotlib', 'nbgrader'} & set(sys.modules)"
    )
    environment = os.environ | {"PYTHONHASHSEED": "71", "PYTHONUTF8": "1"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == get("masons-rule").draw("s001", "ps1").statement
