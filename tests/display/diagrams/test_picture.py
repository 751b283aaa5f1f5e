"""The object that is returned: its text, its file, and how a browser shows it."""

import re
import subprocess
import sys

import pytest
import sympy

import lssc
from lssc.display.diagrams import diagram
from tests.display.diagrams import clearance, shapes

WIDE = "(z^6 + 2z + 7)/(z^6 + 3z^5 - 4z^4 + 5z^3 + 6z^2 + 8z + 9)"


def test_importing_loads_no_drawing_library():
    code = "import sys, lssc.display.diagrams; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "lssc.display.diagrams" in loaded.stdout.split()
    assert not {"matplotlib", "schemdraw", "ziamath"} & set(loaded.stdout.split())


def test_the_description_states_the_equations():
    drawn = diagram("y[k+2] - 3y[k+1] + 2y[k] = 5u[k]")
    assert " ".join(repr(drawn).split()) == drawn.description
    assert drawn.description == (
        "Simulation diagram in controllable form. It has 1 input, 1 output and 2 delays, wired "
        "so that x1[k+1] = x2[k]; x2[k+1] = -2x1[k] + 3x2[k] + u[k]; y[k] = 5x1[k]."
    )


def test_the_svg_stands_alone_and_is_the_same_every_time():
    svg = diagram(WIDE).svg
    assert not re.search(r"\bid=|href|url\(|<text|<style|font", svg)
    assert svg == diagram(WIDE).svg


def test_the_users_schemdraw_style_changes_nothing():
    import schemdraw

    before = diagram(WIDE).svg
    schemdraw.config(lw=7, ls="--", color="red", fill="blue", bgcolor="black", inches_per_unit=2)
    try:
        assert diagram(WIDE).svg == before
    finally:
        schemdraw.config()
        schemdraw.theme("default")


def test_a_parameter_may_have_any_name():
    drawn = diagram(lssc.ss(sympy.Symbol(r"a}\left<&"), 1, 1))
    clearance.assert_labels_are_clear(shapes.read(drawn.svg))


def test_save(tmp_path):
    drawn = diagram("1/(s + 2)")
    drawn.save(str(tmp_path / "lag.svg"))
    assert (tmp_path / "lag.svg").read_text(encoding="utf-8") == drawn.svg
    for path, message in (
        (tmp_path / "lag.png", r"must end in \.svg"),
        (tmp_path / "missing" / "lag.svg", "Cannot write"),
        (None, "name of a file"),
    ):
        with pytest.raises(lssc.LsscError, match=message):
            drawn.save(path)


@pytest.mark.parametrize(
    ("model", "highlight", "message"),
    [
        (None, None, "A model is needed"),
        ("s^2/(s + 1)", None, "improper"),
        ("1/s", ["x1"], "flow_graph"),
    ],
)
def test_bad_input_is_named(model, highlight, message):
    with pytest.raises(lssc.LsscError, match=message):
        diagram(model, highlight=highlight)


def test_chromium_sets_the_labels_where_the_checks_take_them_to_be(tab):
    system = lssc.realize("1/(s^2 + s + 1)", "modal", pairs="complex")
    for model in (system, lssc.flow_graph(system)):
        svg = diagram(model).svg
        tab.page.set_content(f'<body style="margin:0">{svg}')
        boxes = tab.page.eval_on_selector_all(
            "[data-label]", "all => all.map(x => x.getBoundingClientRect().toJSON())"
        )
        for box, label in zip(boxes, shapes.read(svg).labels, strict=True):
            assert abs(complex(box["left"], box["top"]) - (label.centre - label.half)) < 1
            assert abs(complex(box["right"], box["bottom"]) - (label.centre + label.half)) < 1
    assert not tab.problems


@pytest.mark.parametrize(("column", "scrolls"), [(800, False), (340, True)])
def test_a_wide_picture_shrinks_and_then_scrolls_within_its_column(tab, column, scrolls):
    drawn = diagram(WIDE)
    tab.page.set_content(f'<main style="width:{column}px">{drawn._repr_html_()}</main>')
    image = tab.page.get_by_alt_text(drawn.description)
    assert image.evaluate("x => x.naturalWidth") == drawn.width > column
    assert image.bounding_box()["width"] >= 0.55 * drawn.width
    assert image.evaluate("x => x.parentNode.scrollWidth > x.parentNode.clientWidth") == scrolls
    assert tab.page.locator("main").evaluate("x => x.scrollWidth") == column
    assert not tab.problems
