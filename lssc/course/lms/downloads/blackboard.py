"""Find whose each file is in a Blackboard download, which has a text file about each attempt."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from lssc.course.lms.downloads.archives import UNREADABLE, Member
from lssc.course.lms.downloads.times import Stamp, read_stamp
from lssc.course.lms.downloads.uploads import Context, Download, Upload
from lssc.course.lms.people import Directory, Person, names_agree

SOURCE = "Blackboard download"

# The sender is the assignment's title and a username, and the word is "attempt" in English.
NAME = re.compile(
    r"(?P<label>(?P<sender>.[^_]*_.+?)_(?P<word>[^\W\d_]+)_(?P<time>20\d\d(?:-\d\d){5}))"
    r"(?:_(?P<file>.+)|(?P<ending>\.\w+))",
    re.DOTALL,
)
_LONGEST_SUMMARY = 10**6


@dataclass(frozen=True)
class _Summary:
    """What the text file of an attempt says. Its labels are translated, so its shape is read."""

    name: str = ""
    username: str = ""
    stamp: Stamp | None = None
    files: dict[str, str] = field(default_factory=dict)
    """The student's name for each file, by its name in the download."""


def sort(members: Sequence[Member], context: Context) -> Download:
    download, directory = Download(SOURCE), context.directory
    has_roster = directory.has_roster
    attempts = {x["label"]: x for member in members if (x := NAME.fullmatch(member.parts[0]))}
    texts = {x.path.removesuffix(".txt"): x for x in members if x.path.endswith(".txt")}
    summaries = {x: _read_summary(texts[x]) if x in texts else _Summary() for x in attempts}
    files = _files(members, summaries, download)
    stated = {attempts[label]["sender"]: x for label, x in summaries.items() if x.username}
    usernames = _usernames({x["sender"] for x in attempts.values()}, stated, directory)
    zones = {x.stamp.zone for x in summaries.values() if x.stamp}
    zone = zones.pop() if len(zones) == 1 else ""
    uploads: dict[Person, list[Upload]] = defaultdict(list)
    for label, match in attempts.items():
        username = usernames[match["sender"]]
        name = stated.get(match["sender"], _Summary()).name
        found = directory.with_id("login", username) if username else []
        # A username that the roster lacks may be a classmate's student number.
        found = [x for x in found if _has_login(x, username or "") or names_agree(x.name, name)]
        if username and not found and not has_roster:
            found = [Person(last_name=name, ids=[("login", username)], listed=False)]
            directory.add(found[0])
        if len(found) != 1:
            download.unmatched[label] = (
                f'the roster has {"several students" if found else "nobody"} with the username "'
                f"{username}\" (give Blackboard's gradebook file as --roster)"
                if username
                else "its name may be split into a title and a username in several ways"
            )
            continue
        stamp = summaries[label].stamp or read_stamp(f"{match['time']} {zone}")
        uploads[found[0]].append(Upload(label, tuple(files[label]), stamp=stamp))
    for person, own in uploads.items():
        # An attempt of text alone does not make the files of another late.
        download.add_attempts(person, [x for x in own if x.members] or own)
    return download


def _has_login(person: Person, username: str) -> bool:
    return username.casefold() in map(str.casefold, person.of_kind("login"))


def _read_summary(member: Member) -> _Summary:
    if member.fault:
        return _Summary()
    try:
        with member.open() as file:
            data = file.read(_LONGEST_SUMMARY)
    except UNREADABLE:
        return _Summary()
    lines = [x for x in data.decode("utf-8-sig", "replace").splitlines() if x.strip()]
    # The student's own comments lie between the first lines and the last, and may mimic either.
    who = re.fullmatch(r"[^:]*: *(.*?) *\(([^()]+)\) *", lines[0][:500]) if lines else None
    last = []
    while len(data) < _LONGEST_SUMMARY and lines and lines[-1][0] in "\t ":
        last.append(lines.pop().partition(":")[2].strip())
    stamp = read_stamp(lines[2][:500]) if lines[2:] else None
    name, username = who.groups() if who else ("", "")
    return _Summary(name, username, stamp, dict(zip(last[::2], last[1::2], strict=False)))


def _files(
    members: Sequence[Member], summaries: dict[str, _Summary], download: Download
) -> dict[str, list[Member]]:
    """Return each attempt's files under the student's names, though Blackboard mangled them."""
    claims = defaultdict(list)
    for label, summary in summaries.items():
        for name in summary.files:
            claims[name].append(label)
    files = defaultdict(list)
    for member in members:
        top, match = member.parts[0], NAME.fullmatch(member.parts[0])
        labels = [match["label"]] if match else claims[top]
        if len(labels) != 1:
            download.unmatched[top] = f"it is not named as in a {SOURCE}"
        elif top != f"{labels[0]}.txt":
            own = match and (match["file"] or f"file{match['ending']}")
            name = re.split(r"[/\\]", summaries[labels[0]].files.get(top, ""))[-1] or own or top
            files[labels[0]].append(replace(member, parts=(name, *member.parts[1:])))
    return files


def _usernames(
    senders: set[str], stated: dict[str, _Summary], directory: Directory
) -> dict[str, str | None]:
    """Split each "title_username", though both may hold "_". The others' titles settle a doubt."""
    splits, likely = {}, Counter[str]()
    for sender in senders:
        every = {sender[: x.start()]: sender[x.end() :] for x in re.finditer("_(?=.)", sender)}
        said = stated.get(sender, _Summary()).username
        splits[sender] = {title: x for title, x in every.items() if x == said} or every
        likely.update(
            title
            for title, x in splits[sender].items()
            if x == said or directory.with_id("login", x)
        )
    shared = Counter(title for found in splits.values() for title in found)
    usernames = {}
    for sender, found in splits.items():
        best, *rest = sorted(found, key=lambda x: (likely[x], shared[x], len(x)), reverse=True)
        usernames[sender] = None if rest and likely[rest[0]] == likely[best] > 0 else found[best]
    return usernames
