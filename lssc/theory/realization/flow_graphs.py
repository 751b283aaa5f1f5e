"""Between state-space models and flow graphs."""

from sympy import S

from lssc.algebra.field import as_array
from lssc.algebra.field_choice import field_for
from lssc.algebra.rational_functions import constants, read_ratio
from lssc.algebra.text.printing import to_text
from lssc.errors import LsscValueError
from lssc.models.graph import Edge, FlowGraph, exact_edges, from_edges
from lssc.models.state_space import StateSpace, exact, from_arrays
from lssc.models.time_base import frequency_variable
from lssc.theory.realization.companion import controllable_arrays
from lssc.theory.realization.connection_arrays import closed, side_by_side


def numbered(letter: str, count: int) -> list[str]:
    """Name signals: u alone, or u1, u2 and so on."""
    return [letter] if count == 1 and letter != "x" else [f"{letter}{i + 1}" for i in range(count)]


def graph_of(system: StateSpace) -> FlowGraph:
    """Return the graph with one integrator or delay for each state, and an edge for each gain."""
    A, B, C, D = exact(system)
    states, outputs, inputs = map(numbered, "xyu", (system.order, *system.shape))
    ahead = [name + ("'" if system.dt is None else "+") for name in states]
    delay = S.One / frequency_variable(system.dt)
    edges = [Edge(tail, head, delay) for tail, head in zip(ahead, states, strict=True)]
    for matrix, heads, tails in (
        (B, ahead, inputs),
        (A, ahead, states),
        (C, outputs, states),
        (D, outputs, inputs),
    ):
        edges += [Edge(tails[j], heads[i], gain) for (i, j), gain in sorted(matrix.todok().items())]
    inner = [name for pair in zip(ahead[::-1], states[::-1], strict=True) for name in pair]
    return from_edges(
        [*inputs, *inner, *outputs], edges, inputs, outputs, system.dt, system.decimal
    )


def state_model(graph: FlowGraph) -> StateSpace:
    """Return the model whose states are the graph's delays or integrators, in the order given."""
    edges, variable = exact_edges(graph), frequency_variable(graph.dt)
    field = field_for((x for edge in edges for x in constants(edge.gain, variable)), graph.decimal)
    place = {node: i for i, node in enumerate(graph.nodes)}
    size, static, models = len(place), field.zeros(len(place), len(place)), []
    for edge in edges:
        ratio = read_ratio(field, edge.gain, variable)
        if ratio.num.degree > ratio.den.degree:
            raise LsscValueError(
                f"The gain {to_text(edge.gain)} from {edge.tail} to {edge.head} is improper, "
                "so no state-space model has it."
            )
        A, B, C, D = controllable_arrays(field, as_array([ratio], (1, 1)))
        static[place[edge.head], place[edge.tail]] += D[0, 0]
        models.append((edge, [A, B, C, field.zeros(1, 1)]))
    A, B, C, _ = side_by_side(field, [model for _, model in models])
    identity = field.identity(size)
    tails, heads = ([place[edge[end]] for edge, _ in models] for end in (0, 1))
    # Each node's signal is what its edges bring to it, plus the input if it is a source.
    enter = identity[:, [place[node] for node in graph.sources]]
    leave = identity[[place[node] for node in graph.sinks]]
    B, C = field.product(B, identity[tails]), field.product(identity[:, heads], C)
    A, B, C, D = closed(field, [A, B, C, static], identity, enter, leave)
    return from_arrays(field, [A, B, C, D + field.product(leave, enter)], graph.dt)
