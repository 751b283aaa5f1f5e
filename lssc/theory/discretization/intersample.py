"""The response between the samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Heaviside, ImmutableMatrix, S, Symbol

from lssc.algebra.decimals import as_result_matrix
from lssc.algebra.text.symbols import k
from lssc.errors import LsscValueError
from lssc.models.state_space import exact
from lssc.models.typeset import Listing, Shown
from lssc.theory.discretization.discretizing import by_hold, discretize
from lssc.theory.realization.realizing import as_state_space
from lssc.theory.responses.closed_forms import response


@dataclass(frozen=True, repr=False)
class Intersample(Listing):
    """The state and the output at t = kT + τ, for 0 ≤ τ < T, as formulas in k and tau."""

    x: ImmutableMatrix
    y: ImmutableMatrix
    decimal: bool

    def _lines(self) -> Iterator[tuple[str, str, Shown]]:
        yield r"y(kT + \tau)", "y(kT + τ)", self.y
        yield r"x(kT + \tau)", "x(kT + τ)", self.x


def between_samples(system: Any, T: Any, u: Any = "step", x0: Any = None) -> Intersample:
    """Return the response of a continuous model to the input u[k], held for a period T.

    Examples
    --------
    >>> between_samples("1/s", 2).y
    Matrix([[2*k + tau]])
    """
    system, tau = as_state_space(system), Symbol("tau")
    sampled = response(discretize(system, T), u, x0)
    if any(x.name == "tau" for m in (*exact(system), sampled.x) for x in m.free_symbols):
        raise LsscValueError(
            "tau is the time since the last sample: give the parameter another name."
        )
    Ad, Bd, C, D = exact(by_hold(system, tau, tau, False, sampled.decimal))
    level = sampled.u.xreplace({Heaviside(k, 1): S.One})
    x = Ad * sampled.x + Bd * level
    y, decimal = C * x + D * level, sampled.decimal
    return Intersample(as_result_matrix(x, decimal), as_result_matrix(y, decimal), decimal)
