"""A small course, and ways to make what an LMS sends."""

import io
import json
import shutil
import zipfile

import pytest
from nbformat import v4
from nbgrader.api import Grade

from lssc.cli import main
from lssc.course.folders import open_course
from lssc.course.lms.gradebooks import open_gradebook

CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,PS1 (77),ps10 (78),Current Score\r\n"
    ",,,,,Manual Posting,,\r\n"
    "    Points Possible,,,,,10.00,5.00,(read only)\r\n"
    '"Family1, Given1",101,00901,s001,A,,4.50,90.00\r\n'
    '"Family2, Élève",102,00902,s002,A,,,\r\n'
    '"Family3, Given3",103,00903,s003,"A, B",,5.00,100.00\r\n'
    '"Student, Test",999,,0123456789abcdef0123456789abcdef01234567,A,,,\r\n'
)
MOODLE = (
    '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade",'
    '"Grade can be changed","Last modified (submission)","Last modified (grade)",'
    '"Feedback comments"\n'
    '"Participant 11","Given1 Family1",s001@example.edu,"Submitted for grading",,10.00,Yes,'
    '"Monday, 5 October 2026, 9:00 AM",-,"Two\nlines, ""quoted"""\n'
    '"Participant 12","Élève Family2",s002@example.edu,'
    '"Submitted for grading - 2 hours 5 mins late",,10.00,Yes,'
    '"Monday, 5 October 2026, 2:05 PM",-,\n'
    '"Participant 13","Given3 Family3",s003@example.edu,"No submission",,10.00,Yes,-,-,\n'
)
BRIGHTSPACE = (
    "OrgDefinedId,Username,PS 1 Points Grade <Numeric MaxPoints:10 Weight:2.5>,"
    "Exam Points Grade <Numeric MaxPoints:50>,End-of-Line Indicator\r\n"
    "#00901,#s001,,41.5,#\r\n#00902,#s002,,,#\r\n#00903,#s003,,,#\r\n"
)
BLACKBOARD = (
    '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Availability"\t'
    '"ps1 [Total Pts: up to 60 Score] |1"\t"PS1 [Total Pts: 10 Score] |664617"\r\n'
    '"Family1"\t"Given1"\t"s001"\t"00901"\t"Yes"\t""\t"Needs Grading"\r\n'
    '"Family2"\t"Élève"\t"s002"\t"00902"\t"Yes"\t""\t"Needs Grading(4.00)"\r\n'
    '"Family3"\t"Given3"\t"s003"\t"00903"\t"Yes"\t""\t"In Progress"\r\n'
)


def zipped(files):
    """Return a zip of a dict whose keys are names or `ZipInfo`s."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


class Desk:
    """An instructor's folder, with a course in it whose ps1 is worth 6 + 4 points."""

    canvas, moodle, blackboard, brightspace = CANVAS, MOODLE, BLACKBOARD, BRIGHTSPACE
    zipped = staticmethod(zipped)

    def __init__(self, folder):
        self.folder, self.root = folder, folder / "course"

    @property
    def course(self):
        return open_course(self.root)

    def file(self, content, name="file.csv"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def zip(self, files):
        return self.file(zipped(files), "download.zip")

    def tree(self, folder="submitted"):
        """Return the text of each file below a folder of the course, but for the receipts."""
        top = self.root / folder
        files = (x for x in top.rglob("*") if x.is_file() and x.name != ".lssc-receipt.json")
        return {x.relative_to(top).as_posix(): x.read_text("latin-1") for x in files}

    def grade(self, student, auto, essay=0.0, *, manual=None, penalty=None):
        """Enter scores as stock nbgrader does. With `essay=None`, that cell awaits its mark."""
        course = self.course
        course.autograded("ps1", student).mkdir(parents=True, exist_ok=True)
        if not (folder := course.submitted("ps1", student)).exists():
            folder.mkdir(parents=True)
            (folder / "ps1.ipynb").write_text("{}")
        with open_gradebook(course) as gradebook:
            gradebook.update_or_create_student(student)
            with gradebook.db.no_autoflush:
                (notebook,) = gradebook.update_or_create_submission("ps1", student).notebooks
            grades = {x.name: x for x in gradebook.db.query(Grade).filter_by(notebook=notebook)}
            grades["code"].auto_score, grades["code"].manual_score = auto, manual
            grades["code"].needs_manual_grade = False
            grades["essay"].manual_score, grades["essay"].needs_manual_grade = essay, essay is None
            notebook.late_submission_penalty = penalty
            gradebook.db.commit()


@pytest.fixture(scope="session")
def blank_course(tmp_path_factory):
    root = tmp_path_factory.mktemp("lms") / "course"
    (root / "source" / "ps1").mkdir(parents=True)
    marked = {"schema_version": 3, "grade": True, "locked": False, "task": False}
    code = marked | {"grade_id": "code", "solution": False, "points": 6}
    essay = marked | {"grade_id": "essay", "solution": True, "points": 4}
    cells = [
        v4.new_code_cell("assert x", metadata={"nbgrader": code}),
        v4.new_markdown_cell("Because.", metadata={"nbgrader": essay}),
    ]
    (root / "source" / "ps1" / "ps1.ipynb").write_text(json.dumps(v4.new_notebook(cells=cells)))
    (root / "nbgrader_config.py").write_text(
        'c.CourseDirectory.course_id = "ee1"\nc.CourseDirectory.db_url = "sqlite:///marks.db"\n'
    )
    with open_gradebook(open_course(root)) as gradebook:
        gradebook.add_assignment("ps1")
        gradebook.add_notebook("ps1", "ps1")
        gradebook.add_grade_cell("code", "ps1", "ps1", max_score=6, cell_type="code")
        gradebook.add_grade_cell("essay", "ps1", "ps1", max_score=4, cell_type="markdown")
    return root


@pytest.fixture
def desk(blank_course, tmp_path):
    shutil.copytree(blank_course, tmp_path / "my desk" / "course")
    return Desk(tmp_path / "my desk")


@pytest.fixture(scope="session")
def graded_course(blank_course, tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("lms"))
    shutil.copytree(blank_course, desk.root)
    desk.grade("s001", 1, 3.75, manual=5, penalty=1.5)
    desk.grade("s002", 6, 4)
    return desk.root


@pytest.fixture
def graded(graded_course, tmp_path):
    """Give a desk where s001 has 7.25 and s002 has 10, in a folder that looks like a pattern."""
    shutil.copytree(graded_course, tmp_path / "[a]" / "course")
    return Desk(tmp_path / "[a]")


@pytest.fixture
def run(desk, capsys, monkeypatch):
    """Give a function that runs `lssc` in the course, and returns what it printed."""
    monkeypatch.chdir(desk.root)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        assert not stop.value.code, stop.value.code
        return capsys.readouterr().out

    return run
