"""Read the students out of an LMS's gradebook file, or out of any other list of a class."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lssc.course.errors import CourseError
from lssc.course.lms import roster_columns
from lssc.course.lms.people import KINDS, Person
from lssc.course.lms.roster_columns import BLANKS, SUMMARIES, Meanings, has_ids, text_key
from lssc.course.lms.tables import Row, Table, read_table

CANVAS, MOODLE, BLACKBOARD, BRIGHTSPACE, PLAIN = (
    "Canvas gradebook",
    "Moodle worksheet",
    "Blackboard gradebook",
    "Brightspace gradebook",
    "class list",
)
BLACKBOARD_HEADER = re.compile(
    r"(?P<title>.*?) ?\[[^][:]*: ?(?P<up_to>[^][\d]*)(?P<points>\d[\d.,]*) ?(?P<display>[^][]*)\]"
    r" ?(?P<key>\|\d+)?"
)
"""As in "a1 [Total Pts: 100 Score] |664617", whose words are translated."""

_TEAM_HEADERS = ("group", "gruppe", "groupe", "grupo", "groep", "gruppo")
_MOST_NAMED = 8
_SECONDS = {"year": 365 * 86400, "day": 86400, "hour": 3600, "min": 60, "sec": 1}


@dataclass(frozen=True)
class ClassList:
    """A table, and the student of each row that has one."""

    table: Table
    kind: str
    people: dict[Row, Person]
    meanings: Meanings
    notes: tuple[str, ...]

    def columns(self) -> str:
        """Say which columns were used, and which were left."""
        headers = [x or f"column {i}" for i, x in enumerate(self.table.header.texts, 1)]
        used = [f'"{headers[i]}" ({meaning})' for i, meaning in sorted(self.meanings.items())]
        held = (i for i, x in enumerate(self.table.header.texts) if x or self._holds(i))
        left = [f'"{headers[i]}"' for i in held if i not in self.meanings]
        more = f" and {len(left) - _MOST_NAMED} more" * (len(left) > _MOST_NAMED)
        return f"Columns used: {', '.join(used)}." + (
            f"\nColumns left: {', '.join(left[:_MOST_NAMED])}{more}." * bool(left)
        )

    def teams(self) -> dict[str, list[str]]:
        """Return the participant numbers in each team, if this is a worksheet of teams."""
        headers = map(text_key, self.table.header.texts if self.kind == MOODLE else ())
        teams: dict[str, list[str]] = defaultdict(list)
        for column in (i for i, x in enumerate(headers) if x in _TEAM_HEADERS):
            for row, person in self.people.items():
                teams[row[column]] += person.of_kind("participant")
        return dict(teams)

    def teams_among(self, people: Iterable[Person]) -> set[Person]:
        """Return the teams that were collected as students, before any roster told them apart."""
        names = set(map(text_key, self.teams())) - {""}
        return {x for x in people if not x.listed and text_key(x.name) in names}

    def _holds(self, column: int) -> bool:
        return any(row[column] for row in self.people)


def read_class_list(path: Path, columns: Sequence[str] = ()) -> ClassList:
    """Read `path`, or raise naming what keeps its students from being told apart.

    Each of `columns` chooses one, as "HEADER", "NUMBER", "email=HEADER" or the like.
    """
    choices = roster_columns.read_choices(columns)
    table = read_table(path, partial(roster_columns.rate_header, choices))
    kind, table, meanings = _recognise(table, choices)
    meanings = roster_columns.as_chosen(table, meanings, choices)
    if not has_ids(meanings):
        raise CourseError(
            f"{path} has no column of student ids: line {table.header.line} holds "
            f'"{", ".join(table.header.texts)[:200]}". Name one by its header or its number with '
            '--roster-column, or head it "id", "login", "student number" or "email".'
        )
    people, notes = {}, []
    if table.sheets[1:]:
        used, *others = (f'"{name}"' for name in table.sheets)
        notes.append(f"The sheet {used} of {path.name} was read, and not {', '.join(others)}.")
    for row in table.rows:
        if row.texts == table.header.texts or (kind == CANVAS and _is_no_student(row, meanings)):
            continue
        person = _person(table, kind, meanings, row)
        if person.ids and not _is_summary(person):
            people[row] = person
        else:
            held = ", ".join(filter(None, row.texts))[:60]
            notes.append(
                f'{path.name}, line {row.line}, names no student, and is passed over: "{held}".'
            )
    if not people:
        raise CourseError(f"{path} lists no student below its header on line {table.header.line}.")
    _refuse_shared_ids(table, people)
    accented = next((x.name for x in people.values() if not x.name.isascii()), None)
    if table.code_page and accented:
        notes.append(
            f"{path.name} does not say its encoding. It was read as {table.code_page}, which gives "
            f'the name "{accented}". If that is wrong, save it as "CSV UTF-8" and give it again.'
        )
    if damaged := next((row for row, x in people.items() if "\ufffd" in x.name), None):
        notes.append(f"{path.name}, line {damaged.line}, has a name with a letter that is damaged.")
    if drafts := [x for row, x in people.items() if _status(table, kind, row).startswith("Draft")]:
        names = ", ".join(x.name or f"participant {x.ids[0][1]}" for x in drafts)
        notes.append(f"Moodle's download holds drafts too, and these never submitted: {names}.")
    return ClassList(table, kind, people, meanings, tuple(notes))


def is_points_row(row: Row) -> bool:
    return "points possible" in map(str.casefold, row.texts)


def _recognise(table: Table, choices: Mapping[str, str]) -> tuple[str, Table, Meanings]:
    headers = [text_key(text) for text in table.header.texts]
    meanings = roster_columns.by_header(table.header.texts)
    if "id" in headers and (
        {"sisloginid", "sisuserid"} & set(headers)
        or any(is_points_row(row) for row in table.rows[:3])
    ):
        return CANVAS, table, meanings | {headers.index("id"): "canvas"}
    if "endoflineindicator" in headers:
        return BRIGHTSPACE, table, meanings
    if (first := _participant_column(table)) is not None:
        if "name" not in meanings.values() and first + 1 not in meanings:
            if len({row[first + 1] for row in table.rows}) > 2:  # not the status, under blind marks
                meanings[first + 1] = "name"
        for column in range(first + 1, min(first + 5, len(headers))):
            if all(re.fullmatch(r"\S+@\S+", row[column]) for row in table.rows):
                meanings[column] = "email"
        return MOODLE, table, meanings | {first: "participant"}
    graded = filter(None, map(BLACKBOARD_HEADER.fullmatch, table.header.texts))
    is_blackboard = any(x["key"] or "[Total Pts:" in x[0] for x in graded)
    return BLACKBOARD if is_blackboard else PLAIN, *roster_columns.of_plain_file(table, choices)


def _participant_column(table: Table) -> int | None:
    """Find Moodle's "Participant N" by its shape, since every word of a worksheet is translated."""
    headers = table.header.texts
    stems = [re.split("[(（]", x)[0] for x in headers if x.endswith((")", "）"))]
    twice_modified = len(set(stems)) < len(stems)
    for column in range(len(headers)):
        found = [re.fullmatch(r"(\D{3,})\d+", row[column]) for row in table.rows]
        words = [match[1].strip().casefold() for match in found if match]
        if len(set(words)) == 1 and 2 * len(words) >= len(found):
            if twice_modified or words[0] == "participant":
                return column
    return None


