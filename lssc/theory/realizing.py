"""From a transfer function or an equation to a state-space model."""

from typing import Any

import numpy as np
from sympy import ImmutableMatrix, MatrixBase

from lssc.algebra.reading import one_of, rows_of
from lssc.errors import LsscValueError
from lssc.models.graph import FlowGraph
from lssc.models.state_space import StateSpace
from lssc.models.time_base import variable_in
from lssc.models.transfer import TransferFunction
from lssc.theory.blocks import PAIRS
from lssc.theory.cascade import cascade_form
from lssc.theory.chains import jordan_form
from lssc.theory.companion import LAYOUTS, companion_form
from lssc.theory.graph_models import state_model
from lssc.theory.modal import modal_form
from lssc.theory.recovery import as_model, as_transfer, transfer_function
from lssc.theory.reduction import minimal_form, minimal_state_space
from lssc.theory.tolerance import cancel_nearby, drop_weak_states, merge_nearby, read_tolerance

_OPTIONS = {
    "controllable": {"layout"},
    "observable": {"layout"},
    "modal": {"poles", "pairs"},
    "jordan": {"poles", "pairs"},
    "cascade": {"poles"},
    "parallel": {"poles", "pairs"},
    "gilbert": {"poles", "pairs"},
    "minimal": set(),
}
FORMS = tuple(_OPTIONS)


def realize(
    model: Any,
    form: str = "controllable",
    *,
    layout: str | None = None,
    pairs: str | None = None,
    poles: Any = None,
    tol: Any = None,
) -> StateSpace:
    """Return a state-space model with the same transfer function.

    Parameters
    ----------
    model
        A transfer function, state-space model, equation or flow graph. Common factors are kept,
        except by the forms "gilbert" and "minimal".
    form
        "controllable", "observable", "modal", "jordan", "cascade", "parallel", "gilbert" or
        "minimal". A repeated pole gets a Jordan block in the modal form too.
    layout
        "last-row" (default) or "first-row" for the controllable form; "last-column" (default)
        or "first-column" for the observable form.
    pairs
        The block of a complex pair: "rotation", "companion" or "complex". The default is
        "rotation", and "companion" in the parallel form.
    poles
        Poles in the order wanted; the rest follow. For a cascade, from input to output.
    tol
        Merge poles this close together. For "minimal", cancel zeros this close to a pole.

    Examples
    --------
    >>> realize("(s^2 + 8s + 10)/(s^2 + 3s + 2)", "modal")
    State-space model: 2 states, 1 in, 1 out, continuous
    A = [-1   0]
        [ 0  -2]
    B = [1]
        [1]
    C = [3  2]
    D = [1]
    """
    one_of(form, FORMS, "form")
    for name, value in (("layout", layout), ("pairs", pairs), ("poles", poles)):
        if value is not None and name not in _OPTIONS[form]:
            forms = ", ".join(other for other in FORMS if name in _OPTIONS[other])
            raise LsscValueError(f"The {form} form takes no {name}=, which belongs to: {forms}.")
    model = as_model(model)
    if form == "minimal":
        reduced = minimal(model, tol=tol)
        return reduced if isinstance(reduced, StateSpace) else minimal_form(reduced)
    G = as_transfer(model) if tol is None else merge_nearby(as_transfer(model), read_tolerance(tol))
    if form in LAYOUTS:
        return companion_form(G, one_of(layout or LAYOUTS[form][0], LAYOUTS[form], "layout"))
    if form == "cascade":
        return cascade_form(G, poles)
    pairs = one_of(pairs or ("companion" if form == "parallel" else "rotation"), PAIRS, "pairs")
    if form == "gilbert" or G.shape[1] == 1:
        return modal_form(G, poles, pairs, gilbert=form == "gilbert")
    whole = model if isinstance(model, StateSpace) and tol is None else minimal_form(G)
    return jordan_form(whole, poles, pairs)[0]


def minimal(model: Any, *, tol: Any = None) -> StateSpace | TransferFunction:
    """Remove a state-space model's hidden states, or cancel a transfer function's common factors.

    With tol, a zero cancels a pole within that distance. For a state-space model with several
    inputs or outputs, directions reached or seen with a gain of at most tol go instead.

    Examples
    --------
    >>> minimal("(s + 1)/(s^2 + 3s + 2)")
    G(s) = 1/(s + 2)
    """
    model = as_model(model)
    if not isinstance(model, StateSpace):
        G = transfer_function(model)
        return G if tol is None else cancel_nearby(G, read_tolerance(tol))
    if tol is None:
        return minimal_state_space(model)
    if model.shape != (1, 1):
        return drop_weak_states(model, read_tolerance(tol))
    G = cancel_nearby(transfer_function(model), read_tolerance(tol))
    return model if G.order == model.order else minimal_form(G)


def as_state_space(given: Any) -> StateSpace:
    """Accept any model. A transfer function gets its controllable form, or a minimal one."""
    model = as_model(given)
    if isinstance(model, StateSpace):
        return model
    if isinstance(model, FlowGraph):
        return state_model(model)
    G = as_transfer(model)
    return companion_form(G, "last-row") if G.shape[1] == 1 else minimal_form(G)


def is_bare_matrix(given: Any) -> bool:
    """Say whether this is a matrix of constants, which stands for A."""
    if isinstance(given, np.ndarray) and given.dtype != object:
        return True
    if isinstance(given, list | np.ndarray | MatrixBase) or (
        isinstance(given, str) and given.lstrip().startswith("[")
    ):
        return variable_in(x for row in rows_of(given, "A")[0] for x in row) is None
    return False


def as_system_or_matrix(given: Any) -> StateSpace:
    """Accept any model, or a matrix A alone as a continuous model with no input or output."""
    if not is_bare_matrix(given):
        return as_state_space(given)
    n = len(rows_of(given, "A")[0])
    none = ImmutableMatrix.zeros(n, 0)
    return StateSpace(given, none, none.T)
