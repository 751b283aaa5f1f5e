"""Find the students of a download that gives a name, and a number that a roster may lack."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lssc.course.lms.downloads.uploads import Download
from lssc.course.lms.people import Directory, Person, name_key, names_agree

_MOST_NAMED = 20


class Participant(NamedTuple):
    number: str
    name: str


def identify(
    senders: Sequence[Participant],
    directory: Directory,
    download: Download,
    *,
    is_blind: bool = False,
    same_numbers: bool = False,
) -> dict[Participant, Person]:
    """Return who each sender is, where that is certain. A name counts if nobody else has it.

    With `same_numbers`, a student has the same number in every assignment.
    """
    has_roster, owners, by_name = directory.has_roster, {}, []
    namesakes = Counter(name_key(x.name) for x in senders)
    numbered = {x for sender in senders for x in directory.with_id("participant", sender.number)}
    for sender in senders:
        number, name = sender
        blind = is_blind or name.casefold() == "participant"
        found = [
            x
            for x in directory.with_id("participant", number)
            if blind or same_numbers or (x.name and names_agree(x.name, name))
        ]
        if not found and not blind and namesakes[name_key(name)] == 1:
            found = [
                x
                for x in directory.with_name(name) or _with_id_and_name(name, directory)
                if x not in numbered and not (same_numbers and x.of_kind("participant"))
            ]
            by_name += [sender] * (len(found) == 1 and found[0].listed)
        if len(found) != 1 and not has_roster:
            found = [Person(last_name="" if blind else name, listed=False)]
        if len(found) == 1:
            owners[sender] = person = found[0]
            if not person.listed and ("participant", number) not in person.ids:
                person.ids.append(("participant", number))
    if by_name:
        students = ", ".join(owners[x].student for x in by_name)
        shown = students if len(by_name) <= _MOST_NAMED else f"{len(by_name)} students"
        download.notes.append(f"Matched by name alone: {shown}.")
    return owners


def _with_id_and_name(text: str, directory: Directory) -> list[Person]:
    """Return whose id and whole name `text` is, as some sites have it."""
    words = text.replace("_", " ").split()
    found = (
        person
        for place, word in enumerate(words)
        for person in directory.with_id("id", word.strip("(),"))
        if person in directory.with_name(" ".join(words[:place] + words[place + 1 :]))
    )
    return list(dict.fromkeys(found))