def _is_no_student(row: Row, meanings: Meanings) -> bool:
    """Tell Canvas's rows of posting policies and points, and its "Student View" user."""
    name = " ".join(row[i] for i, x in meanings.items() if x in ("name", "first", "last"))
    if not any(row[i] for i, x in meanings.items() if x in KINDS):
        return name.strip().casefold() in ("", "points possible")
    return sorted(re.findall(r"\w+", name)) == ["Student", "Test"] and any(
        re.fullmatch(r"[0-9a-f]{32,}", text) for text in row.texts
    )


def _is_summary(person: Person) -> bool:
    words = {text_key(text) for text in (person.name, *(value for _, value in person.ids))}
    return words <= SUMMARIES


def _person(table: Table, kind: str, meanings: Meanings, row: Row) -> Person:
    person = Person()
    for column, meaning in meanings.items():
        if meaning in KINDS and (value := _id(table, row, column, meaning)):
            person.ids.append((meaning, value))
            # The groups may be a spreadsheet's doing, or the way that the student writes it.
            if re.fullmatch(r"[1-9]\d{0,2}([,. '’]\d{3})+", value):
                person.ids.insert(-1, (meaning, re.sub(r"\D", "", value)))
    names = {meaning: row[column] for column, meaning in meanings.items()}
    person.first_name, person.last_name = names.get("first", ""), names.get("last", "")
    if not person.name:
        # Without a comma there is no telling which words are the family name.
        last, _, first = names.get("name", "").partition(",")
        person.first_name, person.last_name = first.strip(), last.strip()
    if status := _status(table, kind, row):
        person.late = dict.fromkeys(person.of_kind("participant"), _seconds_late(status))
    return person


