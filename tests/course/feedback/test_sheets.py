import html
import re
import shutil
from datetime import datetime, timedelta

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell
from nbgrader.auth import Authenticator
from nbgrader.converters import GenerateFeedback
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import default as exchange
from traitlets.config import Config

from lssc import LsscError
from lssc.course.cells import locked_cell
from lssc.course.feedback.mathml import math_html
from lssc.course.feedback.prose import prose_html
from lssc.course.folders import open_course
from lssc.course.grading.records import Concern, Mark, Record, write_record
from lssc.problems import catalogue, get
from tests.course.marked_class import (
    MARKUP,
    NAME,
    SOURCE,
    MarkedClass,
    answered,
    faults_at_phone_width,
    new_gradebook,
    save,
)

CONFIG = """\
c.CourseDirectory.course_id = "course"
c.GenerateFeedback.exporter_class = "lssc.course.sheets.FeedbackExporter"
"""


@pytest.fixture
def course(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text(CONFIG)
    return open_course(tmp_path)


@pytest.fixture
def gradebook(course):
    with new_gradebook(course) as gradebook:
        yield gradebook


@pytest.fixture
def marked(course, gradebook):
    return MarkedClass(course, gradebook)


def words(sheets):
    body = sheets[0].read_text("utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def error(name, message):
    return new_output("error", ename=name, evalue=message, traceback=["assert secret(pole, 3)"])


def test_the_scores_and_comments_are_the_gradebooks(marked):
    due = datetime(2030, 1, 1)
    marked.gradebook.find_assignment(NAME).duedate = due
    late = {"timestamp": due + timedelta(days=3, hours=2), "extension": timedelta(days=1)}
    marked.add("s001", cells=answered(new_output("stream", text="Wrong sign.")), **late)
    text = words(marked.sheets("s001", [Mark(NAME, "pole", 4, 4)]))
    assert "Poles 1 / 10 6 points are still to be marked by hand" in text
    assert "1. The pole 1 / 4 2. Why? – / 2 sketch – / 4" in text
    assert "Your answer pole = 17 1 / 4 Wrong sign." in text
    assert "late" not in text

    marked.grade("s001", "pole", manual_score=3, extra_credit=0.25)
    marked.grade("s001", "why", manual_score=0)
    marked.grade("s001", "sketch", manual_score=4)
    marked.penalise("s001", 2)
    marked.comment("s001", "pole-answer", "So **close**.")
    marked.comment("s001", "sketch", "Tidy.")
    text = words(marked.sheets("s001"))
    assert "5.25 / 10 After a late penalty of 2: it arrived 2 days 2 hours late." in text
    assert "3.25 / 4 Marked by hand. The automatic check gave 1, and said: Wrong sign." in text
    assert "0.25 points of extra credit. Marker's comment So close" in text
    assert "4 / 4 Marked by hand. Marker's comment Tidy." in text
    assert "still to be" not in text.lower()


def test_a_penalty_takes_no_score_below_zero(marked):
    marked.add("s001")
    marked.penalise("s001", 5)
    assert "Poles 0 / 10" in words(marked.sheets("s001"))


def test_a_concern_makes_the_mark_provisional_until_it_is_settled(marked):
    marked.add("s001")
    found = {"concerns": (Concern("Copied?", ((NAME, "pole"),)),), "repairs": ("A cell moved.",)}
    text = words(marked.sheets("s001", **found))
    assert "provisional" in text and "A cell moved." in text and "Copied" not in text
    marked.grade("s001", "pole", manual_score=1)
    assert "provisional" not in words(marked.sheets("s001", **found))


def test_solutions_are_shown_only_when_asked_for(marked):
    marked.add("s001")
    worked = [Mark(NAME, "pole", 1, 4, solution="Set the denominator to zero.")]
    assert not re.search("denominator|-17|a root", words(marked.sheets("s001", worked)))
    text = words(marked.sheets("s001", worked, solutions=True))
    assert "1 / 4 Worked solution Set the denominator to zero. 2. Why?" in text
    assert "Model answer It is a root." in text
    assert "Model answer pole = -17 2. Why?" in words(marked.sheets("s001", solutions=True))
    assert not re.search("-17|a root", words(marked.sheets("s001")))


@pytest.mark.parametrize(
    ("output", "shown"),
    [
        (error("AssertionError", "Mind the sign."), "AssertionError: Mind the sign."),
        (error("AssertionError", "\nNot equal\nDESIRED: secret"), "AssertionError: Not equal"),
        (error("Timeout", "stopped in secret(pole,3)"), "Timeout: stopped in …"),
        (new_output("stream", text="line 3\n  assert secret(pole, 3) == 9"), "line 3"),
        (new_output("stream", name="stderr", text="Warning: secret"), "1 / 4"),
    ],
)
def test_no_route_shows_hidden_tests_or_mark_schemes(marked, output, shown):
    marked.add("s001", cells=answered(output))
    sheets = marked.sheets("s001", solutions=True)
    assert shown in words(sheets) and "Sketch it." in words(sheets)
    assert "secret" not in sheets[0].read_text("utf-8")


@pytest.mark.parametrize("role", [{}, {"grade_id": "pole", "solution": True}])
def test_a_test_dressed_as_another_cell_is_still_hidden(marked, role):
    cells = answered(new_output("stream", text="secret"))
    cells[3].metadata.nbgrader = role
    marked.add("s001", cells=cells)
    text = words(marked.sheets("s001"))
    assert "secret" not in text and "Poles 1 / 10" in text


def test_a_courses_own_delimiters_are_obeyed(marked):
    marked.course.config.ClearMarkScheme.begin_mark_scheme_delimeter = "RUBRIC"
    cells = answered()
    cells[6].source = "Sketch it.\nRUBRIC\nsecret"
    marked.add("s001", cells=cells)
    assert "secret" not in words(marked.sheets("s001"))


def test_a_sheet_is_written_again_only_if_something_on_it_changed(marked):
    marked.add("s001")
    (sheet,) = marked.sheets("s001", solutions=True)
    source = answered(why="It is a zero.")
    graded = marked.course.autograded(NAME, "s001") / "ps.ipynb"
    for change in (
        lambda: marked.comment("s001", "why", "Hm."),
        lambda: marked.grade("s001", "pole", extra_credit=1),
        lambda: marked.penalise("s001", 1),
        lambda: save(answered(why="No idea."), graded),
        lambda: save(source, marked.course.source(NAME) / "ps.ipynb"),
    ):
        sheet.write_bytes(sheet.read_bytes() + b"untouched")
        marked.sheets("s001", solutions=True)
        before = words([sheet])
        assert before.endswith("untouched")
        change()
        assert words(marked.sheets("s001", solutions=True)) not in before


@pytest.mark.parametrize("content", [None, "{", '{"cells": [3]}'])
def test_without_a_graded_notebook_a_sheet_still_has_the_marks(marked, content):
    marked.add("s001")
    marked.comment("s001", "why", "Send it again.")
    path = marked.course.autograded(NAME, "s001") / "ps.ipynb"
    path.write_text(content) if content else path.unlink()
    text = words(marked.sheets("s001"))
    assert "1 / 10" in text and "no marked copy" in text and "Send it again." in text


def test_the_blank_that_stands_for_an_unreadable_file_is_not_shown_as_an_answer(marked):
    marked.add("s001", pole=None)
    text = words(marked.sheets("s001"))
    assert "– / 10" in text and "no marked copy" in text and "Your answer" not in text


def test_a_student_whom_the_gradebook_lacks_is_named(marked):
    with pytest.raises(LsscError, match='no submission of "ps" by "s404"'):
        marked.sheets("s404")


def test_students_markup_is_shown_and_not_run(marked, tab):
    printed = new_output("stream", text=MARKUP)
    rich = {"text/html": MARKUP, "image/png": '"><script>', "image/svg+xml": MARKUP}
    prose = (
        f"{MARKUP}\n\n![x](x.png) [y](javascript:alert(1)) $\\text{{{MARKUP}}}$ "
        r"$\href{javascript:alert(1)}{x} \style{position:fixed}{x} \text{&#x3C;script&#x3E;}$"
    )
    added = [
        new_markdown_cell(prose),
        new_raw_cell(MARKUP),
        new_code_cell(MARKUP, outputs=[printed, new_output("display_data", rich)]),
    ]
    marked.add("s001", cells=answered(printed, why=MARKUP) + added)
    marked.gradebook.find_student("s001").first_name = MARKUP
    marked.comment("s001", "why", MARKUP)
    tab.page.goto(marked.sheets("s001", repairs=(MARKUP,))[0].as_uri())
    live = "script, img, [onerror], [href^=javascript], math [style], math [href]"
    assert tab.page.locator(live).count() == 0
    assert tab.page.inner_text("body").count(MARKUP) == 9
    assert tab.problems == []


def test_a_flood_of_text_makes_a_small_sheet(marked):
    floods = [
        "|a" * 4000 + "\n" + "|-" * 4000 + "\n" + "a\n" * 4000,
        "[a]: http://" + "a" * 10_000 + "\n\n" + "[a] " * 4000,
        r"$\def\a{xxxxxxxxx}\def\b{\a\a\a\a\a\a\a\a}\def\c{\b\b\b\b\b\b\b\b}" + r"\c" * 500 + "$",
        *["word " * 20_000] * 20,
    ]
    cells = answered(new_output("stream", text="x" * 3_000_000))
    marked.add("s001", cells=[*map(new_markdown_cell, floods), *cells])
    sheets = marked.sheets("s001")
    assert sheets[0].stat().st_size < 300_000
    assert "pole = 17" in words(sheets)


@pytest.mark.parametrize(
    "tex", [r"\frac{1}", r"\left( x", r"\nonsense", "x+" * 2000 + "x"], ids=len
)
def test_mathematics_that_cannot_be_set_is_shown_as_typed(tex):
    assert f"<code>{tex}</code>" in prose_html(f"${tex}$")


@pytest.mark.parametrize(
    ("tex", "mathml"),
    [
        ("x_{1}^{2.5}", "<msubsup><mi>x</mi><mn>1</mn><mn>2.5</mn></msubsup>"),
        ("x_{70001}^{3}", "<msubsup><mi>x</mi><mn>70001</mn><mn>3</mn></msubsup>"),
        ("x^{4}_{5}", "<msubsup><mi>x</mi><mn>5</mn><mn>4</mn></msubsup>"),
        ("x^12", "<msup><mi>x</mi><mn>1</mn></msup><mn>2</mn>"),
        (r"\frac12", "<mfrac><mn>1</mn><mn>2</mn></mfrac>"),
        (r"\sqrt[3]{8}", "<mroot><mn>8</mn><mn>3</mn></mroot>"),
        (r"\{7\} a<b", "{</mo><mn>7</mn>"),
        (r"\text{case 2}", "<mtext>case\xa02</mtext>"),
    ],
)
def test_every_number_keeps_its_place(tex, mathml):
    assert mathml in re.sub("</?mrow>", "", math_html(tex, display=False))


def test_all_the_catalogues_mathematics_is_set():
    for problem in map(get, catalogue()):
        variant = problem.variant(1)
        page = prose_html(f"{variant._repr_markdown_()}\n\n{variant.solution()}")
        assert not re.search(r"\$|\\|&lt;(div|img)", page), problem.name


def test_a_sheet_reads_well_offline_and_on_a_phone(marked, tab):
    graph = get("masons-rule").variant(0)
    question = locked_cell("question", "question")
    question.outputs = [new_output("display_data", {"text/markdown": graph._repr_markdown_()})]
    product = r"$$\begin{bmatrix}1&2&3\end{bmatrix}\begin{bmatrix}4\\5\\6\end{bmatrix}$$"
    cells = answered(why=product)
    marked.add("s001", cells=[*cells[:2], question, *cells[2:]])
    worked = Mark(NAME, "pole", 1, 4, solution=get("jordan-form").variant(0).solution())
    page = tab.page
    page.goto(marked.sheets("s001", [worked], solutions=True)[0].as_uri())
    assert page.evaluate("document.fonts.ready.then(x => [...x].map(f => f.status))") == ["loaded"]
    heights = "nodes => nodes.map(node => node.getBoundingClientRect().height)"
    row, _, column, _ = page.locator(".work mo").evaluate_all(heights)
    short, tall = page.locator(".work mtable").evaluate_all(heights)
    assert column == pytest.approx(tall, rel=0.15) and row < 1.5 * short < column
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True]
    assert faults_at_phone_width(page) == []
    assert tab.problems == []


def test_a_pasted_sketch_is_shown():
    sketch = {"my sketch.png": {"image/png": "AAAA\n"}}
    page = prose_html("![Poles](attachment:my%20sketch.png)", sketch)
    assert '<img src="data:image/png;base64,AAAA" alt="Poles">' in page


def test_stock_generate_feedback_writes_the_same_sheet(marked):
    marked.add("s001")
    marked.comment("s001", "why", "Say more.")
    concerns = (Concern("Whose id?"),)
    sheets = marked.sheets("s001", concerns=concerns)
    ours = words(sheets)
    write_record(marked.course, NAME, Record("s001", (), concerns=concerns))
    shutil.rmtree(sheets[0].parent)
    marked.course.layout.assignment_id = NAME
    GenerateFeedback(coursedir=marked.course.layout, config=marked.course.config).start()
    assert words(sheets) == ours
    assert "provisional" in ours and "Say more." in ours


def test_the_exchange_delivers_sheets_even_for_renamed_notebooks(
    course, gradebook, tmp_path, monkeypatch
):
    marked = MarkedClass(course, gradebook, notebooks=("a", NAME))
    save(SOURCE[:1], course.source(NAME) / "a.ipynb")
    (tmp_path / "exchange").mkdir()

    def run(step, student="teacher"):
        for module in (exchange.submit, exchange.fetch_feedback):
            monkeypatch.setattr(module, "get_username", lambda: student)
        config = Config(course.config.copy())
        home = tmp_path / "homes" / student
        config.Exchange = Config(
            root=str(tmp_path / "exchange"), cache=str(home / "cache"), assignment_dir=str(home)
        )
        layout = CourseDirectory(config=config, assignment_id=NAME)
        step(coursedir=layout, authenticator=Authenticator(), config=config).start()

    save(SOURCE[:1], course.release(NAME) / "a.ipynb")
    save(SOURCE, course.release(NAME) / "ps.ipynb")
    run(exchange.ExchangeReleaseAssignment)
    handed_in = {"s001": ("a", "ps"), "s002": ("second", "ps (1)")}
    for student, (first, second) in handed_in.items():
        save(SOURCE[:1], tmp_path / "homes" / student / NAME / f"{first}.ipynb")
        save(SOURCE, tmp_path / "homes" / student / NAME / f"{second}.ipynb")
        run(exchange.ExchangeSubmit, student)
    run(exchange.ExchangeCollect)
    # s000 handed in by email, so has no timestamp and no secret.
    sheets = {}
    for student in ("s000", *handed_in):
        marked.add(student)
        sheets[student] = marked.sheets(student)
    run(exchange.ExchangeReleaseFeedback)
    for student, names in handed_in.items():
        run(exchange.ExchangeFetchFeedback, student)
        (folder,) = (tmp_path / "homes" / student / NAME / "feedback").iterdir()
        fetched = [(folder / f"{name}.html").read_bytes() for name in names]
        assert fetched == [sheet.read_bytes() for sheet in sheets[student]]
        assert "The whole assignment: 2 / 20." in words(sheets[student])
