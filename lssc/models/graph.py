"""The signal-flow graph."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from sympy import Expr

from lssc.algebra.decimals import as_result
from lssc.algebra.exact_input import Reader, described
from lssc.algebra.text.printing import to_latex, to_text
from lssc.algebra.text.symbols import listed
from lssc.errors import LsscTypeError, LsscValueError
from lssc.models.base import Model
from lssc.models.time_base import (
    frequency_variable,
    read_dt,
    same_time,
    shared_time,
    time_base_for,
    variable_in,
)
from lssc.models.transfer import TransferFunction, exact_expression
from lssc.models.typeset import aligned


class Edge(NamedTuple):
    """The signal at tail, times the gain, is added to the signal at head."""

    tail: str
    head: str
    gain: Expr


def node_label(name: str) -> str:
    """Return a node's name as LaTeX, with anything that is not a plain name kept inert."""
    if match := re.fullmatch(r"([A-Za-z]+)_?(\d*)('?)(\+?)", name):
        stem, number, prime, plus = match.groups()
        label = stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
        label = rf"\dot{{{label}}}" if prime else label
        return label + f"_{{{number}}}" * bool(number) + "^{+}" * bool(plus)
    return r"\text{" + "".join(c if c.isalnum() or c in " .,'+-()" else " " for c in name) + "}"


def _triples(edges: Any) -> list[tuple[Any, ...]]:
    if isinstance(edges, dict):
        edges = [(*ends, gain) if isinstance(ends, tuple) else ends for ends, gain in edges.items()]
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise LsscTypeError(f"edges is {described(edges)}, but must be a list of (from, to, gain).")
    found = list(edges)
    for i, edge in enumerate(found):
        if not isinstance(edge, list | tuple) or len(edge) != 3:
            raise LsscValueError(f"Edge {i + 1} is {edge!r}, but must be (from, to, gain).")
    return [tuple(edge) for edge in found]


def _ends(given: Any, name: str, nodes: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(map(str, given if isinstance(given, list | tuple) else [given]))
    for node in names or ("None",):
        if node not in nodes:
            raise LsscValueError(f"The {name} {node!r} is not one of the nodes: {listed(nodes)}.")
    return names


class FlowGraph(Model):
    """Signals joined by gains. Built by `flow_graph`."""

    nodes: tuple[str, ...]
    sources: tuple[str, ...]
    """The nodes at which the inputs enter."""
    sinks: tuple[str, ...]
    """The nodes that are the outputs."""
    _edges: tuple[Edge, ...]

    def __init__(self, edges: Any, source: Any, sink: Any, dt: Any = None) -> None:
        triples, reader, dt = _triples(edges), Reader(), read_dt(dt)
        models = [gain for *_, gain in triples if isinstance(gain, TransferFunction)]
        dt = models[0].dt if models and dt is None else dt
        dt = time_base_for(variable_in(gain for *_, gain in triples), dt)
        found = []
        for tail, head, gain in triples:
            if isinstance(gain, TransferFunction):
                shared_time(dt, gain.dt)
                reader.decimal |= gain.decimal
                value = exact_expression(gain)
            else:
                value = reader.number(
                    gain, f"The gain from {tail} to {head}", frequency_variable(dt)
                )
            found.append(Edge(str(tail), str(head), value))
        nodes = tuple(dict.fromkeys(node for edge in found for node in edge[:2]))
        ends = _ends(source, "source", nodes), _ends(sink, "sink", nodes)
        vars(self).update(vars(from_edges(nodes, found, *ends, dt, reader.decimal)))

    @property
    def edges(self) -> tuple[Edge, ...]:
        """Each edge as (tail, head, gain)."""
        return tuple(edge._replace(gain=as_result(edge.gain, self.decimal)) for edge in self._edges)

    def _key(self) -> tuple[Any, ...]:
        return tuple(sorted(self._edges, key=str)), self.sources, self.sinks

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FlowGraph):
            return NotImplemented
        return same_time(self.dt, other.dt) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _text(self) -> str:
        head = f"Flow graph from {', '.join(self.sources)} to {', '.join(self.sinks)}"
        lines = (f"  {a} → {b}: {to_text(gain, self.decimal)}" for a, b, gain in self._edges)
        return "\n".join([head, *lines])

    def _tex(self) -> str:
        return aligned(
            rf"{node_label(a)} \to {node_label(b)} &:\ {to_latex(gain, self.decimal)}"
            for a, b, gain in self._edges
        )


def from_edges(
    nodes: Iterable[str],
    edges: Iterable[Edge],
    sources: Iterable[str],
    sinks: Iterable[str],
    dt: Expr | None,
    decimal: bool,
) -> FlowGraph:
    graph = object.__new__(FlowGraph)
    vars(graph).update(nodes=tuple(nodes), sources=tuple(sources), sinks=tuple(sinks))
    vars(graph).update(_edges=tuple(edges), dt=dt, decimal=decimal)
    return graph


def exact_edges(graph: FlowGraph) -> tuple[Edge, ...]:
    """Return the edges with nothing rounded."""
    return graph._edges
