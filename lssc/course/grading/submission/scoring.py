"""The marks that a test cell has earned."""

import re

from lssc.sandbox.outputs import Outputs


def complaints(outputs: Outputs, ignored: str) -> list[str]:
    """Return the errors, and what was written to standard error unless it matches `ignored`."""
    written = (x["text"] for x in outputs.kept if x.get("name") == "stderr")
    counted = (x for x in written if not (ignored and re.search(ignored, x)))
    return [*outputs.errors, *(f"it wrote to stderr, which earns 0: {x}" for x in counted)]


def score_of(outputs: Outputs, last: object, points: float, ignored: str) -> tuple[float, str]:
    """Return the score, and why the instructor should look at it, if there is cause.

    `last` is what `as_score` makes of the last value. This is nbgrader's rule, except that False,
    or a number that is no score, does not earn full marks.
    """
    if complaints(outputs, ignored):
        return 0.0, ""
    if not isinstance(last, bool | float) or outputs.last_value is None:
        return points, ""
    if isinstance(last, bool):
        return points * last, ""
    if 0 <= last <= points:
        return last, ""
    return 0.0, f"ends in a number that is not a score from 0 to {points:g}"
