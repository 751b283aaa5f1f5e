"""Checks that nothing in a picture collides."""

from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from tests.display.diagrams.shapes import NEAR, Shape, around


def plane(points):
    return np.column_stack([points.real, points.imag])


def assert_labels_are_clear(picture):
    ink = np.concatenate([w.points for w in picture.wires] + [a[2] for a in picture.arrows] + [[]])
    for a, b in combinations(picture.labels, 2):
        assert a.gap(b) > 2, f"label {a.text} overlaps label {b.text}"
    for label in picture.labels:
        assert label.distance(ink).min(initial=9) > 2, f"label {label.text} overlaps a line"
        for shape in (shape for shape in picture.shapes if label.gap(shape) <= 1):
            clear = (
                label.distance(shape.centre) - shape.half.real
                if shape.kind != "box"
                else label.gap(shape)
            )
            assert clear > 1 or shape.holds(label), f"label {label.text} overlaps a {shape.kind}"
    page = Shape("box", picture.size / 2, picture.size / 2)
    assert all(map(page.holds, picture.labels + picture.shapes)), "something is off the page"
    assert page.distance(ink).max(initial=-1) < 0, "a line is off the page"


def meetings(picture, within):
    """Yield each pair of wires that come near, with the points of the first that do."""
    trees = [KDTree(plane(wire.points)) for wire in picture.wires]
    boxes = [around("box", wire.points) for wire in picture.wires]
    for i, j in combinations(range(len(trees)), 2):
        if boxes[i].gap(boxes[j]) < within:
            points = picture.wires[i].points
            points = points[boxes[j].distance(points) < within]
            near = trees[j].query(plane(points), distance_upper_bound=within)[0] < within
            yield picture.wires[i], picture.wires[j], points[near]


def assert_wires_are_clear(picture):
    """Wires come near only at a dot or a hop, and none enters a block or a summer."""
    dots = [shape.centre for shape in picture.shapes if shape.kind == "dot"]
    ink = np.concatenate([wire.points for wire in picture.wires])
    for shape in picture.shapes:
        if shape.kind != "dot":
            assert shape.distance(ink).min() > -NEAR, "a wire runs through a block"
    for a, b in combinations(picture.shapes, 2):
        assert a.gap(b) > 4, "two blocks touch"
    for a, b, points in meetings(picture, 6):
        ends = [
            dot for dot in dots if all(abs(w.points[[0, -1]] - dot).min() < NEAR for w in (a, b))
        ]
        allowed = np.array(ends + a.hops + b.hops, complex)
        stray = abs(points[:, None] - allowed).min(axis=1, initial=99) > 11.5
        assert not stray.any(), f"wires meet with no dot or hop at {points[stray][0]}"


def assert_arcs_are_clear(picture):
    """Arcs pass through no other node, and run together only as they reach one."""
    for wire in picture.wires:
        for node in picture.shapes:
            if abs(wire.points[[0, -1]] - node.centre).min() > NEAR:
                assert node.distance(wire.points).min() > 4, "an arc runs through a node"
    for a, _, points in meetings(picture, 1.5):
        points = points[abs(points[:, None] - a.points[[0, -1]]).min(axis=1) > 40]
        steps = abs(np.diff(points))
        assert steps[steps < 3].sum() < 40, "an arc runs along another"
