"""Read what a student handed in, however it was saved. Nothing here writes to it."""

import json
import os
import warnings
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from lssc.course.grading.plan import Plan
from lssc.sandbox import limits

_MOST_CELLS = 2000
_NOTEBOOK_ENDINGS = (".ipynb", ".ipynb.txt", ".ipynb.json")
_LITTER = ("__MACOSX", "._*", ".DS_Store", ".git", ".venv", ".*.partial")


class Unreadable(Exception):
    """The argument says why, in words that follow the file's name."""


@dataclass
class Cell:
    cell_type: str
    text: str
    name: str = ""
    """Its nbgrader id."""
    checksum: str = ""
    """That of the released cell from which it comes."""
    cell_id: str = ""
    attachments: dict[str, Any] = field(default_factory=dict)


def files_in(folder: Path, plan: Plan) -> tuple[dict[str, Path], list[str]]:
    """Return the plain files by name, and a sentence for each that is left out.

    A link could point at the source notebook or at a classmate's work, so none is followed.
    """
    found: dict[str, Path] = {}
    left_out, room = [], limits.LARGEST_SUBMISSION
    # nbgrader finds the notebooks themselves whatever its `ignore` says.
    expected = {f"{script.name}.ipynb" for script in plan.scripts}

    def is_wanted(name: str) -> bool:
        is_ignored = any(fnmatch(name, pattern) for pattern in (*plan.ignored_files, *_LITTER))
        return name in expected or not (is_ignored or name in plan.other_notebooks)

    def note(error: OSError) -> None:
        left_out.append(f'"{Path(error.filename).name}" cannot be opened: {error.strerror}.')

    if folder.is_symlink():
        return {}, ["The folder is a link, which is not followed."]
    for parent, folders, names in os.walk(folder, onerror=note):
        folders[:] = sorted(filter(is_wanted, folders))
        links = [name for name in folders if Path(parent, name).is_symlink()]
        for name in sorted(
            [*filter(is_wanted, names), *links], key=lambda x: (not is_named_as_notebook(x), x)
        ):
            path = Path(parent, name)
            shown = path.relative_to(folder).as_posix()
            if path.is_symlink() or not path.is_file():
                left_out.append(f'"{shown}" is a link or a device, and was left out.')
            elif path.stat().st_size > room or len(found) >= limits.MOST_FILES:
                left_out.append(
                    f'"{shown}" was left out: a submission may hold {limits.MOST_FILES} files '
                    f"and {limits.LARGEST_SUBMISSION // limits.MEGABYTE} MB."
                )
            else:
                found[shown], room = path, room - path.stat().st_size
    return found, left_out[:10]


def is_named_as_notebook(name: str) -> bool:
    return name.lower().endswith(_NOTEBOOK_ENDINGS)


def notebooks_among(files: dict[str, Path]) -> list[str]:
    """Return the files that are named as notebooks or, failing that, look like them."""
    named = [name for name in files if is_named_as_notebook(name)]
    return named or [name for name, path in files.items() if b'"cell_type"' in path.read_bytes()]


def read_cells(path: Path) -> tuple[list[Cell], list[str]]:
    """Return a notebook's cells, and what had to be repaired in order to read them."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Unreadable(f"cannot be opened: {error.strerror}") from None
    text, repairs = _decoded(data)
    try:
        content = json.loads(text, strict=False)
    except (ValueError, RecursionError) as error:
        raise Unreadable(_why_not_json(data, text, error)) from None
    if isinstance(content, dict) and "worksheets" in content:
        content = _upgraded(content)
        repairs.append("The notebook was in an older format, and was converted.")
    cells = content.get("cells") if isinstance(content, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise Unreadable("is JSON, but has no list of cells")
    if len(cells) > _MOST_CELLS:
        raise Unreadable(f"has {len(cells)} cells, and {_MOST_CELLS} is the most")
    return [_cell(cell) for cell in cells], repairs


def _decoded(data: bytes) -> tuple[str, list[str]]:
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding not in ("utf-8", "utf-8-sig"):
            raise Unreadable(f"starts as {encoding.upper()}, but does not go on so") from None
        note = "The file was not in UTF-8. It was read as Windows-1252, which may alter accents."
        return data.decode("cp1252", errors="replace"), [note]
    found = "UTF-8 with a byte-order mark" if encoding == "utf-8-sig" else encoding.upper()
    return text, [f"The file was saved as {found}, and was converted."] * (encoding != "utf-8")


def _why_not_json(data: bytes, text: str, error: Exception) -> str:
    kinds = {b"%PDF": "a PDF file", b"PK": "a ZIP archive", b"<": "a web page"}
    for start, kind in kinds.items():
        if data.lstrip().startswith(start):
            return f"is {kind}, not a notebook"
    if not text.strip():
        return "is empty"
    if "\n<<<<<<< " in text:
        return "holds an unresolved merge conflict (<<<<<<<)"
    return f"is not a notebook: its JSON is broken ({error})"


def _upgraded(content: dict[str, Any]) -> Any:
    import nbformat

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return nbformat.convert(nbformat.reader.reads(json.dumps(content)), 4)
    except Exception as error:  # nbformat walks the cells before it checks them
        raise Unreadable(f"is in an old format, and damaged ({type(error).__name__})") from None


def _part(holder: Any, key: str, kind: type) -> Any:
    value = holder.get(key)
    return value if isinstance(value, kind) else kind()


def joined(source: Any) -> str:
    """Return text that may have been stored as a list of lines."""
    lines = source if isinstance(source, list) else [source]
    text = "".join(line for line in lines if isinstance(line, str))
    return text.replace("\r\n", "\n").encode("utf-8", "replace").decode()


def _cell(cell: dict[str, Any]) -> Cell:
    marks = _part(_part(cell, "metadata", dict), "nbgrader", dict)
    return Cell(
        _part(cell, "cell_type", str),
        joined(cell.get("source")),
        _part(marks, "grade_id", str),
        _part(marks, "checksum", str),
        _part(cell, "id", str),
        _part(cell, "attachments", dict),
    )
