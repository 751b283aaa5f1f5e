"""The marks that stock nbgrader gives a test cell for its outputs."""

import re
from dataclasses import dataclass

from nbformat import NotebookNode, from_dict
from nbgrader.utils import determine_grade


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


def outcome_of(outputs: list[NotebookNode], points: float, ignored: str) -> Outcome:
    """Mark a cell worth `points`. Standard error that matches `ignored` does not count."""
    kept = [
        output
        for output in outputs
        if not (ignored and output.get("name") == "stderr" and re.search(ignored, output.text))
    ]
    errors = [f"{x.ename}: {x.evalue}".removesuffix(": ") for x in kept if "ename" in x]
    written = [
        f"it wrote to stderr, for which nbgrader gives 0: {x.text}"
        if x.name == "stderr"
        else x.text
        for x in kept
        if x.output_type == "stream"
    ]
    said = " ".join(" ".join(errors or written).split())[:400]
    values = [x.data.get("text/plain", "") for x in kept if x.output_type == "execute_result"]
    marks = {"nbgrader": {"grade": True, "points": points}}
    cell = from_dict({"cell_type": "code", "metadata": marks, "outputs": kept})
    try:
        score = determine_grade(cell)[0] or 0.0
    except (ValueError, KeyError):  # the trap says why
        score = 0.0
    return Outcome(score, said if errors else "", said, _trap(values[0], points) if values else "")


def _trap(value: str, points: float) -> str:
    try:
        number = float(value)
    except ValueError:
        number = -1
    if number > points:
        return f"It ends in {value}, more than its {points:g} points, which stops nbgrader."
    if number >= 0:
        return ""
    return (
        f"It ends in `{' '.join(value.split())[:60]}`, and nbgrader gives full marks for any last "
        "value that is not a plain number, even False. End it in `.grade(points)` or an `assert`."
    )
