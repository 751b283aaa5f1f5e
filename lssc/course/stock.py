"""The stock nbgrader commands, run in a course folder as an instructor would run them."""

from pathlib import Path

from lssc.course.programs import run_python


def generate_assignment(course: Path, assignment: str) -> None:
    """Write the students' version of `assignment` into `release/`."""
    _nbgrader("generate_assignment", course, assignment)


def autograde(course: Path, assignment: str) -> None:
    """Grade what is in `submitted/`, into `autograded/` and the gradebook."""
    _nbgrader("autograde", course, assignment)


def generate_feedback(course: Path, assignment: str) -> None:
    """Write a sheet for each graded student into `feedback/`."""
    _nbgrader("generate_feedback", course, assignment)


def _nbgrader(command: str, course: Path, assignment: str) -> None:
    run_python(["-m", "nbgrader", command, assignment], course, f"nbgrader {command}")
