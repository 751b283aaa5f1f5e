"""Read a source notebook as strictly as nbgrader does, but say what is wrong with it."""

import json
import warnings
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from lssc.course.errors import CourseError


def read_source(path: Path) -> NotebookNode:
    """Return the notebook in `path`, in format 4.

    A file that stock nbgrader could not read is refused, even if its meaning is plain: nbgrader
    must read it too, and lssc never rewrites a source.
    """
    text = _text_of(path)
    try:
        content = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise CourseError(f"{path} is not a notebook: {_why_not_json(text, error)}") from None
    if not isinstance(content, dict) or not content.keys() & {"cells", "worksheets"}:
        raise CourseError(f"{path} is JSON but not a notebook: it has no list of cells.")
    if content.get("nbformat") not in (3, 4):
        raise CourseError(
            f'{path} gives its "nbformat" as {content.get("nbformat")!r}, but must give 3 or 4.'
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about cell ids, which nbformat mends as it reads
            notebook = nbformat.convert(nbformat.reader.reads(text), 4)
            nbformat.validate(notebook)
    except nbformat.ValidationError as error:
        place = list(error.absolute_path)
        where = f"cell {place[1] + 1}: " if place[:1] == ["cells"] and place[1:] else ""
        raise CourseError(
            f"{path} breaks the notebook format: {where}{error.message[:200]}"
        ) from None
    except (AssertionError, AttributeError, KeyError, TypeError, ValueError) as error:
        # nbformat walks the cells and compares versions before it checks their types.
        raise CourseError(
            f"{path} breaks the notebook format: a field is missing or of the wrong type "
            f"({type(error).__name__}: {error})."
        ) from None
    return notebook


def _text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise CourseError(f"{path} cannot be read: {error.strerror}.") from None
    remedy = "which nbgrader cannot read. Save it as UTF-8 without a byte-order mark."
    encoding = json.detect_encoding(data)
    if encoding != "utf-8":
        found = "UTF-8 with a byte-order mark" if encoding == "utf-8-sig" else encoding.upper()
        raise CourseError(f"{path} is saved as {found}, {remedy}")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise CourseError(
            f"{path} has the byte {data[error.start]:#x} on line {line}, so it is in a legacy "
            f"code page, {remedy}"
        ) from None


def _why_not_json(text: str, error: Exception) -> str:
    if not text.strip():
        return "it is empty."
    if "\n<<<<<<< " in text:
        return "it holds an unresolved merge conflict (<<<<<<<)."
    return f"its JSON is broken ({error})."
