"""Each student's feedback: one self-contained page for each notebook."""

from typing import Any

from lssc.course.sheets.writing import write_sheets

__all__ = ["write_sheets"]


def __getattr__(name: str) -> Any:
    # Courses name this class in their nbgrader_config.py. Only nbgrader needs nbconvert loaded.
    if name == "FeedbackExporter":
        from lssc.course.sheets.exporter import FeedbackExporter

        return FeedbackExporter
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
