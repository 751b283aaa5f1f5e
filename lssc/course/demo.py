"""The demo's class: one assignment from release to feedback, in a folder of its own."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from lssc.course import stock
from lssc.course.errors import CourseError
from lssc.course.results import Result, read_result
from lssc.course.sample_class import ASSIGNMENT, submit_sample_class
from lssc.course.shipped import copy_course


def new_run_folder(parent: Path) -> Path:
    """Make and return the first of `parent/run-1`, `parent/run-2`, ... that does not yet exist.

    The demo writes nowhere else, so it never has a file to delete or overwrite.
    """
    folders = (parent / f"run-{number}" for number in count(1))
    try:
        parent.mkdir(parents=True, exist_ok=True)
        return next(folder for folder in folders if _claim(folder))
    except OSError as error:
        raise CourseError(
            f"The demo cannot make a folder in {parent} ({error.strerror}): "
            "name a folder that you can write to."
        ) from error


def _claim(folder: Path) -> bool:
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    return True


def grade_sample_class(course: Path, announce: Callable[[str], None]) -> list[Result]:
    """Set up the new folder `course`, grade the sample class in it, and return the results."""
    announce(f'Releasing the assignment "{ASSIGNMENT}"')
    copy_course(course)
    stock.generate_assignment(course, ASSIGNMENT)
    students = submit_sample_class(course)
    announce(f"Grading {len(students)} sample submissions")
    stock.autograde(course, ASSIGNMENT)
    announce("Writing feedback")
    stock.generate_feedback(course, ASSIGNMENT)
    return [read_result(course, ASSIGNMENT, student) for student in students]
