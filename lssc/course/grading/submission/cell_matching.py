"""Find which of a student's cells is which of the source's."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from lssc.course.grading.plan import Step
from lssc.course.grading.submission.handed_in import Cell

_ALIKE = 0.6


@dataclass
class Match:
    """Cells and steps go by their positions."""

    cell_of: dict[int, int] = field(default_factory=dict)
    copies: dict[int, int] = field(default_factory=dict)
    """For each further copy of a step, the step."""
    recognised: int = 0
    """How many answers and tests were told by their label, text or names, not by place alone."""


def words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d]\w*", text))


def is_same(first: str, second: str) -> bool:
    return first.strip() == second.strip()


def match_cells(steps: Sequence[Step], cells: Sequence[Cell]) -> Match:
    """Match by nbgrader's label, then the cell's id, then its text, and last by its place."""
    claims = _claims(steps, cells)
    match = Match({step: found[0] for step, found in claims.items() if len(found) == 1})
    anchors = {cell: step for step, cell in match.cell_of.items()}
    for step, found in claims.items():
        if len(found) > 1:
            match.cell_of[step] = _original(step, steps[step], found, cells, anchors)
            match.copies |= {cell: step for cell in found if cell != match.cell_of[step]}
    certain = set(match.cell_of)
    # The given cells first, since they fence off the answers.
    for number in sorted(range(len(steps)), key=lambda i: steps[i].role == "answer"):
        if number not in match.cell_of:
            _match_by_place(number, steps[number], cells, match)
    match.recognised = sum(
        number in certain or not words_of(cells[position].text).isdisjoint(steps[number].gives)
        for number, position in match.cell_of.items()
        if steps[number].role in ("answer", "test")
    )
    return match


def _claims(steps: Sequence[Step], cells: Sequence[Cell]) -> dict[int, list[int]]:
    by_name = {step.name: i for i, step in enumerate(steps) if step.name}
    by_id = {step.cell_id: i for i, step in enumerate(steps) if step.cell_id}
    texts = Counter(step.released.strip() for step in steps)
    by_text = {
        text: i for i, x in enumerate(steps) if texts[text := x.released.strip()] == 1 and text
    }
    claims = defaultdict(list)
    for position, cell in enumerate(cells):
        step = by_name.get(cell.name, by_text.get(cell.text.strip(), by_id.get(cell.cell_id)))
        if step is not None:
            claims[step].append(position)
    return claims


def _original(
    number: int, step: Step, found: list[int], cells: Sequence[Cell], anchors: dict[int, int]
) -> int:
    """Choose the copy that is nearest its place, and among those a worked answer over a blank one.

    Place comes first, since a cell may have been copied to start the answer to another question.
    """

    def merit(position: int) -> tuple[float, bool, int]:
        before = anchors.get(max((x for x in anchors if x < position), default=-1), -1)
        gap = number - before if before < number else float("inf")
        is_untouched = is_same(cells[position].text, step.released)
        return -gap, is_untouched != (step.role == "answer"), position

    return max(found, key=merit)


def _match_by_place(number: int, step: Step, cells: Sequence[Cell], match: Match) -> None:
    earlier = max((x for x in match.cell_of if x < number), default=None)
    start = 0 if earlier is None else match.cell_of[earlier] + 1
    end = min((x for x in match.cell_of.values() if x >= start), default=len(cells))
    free = [x for x in range(start, end) if x not in match.copies]
    merits = {position: _likeness(step, cells[position]) for position in free}
    if merits and max(merits.values()) >= _ALIKE:
        match.cell_of[number] = max(merits, key=merits.__getitem__)


def _likeness(step: Step, cell: Cell) -> float:
    if step.role != "answer":
        return SequenceMatcher(None, step.released[:500], cell.text[:500]).ratio()
    if step.is_code and cell.cell_type != "code":
        return sum(bool(re.search(rf"^(def )?{x}\b *[=(,]", cell.text, re.M)) for x in step.gives)
    is_fit = (cell.cell_type == "code") == step.is_code and bool(cell.text.strip())
    return is_fit * (1 + len(words_of(cell.text) & set(step.gives)))
