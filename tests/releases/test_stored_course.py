"""course-format-1.zip is a course as the first release graded and exported it.

s1 is right. s2 has a slip, a changed mark and a comment. s3's mistyped id was accepted, s4's still
needs attention, and s5 handed in nothing. Each essay was marked by hand.
"""

import shutil
from pathlib import Path

import pytest

from lssc.cli import main
from lssc.course.stock import run_nbgrader
from tests.course.grading.classroom import Classroom, require_sandbox

TOTALS = {"s1": 9, "s2": 3.6, "s3": 8, "s4": 3}


@pytest.fixture
def room(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("course-format-1.zip"), tmp_path)
    return Classroom(tmp_path)


def exports_the_same(room):
    path = room.root / "grading/hw/scores.csv"
    before = path.read_bytes()
    path.unlink()
    with pytest.raises(SystemExit, match="0"):
        main(["export", "hw", "--course", str(room.root)])
    return path.read_bytes() == before


def test_it_exports_and_regrades_with_nothing_lost(room):
    require_sandbox()
    handed_in = {x: x.read_bytes() for x in room.root.glob("submitted/*/hw/*")}
    assert exports_the_same(room)
    for force in (False, True):
        summary = room.grade(force=force)
        assert summary.totals == pytest.approx(TOTALS)
        assert list(summary.attention) == ["s4"]
    assert summary.graded == 4 and exports_the_same(room)
    assert "Say why." in (room.root / "feedback/s2/hw/hw.html").read_text("utf-8")
    assert handed_in == {x: x.read_bytes() for x in room.root.glob("submitted/*/hw/*")}


def test_its_settings_still_find_the_feedback_sheet(room):
    shutil.rmtree(room.root / "feedback")
    run_nbgrader("generate_feedback", room.root, "hw")
    sheet = (room.root / "feedback/s2/hw/hw.html").read_text("utf-8")
    assert "Say why." in sheet and "square(7)" not in sheet
