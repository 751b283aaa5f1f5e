"""Making a course, an assignment and a release never costs the instructor a file."""

import pytest

from lssc import LsscError
from lssc.course.authoring.composing import new_assignment, problem_set
from lssc.course.authoring.releasing import write_release
from lssc.course.folders import open_course
from lssc.course.shipped import copy_course


@pytest.fixture
def course(tmp_path):
    copy_course(tmp_path)
    return open_course(tmp_path)


def test_init_writes_nothing_where_one_of_its_files_exists(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text("mine")
    with pytest.raises(LsscError, match=r"nbgrader_config\.py exists already"):
        copy_course(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "problem", "message"),
    [
        ("ps6-mimo", "tustin", "exists already"),
        ("../quiz", "tustin", "cannot name an assignment"),
        ("quiz", "tustn", "Did you mean 'tustin'"),
    ],
)
def test_new_refuses_and_changes_nothing(course, name, problem, message):
    def tree():
        return {x: x.is_file() and x.read_bytes() for x in course.root.rglob("*")}

    before = tree()
    with pytest.raises(LsscError, match=message):
        new_assignment(course, name, [problem])
    assert tree() == before


def test_a_problem_set_twice_is_drawn_twice_and_practice_shows_the_verdict():
    cells = {x.id: x.source for x in problem_set("quiz", ["tustin"] * 2, practice=True).cells}
    assert 'label="tustin-2"' in cells["tustin-2-question"]
    assert cells["tustin"].startswith("question_1.check(")


def test_a_wrong_folder_or_name_is_explained(course):
    with pytest.raises(LsscError, match="is not a course"):
        open_course(course.root / "source")
    with pytest.raises(LsscError, match='Did you mean "ps6-mimo"'):
        course.notebooks("ps6-mimi")


def test_an_edited_release_survives_both_a_failure_and_a_new_release(course):
    edited = course.release("ps6-mimo") / "ps6-mimo.ipynb"
    edited.parent.mkdir(parents=True)
    edited.write_text("mine")
    (source,) = course.notebooks("ps6-mimo")
    sound = source.read_bytes()
    source.write_text("{")
    with pytest.raises(LsscError, match="generate_assignment failed"):
        write_release(course, "ps6-mimo")
    assert edited.read_text() == "mine"

    source.write_bytes(sound)
    release = write_release(course, "ps6-mimo")
    assert release.files == (edited,)
    assert (release.superseded / edited.name).read_text() == "mine"
    assert "STUDENT_ID" in edited.read_text("utf-8")
