"""Search everything that students receive for solutions, hidden tests and mark schemes."""

import gzip
import io
import json
import re
import zipfile
import zlib
from base64 import b64decode
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode
from nbgrader.utils import find_all_files, is_solution

from lssc.course.authoring.validation.findings import Finding
from lssc.course.authoring.validation.structure import is_test
from lssc.course.authoring.validation.versions import Versions
from lssc.course.cell_syntax import names_read, names_set
from lssc.course.folders import Course
from lssc.course.regions import Regions, parted

# Shorter text, such as `return x`, turns up by chance.
_SHORTEST = 10
_MOST_BYTES = 50_000_000
_PRIVATE_NAME = re.compile(r"solution|answer.?key|rubric|mark.?scheme|gradebook|hidden", re.I)
_NO_SECRET = re.compile(r"\s*($|#|%|import |from \S+ import )")


@dataclass(frozen=True)
class Secret:
    """Lines that must not all turn up in one place."""

    what: str
    lines: tuple[str, ...]


def leak_findings(course: Course, assignment: str, books: Sequence[Versions]) -> Iterator[Finding]:
    """Yield a fault for each leak, and a note for each other file that goes out as it is."""
    markers = Regions.configured(course.config)
    secrets = [secret for book in books for secret in _secrets(book, markers)]
    for book in books:
        yield from _notebook_leaks(book, secrets)
    folder = course.source(assignment)
    for file in sorted(map(Path, find_all_files(str(folder), [*course.layout.ignore, "*.ipynb"]))):
        yield _file_finding(file, file.relative_to(folder).as_posix(), secrets, markers)


def _secrets(book: Versions, markers: Regions) -> Iterator[Secret]:
    tested = {
        name for cell in book.model.cells if is_test(cell) for name in names_read(cell.source)
    }
    for place, cell, blank in zip(book.places, book.model.cells, book.blank.cells, strict=True):
        solution, test, scheme = (parted(cell.source, *x)[1].splitlines() for x in markers)
        if is_solution(cell) and not solution:
            solution = cell.source.split("\n") if cell.source != blank.source else []
        answers = [[line] for line in solution if names_set(line) & tested]
        regions = [("solution", lines) for lines in (solution, *answers)]
        for kind, lines in [*regions, ("hidden test", test), ("mark scheme", scheme)]:
            telling = tuple(_squeezed(line) for line in lines if not _NO_SECRET.match(line))
            if sum(map(len, telling)) >= _SHORTEST:
                yield Secret(f"the {kind} of {place}", telling)


def _squeezed(text: str) -> str:
    """Drop what differs between a line and its copy in JSON or UTF-16, or with other spacing."""
    return re.sub(r"""[\s\\"'\0]""", "", text)


def _secret_in(text: str, secrets: list[Secret]) -> str | None:
    squeezed = _squeezed(text)
    return next((x.what for x in secrets if all(line in squeezed for line in x.lines)), None)


def _notebook_leaks(book: Versions, secrets: list[Secret]) -> Iterator[Finding]:
    metadata = book.released.metadata
    if '"outputs": [{' in json.dumps(metadata.get("widgets", {})):
        yield Finding(book.name, "Its saved widget state holds outputs, which would be released.")
    if what := _secret_in(json.dumps(metadata, ensure_ascii=False), secrets):
        yield Finding(book.name, f"Its metadata would release {what}.")
    for place, cell in zip(book.places, book.released.cells, strict=True):
        for message in _cell_leaks(cell, secrets):
            yield Finding(place, message)


def _cell_leaks(cell: NotebookNode, secrets: list[Secret]) -> Iterator[str]:
    if what := _secret_in(cell.source, secrets):
        yield f"Its text would release {what}."
    if what := _secret_in(json.dumps(cell.metadata, ensure_ascii=False), secrets):
        yield f"Its metadata would release {what}."
    if cell.get("outputs"):
        yield "Its outputs would be released: clear them."
    for name, bundle in cell.get("attachments", {}).items():
        if not any(f"attachment:{x}" in cell.source for x in (name, name.replace(" ", "%20"))):
            yield (
                f'Its attachment "{name}" would be released, though the released text does not '
                "show it: delete the attachment."
            )
        elif what := _secret_in("".join(map(_decoded, bundle.values())), secrets):
            yield f'Its attachment "{name}" would release {what}.'


def _decoded(content: object) -> str:
    with suppress(ValueError):
        return str(content) + b64decode(str(content)).decode("utf-8", "ignore")
    return str(content)


def _file_finding(file: Path, name: str, secrets: list[Secret], markers: Regions) -> Finding:
    move = "nbgrader releases every file beside the notebook: move it elsewhere."
    if _PRIVATE_NAME.search(name):
        return Finding(name, f"Its name says that it is private. {move}")
    try:
        with file.open("rb") as stream:
            data = stream.read(_MOST_BYTES)
    except OSError as error:
        return Finding(name, f"It cannot be read, and so not released: {error.strerror}.")
    for part in _unpacked(data):
        text = part.decode("utf-8", "ignore")
        marked = (f'a region marked "{x}"' for x, _ in markers if _squeezed(x) in _squeezed(text))
        if what := _secret_in(text, secrets) or next(marked, None):
            return Finding(name, f"It holds {what}. {move}")
    return Finding(name, "Students get this file too, as it is.", is_fault=False)


def _unpacked(data: bytes) -> Iterator[bytes]:
    """Yield `data`, and its members if it is an archive that can be opened."""
    yield data
    with suppress(OSError, EOFError, zlib.error), gzip.open(io.BytesIO(data)) as stream:
        yield stream.read(_MOST_BYTES)
    with (
        suppress(zipfile.BadZipFile, RuntimeError, zlib.error),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
    ):
        for member in archive.infolist():
            with archive.open(member) as packed:
                yield packed.read(_MOST_BYTES)
