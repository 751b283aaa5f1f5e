"""The arcs that are drawn give back the graph, and nothing in the picture collides."""

import numpy as np
import pytest

import lssc
from lssc.display.diagrams import diagram
from lssc.errors import TooLargeError
from lssc.models.graph import node_label
from tests.display.diagrams import clearance, shapes, tracing

EDGES = [
    ("r", "a", 1),
    ("a", "b", "G1"),
    ("b", "c", "K(s + 1)/(s^2 + 3s + 5)"),
    ("b", "c", "G2"),
    ("c", "y", 3),
    ("a", "c", "G3"),
    ("c", "m", "1/(s + 9)"),
    ("m", "a", -2),
    ("c", "c", "1/7"),
    ("c", "c", "1/5"),
    ("b", "a", "-H1"),
]
GRAPH = lssc.flow_graph(EDGES, "r", "y")


def in_order(edges):
    return sorted(edges, key=lambda edge: (*edge[:2], edge[2].real, edge[2].imag))


def check(graph, highlight=None, names=None):
    picture = shapes.read(diagram(graph, highlight=highlight).svg)
    clearance.assert_labels_are_clear(picture)
    clearance.assert_arcs_are_clear(picture)
    drawn = in_order(tracing.graph_edges(picture, names or {node_label(n): n for n in graph.nodes}))
    given = in_order((a, b, tracing.number(gain)) for a, b, gain in graph.edges if gain != 0)
    assert [edge[:2] for edge in drawn] == [edge[:2] for edge in given]
    assert [edge[2] for edge in drawn] == pytest.approx([edge[2] for edge in given], rel=1e-5)
    return picture, drawn


def gain_of(graph, edges):
    weights = np.eye(len(graph.nodes), dtype=complex)
    place = graph.nodes.index
    for tail, head, gain, _ in edges:
        weights[place(head), place(tail)] -= gain
    return np.linalg.inv(weights)[place(graph.sinks[0]), place(graph.sources[0])]


def test_the_drawn_graph_has_masons_gain():
    _, edges = check(GRAPH)
    assert gain_of(GRAPH, edges) == pytest.approx(tracing.number(lssc.mason(GRAPH).gain))
    assert not any(marked for *_, marked in edges)


@pytest.mark.parametrize("form", ["controllable", "observable", "jordan", "cascade"])
@pytest.mark.parametrize(
    "text",
    [
        "3",
        "(2z + 1)/(z - 3)",
        "(s + 4)/((s + 1)(s + 2)(s + 3))",
        "(s + 4)(s + 5)(s - 6)^4/((s + 1)(s + 2)(s + 3)^2 (s^2 + 2s + 5))",
    ],
)
def test_graphs_of_state_models(text, form):
    G = lssc.tf(text)
    graph = lssc.flow_graph(lssc.realize(G, form))
    assert gain_of(graph, check(graph)[1]) == pytest.approx(tracing.number(G.expr))


def test_the_graph_of_a_dense_model_with_several_inputs():
    rng = np.random.default_rng(3)
    tables = [rng.integers(2, 9, shape).tolist() for shape in ((4, 4), (4, 2), (2, 4), (2, 2))]
    check(lssc.flow_graph(lssc.ss(*tables)))


@pytest.mark.parametrize("seed", range(12))
def test_any_graph(seed):
    rng = np.random.default_rng(seed)
    ends = rng.integers(1, 3 + seed, (2 + 3 * seed // 2, 2))
    edges = [(f"v{a}", f"v{b}", float(rng.choice([1, -2, 0.125, 0, -1234.5]))) for a, b in ends]
    check(lssc.flow_graph(edges, edges[0][0], edges[-1][1]))


def test_loose_ends_get_places_of_their_own():
    spine = [(f"v{i}", f"v{i + 1}", 2) for i in range(1, 7)]
    loose = [("d", "e", 3), ("e", "v7", 4), ("v1", "p", 5), ("p", "q", 6)]
    check(lssc.flow_graph(spine + loose, "v1", "v7"))


def test_each_path_and_loop_can_be_highlighted():
    parts = lssc.mason(GRAPH)
    assert (len(parts.paths), len(parts.loops)) == (3, 6)
    for route in parts.paths + parts.loops:
        picture, edges = check(GRAPH, route)
        marked = [edge for edge in edges if edge[3]]
        assert sorted(e[:2] for e in marked) == sorted(e[:2] for e in route.edges)
        assert np.prod([e[2] for e in marked]) == pytest.approx(tracing.number(route.gain))
        assert sum(node.marked for node in picture.shapes) == len(route.nodes)


def test_one_of_two_equal_edges_is_highlighted():
    graph = lssc.flow_graph([("u", "y", 0.5), ("u", "y", 0.5)], "u", "y")
    _, edges = check(graph, lssc.mason(graph).paths[1])
    assert sorted(marked for *_, marked in edges) == [False, True]


def test_a_list_of_nodes_is_highlighted_with_the_edges_between():
    _, edges = check(GRAPH, ["a", "c", "m", "a"])
    assert [edge[:2] for edge in edges if edge[3]] == [("a", "c"), ("c", "m"), ("m", "a")]


def test_node_names_are_drawn_as_typed_and_stay_inert():
    names = ['<script>alert("x")</script>', r"$\frac{1}{$", "a & b_c", "naïve 50%", "x''"]
    graph = lssc.flow_graph(
        list(zip(names, names[1:], [2, 3, 4, 5], strict=False)), names[0], names[-1]
    )
    check(graph, names=dict(zip(names, names, strict=True)))
    drawn = diagram(graph, highlight=names)
    assert "<script" not in drawn.svg + drawn._repr_html_()
    control = lssc.flow_graph([("a\x00b", "", 2)], "a\x00b", "")
    check(control, names={"a b": "a\x00b", "?": ""})


@pytest.mark.parametrize(
    ("highlight", "error", "message"),
    [
        (["a", "q"], ValueError, "'q', which is not one of the nodes"),
        ("a", TypeError, "must be a list of nodes"),
        (lssc.mason(GRAPH).paths, TypeError, "one path or loop"),
        (
            lssc.mason(lssc.flow_graph([("r", "a", 2)], "r", "a")).paths[0],
            ValueError,
            "from r to a",
        ),
    ],
)
def test_a_bad_highlight_is_named(highlight, error, message):
    with pytest.raises(error, match=message) as caught:
        diagram(GRAPH, highlight=highlight)
    assert isinstance(caught.value, lssc.LsscError)


def test_a_graph_past_drawing_is_refused():
    with pytest.raises(TooLargeError, match="has 71 and 70"):
        diagram(lssc.flow_graph([(i, i + 1, 2) for i in range(70)], 0, 70))
    with pytest.raises(TooLargeError, match="too crowded"):
        diagram(lssc.flow_graph([("u", "y", i) for i in range(1, 50)], "u", "y"))
