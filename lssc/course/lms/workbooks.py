"""Read the sheets of an .xlsx workbook as the CSV text that a spreadsheet would save."""

import csv
import io
import re
import warnings
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from lssc.course.errors import CourseError
from lssc.course.lms.downloads.archives import MOST_FILES, zip_members

MOST_CELLS = 2_000_000
_DIGITS_KEPT = 15
"""A spreadsheet rounds a longer number."""


def read_sheets(path: Path, data: bytes, most_bytes: int) -> dict[str, str]:
    """Return the text of each visible sheet, by its name. A row's line is its number."""
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise CourseError(
            f"Reading {path} needs openpyxl: run `python -m pip install openpyxl defusedxml`."
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            unpacked = _unpacked(path, data, most_bytes)
            book = load_workbook(unpacked, read_only=True, data_only=True, keep_links=False)
            return _texts(path, [x for x in book.worksheets if x.sheet_state == "visible"])
    except CourseError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise CourseError(
            f"{path} is not an .xlsx workbook, or is damaged ({str(error)[:100].strip()}). "
            'In a spreadsheet, save the class list as .xlsx or as "CSV UTF-8".'
        ) from error


def _unpacked(path: Path, data: bytes, room: int) -> io.BytesIO:
    """Copy the zip without compression, counting the bytes that really come out."""
    copy, limit = io.BytesIO(), f"{room / 1e6:g} MB or {MOST_FILES:,} files"
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for number, member in enumerate(zip_members(source), 1):
            if member.fault:
                raise ValueError(f"{member.path}: {member.fault}")
            with member.open() as packed, target.open(member.path, "w") as plain:
                for chunk in iter(partial(packed.read, 1 << 18), b""):
                    room -= plain.write(chunk)
                    if room < 0:
                        break
            if room < 0 or number > MOST_FILES:
                raise CourseError(
                    f"{path} unpacks to more than {limit}. Save the class list alone."
                )
    return copy


def _texts(path: Path, sheets: list[Any]) -> dict[str, str]:
    texts, room = {}, MOST_CELLS
    too_many = f"{path} has more than {MOST_CELLS:,} cells. Save the class list alone."
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs state a wrong size
        rows = []
        for cells in sheet.iter_rows():
            room -= len(cells) or 1
            if room < 0:
                raise CourseError(too_many)
            rows.append([_shown(cell) for cell in cells])
        width = max(map(len, rows), default=0)
        if width * sum(map(any, rows)) > MOST_CELLS:
            raise CourseError(too_many)
        text = io.StringIO()
        writer = csv.writer(text)
        for row in rows:
            writer.writerow([*row, *[""] * (width - len(row))] if any(row) else [])
            if text.tell() > 25 * MOST_CELLS:  # many cells may share one long text
                raise CourseError(f"{path} holds too much text. Save the class list alone.")
        texts[sheet.title] = text.getvalue()
    return texts


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if cell.data_type == "n" and value >= 10**_DIGITS_KEPT:
        return f"{value:.5E}"
    if cell.data_type == "n" and value >= 0 and value == int(value):
        return _formatted(int(value), cell.number_format or "")
    return str(value)[:1000].replace("\n", " ").replace("\r", " ")


def _formatted(number: int, pattern: str) -> str:
    """Write a whole number with the zeros and letters that its cell's format adds.

    Examples
    --------
    >>> [_formatted(901, x) for x in ("00000", '"s"0000', "00-000", "0.00", "General")]
    ['00901', 's0901', '00-901', '901', '901']
    """
    section = re.sub(r"\[[^\]]*\]|[_*].", "", pattern.partition(";")[0])
    pieces = re.findall(r'"[^"]*"|\\.|.', section)
    places = [i for i, x in enumerate(pieces) if x in "0#"]
    if not places or any(len(x) == 1 and x not in "0#-/ " for x in pieces):
        return str(number)
    digits = str(number).zfill(pieces.count("0"))
    for place in reversed(places[1:]):
        digits, pieces[place] = digits[:-1], digits[-1:]
    pieces[places[0]] = digits
    return "".join(x.strip('"').removeprefix("\\") for x in pieces)
