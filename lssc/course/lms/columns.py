"""Find an assignment's column in an LMS's gradebook file, and how that file writes numbers."""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from lssc.course.errors import CourseError
from lssc.course.lms.class_lists import (
    BLACKBOARD,
    BLACKBOARD_HEADER,
    BRIGHTSPACE,
    CANVAS,
    MOODLE,
    ClassList,
    is_points_row,
)

NUMBER = re.compile(r"-?(\d[\d.,' ]*|[.,]\d+)([eE][-+]?\d{1,2})?")
_TITLES = {
    CANVAS: r"(.*?) ?[(（]\d+[)）]",
    # Blackboard works out the columns that are worth "up to" so many points.
    BLACKBOARD: r"(.*?) ?\[[^][:]*: ?\d[^][]*\] ?(?:\|\d+)?",
    BRIGHTSPACE: r"(.*?) ?Points.?Grade(?![a-z]).*",
}
_STATED_POINTS = re.compile(
    r"(?:Max.?Points: ?|\bout of |[ (\[]/ ?|[(\[](?=[\d.,]+ ?(?:pts|points|marks)\b))(\d[\d.,]*)",
    re.IGNORECASE,
)
_AS_POINTS = ("", "score", "puntuación", "pontuação", "punktzahl")


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    points: str | None
    """The most that the LMS gives for it, as the file writes that."""
    decimal_mark: str
    display: str
    """What Blackboard shows in place of points, such as "Percentage"."""

    def read(self, text: str) -> float | None:
        """Return the number in a cell, if it holds one."""
        if not NUMBER.fullmatch(text):
            return None
        grouping = "." if self.decimal_mark == "," else ","
        # The file's other mark only groups digits if it is followed by three of them.
        digits = re.sub(rf"[' ]|[{grouping}](?=\d{{3}}(?!\d))", "", text).replace(",", ".")
        return float(digits) if digits.count(".") < 2 else None

    def write(self, value: float) -> str:
        return decimal_text(value, 2).replace(".", self.decimal_mark)


def decimal_text(value: float, places: int) -> str:
    """Round a half upwards, as a person does, and drop the trailing zeros.

    Examples
    --------
    >>> [decimal_text(x, 2) for x in (2.675, 0.1 + 0.2, 100.0)]
    ['2.68', '0.3', '100']
    """
    rounded = Decimal(f"{value:.9f}").quantize(Decimal(10) ** -places, ROUND_HALF_UP)
    return f"{rounded.normalize():f}"


def find_column(listing: ClassList, assignment: str, wanted: str | None) -> Column:
    """Return the column headed `wanted`, or else the one that is clearly the assignment's."""
    headers = listing.table.header.texts
    free = {i: x for i, x in enumerate(headers) if x and i not in listing.meanings}
    pattern = _TITLES.get(listing.kind, "(.*)")
    titles = {i: match[1] for i, x in free.items() if (match := re.fullmatch(pattern, x, re.I))}
    if wanted is not None:
        exact = [i for i, x in free.items() if x.casefold() == " ".join(wanted.casefold().split())]
        found = exact or _titled(titles, wanted)
    elif listing.kind == MOODLE:
        found = [i for i, x in free.items() if re.fullmatch(r"grade( \(.*\))?", x, re.IGNORECASE)]
        maximum = _moodle_maximum(listing)
        found = found or ([maximum - 1] if maximum and maximum - 1 in free else [])
    else:
        found = _titled(titles, assignment)
    if len(found) != 1:
        choices = ", ".join(f'"{headers[i]}"' for i in found or titles)
        advice = f"Name one with --column: {choices}." if choices else "It has none for scores."
        raise CourseError(
            f"{listing.table.path} has {'several columns' if found else 'no column'} for "
            f'"{wanted or assignment}". {advice}'
        )
    (index,) = found
    points = _points(listing, index)
    stated = BLACKBOARD_HEADER.fullmatch(headers[index]) if listing.kind == BLACKBOARD else None
    display = stated["display"] if stated and stated["display"].casefold() not in _AS_POINTS else ""
    return Column(index, headers[index], points, _decimal_mark(listing, index, points), display)


def _titled(titles: dict[int, str], name: str) -> list[int]:
    """Return the columns whose title is `name`, or else those that hold it as whole words."""

    def words(text: str) -> str:
        found = re.findall(r"\d+(?:\.\d+)*[a-z]?\b|\d+|[^\W\d_]+", text.casefold())
        return " ".join(re.sub(r"^0+(?=\d)", "", word) for word in found)

    same = [i for i, title in titles.items() if words(title) == words(name)]
    return same or [i for i, title in titles.items() if f" {words(name)} " in f" {words(title)} "]


def _moodle_maximum(listing: ClassList) -> int | None:
    """Find "Maximum grade" in any language: the last column with one number all the way down."""
    headers = [text.casefold() for text in listing.table.header.texts]
    if "maximum grade" in headers:
        return headers.index("maximum grade")
    for index in reversed(range(len(headers))):
        texts = {row[index] for row in listing.people}
        if index not in listing.meanings and len(texts) == 1 and NUMBER.fullmatch(min(texts)):
            if any(header.endswith((")", "）")) for header in headers[index + 1 :]):
                return index
    return None


def _points(listing: ClassList, index: int) -> str | None:
    table, text = listing.table, ""
    if listing.kind == CANVAS:
        rows = (row for row in table.rows if row not in listing.people)
        text = next((row[index] for row in rows if is_points_row(row)), "")
    elif listing.kind == MOODLE and (maximum := _moodle_maximum(listing)) is not None:
        text = next(filter(NUMBER.fullmatch, (row[maximum] for row in listing.people)), "")
    elif listing.kind == BLACKBOARD and (match := BLACKBOARD_HEADER.fullmatch(table.header[index])):
        text = match["points"]
    elif match := _STATED_POINTS.search(table.header[index]):
        text = match[1]
    return text if NUMBER.fullmatch(text) else None


def _decimal_mark(listing: ClassList, index: int, points: str | None) -> str:
    table = listing.table
    others = [i for i in range(len(table.header.cells)) if i not in listing.meanings]
    # The others' points are in a header, which a spreadsheet leaves alone when it saves.
    stated = [points or ""] if listing.kind in (CANVAS, MOODLE) else []
    for text in (*stated, *(row[i] for i in (index, *others) for row in table.rows)):
        if match := re.fullmatch(r"-?[\d.,' ]*\d([.,])(\d{1,2}|\d{4,})|-?0([.,])\d+", text):
            if not re.fullmatch(r"\d+\.\d+\.\d+", text):  # a date
                return match[1] or match[3]
    if match := re.fullmatch(r"\d+([.,])000", points or ""):
        if listing.kind == MOODLE:  # it never groups digits
            return match[1]
    return "," if table.separator == ";" else "."
