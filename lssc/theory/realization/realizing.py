"""From a transfer function or an equation to a state-space model."""

from typing import Any

import numpy as np
from sympy import ImmutableMatrix, MatrixBase

from lssc.algebra.exact_input import one_of, rows_of
from lssc.algebra.rational_functions import Ratio
from lssc.errors import LsscValueError
from lssc.models.graph import FlowGraph
from lssc.models.state_space import StateSpace
from lssc.models.time_base import variable_in
from lssc.models.transfer import TransferFunction, from_ratio, ratios
from lssc.theory.borderline import is_computed, jordan_in_doubt, marked, rank_in_doubt, split_roots
from lssc.theory.coordinates.jordan_chains import jordan_form
from lssc.theory.coordinates.near_jordan_chains import near_chains
from lssc.theory.realization.cascade import cascade_form
from lssc.theory.realization.companion import LAYOUTS, companion_form
from lssc.theory.realization.flow_graphs import state_model
from lssc.theory.realization.modal import modal_form
from lssc.theory.realization.modal_blocks import PAIRS
from lssc.theory.realization.recovery import as_model, as_transfer, transfer_function
from lssc.theory.realization.reduction import minimal_form, minimal_state_space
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
        Merge poles this close together. For "minimal", cancel zeros this close to a pole, and
        with several inputs or outputs also drop the states that `minimal` would.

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
    tol = None if tol is None else read_tolerance(tol)
    if form == "minimal":
        return _fewest_states(model, tol)
    G = as_transfer(model)
    if tol is not None:
        split = split_roots(as_state_space(model), model) if tol and is_computed(G) else []
        G = merge_nearby(G, tol, split)
    if form in LAYOUTS:
        return companion_form(G, one_of(layout or LAYOUTS[form][0], LAYOUTS[form], "layout"))
    if form == "cascade":
        return cascade_form(G, poles)
    pairs = one_of(pairs or ("companion" if form == "parallel" else "rotation"), PAIRS, "pairs")
    gilbert = form == "gilbert"
    if tol and min(G.shape) > 1:
        # Merging poles leaves a residue of full rank where its entries were rounded apart.
        if (whole := _fewest_states(model, tol)).order < minimal_form(G).order:
            result, _, found = jordan_form(whole, poles, pairs, near_chains(whole, tol))
            if not gilbert or all(len(x) == root.multiplicity for root, x in found.items()):
                return result
    if gilbert or G.shape[1] == 1:
        result = modal_form(G, poles, pairs, gilbert=gilbert)
    else:
        whole = model if isinstance(model, StateSpace) and tol is None else minimal_form(G)
        result = jordan_form(whole, poles, pairs)[0]
    if tol is not None or not is_computed(G):
        return result
    whole = as_state_space(model)
    return marked(result, jordan_in_doubt(whole, model) or (gilbert and rank_in_doubt(whole)))


def _fewest_states(model: Any, tol: float | None) -> StateSpace:
    if not isinstance(model, StateSpace):
        G = transfer_function(model)
        system = whole = minimal_form(G)
        if tol is not None:
            system = minimal_form(cancel_nearby(G, tol))
        if tol and G.shape != (1, 1):
            # Cancelling entry by entry can pull apart the poles that the entries share.
            reduced = (drop_weak_states(x, tol) for x in (system, whole))
            system = min(reduced, key=lambda x: x.order)
    elif tol is None:
        system, whole = minimal_state_space(model), model
    elif model.shape != (1, 1):
        system, whole = drop_weak_states(model, tol), model
    else:
        G, whole = cancel_nearby(transfer_function(model), tol), model
        system = model if G.order == model.order else minimal_form(G)
    doubt = tol != 0 and rank_in_doubt(whole, source=model)
    return marked(system, doubt and (tol is None or rank_in_doubt(system)))


def minimal(model: Any, *, tol: Any = None) -> StateSpace | TransferFunction:
    """Remove a state-space model's hidden states, or cancel a transfer function's common factors.

    With tol, a zero cancels a pole within that distance. For a state-space model with several
    inputs or outputs, directions reached or seen with a gain of at most tol go instead.
    The result is `.borderline` where only rounding errors keep a state or a factor.

    Examples
    --------
    >>> minimal("(s + 1)/(s^2 + 3s + 2)")
    G(s) = 1/(s + 2)
    """
    model = as_model(model)
    tol = None if tol is None else read_tolerance(tol)
    if isinstance(model, StateSpace):
        return _fewest_states(model, tol)
    G = transfer_function(model)
    result = G if tol is None else cancel_nearby(G, tol)
    doubt = tol != 0 and _keeps_a_factor(G, model)
    return marked(result, doubt and (tol is None or _keeps_a_factor(result, None)))


def _keeps_a_factor(G: TransferFunction, source: Any) -> bool:
    """Say whether only rounding errors stop a factor of some entry from cancelling."""
    if not is_computed(G):
        return False
    proper = (r if r.num.degree <= r.den.degree else Ratio(r.den, r.num) for r in ratios(G)[1].flat)
    forms = (companion_form(from_ratio(ratio, G.dt), "last-row") for ratio in proper)
    return any(rank_in_doubt(form, "C", source) for form in forms)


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
