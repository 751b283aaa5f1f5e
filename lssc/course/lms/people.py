"""The students of a course, and finding one by an id or a name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

KINDS = ("login", "id", "number", "email", "canvas", "participant")
"""The kinds of id, best first as a student's nbgrader id. An "id" is of no stated kind."""


@dataclass(eq=False)
class Person:
    """A student, as one row of a file gives them or as the course remembers them."""

    student: str = ""
    """The nbgrader id."""
    first_name: str = ""
    last_name: str = ""
    ids: list[tuple[str, str]] = field(default_factory=list)
    """Each id with its kind. A "participant" is a number in a Moodle or Brightspace download."""
    late: dict[str, int] = field(default_factory=dict)
    """The seconds late that a Moodle worksheet gave for a participant number."""
    listed: bool = True
    """False for a student who is known only from a download or a folder."""

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    def of_kind(self, kind: str) -> list[str]:
        return [value for found, value in self.ids if found == kind]

    def folder_for(self, kind: str, value: str) -> str:
        """Return what to name their folder after, given their best id."""
        return (self.name or f"participant-{value}") if kind == "participant" else value


class Directory:
    """People, looked up by id or by name."""

    def __init__(self, people: Iterable[Person] = ()) -> None:
        self.people: list[Person] = []
        self._ids: dict[str, list[tuple[str, str, Person]]] = defaultdict(list)
        self._names: dict[str, list[Person]] = defaultdict(list)
        for person in people:
            self.add(person)

    @property
    def has_roster(self) -> bool:
        return any(person.listed for person in self.people)

    def add(self, person: Person) -> None:
        self.people.append(person)
        self._names[name_key(person.name)].append(person)
        # A folder that is named after a Canvas id must not pass for someone's student number.
        own = person.student and all(person.student != value for _, value in person.ids)
        for kind, value in [*person.ids, *([("id", person.student)] if own else [])]:
            self._ids[_id_key(value)].append((kind, value, person))

    def with_id(self, kind: str, value: str) -> list[Person]:
        """Return who has this id. Its case, and any leading zeros, count only to break a tie."""
        found = [x for x in self._ids.get(_id_key(value), ()) if _comparable(kind, x[0])]
        found = [x for x in found if x[1] == value] or found
        if kind != "id":
            found = [x for x in found if x[0] == kind] or found
        return list(dict.fromkeys(person for _, _, person in found))

    def like(self, other: Person) -> list[Person]:
        """Return who has any of the ids of `other`."""
        # A bare number may be one student's Canvas id and another's student number.
        found = [
            [
                person
                for person in self.with_id(kind, value)
                if not value.isdecimal()
                or (kind, value) in person.ids
                or names_agree(person.name, other.name)
            ]
            for kind, value in other.ids
        ]
        certain = [people[0] for people in found if len(people) == 1]
        return list(dict.fromkeys(certain or [person for people in found for person in people]))

    def with_folder(self, name: str) -> list[Person]:
        """Return whose folder, or entry in nbgrader's gradebook, `name` may be."""
        found = self._ids.get(_id_key(name), ())
        return [x for _, _, x in found if x.student == name][:1] or self.with_id("id", name)

    def with_name(self, name: str) -> list[Person]:
        return self._names.get(name_key(name), []) if name_key(name) else []


def name_key(name: str) -> str:
    """Return what stays of a name whatever its order, case and punctuation.

    Examples
    --------
    >>> name_key("Family1, Élève") == name_key("élève FAMILY1")
    True
    """
    plain = re.sub(r"['’`]", "", unicodedata.normalize("NFKC", name).casefold())
    return " ".join(sorted(re.findall(r"[^\W_]+", plain)))


def names_agree(one: str, other: str) -> bool:
    """Tell whether two names may be one person's: one is missing, or they share a word."""
    # Letters outside ASCII are passed over where possible, since encodings garble them.
    words = [set(name_key(name).split()) for name in (one, other)]
    in_ascii = [{x.encode("ascii", "ignore") for x in name} - {b""} for name in words]
    return not all(words) or bool(words[0] & words[1] or in_ascii[0] & in_ascii[1])


def folder_name(wanted: str, taken: set[str]) -> str:
    """Return `wanted` made fit for an nbgrader id, and add it to the case-folded `taken`.

    Examples
    --------
    >>> folder_name("../s001+x", set()), folder_name("S001", {"s001"})
    ('s001_x', 'S001-2')
    """
    stem = re.sub(r"[^\w.@-]+", "_", wanted)[:60].strip("._-@") or "student"
    name, number = stem, 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem}-{number}"
    taken.add(name.casefold())
    return name


def _id_key(value: str) -> str:
    key = unicodedata.normalize("NFC", value).casefold()
    return key.lstrip("0") if key.isdecimal() else key


def _comparable(one: str, other: str) -> bool:
    # An LMS counts its own numbers from 1, so they may equal another student's student number.
    kinds = {one, other}
    return len(kinds) == 1 or (
        "participant" not in kinds and ("canvas" not in kinds or "id" in kinds)
    )
