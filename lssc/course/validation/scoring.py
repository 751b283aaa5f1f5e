"""The marks that stock nbgrader gives a test cell for its outputs.

The rule is restated here because importing nbgrader would take most of a worker's time to start.
"""

import re
from dataclasses import dataclass


@dataclass
class Output:
    """One output of a cell: its "stdout", "stderr", "error" or last "value", as text."""

    kind: str
    text: str


@dataclass(frozen=True)
class Outcome:
    """What came of running one cell."""

    score: float
    error: str
    """The error that it raised, or ""."""
    said: str
    """Its error, or else what it wrote."""
    trap: str
    """Why nbgrader would misread its last value, or ""."""


def outcome_of(outputs: list[Output], points: float, ignored: str) -> Outcome:
    """Mark a cell worth `points`. Standard error that matches `ignored` does not count."""
    kept = [
        x for x in outputs if not (ignored and x.kind == "stderr" and re.search(ignored, x.text))
    ]
    errors = [x.text for x in kept if x.kind == "error"]
    lead = {"stdout": "", "stderr": "it wrote to stderr, for which nbgrader gives 0: "}
    written = [lead[x.kind] + x.text for x in kept if x.kind in lead]
    said = " ".join(" ".join(errors or written).split())[:400]
    trap = next((_trap(x.text, points) for x in kept if x.kind == "value"), "")
    return Outcome(_score(kept, points), said if errors else "", said, trap)


def _score(outputs: list[Output], points: float) -> float:
    deciding = next((output for output in outputs if output.kind != "stdout"), None)
    if deciding is None:
        return points
    if deciding.kind != "value":
        return 0.0
    number = _number(deciding.text)
    return number if number >= 0 else points


def _number(value: str) -> float:
    try:
        return float(value)
    except ValueError:
        return -1


def _trap(value: str, points: float) -> str:
    number = _number(value)
    if number > points:
        return f"It ends in {value}, more than its {points:g} points, which stops nbgrader."
    if number >= 0:
        return ""
    return (
        f"It ends in `{' '.join(value.split())[:60]}`, and nbgrader gives full marks for any last "
        "value that is not a plain number, even False. End it in `.grade(points)` or an `assert`."
    )
