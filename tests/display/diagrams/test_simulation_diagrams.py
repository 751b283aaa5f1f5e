"""The wires that are drawn give back the model, and nothing in the picture collides."""

import numpy as np
import pytest
import sympy

import lssc
from lssc.display.diagrams import diagram
from tests.display.diagrams import clearance, shapes, tracing

POINT = tracing.VALUES["s"]
NUMERATOR = [2, 3, -5, 7, 4, -6, 9]
FORMS = [
    ("controllable", {"layout": "last-row"}),
    ("controllable", {"layout": "first-row"}),
    ("observable", {"layout": "last-column"}),
    ("observable", {"layout": "first-column"}),
    ("modal", {}),
    ("cascade", {}),
]


def numbers(matrix):
    return np.array([tracing.number(x) for x in matrix.flat()]).reshape(matrix.shape)


def transfer(A, B, C, D):
    return C @ np.linalg.solve(POINT * np.eye(len(A)) - A, B) + D


def check(system, svg=None):
    picture = shapes.read(svg or diagram(system).svg)
    clearance.assert_labels_are_clear(picture)
    clearance.assert_wires_are_clear(picture)
    network = tracing.network(picture)
    # Long decimals are printed to six digits.
    for drawn, given in zip(network.matrices(), system.matrices, strict=True):
        np.testing.assert_allclose(drawn, numbers(given), rtol=3e-5, atol=1e-12)
    assert not {"0", "1"} & set(network.gains)
    assert {block for *_, block in network.states} <= {r"\int" if system.dt is None else "z^{-1}"}
    for text, signal in network.names.items():
        is_rate = "dot" in text or "k+1" in text
        assert network.states[tracing.index_of(text) - 1][not is_rate] == signal
    return picture, network


def check_form(G, form, **options):
    system = lssc.realize(G, form, **options)
    drawn = diagram(system)
    picture, network = check(system, drawn.svg)
    assert transfer(*network.matrices())[0, 0] == pytest.approx(tracing.number(G.expr), rel=1e-3)
    return drawn, picture


def hops(picture):
    return sum(len(wire.hops) for wire in picture.wires)


@pytest.mark.parametrize("order", range(7))
@pytest.mark.parametrize(("form", "options"), FORMS)
def test_every_form_gives_its_transfer_function(form, options, order):
    den = np.atleast_1d(np.poly([-2, -3, 4, -5, -7, 6][:order])).astype(int).tolist()
    num = NUMERATOR[: order + 1]
    if form == "cascade":
        num = (3 * np.atleast_1d(np.poly([1, -4, -6, 2, -9, 3][:order]))).astype(int).tolist()
    # Feedthrough and the time base take turns, so that each form meets all four combinations.
    strict = order in (1, 2, 5)
    G = lssc.tf(num[:-1] if strict else num, den, dt=1 if order % 2 else None)
    drawn, picture = check_form(G, form, **options)
    assert order < 2 or f"in {form} form" in drawn.description
    assert hops(picture) == 0


@pytest.mark.parametrize("pairs", ["rotation", "companion", "complex"])
@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("(8s + 9)/((s + 3)(s^2 + 2s + 5))", "modal"),
        ("(s^6 + 2s + 7)/((s^2 + 9)(s^2 + 2s + 5)(s^2 + 4s + 13))", "modal"),
        ("(s^3 + 9)/(s^2 + 2s + 5)^2", "Jordan"),
        ("(2z^6 + z^5 + 3)/(z^2 - 2z + 10)^3", "Jordan"),
        ("(s^4 + 7)/((s + 2)^2 (s^2 + 2s + 5)^2)", "Jordan"),
    ],
)
def test_complex_pairs(text, name, pairs):
    drawn, picture = check_form(lssc.tf(text), "jordan", pairs=pairs)
    assert f"in {name} form" in drawn.description
    assert hops(picture) <= (3 if pairs == "rotation" else 0)


