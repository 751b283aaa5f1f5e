"""The hints and the wrong steps that the slips of several topics have in common."""

from collections.abc import Iterable, Iterator

from sympy import Add, Expr, ImmutableMatrix, Matrix, Mul, Symbol

from lssc.models.state_space import StateSpace, exact, from_tables
from lssc.theory.realization.recovery import Linear

FEEDTHROUGH = "D is missing: part of the input passes straight to the output."
POLE_SIGNS = "The poles have the wrong sign: a factor (s + a) or (z + a) means a pole at −a."
LOST_POWER = "A repeated pole gives more than its exponential: a term has lost its factor t, or k."


def changed(system: StateSpace, **matrices: Matrix) -> StateSpace:
    """Return the model with some matrices replaced."""
    tables = {**dict(zip("ABCD", exact(system), strict=True)), **matrices}
    return from_tables(map(ImmutableMatrix, tables.values()), system.dt, system.decimal)


def without_feedthrough(model: Linear) -> Iterator[StateSpace]:
    if isinstance(model, StateSpace) and any(exact(model)[3]):
        yield changed(model, D=0 * exact(model)[3])


def without_powers(formulas: Iterable[Expr], time: Symbol) -> Iterator[list[Expr]]:
    """Yield the formulas without each term t·e^(λt), and then without only its factor t."""

    def split(term: Expr) -> tuple[bool, Expr]:
        factors = Mul.make_args(term)
        rest = [x for x in factors if x.as_base_exp()[0] != time]
        return len(rest) < len(factors) and any(x.has(time) for x in rest), Mul(*rest)

    terms = [[(term, *split(term)) for term in Add.make_args(f)] for f in formulas]
    if any(found for row in terms for _, found, _ in row):
        for keep in (0, 1):
            yield [Add(*(keep * rest if found else x for x, found, rest in row)) for row in terms]
