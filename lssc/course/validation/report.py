"""Validate an assignment: each notebook's structure, its marking, and what it releases."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from nbgrader.preprocessors import Execute, IgnorePattern
from nbgrader.utils import is_solution

from lssc.course.errors import CourseError
from lssc.course.folders import Course
from lssc.course.notebooks import read_source
from lssc.course.validation import structure
from lssc.course.validation.findings import Finding
from lssc.course.validation.leaks import leak_findings
from lssc.course.validation.script import Cell
from lssc.course.validation.sweep import Effort, sweep
from lssc.course.validation.versions import Refused, Versions, markers_of, versions_of

_SECONDS_IF_UNLIMITED = 600


@dataclass(frozen=True)
class Report:
    """What validation found in an assignment, and how much it tried."""

    findings: tuple[Finding, ...]
    tests: int = 0
    points: float = 0
    tried: int = 0
    variants: int = 0

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_fault]


def validate_assignment(
    course: Course,
    assignment: str,
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    variants: int | None = None,
    progress: Callable[[str, int, int], None] = lambda notebook, done, total: None,
) -> Report:
    """Validate `assignment`, changing nothing in the course.

    `timeout` is the seconds for each cell, by default those of the course's autograder.
    `variants` limits how many are tried.
    """
    if timeout is not None and not 0 < timeout <= 86_400:
        raise CourseError(f"The timeout is {timeout:g} s, but must be above 0 and at most a day.")
    try:
        books = [_versions(course, path) for path in course.notebooks(assignment)]
    except Refused as refusal:
        return Report(tuple(refusal.args[0]))
    findings = [finding for book in books for finding in _structure_faults(course, book)]
    findings += leak_findings(course, assignment, books)
    cells = [cell for book in books for cell in book.model.cells]
    tests, points = sum(map(structure.is_test, cells)), sum(map(structure.points_of, cells))
    if not points:
        findings.append(Finding(assignment, "No cell is worth any points: mark the graded ones."))
    if any(finding.is_fault for finding in findings):
        return Report(tuple(findings), tests, points)

    allowed = max(Execute(config=course.config).timeout or 0, 0) or _SECONDS_IF_UNLIMITED
    effort = Effort(jobs or _cores(), timeout or allowed, variants)
    ignoring = IgnorePattern(config=course.config)
    ignored = ignoring.pattern if ignoring.enabled else ""
    folder = course.source(assignment)
    sweeps = [
        sweep(list(_script(book)), folder, ignored, effort, partial(progress, book.name))
        for book in books
    ]
    findings += [finding for each in sweeps for finding in each.findings]
    tried, pool = max(x.tried for x in sweeps), max(x.variants for x in sweeps)
    return Report(tuple(findings), tests, points, tried, pool)


def _versions(course: Course, path: Path) -> Versions:
    source = read_source(path)
    if faults := list(structure.metadata_faults(path.name, source)):
        raise Refused(faults)
    return versions_of(course, path, source)


def _structure_faults(course: Course, book: Versions) -> Iterator[Finding]:
    markers = markers_of(course)
    for place, cell in zip(book.places, book.model.cells, strict=True):
        messages = list(structure.marker_faults(cell, markers))
        if structure.is_test(cell):
            messages += structure.grade_call_faults(cell)
        yield from (Finding(place, message) for message in messages)


def _script(book: Versions) -> Iterator[Cell]:
    versions = (book.model.cells, book.blank.cells, book.released.cells)
    for place, model, blank, released in zip(book.places, *versions, strict=True):
        if structure.is_id_cell(model):
            yield Cell(place, "other", 0, model.source, model.source, model.source)
        elif model.cell_type == "code":
            yield Cell(
                place,
                "test" if structure.is_test(model) else "answer" if is_solution(model) else "other",
                structure.points_of(model),
                model.source,
                blank.source,
                released.source,
            )


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1
