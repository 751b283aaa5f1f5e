"""Read a table as people save it, and change cells of a CSV file without touching another byte.

The `csv` module forgets how each cell was quoted, so the cells are found here with their places.
"""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from charset_normalizer import from_bytes

from lssc.course.errors import CourseError
from lssc.course.lms.workbooks import read_sheets

MOST_BYTES = 50 * 10**6
_SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a\0"))
_STRAY = re.compile("[\udc80-\udcff]")
"""A byte that is not UTF-8, in a file that otherwise is."""
_HEADER_WITHIN = 30
_SAVE_AS = 'In a spreadsheet, save it as "CSV UTF-8".'


@dataclass(frozen=True)
class Cell:
    """The trimmed text of a cell, and where the cell lies in the file's text, quotes included."""

    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[Cell, ...]

    def __getitem__(self, column: int) -> str:
        return self.cells[column].text if column < len(self.cells) else ""

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]


@dataclass(frozen=True)
class Table:
    """A file's header and the rows below it that hold anything."""

    path: Path
    header: Row
    rows: tuple[Row, ...]
    separator: str
    text: str
    """The whole file, byte-order mark included, in `encoding`."""
    encoding: str
    code_page: str | None
    """The guess by which the cells were read, if the file is not in Unicode."""
    above: tuple[Row, ...]
    """The rows before the header."""
    sheets: tuple[str, ...]
    """Of a workbook: the sheet that was read, and then the others that hold anything."""

    def headless(self, above: Sequence[Row]) -> "Table":
        """Return the table with `above` and its header as rows, and numbers for headers."""
        cells = (Cell(f"column {i}", 0, 0) for i in range(1, len(self.header.cells) + 1))
        return replace(self, header=Row(0, tuple(cells)), rows=(*above, self.header, *self.rows))

    def with_column(self, column: int, values: Mapping[Row, str]) -> bytes:
        """Return the file's bytes with `values` in `column`."""
        pieces, done = [], 0
        for row in sorted(values, key=lambda row: row.line):
            value, missing = values[row], column + 1 - len(row.cells)
            cell = row.cells[min(column, len(row.cells) - 1)]
            start = cell.end if missing > 0 else cell.start
            if self.separator in value or self.text[start : cell.end].lstrip().startswith('"'):
                value = f'"{value}"'
            pieces += [self.text[done:start], self.separator * missing, value]
            done = cell.end
        return "".join([*pieces, self.text[done:]]).encode(self.encoding, "surrogateescape")


def read_table(path: Path, rate_header: Callable[[Sequence[str]], int]) -> Table:
    """Read `path` from the row that `rate_header` rates highest, in any sheet or separator."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise CourseError(f"{path} cannot be read: {error.strerror}.") from error
    if len(data) > MOST_BYTES:
        raise CourseError(f"{path} is larger than {MOST_BYTES / 1e6:g} MB: it is no class list.")
    if data.startswith(b"PK\x03\x04"):
        sheets = {name: x for name, x in read_sheets(path, data, MOST_BYTES).items() if x.strip()}
        readings, encoding, code_page = [(x, ",", name) for name, x in sheets.items()], "", None
    else:
        text, encoding, code_page = _decode(path, data)
        readings, sheets = [(text, separator, "") for separator in _SEPARATORS], {}
    best = None
    for text, separator, sheet in readings:
        for index, row in zip(range(_HEADER_WITHIN), _rows(text, separator, code_page)):  # noqa: B905
            rating = (rate_header(row.texts), sum(map(bool, row.texts)), -index)
            if best is None or rating > best[0]:
                best = (rating, text, separator, sheet, index)
    if best is None:
        raise CourseError(f"{path} is empty.")
    _, text, separator, sheet, index = best
    rows = tuple(_rows(text, separator, code_page))
    above, header, below = rows[:index], rows[index], rows[index + 1 :]
    for row in below:
        _check_row(path, text, header, row)
    names = tuple(sorted(sheets, key=lambda name: name != sheet))
    return Table(path, header, below, separator, text, encoding, code_page, above, names)


def _check_row(path: Path, text: str, header: Row, row: Row) -> None:
    if any(row.texts[len(header.cells) :]):
        raise CourseError(
            f"{path}, line {row.line}, has {len(row.cells)} cells but the header has "
            f"{len(header.cells)}. Put quotes around any cell that holds the separator."
        )
    for cell in row.cells:
        raw = text[cell.start : cell.end].strip(" ")
        if raw.startswith('"') and raw.count('"') % 2:
            raise CourseError(f"{path}, line {row.line}, opens a quote that is never closed.")


def _decode(path: Path, data: bytes) -> tuple[str, str, str | None]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise CourseError(f"{path} is an old Excel workbook, or has a password. {_SAVE_AS}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 8 * data.count(0) > len(data):
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    if encoding not in (None, "utf-8"):
        try:
            return data.decode(encoding), encoding, None
        except UnicodeDecodeError as error:
            raise CourseError(
                f"{path} is not text, or is damaged at byte {error.start}. {_SAVE_AS}"
            ) from error
    text = data.decode("utf-8", "surrogateescape")
    stray = len(_STRAY.findall(text))
    if encoding or 2 * stray <= len(re.findall(r"[^\0-\x7f]", text)) - stray:
        return text, "utf-8", None
    # Latin-1 gives back every byte, and in no code page is a separator part of another character.
    return data.decode("latin-1"), "latin-1", _guess_code_page(data)


def _guess_code_page(data: bytes) -> str:
    # Accents are scattered among plain letters; other scripts fill whole words.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", data)))
    if 2 * in_runs > sum(byte > 127 for byte in data):
        words = b" ".join(re.findall(rb'[^,;\t\r\n"]*[\x80-\xff][^,;\t\r\n"]*', data))
        if guess := from_bytes(words, cp_isolation=_CODE_PAGES).best():
            return guess.encoding
    for code_page in ("cp1252", "cp1250", "mac_roman"):
        letters = bytes(byte for byte in data if byte > 127).decode(code_page, "replace")
        if all(x.isalpha() or x in "\xa0’‘“”–—€°·«»" for x in letters):
            return code_page
    return "cp1252"


def _rows(text: str, separator: str, code_page: str | None) -> Iterator[Row]:
    stop = re.escape(separator) + r"\r\n"
    pattern = re.compile(rf'[ \ufeff]*"((?:[^"]|"")*+)" *(?=[{stop}]|\Z)|[^{stop}]*')
    place, line = 0, 1
    while place < len(text):
        start, cells = place, []
        while match := pattern.match(text, place):
            value = match[0] if match[1] is None else match[1].replace('""', '"')
            if code_page:
                value = value.encode("latin-1").decode(code_page, "replace")
            cells.append(Cell(_tidy(value), *match.span()))
            place = match.end() + 1
            if text[match.end() : place] != separator:
                break
        place += text[place - 1 : place + 1] == "\r\n"
        if any(cell.text for cell in cells):
            yield Row(line, tuple(cells))
        line += len(re.findall(r"\r\n?|\n", text[start:place]))


def _tidy(value: str) -> str:
    if not value.isascii():
        value = unicodedata.normalize("NFC", _STRAY.sub("\ufffd", value))
    return " ".join(value.translate(_INVISIBLE).split())
