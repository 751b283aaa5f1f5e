"""Grading a class beside stock nbgrader, as whole commands: a plain assignment, and a set."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

import nbformat
import psutil
from nbgrader.api import Gradebook

from benchmarks.timing import Row, duration
from lssc.course import cells, stock
from lssc.course.programs import environment
from lssc.course.sample_class import ASSIGNMENT, sample_answers, submit
from lssc.course.shipped import copy_course

LSSC = [sys.executable, "-c", "from lssc.cli import main; main()", "grade"]
STOCK = [sys.executable, "-m", "nbgrader", "autograde"]
# Of every ten students. A wrong answer takes longer to mark than a right one.
MIX = ["right"] * 3 + ["other-basis"] * 2 + ["mistakes"] * 4 + ["blank"]
PLAIN = "plain"
# The hidden test, then a right answer, another, and a wrong one.
QUESTIONS = {
    "matrix": [
        "assert np.allclose(sorted(np.linalg.eigvals(A)), [-2, -1])",
        "A = np.array([[0, 1], [-2, -3]])",
        "A = np.diag([-1.0, -2.0])",
        "A = np.array([[0, 1], [2, 3]])",
    ],
    "norm": [
        "for v in np.random.rand(5, 3):\n    assert np.isclose(norm(v), np.linalg.norm(v))",
        "def norm(v):\n    return np.sqrt(v @ v)",
        "def norm(v):\n    return sum(x * x for x in v) ** 0.5",
        "def norm(v):\n    return np.abs(v).sum()",
    ],
}


def plain_class(folder, size):
    """An assignment that never imports lssc."""
    source = [
        cells.text_cell("title", "# Homework"),
        cells.locked_cell("setup", "import numpy as np"),
    ]
    for name, (test, right, *_) in QUESTIONS.items():
        source += [
            cells.answer_cell(f"{name}-answer", "", right),
            cells.graded_cell(name, 5, "", test),
        ]
    (folder / "source" / PLAIN).mkdir(parents=True)
    nbformat.write(cells.notebook_of(source), folder / "source" / PLAIN / f"{PLAIN}.ipynb")
    stock.run_nbgrader("generate_assignment", folder, PLAIN)
    for number in range(size):
        notebook = nbformat.read(folder / "release" / PLAIN / f"{PLAIN}.ipynb", 4)
        choice = {"right": 1, "other-basis": 2, "mistakes": 3}.get(MIX[number % len(MIX)])
        for cell, texts in zip(notebook.cells[2::2], QUESTIONS.values(), strict=True):
            cell.source = texts[choice] if choice else cell.source
        place = folder / "submitted" / f"s{number:04}" / PLAIN
        place.mkdir(parents=True)
        nbformat.write(notebook, place / f"{PLAIN}.ipynb")
    return folder


def new_class(folder, size):
    copy_course(folder)
    stock.run_nbgrader("generate_assignment", folder, ASSIGNMENT)
    for number in range(size):
        student = f"s{number:04}"
        submit(folder, ASSIGNMENT, student, sample_answers(student, MIX[number % len(MIX)]))
    return folder


def memory_of(process):
    """Add up the whole tree of processes, counting each shared page once."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                total += member.memory_full_info().pss
    return total


def run(command, course, weigh=False):
    """Return the seconds that the command takes and, if asked for, its peak memory."""
    started, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as log:
        process = psutil.Popen(command, cwd=course, env=environment(), stdout=log, stderr=log)
        while True:
            try:
                status = process.wait(0.5 if weigh else None)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, memory_of(process))
        if status:
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode()[-2000:])
    return time.perf_counter() - started, peak


def scores(course, name):
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        notebooks = gradebook.notebook_submissions(name, name)
        return {
            (x.student.id, grade.name): grade.auto_score for x in notebooks for grade in x.grades
        }


def beside_stock(ours, name, target, count) -> Iterator[Row]:
    theirs, *more = (shutil.copytree(ours, ours.with_name(f"{ours.name}-{x}")) for x in range(3))
    # A run of a few seconds meets more of the machine's noise than one of minutes.
    first, slow = run([*LSSC, name], ours)[0], run([*STOCK, name], theirs)[0]
    fast = median([first, *(run([*LSSC, name], course)[0] for course in more)])
    beside, ratio = f"nbgrader autograde, on one core, {duration(slow)}", slow / fast
    job = f"60 submissions of {name}"
    yield Row(job, duration(fast), beside, f"{ratio:.1f}×", f"{target}×", ratio >= target)
    mine, stocks = scores(ours, name), scores(theirs, name)
    same = sum(mine.get(key) == score is not None for key, score in stocks.items())
    yield Row(
        "Identical scores", "", "", f"{same} of {len(stocks)}", "all", same == len(stocks) == count
    )


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from beside_stock(plain_class(folder / "plain", 60), PLAIN, 25, 120)
        yield from beside_stock(new_class(folder / "set", 60), ASSIGNMENT, 20, 360)
        small, large = (
            run([*LSSC, ASSIGNMENT], new_class(folder / str(n), n), weigh=True) for n in (100, 1000)
        )
        beside, ratio = f"100 take {duration(small[0])}", large[0] / small[0]
        is_met = ratio <= 12 and len(scores(folder / "1000", ASSIGNMENT)) == 6000
        yield Row(
            "1,000 submissions", duration(large[0]), beside, f"{ratio:.1f}×", "about 10×", is_met
        )
        ratio = large[1] / small[1]
        yield Row(
            "Peak memory for 1,000",
            f"{large[1] / 1e6:.0f} MB",
            f"100 take {small[1] / 1e6:.0f} MB",
            f"{ratio:.2f}×",
            "within 1.2×, and under 1 GB",
            ratio <= 1.2 and large[1] < 1e9,
        )
