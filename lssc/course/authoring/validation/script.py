"""A notebook's code cells as plain data, grouped into questions, for a worker to run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Cell:
    """A code cell. Its three texts are those of the three versions of the notebook."""

    place: str
    role: Literal["answer", "test", "other"]
    points: float
    model: str
    blank: str
    released: str


@dataclass(frozen=True)
class Question:
    """The cells from one test to the next that has an answer before it."""

    lead: Sequence[Cell]
    """What comes before the first answer cell."""
    work: Sequence[Cell]
    """From the first answer cell up to the first test."""
    marking: Sequence[Cell]
    """From the first test to the last. It is empty for the cells that end a notebook."""

    @property
    def tests(self) -> list[Cell]:
        return [cell for cell in self.marking if cell.role == "test"]


def questions_of(cells: Sequence[Cell]) -> Iterator[Question]:
    """Split a notebook's cells, in order and leaving none out."""
    rest = list(cells)
    while rest:
        first_test = _find("test", rest, 0)
        first_answer = min(_find("answer", rest, 0), first_test)
        next_answer = _find("answer", rest, first_test)
        tests = [i for i in range(first_test, next_answer) if rest[i].role == "test"]
        end = tests[-1] + 1 if tests else len(rest)
        yield Question(rest[:first_answer], rest[first_answer:first_test], rest[first_test:end])
        rest = rest[end:]


def _find(role: str, cells: Sequence[Cell], start: int) -> int:
    return next((i for i in range(start, len(cells)) if cells[i].role == role), len(cells))
