"""A part of a problem: the library computes its answer, checks it and works it out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import lssc
from lssc.check.verdict import Verdict
from lssc.problems.statements import filled

Answers = Mapping[str, Any]


class Marked(ABC):
    """What a variant needs from each of its parts."""

    names: tuple[str, ...]
    weight: float

    @abstractmethod
    def check(self, answers: Answers, digits: int) -> Verdict: ...

    @abstractmethod
    def model_answer(self) -> Answers: ...

    @abstractmethod
    def wrong_answers(self) -> Iterator[tuple[str, Answers]]: ...

    @abstractmethod
    def working(self, data: Mapping[str, Any]) -> str: ...


class Part(Marked):
    """Answers that are right if they are what `operation(*arguments, **options)` gives.

    Parameters
    ----------
    names
        The answers, such as "A B C D".
    operation
        A function of lssc.
    arguments
        Its arguments. An earlier `Part` stands for that part's answer, and gives follow-through.
    weight
        This part's share of the marks, against the weights of the others.
    note
        Markdown that opens the worked solution.
    """

    def __init__(
        self,
        names: str,
        operation: Callable[..., Any],
        *arguments: Any,
        weight: float = 1,
        note: str = "",
        **options: Any,
    ) -> None:
        self.names, self.weight, self._note = tuple(names.replace(",", " ").split()), weight, note
        self._operation, self._arguments, self._options = operation, arguments, options

    @cached_property
    def _result(self) -> Any:
        return self._operation(*self._arguments, **self._options)

    def check(self, answers: Answers, digits: int) -> Verdict:
        checks = {"realize": "realization", "discretize": "discretization"}
        check = getattr(lssc.check, checks[self._operation.__name__])
        answer = tuple(answers[name] for name in self.names)
        verdict: Verdict = check(answer, *self._arguments, **self._options, digits=digits)
        return verdict

    def model_answer(self) -> Answers:
        return dict(zip(self.names, self._result.matrices, strict=False))

    def wrong_answers(self) -> Iterator[tuple[str, Answers]]:
        A = self._result.A
        yield "off-by-one", {self.names[0]: A + A.eye(A.rows)}

    def working(self, data: Mapping[str, Any]) -> str:
        derivation = lssc.explain(self._operation, *self._arguments, **self._options)
        return f"{filled(self._note, data)}\n\n{derivation.to_markdown()}".strip()
