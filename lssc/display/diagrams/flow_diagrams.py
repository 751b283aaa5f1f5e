"""Drawing a signal-flow graph."""

from collections.abc import Sequence
from typing import Any, Literal

from lssc.algebra.text.printing import to_latex, to_text
from lssc.display.diagrams.arcs import Curve, arcs
from lssc.display.diagrams.highlights import Highlight, read_highlight
from lssc.display.diagrams.label_places import LabelPlacer
from lssc.display.diagrams.labels import Label, node_name, printable, typeset
from lssc.display.diagrams.node_places import node_places
from lssc.display.diagrams.picture import Diagram
from lssc.display.diagrams.rendering import rendered
from lssc.display.diagrams.sketch import ARROW_LENGTH, Arrowhead, Circle, Line, Sketch
from lssc.errors import LsscValueError, TooLargeError
from lssc.models.graph import Edge, FlowGraph, exact_edges

_MOST_NODES = 60
_MOST_EDGES = 120
_COLUMN = 80
_ROW = 84
_NODE_RADIUS = 4
_SCALES = (1, 1.12, 1.25, 1.4, 1.6, 1.85, 2.2, 2.7, 3.4, 4.5)
_INSTEAD = "lssc.diagram(lssc.ss(graph)) draws the same system as a block diagram."


def _positions(
    graph: FlowGraph, edges: Sequence[Edge], names: dict[str, Label], gains: list[Label]
) -> dict[str, complex]:
    """Space the columns so that each edge is longer than its gain, and names do not meet."""
    places = node_places(graph, edges)
    needs = [(*edge[:2], gain.width + 44) for edge, gain in zip(edges, gains, strict=True)]
    needs += [(a, b, (names[a].width + names[b].width) / 2 + 24) for a in names for b in names]
    spans = [(*sorted((places[a][0], places[b][0])), room) for a, b, room in needs]
    x: dict[float, float] = {}
    for column in sorted({column for column, _ in places.values()}):
        options = [x[left] + _COLUMN * (column - left) for left in x]
        options += [x[left] + room for left, right, room in spans if left < right == column]
        x[column] = max(options, default=0)
    pitch = _ROW + max((gain.height for gain in gains), default=0)
    return {node: complex(x[column], pitch * row) for node, (column, row) in places.items()}


def _sketch(
    at: dict[str, complex],
    curves: list[Curve],
    names: dict[str, Label],
    gains: list[Label],
    marked: Highlight,
    scale: float,
) -> Sketch | None:
    """Draw the graph enlarged by a scale, or return None if some label still has no room."""
    at = {node: point * scale for node, point in at.items()}
    curves = [tuple(point * scale for point in curve) for curve in curves]
    placer, sketch = LabelPlacer(list(at.values()), curves), Sketch()
    left, right = (end(point.real for point in at.values()) for end in (min, max))
    for node, point in at.items():
        side = {left: 180, right: 0}.get(point.real, 90)
        if not placer.name(point, names[node], side, 24 * scale):
            return None
        sketch.circles.append(
            Circle(point, _NODE_RADIUS, "marked" if node in marked.nodes else "open")
        )
    for i in sorted(range(len(curves)), key=lambda i: abs(curves[i][-1] - curves[i][0])):
        if (arrow := placer.gain(i, gains[i])) is None:
            return None
        point, heading = arrow
        style: Literal["plain", "marked"] = "marked" if i in marked.edges else "plain"
        sketch.lines.append(Line(curves[i][0], [curves[i][1:]], style))
        sketch.arrowheads.append(Arrowhead(point + heading * ARROW_LENGTH * 0.6, heading, style))
    sketch.texts = placer.texts
    return sketch


def _words(graph: FlowGraph, edges: Sequence[Edge], marked: Highlight) -> tuple[str, str]:
    title = "Signal-flow graph"
    for word, nodes in (("from", graph.sources), ("to", graph.sinks)):
        title += f" {word} {', '.join(nodes)}" * bool(nodes)
    listing = "; ".join(f"{a} to {b}, gain {to_text(gain, graph.decimal)}" for a, b, gain in edges)
    return printable(title), printable(
        f"Its edges are: {listing or 'none'}. {marked.sentence}"
    ).strip()


def flow_diagram(graph: FlowGraph, highlight: Any) -> Diagram:
    """Draw a flow graph as small as its labels allow."""
    edges = [edge for edge in exact_edges(graph) if not edge.gain.is_zero]
    marked = read_highlight(graph, edges, highlight)
    if not graph.nodes:
        raise LsscValueError("The graph has no node, so there is nothing to draw.")
    if len(graph.nodes) > _MOST_NODES or len(edges) > _MOST_EDGES:
        raise TooLargeError(
            f"A drawn graph is limited to {_MOST_NODES} nodes and {_MOST_EDGES} edges, and this "
            f"has {len(graph.nodes)} and {len(edges)}. {_INSTEAD}"
        )
    names = {node: node_name(node) for node in graph.nodes}
    gains = [typeset(to_latex(edge.gain, graph.decimal)) for edge in edges]
    at = _positions(graph, edges, names, gains)
    ends = [(at[a], at[b], gain.size) for (a, b, _), gain in zip(edges, gains, strict=True)]
    curves = arcs(list(at.values()), ends)
    for scale in _SCALES:
        if sketch := _sketch(at, curves, names, gains, marked, scale):
            return rendered(sketch, *_words(graph, edges, marked))
    raise TooLargeError(f"The edges of this graph are too crowded to label legibly. {_INSTEAD}")
