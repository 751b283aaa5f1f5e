"""Find whose each file is where the files or folders are named after the students."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from lssc.course.lms.downloads.archives import Member
from lssc.course.lms.downloads.times import read_stamp
from lssc.course.lms.downloads.uploads import (
    BROWSER_COPY,
    Context,
    Download,
    Upload,
    is_notebook,
    may_hold_notebook,
    original_name,
)
from lssc.course.lms.people import Directory, Person, name_key
from lssc.course.lms.receipts import RESERVED

SOURCE = "plain download"

# As nbgrader's exchange names a folder: student+assignment+time, and perhaps a random suffix.
_EXCHANGE = re.compile(
    r"(?P<student>.+?)\+(?P<assignment>[^+]+)\+(?P<time>(?=[^+]*20\d\d)[^+]*\d\d[:_.-]?\d\d[^+]*"
    r"(?:\+\d\d(?::?\d\d)?(?=\+|$))?)(?:\+.*)?"
)


def is_one_student(folder: str, members: Sequence[Member], context: Context) -> bool:
    """Tell a student's folder, alone in an archive, from a folder that wraps the class."""
    if _EXCHANGE.fullmatch(folder) or context.directory.with_folder(folder):
        return True
    assignment, notebooks = context.assignment, context.notebooks
    expected = {name.casefold() for name in notebooks}
    tops = [x.parts[x.parts[0] == assignment :] for x in members]
    own = any(len(x) == 1 and original_name(x[0], notebooks) in expected for x in tops)
    return own and folder != assignment and sum(len(x) == 1 and is_notebook(x[0]) for x in tops) < 4


def sort(members: Sequence[Member], context: Context) -> Download:
    download, directory = Download(SOURCE), context.directory
    assignment, notebooks = context.assignment, context.notebooks
    attempts: dict[Person, list[Upload]] = defaultdict(list)
    has_roster = directory.has_roster
    entries: dict[str, list[Member]] = defaultdict(list)
    for member in members:
        entries[member.parts[0]].append(member)
    words = sorted({assignment, *(x.removesuffix(".ipynb") for x in notebooks)}, key=len)[::-1]
    titles = re.compile(rf"(?<![^\W_])(?:{'|'.join(map(re.escape, words))})(?![^\W_])", re.I)
    # Notebooks and folders come first, since with no roster they say who the students are.
    for top in sorted(entries, key=lambda x: (not _is_work(entries[x][0]), len(x), x)):
        files = entries[top]
        is_folder = len(files[0].parts) > 1
        stem = top if is_folder else PurePosixPath(top).stem
        exchange = _EXCHANGE.fullmatch(top) if is_folder else None
        if exchange and exchange["assignment"] != assignment:
            download.unmatched[f"*+{exchange['assignment']}+*"] = "it is for another assignment"
            continue
        copy = BROWSER_COPY.search(stem)
        if exchange:
            bare = spelling = exchange["student"]
            found = directory.with_folder(bare)
        else:
            stem = BROWSER_COPY.sub("", stem)
            bare = titles.sub(" ", stem).strip(" _-.")
            found, spelling = _named_in(stem, bare, directory)
        if not found and not has_roster and _is_work(files[0]):
            if re.fullmatch(
                r"\w[\w.@+-]*" if exchange else r"\w[\w.@-]*", bare
            ) and not bare.casefold().startswith("untitled"):
                directory.add(person := Person(ids=[("id", bare)], listed=False))
                found, spelling = [person], bare
        if len(found) != 1:
            none = "no id that is on the roster" if has_roster else "no student's id"
            whose = "several students' ids" if found else none
            download.unmatched[top] = f"its name holds {whose}"
            continue
        stands_for = None
        if is_folder:
            files = _inside(files, context)
        elif is_notebook(top):
            rest = re.sub(re.escape(spelling), "", stem, count=1, flags=re.I).strip(" _-.")
            stands_for = f"{rest}.ipynb" if rest and not rest.isdecimal() else notebooks[0]
        elif not top.casefold().endswith(".zip") and top.startswith(f"{spelling}_"):
            files = [replace(files[0], parts=(top.removeprefix(f"{spelling}_") or top,))]
        if not files:
            download.unmatched[top] = "it is for another assignment"
        elif exchange:
            own = tuple(x for x in files if x.path not in RESERVED)
            attempts[found[0]].append(Upload(top, own, stamp=read_stamp(exchange["time"])))
        else:
            order = (0, *max(x.modified for x in files), int(copy[1]) if copy else 0)
            download.add(found[0], Upload(top, tuple(files), order, stands_for))
    for person, uploads in attempts.items():
        # Each folder of the exchange holds the whole of the work, so the last one is enough.
        dated = {context.clock.utc(x.stamp): x for x in uploads if x.stamp}
        is_ordered = all(x.stamp for x in uploads)
        download.add_attempts(person, [dated[max(dated)]] if is_ordered else uploads)
    return download


def _is_work(member: Member) -> bool:
    return len(member.parts) > 1 or may_hold_notebook(member.path)


def _inside(files: list[Member], context: Context) -> list[Member]:
    """Return the contents of a student's folder, or of its folder for this assignment."""
    files = [replace(x, parts=x.parts[1:]) for x in files]
    if any(len(x.parts) == 1 and is_notebook(x.path) for x in files):
        return files
    own = (context.assignment,)
    within = [replace(x, parts=x.parts[1:]) for x in files if x.parts[:-1][:1] == own]
    return within or [x for x in files if x.parts[0] not in context.other_assignments]


def _named_in(stem: str, bare: str, directory: Directory) -> tuple[list[Person], str]:
    """Return the students whose ids a name holds as whole words, and how it spells one of them."""
    for whole in (stem, bare):
        if found := directory.with_folder(whole):
            return found, whole
    # Dots and hyphens join the words of a login: "s001.b" is not "s001".
    words = [x for x in re.split(r"[\s_,+()]+", bare) if x.strip("-.")]
    named = {x: word for word in words for x in directory.with_folder(word.strip("-."))}
    named = {x: word for x, word in named.items() if _is_meant(x, word, words, directory)}
    return list(named), next(iter(named.values()), "")


def _is_meant(person: Person, word: str, words: list[str], directory: Directory) -> bool:
    """Tell the student's id from a version, a date or a time that happens to equal it."""
    if not word.strip("-.").isdecimal():
        return True
    rest = [x for x in words if x != word and x.strip("-.")]
    runs = {" ".join(rest[i : i + n]) for n in range(2, 6) for i in range(len(rest))}
    if namesakes := {x for run in runs for x in directory.with_name(run)}:
        return person in namesakes
    is_named = not set(name_key(person.name).split()).isdisjoint(name_key(" ".join(rest)).split())
    is_alone = not any(re.fullmatch(r"[\d.:-]+", x) for x in rest)
    return len(word) > 2 and (is_named or is_alone or (word == words[0] and len(word) > 4))
