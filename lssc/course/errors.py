"""The error that a course command reports."""

from lssc.errors import LsscError


class CourseError(LsscError, RuntimeError):
    """A course command cannot go on; the message says why, and what to do."""
