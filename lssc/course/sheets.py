"""The name under which `nbgrader_config.py` finds the exporter of feedback sheets."""

from lssc.course.feedback.sheets.exporter import FeedbackExporter

__all__ = ["FeedbackExporter"]
