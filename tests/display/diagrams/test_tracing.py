"""The checks on pictures fail when a picture is spoilt."""

import numpy as np
import pytest

import lssc
from lssc.display.diagrams import diagram
from tests.display.diagrams import clearance, shapes, tracing

SYSTEM = lssc.ss([[-2, 3], [-4, -5]], [6, 7], [8, 9], 10)
GRAPH = lssc.flow_graph([("u", "e", 2), ("e", "y", 3), ("y", "e", -4)], "u", "y")
NAMES = {name: name for name in GRAPH.nodes}


@pytest.fixture
def picture():
    return shapes.read(diagram(SYSTEM).svg)


@pytest.fixture
def graph():
    return shapes.read(diagram(GRAPH).svg)


def label(picture, text):
    return next(label for label in picture.labels if label.text == text)


def reversed_arrow(arrow):
    tip, base, corners = arrow
    return base, tip, corners


def test_exchanged_gains_give_another_model(picture):
    np.testing.assert_allclose(tracing.network(picture).matrices()[0], [[-2, 3], [-4, -5]])
    a, b = label(picture, "3"), label(picture, "-4")
    a.text, b.text = b.text, a.text
    np.testing.assert_allclose(tracing.network(picture).matrices()[0], [[-2, -4], [3, -5]])


def test_each_summer_sign_counts(picture):
    right = np.concatenate(tracing.network(picture).matrices(), axis=None)
    signs = [label for label in picture.labels if label.text == "+"]
    assert len(signs) > 2
    for sign in signs:
        sign.text = "-"
        assert not np.allclose(
            np.concatenate(tracing.network(picture).matrices(), axis=None), right
        )
        sign.text = "+"


def test_a_missing_dot_is_seen(picture):
    picture.shapes.remove(next(shape for shape in picture.shapes if shape.kind == "dot"))
    with pytest.raises(AssertionError, match="ends in the air"):
        tracing.network(picture)


def test_a_reversed_arrow_is_seen(picture):
    picture.arrows[3] = reversed_arrow(picture.arrows[3])
    with pytest.raises(AssertionError):
        tracing.network(picture)


def test_a_crossing_without_a_hop_is_seen(picture):
    next(wire for wire in picture.wires if wire.hops).hops.clear()
    with pytest.raises(AssertionError, match="no dot or hop"):
        clearance.assert_wires_are_clear(picture)


def test_a_wire_along_another_is_seen(picture):
    longest = max(picture.wires, key=lambda wire: len(wire.points))
    picture.wires.append(shapes.Wire(longest.points[20:-20] + 2 + 2j, [], False))
    with pytest.raises(AssertionError, match="no dot or hop"):
        clearance.assert_wires_are_clear(picture)


def test_a_wire_through_a_block_is_seen(picture):
    picture.wires.append(shapes.Wire(label(picture, "8").centre + np.arange(-30, 30), [], False))
    with pytest.raises(AssertionError, match="through a block"):
        clearance.assert_wires_are_clear(picture)


@pytest.mark.parametrize(
    ("text", "shift", "message"),
    [("x_{1}", 9j, "a line"), ("10", 9j, "a box"), ("u", -40, "off the page")],
)
def test_a_misplaced_label_is_seen(picture, text, shift, message):
    label(picture, text).centre += shift
    with pytest.raises(AssertionError, match=message):
        clearance.assert_labels_are_clear(picture)


def test_labels_that_overlap_are_seen(graph):
    label(graph, "2").centre = label(graph, "3").centre + 4
    with pytest.raises(AssertionError, match="overlaps label"):
        clearance.assert_labels_are_clear(graph)


def test_a_reversed_arc_gives_another_graph(graph):
    graph.arrows = [reversed_arrow(arrow) for arrow in graph.arrows]
    edges = {edge[:3] for edge in tracing.graph_edges(graph, NAMES)}
    assert edges == {("e", "u", 2), ("y", "e", 3), ("e", "y", -4)}


def test_an_arc_through_a_node_or_along_another_is_seen(graph):
    line = np.linspace(graph.shapes[0].centre, graph.shapes[2].centre, 200)
    graph.wires = [shapes.Wire(line, [], False)] * 2
    with pytest.raises(AssertionError, match="through a node"):
        clearance.assert_arcs_are_clear(graph)
    del graph.shapes[1]
    with pytest.raises(AssertionError, match="along another"):
        clearance.assert_arcs_are_clear(graph)
