"""Make the plan of an assignment from its source folder."""

import os
from pathlib import Path

from nbformat import NotebookNode
from nbgrader import utils
from nbgrader.converters import Autograde
from nbgrader.preprocessors import IgnorePattern

from lssc.course.authoring.validation.structure import metadata_faults
from lssc.course.authoring.validation.versions import Refused, versions_of
from lssc.course.cells import STUDENT_ID
from lssc.course.errors import CourseError
from lssc.course.folders import Course
from lssc.course.grading.plan import Plan, Role, Script, Step
from lssc.course.grading.variable_ownership import share_out
from lssc.course.notebooks import read_source


def plan_of(course: Course, assignment: str) -> Plan:
    """Read the source as it is now, so that a mended test counts without a new release."""
    notebooks = course.notebooks(assignment)
    editable = list(course.configured(Autograde).exclude_overwriting.get(assignment, []))
    modules = {Path(name).stem for name in editable if name.endswith(".py")}
    source = _files(course, course.source(assignment))
    release = course.release(assignment)
    # A file that the instructor took out of the release is for the tests alone.
    handed_out = _files(course, release) if release.is_dir() else source
    ignoring = course.configured(IgnorePattern)
    others = set(course.source(assignment).glob("[!.]*.ipynb")) - set(notebooks)
    try:
        scripts = [_script(course, path, modules) for path in notebooks]
    except CourseError as error:  # nbgrader does not say which cell's metadata it refuses
        faults = (x for path in notebooks for x in metadata_faults(path.name, read_source(path)))
        raise CourseError("\n".join([str(error), *map(str, faults)])) from None
    return Plan(
        scripts=scripts,
        released_files={name: source.get(name, path) for name, path in handed_out.items()},
        source_files={name: path for name, path in source.items() if name not in editable},
        editable_files=editable,
        ignored_files=list(course.layout.ignore),
        ignored_stderr=ignoring.pattern if ignoring.enabled else "",
        other_notebooks=sorted(path.name for path in others),
    )


def _files(course: Course, folder: Path) -> dict[str, str]:
    found = utils.find_all_files(str(folder), [*course.layout.ignore, "*.ipynb"])
    for path in found:
        if not os.access(path, os.R_OK):
            raise CourseError(f"{path} cannot be read: it is a broken link, or is closed to you.")
    return {Path(path).relative_to(folder).as_posix(): path for path in sorted(found)}


def _script(course: Course, path: Path, student_modules: set[str]) -> Script:
    source = read_source(path)
    language = source.metadata.get("kernelspec", {}).get("language", "python")
    if language.lower() != "python":
        raise CourseError(f"{path} is written in {language}, and lssc grades only Python.")
    try:
        versions = versions_of(course, path, source)
    except Refused as refusal:
        raise CourseError("\n".join(map(str, refusal.args[0]))) from None
    forms = zip(versions.model.cells, versions.blank.cells, versions.released.cells, strict=True)
    steps = [
        Step(
            _role(released),
            released.cell_type,
            model.source,
            blank.source,
            released.source,
            released.metadata,
            released.get("attachments", {}),
            released.get("id", ""),
        )
        for model, blank, released in forms
    ]
    guarded = share_out(steps, student_modules)
    variable = STUDENT_ID if any(STUDENT_ID in step.gives for step in steps) else ""
    metadata = versions.released.metadata
    return Script(path.stem, steps, metadata, sorted(guarded), variable)


def _role(cell: NotebookNode) -> Role:
    if utils.is_solution(cell):
        return "answer"
    if utils.is_grade(cell) and cell.cell_type == "code":
        return "test"
    return "locked" if utils.is_locked(cell) or utils.is_task(cell) else "plain"
