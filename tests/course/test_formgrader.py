"""nbgrader's own formgrader, in Chromium, on a submission that `lssc grade` has graded."""

import csv
import json
import os
import secrets
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell
from nbgrader.api import Gradebook
from nbgrader.converters import GenerateAssignment

from lssc.cli import main
from lssc.course.authoring.composing import problem_set
from lssc.course.folders import open_course
from lssc.course.sample_class import submit
from lssc.problems import get
from tests.course.marked_class import NAME, new_gradebook, save, written_cell

RUN = "window.ran = true"
MARKUP = f'<script>{RUN}</script><img src="x.png" onerror="{RUN}"><svg onload="{RUN}"></svg>'
PROSE = [
    MARKUP,
    f"${MARKUP}$",
    f"```{MARKUP}\n{MARKUP}\n```",
    f'# a" onclick="{RUN}',
    "[a](javascript:window.ran=true) [b](java&#115;cript&#58;window.ran=true)",
    r"[d](javascript\:window.ran=true) [e]" + "\n\n[e]: javascript&colon;window.ran=true",
    f'![a" onerror="{RUN}](x.png) [c](x \'a" onclick="{RUN}\')',
]
SHOWS_MARKUP = f"""\
from IPython.display import HTML, SVG, Javascript, Markdown, display
markup = {MARKUP!r}
display(HTML(markup), Markdown(markup), Javascript({RUN!r}))
display(SVG('<svg xmlns="http://www.w3.org/2000/svg" onload="{RUN}"/>'))
print(markup, "was", "printed")
raise ValueError(markup)"""
LOADED = "window.formgrader?.grades?.loaded && formgrader.comments.loaded"
LIVE = """() => [...document.querySelectorAll('#notebook *')].filter(node =>
    node.matches('script, iframe, object, embed') || node.protocol == 'javascript:'
    || node.getAttributeNames().some(name => name.startsWith('on'))).map(node => node.outerHTML)"""


def lssc(command, course, *options):
    with pytest.raises(SystemExit) as stop:
        main([command, NAME, "--course", str(course), *options])
    assert not stop.value.code


def grade(course, *options):
    # The submission is this file's own, and its graded notebook is the same in the sandbox.
    lssc("grade", course, "--no-sandbox", "--jobs", "1", *options)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = tmp_path_factory.mktemp("formgrader")
    exchange = str(tmp_path_factory.mktemp("exchange"))
    (course / "nbgrader_config.py").write_text(f"c.Exchange.root = {exchange!r}\n", "utf-8")
    why = written_cell("why", "Because.", grade=True, solution=True, locked=False, points=2)
    cells = [*problem_set(NAME, ["controllable-form"]).cells, why]
    save(cells, course / "source" / NAME / f"{NAME}.ipynb")
    opened = open_course(course)
    new_gradebook(opened).close()
    opened.layout.assignment_id = NAME
    GenerateAssignment(coursedir=opened.layout, config=opened.config).start()
    question = get("controllable-form").draw("s001", NAME, suffix="1")
    wrong = dict(question.wrong_answers())["denominator-sign"]
    typed = (
        f"{name} = {[[str(x) for x in row] for row in matrix.tolist()]}"
        for name, matrix in zip(question.answers, wrong, strict=True)
    )
    answers = {
        "student-id": 'STUDENT_ID = "s001"',
        "controllable-form-answer": "\n".join(typed),
        "why": f"It is **monic**. {MARKUP}",
    }
    path = submit(course, NAME, "s001", answers)
    notebook = nbformat.read(path, 4)
    stored = new_output("display_data", {"text/html": MARKUP})
    notebook.cells += [
        *map(new_markdown_cell, PROSE),
        new_raw_cell(MARKUP),
        new_raw_cell(MARKUP, metadata={"raw_mimetype": "text/html"}),
        new_code_cell(SHOWS_MARKUP, outputs=[stored]),
    ]
    nbformat.write(notebook, path)
    grade(course)
    return course


@pytest.fixture(scope="module")
def server(course, tmp_path_factory):
    """Serve the formgrader on the loopback address, and give a link and its token."""
    home, token = tmp_path_factory.mktemp("jupyter"), secrets.token_hex()
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    environment = os.environ | {name: str(home / name) for name in names}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        f"--IdentityProvider.token={token}",
        "--ServerApp.jpserver_extensions=nbgrader.server_extensions.formgrader=True",
    ]
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        submission = gradebook.find_submission_notebook(NAME, NAME, "s001").id
    log = home / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "jupyter_server", *options],
            cwd=course,
            # No other extension is loaded.
            env=environment | {"JUPYTER_NO_CONFIG": "1"},
            stdout=output,
            stderr=output,
        )
    try:
        deadline, runtime = time.monotonic() + 180, Path(environment["JUPYTER_RUNTIME_DIR"])
        while not any(runtime.glob("jpserver-*-open.html")):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        (record,) = runtime.glob("jpserver-*.json")
        port = json.loads(record.read_text())["port"]
        yield f"http://127.0.0.1:{port}/login?next=/formgrader/submissions/{submission}/", token
    finally:
        process.terminate()
        process.wait(30)


@pytest.fixture
def page(tab, server):
    address, token = server
    tab.page.set_default_timeout(45_000)
    tab.page.goto(address)
    tab.page.fill("#password_input", token)
    tab.page.click("#login_submit")
    tab.page.wait_for_function(LOADED)
    return tab.page


def test_the_formgrader_shows_the_question_the_answer_and_its_marks(page):
    text = page.inner_text("#notebook")
    assert "realization in controllable form of" in text
    assert "A1 = [[" in text and "It is monic." in text
    assert "with the wrong sign" in text
    assert page.get_attribute("input#controllable-form", "placeholder") == "1.6"


def test_no_script_of_the_students_runs(page):
    assert "was printed" in page.inner_text("#notebook")
    assert page.evaluate("window.ran") is None
    assert page.evaluate(LIVE) == []


def test_manual_marks_reach_the_export_and_the_sheet_and_outlive_a_regrade(page, tab, course):
    entries = {"input#controllable-form": "3", "input#why": "1.5", "#why-comment": "Say *more*."}
    for field, value in entries.items():
        with page.expect_response(lambda answer: answer.request.method == "PUT") as saved:
            page.fill(field, value)
            page.locator(field).blur()
        assert saved.value.ok

    def exported():
        lssc("export", course)
        (path,) = course.rglob("*.csv")
        with path.open(encoding="utf-8-sig", newline="") as file:
            (row,) = csv.DictReader(file)
        return row

    assert float(exported()["score"]) == 4.5
    grade(course, "--force", "--solutions")
    assert float(exported()["score"]) == 4.5
    page.reload()
    page.wait_for_function(LOADED)
    assert {field: page.input_value(field) for field in entries} == entries

    tab.problems.clear()  # the formgrader asks another site for MathJax
    page.goto((course / "feedback" / "s001" / NAME / f"{NAME}.html").as_uri())
    assert page.inner_text(".total") == "4.5 / 6"
    assert page.inner_text(".comment em") == "more"
    assert "The automatic check gave 1.6" in page.inner_text("#controllable-form")
    assert page.locator(".solution mtable").count() >= 4
    assert page.evaluate("window.ran") is None
    assert tab.problems == []
