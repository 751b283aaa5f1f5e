"""Showing a value as mathematics in a notebook, and as text in a terminal."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TypeAlias

from sympy import Expr, MatrixBase

from lssc.algebra.decimals import with_note
from lssc.algebra.text.printing import to_latex, to_text


def aligned(rows: Iterable[str]) -> str:
    """Stack equations that each hold one &."""
    return r"\begin{aligned} " + r" \\[4pt] ".join(rows) + r" \end{aligned}"


class Typeset(ABC):
    """A value with a LaTeX form and a text form."""

    borderline: bool = False
    """Whether the last digits of a model in floats decided this result."""

    @abstractmethod
    def _tex(self) -> str: ...

    @abstractmethod
    def _text(self) -> str: ...

    def __repr__(self) -> str:
        return with_note(self._text(), self.borderline, tex=False)

    def _latex(self, printer: object = None) -> str:
        return with_note(self._tex(), self.borderline, tex=True)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex()}$"


Shown: TypeAlias = Expr | MatrixBase | str | tuple[Expr, ...]


class Listing(Typeset):
    """A value that shows as labelled lines."""

    decimal: bool

    @abstractmethod
    def _lines(self) -> Iterable[tuple[str, str, Shown]]:
        """Yield the LaTeX label, the text label and the value of each line."""

    def _shown(self, value: Shown, tex: bool) -> str:
        if isinstance(value, tuple):
            texts = [self._shown(x, tex) for x in value]
            return (r",\; " if tex else ", ").join(texts) or self._shown("none", tex)
        if isinstance(value, str):
            return rf"\text{{{value}}}" if tex else value
        return (to_latex if tex else to_text)(value, self.decimal)

    def _tex(self) -> str:
        return aligned(
            rf"\text{{{text}:}} &\ {self._shown(value, True)}"
            if not label
            else f"{label} &= {self._shown(value, True)}"
            for label, text, value in self._lines()
        )

    def _text(self) -> str:
        return "\n".join(
            f"{text}{' =' if label else ':'} {self._shown(value, False)}"
            for label, text, value in self._lines()
        )
