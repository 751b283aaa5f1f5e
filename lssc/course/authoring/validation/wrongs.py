"""The wrong answers to put to a question."""

from collections.abc import Iterator, Sequence
from itertools import islice

from lssc.course.authoring.validation.shell import Variables
from lssc.course.authoring.validation.wrong_answers import spoiled
from lssc.errors import LsscError
from lssc.problems import Variant

Attempt = tuple[str, list[Variables]]
"""What to call some wrong answers, and the answers. The tests must refuse at least one."""

_TURNS = 4


def known_mistakes(drawn: Sequence[Variant], answer: Variables, number: int) -> Iterator[Attempt]:
    """Yield the mistakes of the problems that `answer` answers: all in variant 0, else one."""
    asked = {x.answers: x for x in drawn if answer.keys() >= set(x.answers)}
    for variant in asked.values():
        try:
            mistakes = list(
                islice(variant.wrong_answers(), number % _TURNS + 1 if number else None)
            )
        except LsscError:  # it has no marking scheme, and the test marks it in its own way
            continue
        for slip, values in mistakes[-1:] if number else mistakes:
            yield f'The mistake "{slip}"', [dict(zip(variant.answers, values, strict=True))]


def altered_answers(answer: Variables, read: Sequence[str]) -> Iterator[Attempt]:
    """Yield changes to each variable that the tests `read`, or to all if they name none."""
    for name in read:
        yield f"A wrong value of `{name}`", [{name: value} for value in spoiled(answer[name])]
    if not read:
        first = {name: wrong for name, x in answer.items() for wrong in islice(spoiled(x), 1)}
        yield "A wrong answer", [first] if first else []
