"""The picture of any model."""

from typing import Any

from lssc.display.diagrams.flow_diagrams import flow_diagram
from lssc.display.diagrams.picture import Diagram
from lssc.display.diagrams.simulation_diagrams import simulation_diagram
from lssc.errors import LsscValueError
from lssc.models.graph import FlowGraph
from lssc.theory.realization.realizing import as_state_space


def diagram(model: Any, *, highlight: Any = None) -> Diagram:
    """Draw the simulation diagram of a model, or a signal-flow graph.

    The form is recognised from the matrices. With one input and one output, the controllable,
    observable, modal, Jordan and cascade forms get their textbook layouts, up to 12 states. Any
    other model gets a row for each equation or, if its states and its inputs or outputs number
    more than 10, a block for each matrix. Summers add, and each gain carries its own sign. Wires
    join only at a dot, and hop where they cross.

    Parameters
    ----------
    model
        A state-space model or a flow graph. A transfer function or an equation is realized
        first, as by `ss`.
    highlight
        For a flow graph: one of the `paths` or `loops` from `mason`, or a list of nodes. A list
        also marks the edges from each node to the next, so repeat the first to close a loop.

    Returns
    -------
    Diagram
        It shows itself in a notebook or a book. `svg` is the picture as text, `description`
        says it in words, and `save(path)` writes an SVG file.

    Examples
    --------
    >>> import lssc
    >>> diagram(lssc.realize("(s + 3)/(s^2 + 3s + 2)", "modal"))
    Simulation diagram in modal form. It has 1 input, 1 output and 2 integrators, wired so that
    x1' = -x1 + u; x2' = -2x2 + u; y = 2x1 - x2.
    >>> graph = lssc.flow_graph([("u", "e", 1), ("e", "y", "K/s"), ("y", "e", -1)], "u", "y")
    >>> diagram(graph, highlight=lssc.mason(graph).loops[0])
    Signal-flow graph from u to y. Its edges are: u to e, gain 1; e to y, gain K/s;
    y to e, gain -1. The loop e → y → e is highlighted.
    """
    if isinstance(model, FlowGraph):
        return flow_diagram(model, highlight)
    if highlight is not None:
        raise LsscValueError(
            "highlight marks a path or a loop of a flow graph, and this model is not one: "
            "draw lssc.flow_graph(model)."
        )
    return simulation_diagram(as_state_space(model))
