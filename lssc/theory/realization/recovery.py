"""From any model to its transfer function."""

from typing import Any

import numpy as np
from sympy import Expr, MatrixBase

from lssc.algebra.characteristic import characteristic, numerators
from lssc.algebra.exact_input import described
from lssc.algebra.field import Field, as_array
from lssc.algebra.field_choice import field_for
from lssc.algebra.polynomial import Polynomial
from lssc.algebra.rational_functions import Ratio
from lssc.algebra.text.printing import to_text
from lssc.errors import LsscTypeError, LsscValueError
from lssc.models.equations import Equation, Terms, parts, weights
from lssc.models.graph import FlowGraph
from lssc.models.importing import imported
from lssc.models.recursions import Recursion
from lssc.models.state_space import StateSpace, over_field
from lssc.models.transfer import TransferFunction, from_ratios, ratios
from lssc.models.transfer_input import LABEL
from lssc.theory.realization.masons_rule import graph_transfer

Linear = StateSpace | TransferFunction | Equation | FlowGraph


def as_model(given: Any) -> Linear:
    """Accept a model of ours or of another library, or a transfer function written out."""
    if isinstance(given, Linear):
        return given
    if (model := imported(given)) is not None:
        return model
    if isinstance(given, Recursion):
        raise LsscTypeError(
            "A recursion need not be linear, so it can only be stepped: use simulate or iterate."
        )
    if isinstance(given, str) and "=" in given and not LABEL.match(given):
        return Equation(given)
    if isinstance(given, tuple) and len(given) == 2:
        return TransferFunction(*given)
    if isinstance(given, tuple) and len(given) == 4:
        return StateSpace(*given)
    if isinstance(given, str | Expr | MatrixBase | list | int | float | np.number | np.ndarray):
        return TransferFunction(given)
    raise LsscTypeError(
        f"A model is needed, but {described(given)} arrived. Build one with lssc.tf or lssc.ss."
    )


def operator(field: Field, terms: Terms, lowest: int) -> Polynomial:
    """Return the polynomial that stands for a sum of derivatives or shifts."""
    found = {order - lowest: field.element(c) for order, c in terms}
    return Polynomial(field, (found.get(power, 0) for power in range(max(found), -1, -1)))


def _of_equation(equation: Equation) -> TransferFunction:
    left, right, forcing = parts(equation)
    if forcing != 0 or not right:
        found = f"has the fixed term {to_text(forcing)}" if forcing != 0 else "has no input"
        raise LsscValueError(
            f"The equation {found}, so it has no transfer function. "
            "Write the input as u, or with its argument as in F(t); or use solve for the solution."
        )
    field = field_for(weights(equation), equation.decimal)
    shifts = (terms[-1][0] for terms in (left, *(terms for _, terms in right)))
    lowest = 0 if equation.dt is None else min(shifts)
    found_ratios = (
        Ratio(operator(field, b, lowest), operator(field, left, lowest)) for _, b in right
    )
    return from_ratios(field, as_array(found_ratios, (1, len(right))), equation.dt)


def _of_state_space(system: StateSpace, cancel: bool) -> TransferFunction:
    if 0 in system.shape:
        raise LsscValueError("The model has no input or no output, so it has no transfer function.")
    field, (A, B, C, D) = over_field(system)
    determinant = characteristic(field, A)
    found = (Ratio(top, determinant) for top in numerators(field, A, B, C, D, determinant).flat)
    reduced = (ratio.cancelled() if cancel else ratio for ratio in found)
    return from_ratios(field, as_array(reduced, D.shape), system.dt)


def as_transfer(given: Any) -> TransferFunction:
    """Return the transfer function of any model, with its common factors."""
    model = as_model(given)
    if isinstance(model, StateSpace):
        return _of_state_space(model, cancel=False)
    if isinstance(model, Equation):
        return _of_equation(model)
    return graph_transfer(model) if isinstance(model, FlowGraph) else model


def transfer_function(model: Any, cancel: bool = True) -> TransferFunction:
    """Return G = C(sI − A)⁻¹B + D, or the transfer function of an equation or a flow graph.

    The denominator is monic. With cancel=False it stays det(sI − A), common factors and all.

    Examples
    --------
    >>> transfer_function(StateSpace([[0, 1], [-2, -3]], [0, 1], [8, 5], 1))
    G(s) = (s² + 8s + 10)/(s² + 3s + 2)
    """
    model = as_model(model)
    if isinstance(model, StateSpace):
        return _of_state_space(model, cancel)
    field, found = ratios(as_transfer(model))
    reduced = (ratio.cancelled() if cancel else ratio.monic() for ratio in found.flat)
    return from_ratios(field, as_array(reduced, found.shape), model.dt)
