import doctest
import re
from pathlib import Path

import nbformat
import pytest

from lssc.cli import main
from lssc.course import cells
from lssc.course.programs import run_python
from lssc.course.sample_class import model_answers, submit

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "book/manual/students.md"])
def test_the_examples_run_as_shown(page):
    # Only a blank line ends an example's output, so the closing fences become blank.
    text = (ROOT / page).read_text(encoding="utf-8").replace("\n```\n", "\n\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def blocks(page, language):
    text = (ROOT / "book/manual" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)\n```", text, re.DOTALL | re.MULTILINE)


def obey(line, monkeypatch):
    program, *arguments = line.split()
    if program == "cd":
        monkeypatch.chdir(*arguments)
    elif program == "nbgrader":
        run_python(["-m", program, *arguments], Path.cwd(), line)
    else:
        assert program == "lssc"
        with pytest.raises(SystemExit) as stopped:
            main(arguments)
        assert stopped.value.code == 0


def test_an_instructors_own_problems_validate_and_release(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    start, release = blocks("authoring.md", "sh")
    for line in start.splitlines():
        obey(line, monkeypatch)
    assert "only 3 of 200 variants" in capsys.readouterr().out

    path = Path("source/quiz1/quiz1.ipynb")
    notebook = nbformat.read(path, 4)
    # The catalogue's question has just been tried, and is the slowest to try 200 times.
    notebook.cells[3:] = [
        cells.answer_cell("fixed-answer", "", ""),
        cells.graded_cell("fixed", 4, "", ""),
        cells.locked_cell("tank-question", ""),
        cells.answer_cell("tank-answer", "", ""),
        cells.graded_cell("tank", 4, "", ""),
    ]
    for cell, code in zip(notebook.cells[3:], blocks("authoring.md", "python"), strict=True):
        cell.source = code
    nbformat.write(notebook, path)
    obey(release, monkeypatch)
    assert "quiz1 passes: 2 tests, 8 points, 200 variants" in capsys.readouterr().out
    released = Path("release/quiz1/quiz1.ipynb").read_text("utf-8")
    assert "check_format(gain)" in released
    assert not [secret for secret in ("mark_by", "-40", ".num[") if secret in released]


def test_an_assignment_runs_from_release_to_export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in blocks("instructors.md", "sh")[-1].splitlines():
        if line.startswith("# Save"):
            submit(Path.cwd(), "realizations", "s1", model_answers(Path.cwd(), "realizations"))
        elif not line.startswith("#"):
            obey(line, monkeypatch)
    assert Path("grades.csv").read_text("utf-8").strip().endswith(",20.0,20.0")
    assert Path("feedback/s1/realizations/realizations.html").is_file()
