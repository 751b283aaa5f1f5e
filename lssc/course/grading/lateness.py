"""Ask the course's nbgrader plugin for the penalty on late work."""

import math
from decimal import Decimal
from numbers import Real

from nbgrader.api import Gradebook, SubmittedNotebook
from nbgrader.preprocessors import AssignLatePenalties

from lssc.course.errors import CourseError
from lssc.course.folders import Course
from lssc.course.settings import QUIET


class LatePolicy:
    """The plugin, with all that it can reach through its parent under nbgrader."""

    def __init__(self, course: Course, gradebook: Gradebook, assignment: str) -> None:
        self._course = course
        with course.own_code("The late penalty plugin cannot be loaded"):
            self._stage = stage = AssignLatePenalties(config=course.config, log=QUIET)
            stage.gradebook, stage.db_url = gradebook, course.layout.db_url
            stage.assignment_id, stage.student_id, stage.notebook_id = assignment, "", ""
            if stage.enabled:
                stage.init_plugin()
        self.is_enabled: bool = stage.enabled

    def penalty(self, student: str, notebook: SubmittedNotebook, seconds: float) -> float | None:
        """Return the marks to take off, from none up to the notebook's score."""
        stage, score = self._stage, notebook.score
        stage.student_id, stage.notebook_id = student, notebook.name
        failure = (
            f"No score has changed for {student}, as the late penalty plugin "
            f"{stage.plugin_class.__name__} fails on their work"
        )
        with self._course.own_code(failure):
            stage.init_plugin()  # nbgrader makes a new one for each notebook
            penalty = stage.plugin_inst.late_submission_penalty(student, score, seconds)
        if penalty is None:
            return None
        is_number = isinstance(penalty, Real | Decimal) and not isinstance(penalty, bool)
        if not is_number or math.isnan(penalty):
            raise CourseError(f"{failure}: it returns {penalty!r}, not a number or None.")
        return min(max(float(penalty), 0), score)