def _status(table: Table, kind: str, row: Row) -> str:
    headers = [x.casefold() for x in table.header.texts] if kind == MOODLE else []
    # German has a "Status" too, but only English is read.
    return row[headers.index("status")] if {"identifier", "status"} <= set(headers) else ""


def _seconds_late(status: str) -> int:
    """Read the lateness in a Moodle status.

    Examples
    --------
    >>> _seconds_late("Submitted for grading - 1 day 2 hours late - Graded")
    93600
    """
    late = re.search(r"((?:\d+ [a-z]+ )*)late\b", status)
    amounts = re.findall(rf"(\d+) ({'|'.join(_SECONDS)})", late[1]) if late else []
    return max(sum(int(count) * _SECONDS[unit] for count, unit in amounts), int(bool(late)))


def _id(table: Table, row: Row, column: int, kind: str) -> str:
    # Brightspace's "#", and a spreadsheet's ' and ="...", keep the leading zeros of a number.
    value = re.sub(r"""^(?:[#']|="(.*)"$)""", r"\1", unicodedata.normalize("NFKC", row[column]))
    where = f'{table.path}, line {row.line}: "{row[column]}" under "{table.header[column]}"'
    if row[column].casefold() in BLANKS or (kind == "email" and "@" not in value):
        return ""
    if kind == "participant":
        return "".join(re.findall(r"\d+$", value))
    if match := re.fullmatch(r"(\d)[.,](\d+)E\+?(\d\d?)", value, re.IGNORECASE):
        if len(match[2]) == int(match[3]):  # every digit is there
            return match[1] + match[2]
    if re.fullmatch(r"\d([.,]\d+)?E\+\d+|\d[.,]\d+E\d+", value, re.IGNORECASE):
        raise CourseError(
            f"{where} is an id that a spreadsheet has rounded. Download the file again, "
            "and give it without saving it from the spreadsheet."
        )
    if "\ufffd" in value or (table.code_page and not value.isascii()):
        raise CourseError(
            f"{where} depends on the file's encoding, which the file does not say. "
            'Save it as "CSV UTF-8".'
        )
    return re.sub(r"^(\d+)[.,]00?$", r"\1", value)


def _refuse_shared_ids(table: Table, people: dict[Row, Person]) -> None:
    seen: dict[tuple[str, str], Row] = {}
    for row, person in people.items():
        for kind, value in person.ids:
            first = seen.setdefault((kind, value.casefold()), row)
            # A student in two sections is listed twice, alike.
            if (people[first].ids, people[first].name) != (person.ids, person.name):
                raise CourseError(
                    f'{table.path} gives the id "{value}" to two students, on lines {first.line} '
                    f"and {row.line}. Correct or delete one, or choose ids with --roster-column."
                )
