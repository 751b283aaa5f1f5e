import io
import struct
import zipfile

import pytest
from openpyxl import Workbook

from lssc.course.errors import CourseError
from lssc.course.lms import tables
from lssc.course.lms.class_lists import read_class_list
from lssc.course.lms.exporting import export_into


def workbook(value="00901", pattern="General", change=lambda book: None):
    book = Workbook()
    for row in (["Class list"], [], ["id", "name"], [value, "Élève\nFamily1"], ["s002"]):
        book.active.append(row)
    book.active["A4"].number_format = pattern
    change(book)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read(desk, data):
    return read_class_list(desk.file(data, "roster.xlsx"))


@pytest.mark.parametrize(
    ("value", "pattern", "shown"),
    [
        ("00901", "@", "00901"),
        (901, "00000", "00901"),
        (901.0, "[$-409]00000;@", "00901"),
        (901, r"\s0000", "s0901"),
        (1234567, "00000", "1234567"),
        (20260901, "#,##0.00", "20260901"),
        (123456789012, "0.00E+00", "123456789012"),
    ],
)
def test_an_id_is_read_with_the_zeros_that_its_cell_shows(desk, value, pattern, shown):
    people = read(desk, workbook(value, pattern)).people
    assert [(row.line, x.name, x.ids[0][1]) for row, x in people.items()] == [
        (4, "Élève Family1", shown),
        (5, "", "s002"),
    ]


def test_the_sheet_that_is_read_is_named(desk):
    def add_sheets(book):
        book.create_sheet("Notes", 0).append(["Rooms", "and", "times"])
        book.create_sheet("Empty")
        hidden = book.create_sheet("Last year", 0)
        hidden.append(["id", "name", "email"])
        hidden.sheet_state, book.active = "hidden", 2

    listing = read(desk, workbook(change=add_sheets))
    assert len(listing.people) == 2
    assert listing.notes == ('The sheet "Sheet" of roster.xlsx was read, and not "Notes".',)


def test_what_is_no_sound_workbook_is_refused_with_its_cause(desk, monkeypatch):
    monkeypatch.setattr(tables, "MOST_BYTES", 10**6)
    sheet, sound = "xl/worksheets/sheet1.xml", parts(workbook())
    bomb = desk.zipped(sound | {sheet: sound[sheet] + b" " * 2 * 10**6})
    size = struct.pack("<I", len(sound[sheet]) + 2 * 10**6)
    entity = b'<!DOCTYPE a [<!ENTITY b "c">]>' + sound[sheet][sound[sheet].index(b"<worksheet") :]
    for data, cause in {
        bomb: "unpacks to more than 1 MB",
        bomb.replace(size, struct.pack("<I", 9)): "damaged",
        desk.zipped(sound | {sheet: entity}): "damaged",
        desk.zipped(sound | {sheet: sound[sheet][:-40]}): "damaged",
        desk.zipped({"s001.ipynb": ""}): "not an .xlsx workbook",
        workbook()[:-50]: "damaged",
        workbook(change=lambda x: [x.active.cell(n, 16384, 1) for n in range(1, 200)]): "cells",
        workbook(12345678901234567): "line 4.*a spreadsheet has rounded",
        b"id\n" * 10**6: "larger than 1 MB",
    }.items():
        with pytest.raises(CourseError, match=cause):
            read(desk, data)


def test_a_workbook_is_not_filled(graded):
    path = graded.file(before := workbook("s001"), "roster.xlsx")
    with pytest.raises(CourseError, match=r"is a workbook.*CSV"):
        export_into(graded.course, "ps1", path)
    assert path.read_bytes() == before