@pytest.mark.parametrize("order", range(2, 7))
def test_jordan_chains(order):
    for den in (f"(s + 2)^{order}", f"(s + 2)^2 (s - 3)^{order - 2}"):
        G = lssc.tf(f"(2s^{order} + 3s + 11)/({den})")
        drawn, picture = check_form(G, "jordan")
        assert "in Jordan form" in drawn.description
        assert hops(picture) == 0


@pytest.mark.parametrize(
    "text",
    [
        "5/((s + 1)(s + 2)(s + 3))",
        "s(s + 4)/((s + 1)(s + 2)(s + 3))",
        "(s + 4)/(s(s + 2)(s^2 + 2s + 5))",
        "2(s^2 + s + 7)(s + 5)/((s + 1)(s + 2)(s^2 + 2s + 5)(s^2 + 9))",
        "(s^3 + 2s + 7)/((s + 1)(s + 2)(s^2 + 2s + 5))",
        "K(s + a)/((s + b)(s + c))",
    ],
)
def test_cascades(text):
    drawn, picture = check_form(lssc.tf(text), "cascade")
    assert "in cascade form" in drawn.description
    assert hops(picture) == 0


@pytest.mark.parametrize("form", ["controllable", "observable", "modal", "cascade"])
def test_gains_of_any_width(form):
    check_form(lssc.tf([0.5, 1.25e-7, 1234.56789], [1, -1.7, 0.72], dt=0.1), form)
    check_form(lssc.tf("(K s + stiffness/mass + 2damping)/((s + a)(s + b))"), form)


def test_zero_and_unit_gains_leave_only_wires():
    picture, network = check(lssc.realize("1/(s^3 + 4s)"))
    assert network.gains == ["-4"]
    assert sorted(shape.kind for shape in picture.shapes) == ["box"] * 4 + ["circle", "dot"]


def test_a_long_cascade_wraps_to_fit_a_page():
    G = lssc.zpk([1, 2, 3, 4, 5, 6], [-1, -2, -3, -4, -5, -6], 2)
    assert diagram(lssc.realize(G, "cascade")).width < 1000


def random_system(rng, n, outputs, inputs, density):
    sizes = ((n, n), (n, inputs), (outputs, n), (outputs, inputs))
    tables = [rng.choice([1, 1, -1, 2, -3, 45], s) * (rng.random(s) < density) for s in sizes]
    matrices = [sympy.Matrix(*table.shape, table.ravel().tolist()) for table in tables]
    return lssc.ss(*matrices, dt=[None, 1][rng.integers(2)])


@pytest.mark.parametrize("order", range(7))
def test_any_model(order):
    rng = np.random.default_rng(order)
    for outputs, inputs, density in ((1, 1, 0.25), (1, 1, 1), (2, 3, 0.3)):
        check(random_system(rng, order, outputs, inputs, density))


def test_every_state_of_a_jordan_block_can_take_the_input():
    A = [[-2, 1, 0], [0, -2, 1], [0, 0, -2]]
    system = lssc.ss(A, [2, 3, 4], [5, 6, 7], 8)
    for model in (system, lssc.dual(system)):
        assert hops(check(model)[0]) == 0


def test_a_very_large_model_is_drawn_as_matrices():
    rng = np.random.default_rng(0)
    system = lssc.ss(rng.normal(size=(200, 200)), rng.normal(size=(200, 2)), np.ones((3, 200)))
    drawn = diagram(system)
    assert "Matrix block diagram. It has 2 inputs, 3 outputs and 200" in drawn.description
    svg = drawn.svg.replace(r"\mathbf{x}", "x_{1}").replace(r"\mathbf{y}", "y")
    for name, size, value in (("A", (200, 200), 2), ("B", (200, 2), 3), ("C", (3, 200), 5)):
        svg = svg.replace(rf"\mathbf{{{name}}}_{{\,{size[0]} \times {size[1]}}}", str(value))
    check(lssc.ss(2, 3, 5), svg)
