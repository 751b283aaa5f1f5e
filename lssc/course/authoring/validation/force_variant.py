"""Choose which variant a notebook draws, whatever id it passes."""

from typing import Any

from lssc.problems import Problem, Variant
from lssc.problems.identity import VariantNumber


class ForcedVariant:
    """Stands between the cells and `Problem.draw`. Only a worker process may make one."""

    def __init__(self) -> None:
        self.drawn: list[Variant] = []
        self._student: Any = VariantNumber(0)
        draw = Problem.draw

        def forced(problem: Problem, student: Any, *arguments: Any, **options: Any) -> Variant:
            self.drawn.append(draw(problem, self._student, *arguments, **options))
            return self.drawn[-1]

        Problem.draw = forced  # type: ignore[method-assign, assignment]

    def choose(self, variant: int | str) -> None:
        """From now on draw the variants with this number, or those of the student with this id."""
        self.drawn.clear()
        self._student = VariantNumber(variant) if isinstance(variant, int) else variant

    @property
    def variants(self) -> int:
        """The size of the largest pool drawn from. Counting up to it covers every pool."""
        return max((variant.problem.size for variant in self.drawn), default=1)
