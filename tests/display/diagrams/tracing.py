"""Read a picture as a person would: from the shapes in its SVG, and nothing else."""

import re
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import sympy
from scipy.spatial import KDTree
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

NEAR = 0.3
VALUES = {"s": 0.7 + 1.3j, "z": 0.7 + 1.3j, "j": 1j}


@dataclass(eq=False)
class Shape:
    kind: str
    centre: complex
    half: complex
    text: str = ""
    marked: bool = False

    def distance(self, points):
        """Negative inside."""
        offset = np.asarray(points) - self.centre
        if self.kind in ("circle", "dot"):
            return abs(offset) - self.half.real
        x, y = abs(offset.real) - self.half.real, abs(offset.imag) - self.half.imag
        return np.hypot(np.maximum(x, 0), np.maximum(y, 0)) + np.minimum(np.maximum(x, y), 0)

    def gap(self, other):
        return Shape("box", self.centre, self.half + other.half).distance(other.centre)

    def holds(self, label):
        corners = [
            label.centre + x * label.half.real + y * label.half.imag
            for x in (1, -1)
            for y in (1j, -1j)
        ]
        return self.distance(corners).max() < -0.7


@dataclass(eq=False)
class Wire:
    points: np.ndarray
    hops: list
    marked: bool


@dataclass
class Picture:
    size: complex
    wires: list = field(default_factory=list)
    arrows: list = field(default_factory=list)
    shapes: list = field(default_factory=list)
    labels: list = field(default_factory=list)


def points_in(text):
    values = np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", text), float)
    return values[::2] + 1j * values[1::2]


def around(kind, points, text=""):
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    return Shape(kind, (low + high) / 2, (high - low) / 2, text)


def wire_along(path, marked):
    pieces, hops = [], []
    for letter, rest in re.findall(r"([MLC])([^MLC]*)", path):
        given = points_in(rest)
        if letter != "M":
            controls = np.append(pieces[-1][-1], given)
            t = np.linspace(0, 1, int(abs(np.diff(controls)).sum()) + 2)[1:]
            rows = list(controls)
            while len(rows) > 1:
                rows = [a + (b - a) * t for a, b in pairwise(rows)]
            given = rows[0]
            hops += [(controls[0] + controls[-1]) / 2] * (letter == "C")
        pieces.append(given)
    return Wire(np.concatenate(pieces), hops, marked)


def read(svg):
    root = ElementTree.fromstring(svg)
    picture = Picture(complex(float(root.get("width")), float(root.get("height"))))
    for item in root:
        tag, style = item.tag.split("}")[1], item.get("style", "")
        marked = "#c44e00" in style
        if "data-label" in item.attrib:
            ink = points_in(item.get("d")) + points_in(item.get("transform"))
            picture.labels.append(around("label", ink, item.get("data-label")))
        elif tag == "path":
            picture.wires.append(wire_along(item.get("d"), marked))
        elif tag == "circle":
            x, y, r = (float(item.get(key)) for key in ("cx", "cy", "r"))
            kind = "dot" if "fill:#1a1a1a" in style else "circle"
            picture.shapes.append(Shape(kind, complex(x, y), complex(r, r), marked=marked))
        elif tag == "polygon":
            corners = np.array(list(dict.fromkeys(points_in(item.get("points")))))
            if len(corners) == 4:
                picture.shapes.append(around("box", corners))
            else:
                # The tip is opposite the shortest side.
                i = np.argmin(abs(np.roll(corners, 1) - np.roll(corners, -1)))
                picture.arrows.append((corners[i], np.delete(corners, i).mean(), corners))
    return picture


def number(expression):
    """Evaluate, giving each parameter a value that follows from its name."""
    values = {}
    for symbol in expression.free_symbols:
        name = symbol.name.replace("_", "")
        values[symbol] = VALUES.get(
            name, 1 + sum(i * ord(c) for i, c in enumerate(name, 1)) % 97 / 41
        )
    return complex(expression.xreplace(values))


def value_of(tex):
    if re.fullmatch(r"-?[\d.]+", tex):
        return float(tex)
    text = re.sub(r"_\{(\w+)\}", r"\1", tex)
    for old, new in (
        (r"\left", ""),
        (r"\right", ""),
        (r"\times", "*"),
        (r"\cdot", "*"),
        ("^", "**"),
    ):
        text = text.replace(old, new)
    text = text.replace(r"\frac", " frac").replace("}{", ",").replace(r"\sqrt", " sqrt")
    text = text.replace("{", "(").replace("}", ")")
    names = {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z]\w*", text)}
    names |= {"frac": lambda a, b: a / b, "sqrt": sympy.sqrt}
    return number(parse_expr(text, names, (*standard_transformations, implicit_multiplication)))


def plane(points):
    return np.column_stack([points.real, points.imag])


def assert_labels_are_clear(picture):
    ink = np.concatenate([w.points for w in picture.wires] + [a[2] for a in picture.arrows] + [[]])
    for a, b in combinations(picture.labels, 2):
        assert a.gap(b) > 2, f"label {a.text} overlaps label {b.text}"
    for label in picture.labels:
        assert label.distance(ink).min(initial=9) > 2, f"label {label.text} overlaps a line"
        for shape in picture.shapes:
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


def only(items, what):
    assert len(items) == 1, f"{len(items)} found, not one: {what}"
    return items[0]


