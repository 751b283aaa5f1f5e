"""A course folder, laid out as nbgrader's settings say."""

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeVar

from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config, Configurable

from lssc.course.errors import CourseError
from lssc.course.settings import CONFIG_NAME, QUIET, config_files, course_code, load_settings

_Kind = TypeVar("_Kind", bound=Configurable)


@dataclass(frozen=True)
class Course:
    """An nbgrader course. Built by `open_course`."""

    root: Path
    config: Config
    layout: CourseDirectory

    def own_code(self, failure: str) -> AbstractContextManager[None]:
        """Run a plugin as nbgrader would. If it raises, the error starts with `failure`."""
        return course_code(self.root, failure, Path(self.layout.root))

    def configured(self, kind: type[_Kind]) -> _Kind:
        """Return one of nbgrader's converters or preprocessors, with this course's settings."""
        with self.own_code(f"A setting of {kind.__name__} is wrong"):
            return kind(config=self.config, log=QUIET)

    def source(self, assignment: str) -> Path:
        """Return the folder of the instructor's version of `assignment`."""
        return self._folder(self.layout.source_directory, assignment)

    def release(self, assignment: str) -> Path:
        """Return the folder of the students' version of `assignment`."""
        return self._folder(self.layout.release_directory, assignment)

    def submitted(self, assignment: str, student: str) -> Path:
        """Return the folder of what `student` handed in."""
        return self._folder(self.layout.submitted_directory, assignment, student)

    def autograded(self, assignment: str, student: str) -> Path:
        """Return the folder of the student's graded notebooks, which the formgrader shows."""
        return self._folder(self.layout.autograded_directory, assignment, student)

    def feedback(self, assignment: str, student: str) -> Path:
        """Return the folder of the student's feedback sheets."""
        return self._folder(self.layout.feedback_directory, assignment, student)

    def notebooks(self, assignment: str) -> list[Path]:
        """Return the source notebooks that `notebook_id` selects, or raise if there is none."""
        folder, wanted = self.source(assignment), self.layout.notebook_id
        found = sorted(folder.glob("[!.]*.ipynb"))
        if selected := [path for path in found if fnmatchcase(path.stem, wanted)]:
            return selected
        if found:
            raise CourseError(
                f'No notebook in {folder} matches CourseDirectory.notebook_id, which is "{wanted}".'
            )
        if folder.is_dir():
            raise CourseError(f"{folder} holds no notebook (a file ending in .ipynb).")
        names = sorted(path.name for path in folder.parent.glob("[!.]*") if path.is_dir())
        close = get_close_matches(assignment.lower(), names, n=1)
        advice = f'Did you mean "{close[0]}"?' if close else f"It has: {', '.join(names)}."
        raise CourseError(
            f'{folder.parent} has no assignment "{assignment}". '
            + (advice if names else "Make one with `lssc new`.")
        )

    def _folder(self, step: str, assignment: str, student: str = ".") -> Path:
        # nbgrader puts the name into paths, glob patterns and its exchange's "+"-joined file names.
        if not re.fullmatch(r"\w([\w .-]*\w)?", assignment):
            raise CourseError(
                f'"{assignment}" cannot name an assignment: give the name alone, not a path, '
                'in letters, digits, "-" and "_".'
            )
        return Path(self.layout.format_path(step, student, assignment))


def open_course(folder: Path) -> Course:
    """Read the course in `folder`, or raise saying why it is not one."""
    root = folder.resolve()
    if not root.is_dir():
        raise CourseError(f"{root} is not a course: there is no such folder.")
    config, layout = load_settings(root)
    if not Path(layout.root).is_dir():
        raise CourseError(f"CourseDirectory.root is {layout.root}, but there is no such folder.")
    course = Course(root, config, layout)
    if not config_files([root, layout.root]) and not course.source("any").parent.is_dir():
        raise CourseError(
            f"{layout.root} is not a course: it has neither {CONFIG_NAME}.py nor "
            f"{layout.source_directory}/. "
            "Name a course with --course DIR, or make one with `lssc init DIR`."
        )
    # A setting in Jupyter's folders may lead to the course from anywhere.
    is_own = config_files([root]) or (root / layout.source_directory).is_dir()
    return course if is_own else Course(Path(layout.root), config, layout)
