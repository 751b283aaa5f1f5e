"""Reading which part of a flow graph is to stand out."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from lssc.algebra.exact_input import described
from lssc.algebra.text.symbols import listed
from lssc.errors import LsscTypeError, LsscValueError
from lssc.models.graph import Edge, FlowGraph
from lssc.theory.realization.masons_rule import Route


class Highlight(NamedTuple):
    nodes: list[str]
    edges: set[int]
    """Places in the list of edges, since parallel edges can be equal."""
    sentence: str


def _known(graph: FlowGraph, given: Sequence[Any]) -> list[str]:
    names = [str(node) for node in given]
    for name in names:
        if name not in graph.nodes:
            raise LsscValueError(
                f"highlight holds {name!r}, which is not one of the nodes: {listed(graph.nodes)}."
            )
    return names


def _of_route(graph: FlowGraph, edges: Sequence[Edge], route: Route) -> Highlight:
    for edge in route.edges:
        if edge not in edges:
            raise LsscValueError(
                f"highlight has an edge from {edge.tail} to {edge.head} that this graph lacks, or "
                "has with another gain. Take the path or loop from lssc.mason of the same graph."
            )
    nodes = _known(graph, route.nodes)
    kind, walk = ("loop", nodes + nodes[:1]) if len(route.edges) == len(nodes) else ("path", nodes)
    sentence = f"The {kind} {' → '.join(walk)} is highlighted."
    return Highlight(nodes, {edges.index(edge) for edge in route.edges}, sentence)


def read_highlight(graph: FlowGraph, edges: Sequence[Edge], given: Any) -> Highlight:
    """Accept a path or a loop from `mason`, a list of nodes, or None."""
    if isinstance(given, Route):
        return _of_route(graph, edges, given)
    given = [] if given is None else given
    if not isinstance(given, list | tuple):
        raise LsscTypeError(
            f"highlight is {described(given)}, but must be a list of nodes, or one of "
            "lssc.mason(graph).paths or .loops."
        )
    if any(isinstance(item, Route) for item in given):
        raise LsscTypeError(
            "highlight takes one path or loop, not a list: pick one, as in paths[0]."
        )
    nodes = _known(graph, given)
    steps = set(pairwise(nodes))
    marked = {i for i, edge in enumerate(edges) if edge[:2] in steps}
    return Highlight(nodes, marked, f"Highlighted: {', '.join(nodes)}." if nodes else "")
