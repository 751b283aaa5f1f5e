"""Choosing the layout that suits a state-space model, and saying what it shows."""

from sympy import ImmutableMatrix

from lssc.algebra.text.printing import weighted_sum
from lssc.display.diagrams import forms
from lssc.display.diagrams.general_layout import equation_rows, matrix_blocks
from lssc.display.diagrams.grid import Grid
from lssc.display.diagrams.labels import printable
from lssc.display.diagrams.parallel_layout import in_parallel
from lssc.display.diagrams.picture import Diagram
from lssc.display.diagrams.rendering import rendered
from lssc.display.diagrams.series_layout import in_series
from lssc.display.diagrams.spacing import spaced
from lssc.errors import LsscValueError
from lssc.models.state_space import StateSpace, exact
from lssc.theory.realization.flow_graphs import numbered

_MOST_STATES = 12
_MOST_EQUATION_ROWS = 10


def _parallel_name(A: ImmutableMatrix, branches: list[list[forms.States]]) -> str | None:
    """Name the form, if every branch is one that a partial fraction gives."""
    if any(forms.is_repeated(A, branch) for branch in branches):
        return "in Jordan form"
    if len(branches) > 1:
        return (
            "in modal form" if all(sum(map(len, b)) <= 2 for b in branches) else "in parallel form"
        )
    return None


def _textbook_layout(system: StateSpace) -> tuple[str, Grid] | None:
    A, B, C, D = matrices = exact(system)
    if not system.order:
        return "as a static gain", in_parallel(matrices, [], system.decimal)
    sections = forms.sections(A, B, C, D)
    if sections and len(sections) == 1:
        name = "in controllable form" if system.order > 1 else "as one first-order section"
        return name, in_series(A, sections, system.decimal)
    dual = forms.sections(A.T, C.T, B.T, D)
    if dual and len(dual) == 1:
        return "in observable form", in_series(A.T, dual, system.decimal).transposed()
    branches = forms.branches(A)
    if branches and (form := _parallel_name(A, branches)):
        return form, in_parallel(matrices, branches, system.decimal)
    if sections:
        return "in cascade form", in_series(A, sections, system.decimal)
    if branches:
        name = (
            "as a chain of states" if len(branches[0]) == 1 else "with its states coupled in pairs"
        )
        return name, in_parallel(matrices, branches, system.decimal)
    return None


def _layout(system: StateSpace) -> tuple[str, Grid] | None:
    if system.shape == (1, 1) and system.order <= _MOST_STATES:
        if found := _textbook_layout(system):
            return found
    if system.order + max(system.shape) <= _MOST_EQUATION_ROWS:
        return "with a row for each equation", equation_rows(exact(system), system.decimal)
    return None


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count != 1)}"


def _equations(system: StateSpace) -> str:
    A, B, C, D = exact(system)
    states, outputs, inputs = map(numbered, "xyu", (system.order, *system.shape))
    now, ahead = ("", "'") if system.dt is None else ("[k]", "[k+1]")
    signals = [name + now for name in states + inputs]
    left = [name + ahead for name in states] + [name + now for name in outputs]
    rows = A.row_join(B).col_join(C.row_join(D)).tolist()
    sums = (weighted_sum(zip(row, signals, strict=True), False, system.decimal) for row in rows)
    return "; ".join(f"{name} = {total}" for name, total in zip(left, sums, strict=True))


def simulation_diagram(system: StateSpace) -> Diagram:
    """Draw a model as integrators or delays, gains and summers."""
    discrete, (outputs, inputs) = system.dt is not None, system.shape
    if not system.order and not outputs:
        raise LsscValueError("The model has no state and no output, so there is nothing to draw.")
    size = (
        f"It has {_counted(inputs, 'input')}, {_counted(outputs, 'output')} and "
        f"{_counted(system.order, 'delay' if discrete else 'integrator')}"
    )
    if found := _layout(system):
        form, grid = found
        title, equations = f"Simulation diagram {form}", printable(_equations(system))
    else:
        title, grid = "Matrix block diagram", matrix_blocks(system)
        equations = "x[k+1] = Ax[k] + Bu[k]; y[k] = Cx[k] + Du[k]"
        equations = equations if discrete else "x' = Ax + Bu; y = Cx + Du"
    sketch = spaced(grid, discrete, vectors=not found)
    return rendered(sketch, title, f"{size}, wired so that {equations}.")
