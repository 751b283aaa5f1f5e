import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from lssc.course.sheets import feedback_sheet

MARKUP = "<script>document.title = 'ran'</script><img src=x.png onerror=\"document.title = 'ran'\">"


def sheet_of(*cells, student="s1", late_penalty=0):
    summary = {"student": student, "notebook": "ps", "score": 1, "max_score": 4}
    return feedback_sheet(new_notebook(cells=list(cells)), summary | {"late_penalty": late_penalty})


def marked_cell(source, *outputs):
    mark = {"grade": True, "grade_id": "q1", "score": 1, "points": 4}
    return new_code_cell(source, outputs=list(outputs), metadata={"nbgrader": mark})


def test_a_sheet_shows_questions_scores_and_hints_offline(demo, tab):
    page = tab.page
    page.goto((demo.course / "feedback/mistakes/ps2-realizations/ps2-realizations.html").as_uri())
    assert page.locator("h2").count() == page.locator(".mark").count() == 6
    assert "divide" in page.inner_text("#observable-form")
    assert page.inner_text("#filter-realization").startswith("4 / 4")
    assert page.locator(".math.block img").count() >= 6
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.locator(".math code").count() == 0
    assert "$" not in page.inner_text("body")
    assert tab.problems == []


def test_students_markup_is_shown_and_not_run(tab, tmp_path):
    printed = new_output("stream", text=MARKUP)
    html = sheet_of(
        new_markdown_cell(f"{MARKUP}\n\n![x](x.png) [y](javascript:alert(1)) $\\text{{{MARKUP}}}$"),
        new_code_cell(MARKUP, outputs=[printed, new_output("display_data", {"text/html": MARKUP})]),
        marked_cell("", printed),
        student=MARKUP,
    )
    (tmp_path / "sheet.html").write_text(html, encoding="utf-8")
    tab.page.goto((tmp_path / "sheet.html").as_uri())
    assert tab.page.title() != "ran"
    assert tab.page.locator("script, [onerror], [src='x.png'], [href^=javascript]").count() == 0
    assert tab.page.inner_text("body").count(MARKUP) >= 5
    assert tab.problems == []


def test_no_route_shows_a_tests_code():
    html = sheet_of(
        marked_cell(
            "secret()",
            new_output("stream", name="stderr", text="Warning: careful\n  secret()"),
            new_output("error", ename="ValueError", evalue="too big", traceback=["secret()"]),
        )
    )
    assert "ValueError: too big" in html
    assert "secret" not in html


def test_a_flood_of_output_is_cut_short():
    flood = new_output("stream", text="x" * 3_000_000)
    assert len(sheet_of(new_code_cell("print(x)", outputs=[flood]))) < 10_000


@pytest.mark.parametrize("tex", [r"\frac{1}", r"\left( x", "x+" * 2000 + "x"], ids=len)
def test_mathematics_that_cannot_be_set_is_shown_as_typed(tex):
    assert f"<code>{tex}</code>" in sheet_of(new_markdown_cell(f"${tex}$"))


def test_a_late_penalty_is_explained():
    assert "late penalty of 2" in sheet_of(late_penalty=2)
    assert "late penalty" not in sheet_of()


def test_a_plot_is_shown_only_if_it_is_plain_png_data():
    plots = [new_output("display_data", {"image/png": data}) for data in ("AAAA\n", '"><script>')]
    html = sheet_of(new_code_cell("plot()", outputs=plots))
    assert html.count("<img") == 1
    assert 'src="data:image/png;base64,AAAA"' in html
