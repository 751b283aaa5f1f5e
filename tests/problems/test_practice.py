import nbformat
import pytest

import lssc
from lssc.problems import Part, Problem

OWN = """
import lssc
from lssc.problems import Part, Problem

lag = Problem(
    "lag", "Find the poles of $$@G$$", answers={"poles": "list"},
    given={"G": lssc.tf([1], [1, 5, 6])},
)
lag.mark_by(lambda given: [Part("poles", lssc.poles, given.G)])
lssc.practice(lag)
"""


def press(widget, label):
    (row,) = (child for child in widget.children if getattr(child, "children", ()))
    (button,) = (button for button in row.children if button.description == label)
    button.click()


def answer(widget, *texts):
    for box, text in zip(widget._boxes, texts, strict=True):
        box.value = text
    press(widget, "Check")
    return widget._feedback.value


@pytest.fixture
def lag():
    answers = {"G": "formula in s", "gain": "number"}
    problem = Problem("lag", "$$@system$$", answers=answers, given={"system": lssc.ss(-2, 1, 6)})
    problem.mark_by(
        lambda given: [
            G := Part("G", lssc.transfer_function, given.system),
            Part("gain", lssc.dc_gain, G),
        ]
    )
    return lssc.practice(problem)


def test_typed_answers_are_marked_part_by_part(lag):
    assert "<strong>Right." in answer(lag, "6/(s + 2)", "3")
    assert "Partly right (50%)" in answer(lag, "6/(s + 2)", "")
    assert "your own earlier answer" in answer(lag, "6/(s + 3)", "2")
    assert "still blank" in answer(lag, "", " ")
    assert "Not marked yet" in answer(lag, "6/(s + ", "3")


def test_a_verdict_goes_when_its_answer_is_changed(lag):
    answer(lag, "6/(s + 2)", "3")
    lag._boxes[1].value = "4"
    assert lag._feedback.value == ""


def test_typed_text_is_never_run_and_stays_inert(lag, tmp_path):
    mark = tmp_path / "ran"
    for text in ("<img src=x onerror=alert(1)>", f"open('{mark}', 'w')", "9^9^9"):
        page = answer(lag, text, text)
        assert "Not marked yet" in page
        assert "<img" not in page
    assert not mark.exists()


def test_the_next_problem_is_new_and_starts_clean():
    widget = lssc.practice("tustin")
    statements = set()
    for _ in range(30):
        statements.add(widget._statement.outputs[0]["data"]["text/markdown"])
        press(widget, "Next problem")
    assert len(statements) == 30
    answer(widget, "z")
    press(widget, "Show solution")
    assert "Tustin" in widget._solution.outputs[0]["data"]["text/markdown"]
    press(widget, "Next problem")
    assert (widget._boxes[0].value, widget._feedback.value, widget._solution.outputs) == (
        "",
        "",
        (),
    )


def test_a_function_problem_has_no_box_and_says_how_to_be_marked():
    widget = lssc.practice("write-hold")
    assert widget._boxes == []
    assert ".check(hold)" in widget._repr_mimebundle_()["text/markdown"]


def test_an_instructors_own_function_problem_is_not_sought_in_the_catalogue():
    own = Problem("mine", "Write f.", answers={"f": "function of x"})
    own.mark_by(lambda given: [lssc.problems.FunctionPart("f", lambda x: x, [(1,)])])
    shown = lssc.practice(own)._repr_mimebundle_()["text/markdown"]
    assert "your_problem.variant(0).check(f)" in shown


def test_a_problem_without_its_scheme_is_refused_at_once():
    with pytest.raises(lssc.LsscError, match="no marking scheme"):
        lssc.practice(Problem("p", "Find it.", answers={"x": "number"}))


def test_the_widget_works_in_jupyterlab(lab, tab):
    from playwright.sync_api import expect

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(OWN)])
    page = tab.page
    lab(page, notebook)
    panel = page.locator(".widget-vbox")
    expect(panel.locator("mjx-container").first).to_be_visible(timeout=60_000)
    box, status = panel.get_by_label("poles"), panel.get_by_role("status")
    for text, words in (("[2, 3]", "sign"), ("<b>1</b>", "<b>"), ("-3, -2", "Right.")):
        box.fill(text)
        box.press("Enter")
        expect(status).to_contain_text(words, timeout=20_000)
    panel.get_by_role("button", name="Show solution").click()
    expect(panel).to_contain_text("roots of the denominator", timeout=20_000)
