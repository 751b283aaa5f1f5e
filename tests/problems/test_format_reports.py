"""What a student is shown of an answer before it is marked."""

import nbformat
import pytest

from lssc.course.feedback.prose import prose_html
from lssc.problems import Problem, get

MASON = get("masons-rule").draw("s191", "hw", suffix="2")
HOLD = get("zero-order-hold").variant(0)


def test_an_answer_is_typeset_as_it_was_read():
    report = get("matrix-exponential").variant(0).check_format("e^-3t [1, t; 0, 1]", "[t; 0.3125]")
    page = report._repr_markdown_()
    assert report
    assert r"e^{-3 t} & t e^{-3 t} \\ 0 & e^{-3 t}" in page
    assert r"t \\ 0.3125" in page


@pytest.mark.parametrize(
    "question",
    [
        MASON,
        Problem("own", "", answers={"a": "formula in s", "G": "formula in s"}).variant(
            0, suffix="2"
        ),
    ],
)
def test_two_readings_are_both_shown_with_a_request_for_brackets(question):
    report = question.check_format("1 + 7/s", "3/s (1 + s)")
    assert not report
    assert report.faults == (
        "G2 can be read as G2 = 3/(s (s + 1)), or as G2 = 3(s + 1)/s. Put brackets round the "
        "denominator, or * after it.",
    )
    assert r"\frac{3}{s (s + 1)}" in report._repr_markdown_()
    assert r"\frac{3 (s + 1)}{s}" in report._repr_markdown_()


def test_a_denominator_in_factors_passes_but_its_other_reading_is_shown():
    report = MASON.check_format(1, "3/s(s + 1)")
    assert report
    assert "3(s + 1)/s" in repr(report)


def test_the_shape_that_was_asked_for_settles_a_doubt():
    question = get("matrix-exponential").variant(0)
    assert repr(question.check_format("[1 t; 0 1]", "[t e^-t; 2t e^-t]")).count("\n") == 0


@pytest.mark.parametrize(
    ("entry", "warned"),
    [(0.82, True), ("0.819", True), (0.8187, False), (0.0926, False), (0.25, False)],
)
def test_too_few_figures_get_a_warning(entry, warned):
    report = HOLD.check_format([[entry, 0], [0, 1]], [0, 1])
    assert report
    assert ("significant figures" in repr(report)) == warned


def test_what_is_filled_in_is_shown_beside_a_blank():
    report = HOLD.check_format([[0.8187, 0], [0, 1]], None)
    assert report.faults == ("Bd is still blank.",)
    assert "0.8187 & 0" in report._repr_markdown_()


def test_a_students_text_stays_inert():
    text = "<img src=x> $x$ [a](http://b) `c` \\(d\\)"
    page = prose_html(MASON.check_format(text, "<b>")._repr_markdown_())
    assert not any(tag in page for tag in ("<img", "<a ", "<b>", "<code>c", "<mi>x"))
    assert "&lt;b&gt;" in page


def test_jupyterlab_shows_the_reading_and_one_line_for_a_blank_id(lab, tab):
    from playwright.sync_api import expect

    cells = [
        'import lssc\nproblem = lssc.problems.get("masons-rule")',
        'problem.variant(0).check_format("1 + 7/s", "3/s (1 + s)")',
        'problem.draw("", "hw")',
    ]
    lab(tab.page, nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells))))
    outputs = tab.page.locator(".jp-OutputArea-output")
    expect(outputs.last).to_contain_text("Type your own id", timeout=60_000)
    assert "\n" not in outputs.last.inner_text().strip()
    expect(outputs.first.locator("mjx-mfrac")).to_have_count(3, timeout=20_000)
    expect(outputs.first.locator("mjx-merror")).to_have_count(0)
