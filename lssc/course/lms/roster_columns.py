"""Find which columns of a table say who each student is: by header, by content, or as chosen."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from lssc.course.errors import CourseError
from lssc.course.lms.people import KINDS
from lssc.course.lms.tables import Row, Table

Meanings = dict[int, str]
"""For each column that is used, a kind of id, or "name", "first" or "last"."""

BLANKS = {"", "-", "--", "–", "—", "?", "n/a", "#n/a", "null", "none", "nan"}
BLANKS |= {"#div/0!", "#name?", "#null!", "#num!", "#ref!", "#value!"}
SUMMARIES = {"", "total", "totals", "sum", "average", "mean", "median", "count"}
CHOICES = ("id", "login", "number", "email", "name", "first", "last")

# Headers as `text_key` leaves them.
_HEADERS = {
    "login": "login loginid sisloginid username user userid netid uid unikey benutzername "
    "anmeldename nomdutilisateur nombredeusuario usuario gebruikersnaam",
    "id": "id studentid identifier identifiant nbgraderid",
    "number": "sisuserid sisid integrationid orgdefinedid idnumber studentnumber studentno sid "
    "studentidnumber matriculationnumber matrikelnummer matrikelnr idnummer matricule matricula "
    "numerodidentification numeroetudiant numerodetudiant numerodeid iddeestudiante studentnummer",
    "email": "email emailaddress mail studentemail emailadresse courriel adressedecourriel "
    "adresseemail correo correoelectronico direcciondecorreo",
    "canvas": "canvasid canvasuserid lmsuserid",
    "participant": "brightspaceid",
    "first": "firstname first givenname forename vorname prenom voornaam",
    "last": "lastname last surname familyname nachname nomdefamille apellido apellidos achternaam",
    "name": "name fullname student studentname nom nomcomplet nombre nombrecompleto "
    "vollstandigername",
}
_MEANING = {header: meaning for meaning, headers in _HEADERS.items() for header in headers.split()}
# Each institution has headers of its own, which count if the column's values tell students apart.
_OWN_HEADERS = {
    "number": r"(?!.*(paid|valid|grid|hybrid)).+id(num|number|no)?|id(num|no|nr)|uin|"
    r"(student|stud|campus|university|college|registration|reg|enrol+ment|roll|matric|candidate"
    r"|person|learner)(num|number|no|nr|code)",
    "login": r".*(login|username|netid)(name|id)?",
    "email": r".*email(address)?|email.*",
    "first": r"(student|legal)(first|given)name",
    "last": r"(student|legal)(last|family|sur)name",
}
_ANOTHERS = re.compile(
    "course|class|section|group|team|term|program|plan|major|dep(t|artment)|room|seat|row|record"
    "|submission|assignment|advis|instructor|teacher|tutor|grader|marker|supervisor|parent"
    "|guardian|partner|emergency|^ta(id|email)"
)
_EMAIL = re.compile(r"[^\s@]+@[^\s@]+\.[^\s@]+")
# A login or a student number, and not a score, a date, or a capitalised word such as "Group1".
_ID = re.compile(r"(?![A-Z][a-z]{2})[A-Za-z][A-Za-z._-]*\d[\w.-]*|[#']?\d{3,}[A-Za-z]*")


def text_key(text: str) -> str:
    """Return what stays of a header or a cell whatever its case, accents and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def has_ids(meanings: Meanings) -> bool:
    return any(meaning in KINDS for meaning in meanings.values())


def read_choices(options: Sequence[str]) -> dict[str, str]:
    """Return the meaning of each column that `--roster-column` names.

    Examples
    --------
    >>> read_choices(["Campus ID", "email=3"])
    {'Campus ID': 'id', '3': 'email'}
    """
    choices = {}
    for option in options:
        meaning, equals, column = option.partition("=")
        if equals and meaning.strip().casefold() not in CHOICES:
            raise CourseError(
                f'--roster-column "{option}": before the "=" put one of {", ".join(CHOICES)}.'
            )
        choices[(column if equals else option).strip()] = text_key(meaning) if equals else "id"
    return choices


def rate_header(choices: Mapping[str, str], texts: Sequence[str]) -> int:
    """Return how much a row looks like a roster's header."""
    named = {text_key(column) for column in choices if not column.isdecimal()}
    found = _own_meanings(texts) | by_header(texts)
    # One word such as "Student" may be somebody's name.
    rating = len(found) if has_ids(found) or len(found) > 1 else 0
    return rating + 10 * sum(text_key(text) in named for text in texts)


def by_header(texts: Sequence[str]) -> Meanings:
    return {i: _MEANING[x] for i, x in enumerate(map(text_key, texts)) if x in _MEANING}


