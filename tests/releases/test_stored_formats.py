"""Files as the first release wrote them. Every later one must read these very texts."""

import pytest

from lssc import LsscError
from lssc.course.folders import open_course
from lssc.course.grading.decisions import read_decisions
from lssc.course.grading.records import read_record

RECORD = """{"format": 1, "student": "s1", "repairs": ["Mended."], "fingerprint": "a-b",
"marks": [{"notebook": "hw", "question": "q", "score": 1.5, "points": 4.0, "hints": ["Signs."],
"slips": ["pole-signs"], "solution": ""}],
"concerns": [{"message": "Look.", "questions": [["hw", "q"]]}]}"""
DECISIONS = """{"format": 1,
"students": {"s1": {"work": "a", "accept_id": true, "keep_score": false}}}"""


def course_with(root, record, decisions):
    (root / "source").mkdir()
    (root / "grading/hw/records").mkdir(parents=True)
    (root / "grading/hw/records/s1.json").write_text(record)
    (root / "grading/hw/decisions.json").write_text(decisions)
    return open_course(root)


def test_format_1_is_read(tmp_path):
    course = course_with(tmp_path, RECORD, DECISIONS)
    record = read_record(course, "hw", "s1")
    assert (record.score, record.marks[0].slips, record.repairs) == (
        1.5,
        ("pole-signs",),
        ("Mended.",),
    )
    assert [len(record.open_concerns(by_hand)) for by_hand in ([], [("hw", "q")])] == [1, 0]
    assert read_decisions(course, "hw") == {"s1": ("a", True, False)}


def test_a_later_format_is_refused_by_name(tmp_path):
    later = (text.replace('"format": 1', '"format": 99') for text in (RECORD, DECISIONS))
    course = course_with(tmp_path, *later)
    for read in (lambda: read_record(course, "hw", "s1"), lambda: read_decisions(course, "hw")):
        with pytest.raises(LsscError, match="later version"):
            read()


def test_a_damaged_record_means_a_regrade_but_damaged_decisions_are_not_dropped(tmp_path):
    course = course_with(tmp_path, RECORD[:50], DECISIONS[:50])
    assert read_record(course, "hw", "s1") is None
    with pytest.raises(LsscError, match=r"decisions\.json cannot be read"):
        read_decisions(course, "hw")
