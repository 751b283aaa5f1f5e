"""Follow the wires of a picture as a reader would, to find the model that it shows."""

import re
from dataclasses import dataclass

import numpy as np
import sympy
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

from tests.display.diagrams.shapes import NEAR, Shape

VALUES = {"s": 0.7 + 1.3j, "z": 0.7 + 1.3j, "j": 1j}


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
        spot = Shape("dot", point, 0j)
        for shape in (shape for shape in picture.shapes if shape.gap(spot) < NEAR):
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