def of_plain_file(table: Table, choices: Mapping[str, str]) -> tuple[Table, Meanings]:
    """Return the meanings in a file that no LMS wrote, and the table, which may have no header."""
    meanings = by_header(table.header.texts)
    headers = [text_key(text) for text in table.header.texts]
    for column, own in _own_meanings(table.header.texts).items():
        if own not in KINDS or _tell_apart(table.rows, column, own):
            meanings[column] = own
    if not has_ids(meanings) and "student" in headers:
        if all(" " not in row[headers.index("student")] for row in table.rows):
            meanings[headers.index("student")] = "id"
    if not has_ids(meanings) and all(map(str.isdecimal, choices)):
        if headless := _without_header(table, [int(x) - 1 for x in choices]):
            return headless
    for column, header in enumerate(headers):
        if "email" not in meanings.values() and not _ANOTHERS.search(header):
            if _tell_apart(table.rows, column, "email"):
                meanings[column] = "email"
    if "first" in meanings.values() and "last" not in meanings.values():
        meanings = {i: "last" if x == "name" else x for i, x in meanings.items()}
    elif "last" in meanings.values() and "first" not in meanings.values():
        meanings = {i: "first" if x == "name" else x for i, x in meanings.items()}
    return table, meanings


def as_chosen(table: Table, meanings: Meanings, choices: Mapping[str, str]) -> Meanings:
    """Put chosen ids in place of those found, and chosen names likewise. An LMS's numbers stay."""
    headers, chosen = table.header.texts, {}
    for column, meaning in choices.items():
        found = [i for i, x in enumerate(headers) if x.casefold() == column.casefold()]
        found = found or [i for i, x in enumerate(headers) if text_key(x) == text_key(column) != ""]
        found = found or [i for i in range(len(headers)) if str(i + 1) == column]
        if len(found) != 1:
            listed = ", ".join(f'{i} "{x}"' for i, x in enumerate(headers[:30], 1))
            raise CourseError(
                f'{table.path} has {"several columns" if found else "no column"} "{column}". '
                f"Give --roster-column a header or a number: {listed}."
            )
        chosen[found[0]] = meaning
    replaced = {meaning in KINDS for meaning in chosen.values()}
    kept = {i: x for i, x in meanings.items() if (x in KINDS) not in replaced}
    return kept | chosen | {i: x for i, x in meanings.items() if x not in CHOICES}


def _own_meanings(texts: Sequence[str]) -> Meanings:
    """Read an institution's own headers, unless the row is a student's, whose name ends in "id"."""
    if any(re.fullmatch(r"\S+@\S+|[A-Za-z#']{0,3}\d{3,}", text) for text in texts):
        return {}
    headers = {
        i: text_key(text.replace("#", "no")) for i, text in enumerate(texts) if len(text) < 80
    }
    return {
        column: meaning
        for column, header in headers.items()
        if text_key(texts[column]) not in _MEANING or header == "studentno"
        if not _ANOTHERS.search(header) and not re.fullmatch("[A-Z][a-z]+id", texts[column])
        for meaning, pattern in _OWN_HEADERS.items()
        if re.fullmatch(pattern, header)
    }


def _not_summaries(rows: Sequence[Row]) -> list[Row]:
    return [x for x in rows if text_key(next(filter(None, x.texts))) not in SUMMARIES]


def _values(rows: Sequence[Row], column: int) -> list[str]:
    return [x[column] for x in _not_summaries(rows) if x[column].casefold() not in BLANKS]


def _tell_apart(rows: Sequence[Row], column: int, kind: str) -> bool:
    # A student in two sections is listed twice, so a few values may repeat.
    values = _values(rows, column)
    fit = [x for x in values if (_EMAIL.fullmatch(x) if kind == "email" else len(x) > 2)]
    return 2 * len(set(fit)) > len(values) or not rows


def _without_header(table: Table, chosen: Sequence[int]) -> tuple[Table, Meanings] | None:
    """Read the row that was taken for a header as a student, if it is like those below it."""
    rows, meanings, words = (table.header, *table.rows), {}, []
    students = len(_not_summaries(rows))
    for column in range(len(table.header.cells)):
        values, first = _values(rows, column), table.header[column]
        if _EMAIL.fullmatch(first) and _tell_apart(rows, column, "email"):
            meanings[column] = "email"
        elif _ID.fullmatch(first) and 2 * len(set(filter(_ID.fullmatch, values))) > students:
            meanings[column] = "number" if "id" in meanings.values() else "id"
        elif first[1:] and first[0].isalpha() and 2 * len(set(values)) > students:
            words += [column] * (not first.islower())
    # In a chosen column of logins without digits, nothing tells a header from a student.
    below = [x for column in chosen if column >= 0 for x in _values(table.rows, column)]
    if not meanings and (not below or all(_ID.fullmatch(x) or "@" in x for x in below)):
        return None
    if words and 2 * sum(" " in x for x in _values(rows, words[0])) > students:
        meanings[words[0]] = "name"
    elif words[1:] and words[1] == words[0] + 1:
        meanings |= {words[0]: "first", words[1]: "last"}
    ids = [column for column, meaning in meanings.items() if meaning in KINDS]
    above = [x for x in table.above if any(_ID.fullmatch(x[i]) or "@" in x[i] for i in ids)]
    return table.headless(above), meanings
