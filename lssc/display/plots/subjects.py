"""Reading what is to be plotted."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from sympy import Expr, ImmutableMatrix, MatrixBase

from lssc.algebra.exact_input import Reader, described, rows_of
from lssc.algebra.limits import CLOSED_FORM_ORDER, ORDER
from lssc.algebra.text.symbols import by_name, k, t
from lssc.display.plots.formulas import require_numbers
from lssc.errors import LsscTypeError, LsscValueError
from lssc.models.recursions import Recursion
from lssc.models.state_space import StateSpace, stored
from lssc.models.time_base import variable_in
from lssc.models.transfer import TransferFunction, coefficients
from lssc.theory.coordinates.conditioning import holds_polynomials
from lssc.theory.realization.realizing import as_system_or_matrix, is_bare_matrix
from lssc.theory.realization.recovery import as_model, as_transfer
from lssc.theory.responses.closed_forms import Response
from lssc.theory.responses.iteration import Samples
from lssc.theory.responses.simulation import Run

Model = StateSpace | TransferFunction
Subject: TypeAlias = Response | Run | Samples | Model | ImmutableMatrix
"""A matrix holds formulas in t, or in k."""


def _formulas(given: Any) -> ImmutableMatrix | None:
    """Return what was written as functions of time, or None if it is a model."""
    if not isinstance(given, str | Expr | MatrixBase | list | int | float):
        return None
    if isinstance(given, str) and "=" in given:
        return None
    rows, dimensions = rows_of(given, "The formula")
    if variable_in(entry for row in rows for entry in row) is not None:
        return None
    for variable in (t, k):
        matrix = by_name(Reader().table(given, "The formula", variable)[0], t, k)
        if matrix.has(variable):
            return matrix
    return None if dimensions else matrix


def _model(given: Any) -> Model:
    if is_bare_matrix(given):
        rows = rows_of(given, "A")[0]
        if len(rows) != len(rows[0]):
            raise LsscValueError(
                f"A {len(rows)}×{len(rows[0])} table of numbers is not a square matrix A, and has "
                "no times. Plot the Run that lssc.simulate returns, or use Matplotlib itself."
            )
        model: Any = as_system_or_matrix(given)
    else:
        try:
            model = as_model(given)
        except LsscTypeError:
            if isinstance(given, Recursion | list | tuple):
                raise
            raise LsscTypeError(
                f"plot takes a response, a run, samples, a model, a formula in t or k, or a dict "
                f"of these, but {described(given)} arrived."
            ) from None
    if not isinstance(model, Model):
        model = as_transfer(model)
    if isinstance(model, TransferFunction):
        require_numbers(coefficients(model))
    else:
        require_numbers([x for m in stored(model) if isinstance(m, MatrixBase) for x in m.flat()])
    return model


def _subject(given: Any) -> Subject:
    if isinstance(given, Response | Run | Samples):
        return given
    if isinstance(given, list | tuple) and any(
        isinstance(x, Response | Run | Model) for x in given
    ):
        raise LsscTypeError("To compare several, label them in a dict: {'first': a, 'second': b}.")
    formulas = _formulas(given)
    return _model(given) if formulas is None else formulas


def read_subjects(given: Any) -> dict[str, Subject]:
    """Return each thing to plot by its label, which is empty if there is no comparison."""
    if not isinstance(given, Mapping):
        return {"": _subject(given)}
    if not given:
        raise LsscValueError("The dict is empty, so there is nothing to plot.")
    return {str(label): _subject(value) for label, value in given.items()}


def needs_exact_roots(system: StateSpace) -> bool:
    """Say whether exact eigenvalues are cheap, or else within reach and beyond doubles."""
    if system.order <= CLOSED_FORM_ORDER:
        return True
    return system.order <= ORDER and holds_polynomials(system.to_numpy()[0])


def name_of(subject: Subject) -> str:
    names = {Response: "a response", Run: "a run", Samples: "a list of samples"}
    return "a model" if isinstance(subject, Model) else names.get(type(subject), "a formula")