@dataclass
class Network:
    """Signals as the unknowns of v = Wv + sources, with integrators kept apart."""

    weights: np.ndarray
    inputs: list
    outputs: list
    states: list
    """For each, the signal that enters it and the signal that leaves it."""
    names: dict
    gains: list

    def matrices(self):
        solved = np.linalg.inv(np.eye(len(self.weights)) - self.weights)
        rates, states = ([state[i] for state in self.states] for i in (0, 1))
        return [solved[np.ix_(a, b)] for a in (rates, self.outputs) for b in (states, self.inputs)]


def index_of(text):
    return int("".join(re.findall(r"_\{(\d+)\}", text)) or 0)


def network(picture):
    """Rebuild a simulation diagram from its wire ends, dots, arrows, signs and gains."""
    inside = {
        s: only([t for t in picture.labels if s.holds(t)], "label of a block")
        for s in picture.shapes
        if s.kind != "dot"
    }
    free = [label for label in picture.labels if label not in inside.values()]

    def at(point):
        for shape in picture.shapes:
            if abs(point - shape.centre if shape.kind == "dot" else shape.distance(point)) < NEAR:
                return shape
        level = [t for t in free if abs(t.centre.imag - point.imag) < 1 and t.distance(point) < 8]
        return level[0] if level else None

    # A wire's direction is known only from its arrowhead. Dots and bare wires pass on one signal.
    signal = {wire: i for i, wire in enumerate(picture.wires)}
    ends = {}
    for wire in picture.wires:
        for end, inner in ((wire.points[0], wire.points[2]), (wire.points[-1], wire.points[-3])):
            tips = [(tip, base) for tip, base, _ in picture.arrows if abs(base - end) < 5]
            if tips:
                tip, base = only(tips, "arrowhead")
                assert ((tip - base) / (end - inner)).real > 0, "an arrow points backwards"
                end = tip
            thing = at(end)
            assert thing or tips, f"a wire ends in the air at {end}"
            ends.setdefault(thing, []).append((wire, bool(tips)))
    for thing, wires in ends.items():
        if thing and thing.kind == "dot":
            assert len(wires) > 2, "a dot joins nothing"
            joined = {signal[wire] for wire, _ in wires}
            signal = {w: min(joined) if i in joined else i for w, i in signal.items()}

    weights = np.zeros((len(signal), len(signal)), complex)
    inputs, outputs, states, gains, driven = {}, {}, [], [], []
    for thing in [*inside, *(t for t in free if t in ends)]:
        into, out = (
            [signal[w] for w, head in ends.get(thing, []) if head == x] for x in (True, False)
        )
        text = inside.get(thing, thing).text
        driven += out
        if thing.kind == "label":
            if text.startswith("y"):
                outputs[index_of(text)] = only(into, "wire to an output")
            elif text != "0":
                inputs[index_of(text)] = only(out, "wire from an input")
        elif thing.kind == "circle":
            assert len(into) > 1, "a summer has nothing to add"
            np.add.at(weights[only(out, "wire from a summer")], into, {"+": 1, "-": -1}[text])
        elif text in (r"\int", "z^{-1}"):
            states.append((only(into, "wire into a state"), only(out, "wire from a state"), text))
        else:
            gains.append(text)
            weights[only(out, "wire from a gain"), only(into, "wire into a gain")] = value_of(text)
    assert sorted(driven) == sorted(set(signal.values())), "a signal has no source, or two"

    names = {}
    for label in free:
        if label not in ends:
            foot = label.centre + 1j * label.half.imag
            names[label.text] = signal[min(signal, key=lambda w: abs(w.points - foot).min())]
    numbers = {
        i: index_of(text) for text, i in names.items() if re.fullmatch(r"x_\{\d+\}(\[k\])?", text)
    }
    states.sort(key=lambda state: numbers[state[1]])
    inputs, outputs = ([found[i] for i in sorted(found)] for found in (inputs, outputs))
    return Network(weights, inputs, outputs, states, names, gains)


def graph_edges(picture, names):
    """Rebuild a flow graph as (tail, head, gain, marked), given the label of each node's name."""
    nodes = {}
    for label in picture.labels:
        if label.text in names:
            nodes[min(picture.shapes, key=lambda n: label.distance(n.centre))] = names[label.text]
    assert len(nodes) == len(names) == len(picture.shapes), "a name is not by its own node"
    gains = {wire: [] for wire in picture.wires}
    for label in picture.labels:
        if label.text not in names:
            gains[min(gains, key=lambda w: label.distance(w.points).min())].append(label.text)
    forwards = {wire: [] for wire in picture.wires}
    for tip, base, _ in picture.arrows:
        wire = min(forwards, key=lambda w: abs(w.points - (tip + base) / 2).min())
        forwards[wire].append(abs(wire.points - tip).argmin() > abs(wire.points - base).argmin())
    edges = []
    for wire in picture.wires:
        ends = [
            only([nodes[n] for n in nodes if abs(n.centre - p) < NEAR], "node")
            for p in wire.points[[0, -1]]
        ]
        tail, head = ends if only(forwards[wire], "arrow on an arc") else ends[::-1]
        edges.append((tail, head, value_of(only(gains[wire], "gain on an arc")), wire.marked))
    return edges
