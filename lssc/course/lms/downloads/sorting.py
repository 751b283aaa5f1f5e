"""Tell which LMS made a download, if any did, and have its files sorted by student."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lssc.course.errors import CourseError
from lssc.course.lms.downloads import blackboard, brightspace, canvas, moodle, plain
from lssc.course.lms.downloads.archives import LEAVES, Member
from lssc.course.lms.downloads.uploads import Context, Download, may_hold_notebook
from lssc.course.lms.people import Directory

_SORTERS = {x.SOURCE: x.sort for x in (blackboard, brightspace, canvas, moodle)}


def sort_download(members: Sequence[Member], context: Context) -> Download:
    """Sort `members` by student. With no roster, a student who is new gets no nbgrader id yet."""
    refused = {x.path: LEAVES for x in members if x.fault == LEAVES}
    members = [x for x in members if x.fault != LEAVES]
    while folder := _wrapper(members):
        inner = [replace(x, parts=x.parts[1:]) for x in members if len(x.parts) > 1]
        if plain.is_one_student(folder, inner, context):
            break
        beside = (x.path for x in members if len(x.parts) == 1)
        refused |= dict.fromkeys(beside, f"it lies outside {folder}, which holds the submissions")
        members = inner
    tops = {member.parts[0] for member in members} - {brightspace.INDEX}
    if 2 * sum(bool(canvas.ANONYMOUS.fullmatch(top)) for top in tops) > len(tops):
        raise CourseError(
            "This Canvas download is anonymous, and Canvas's gradebook file does not say whose "
            "each file is. Turn off anonymous grading for the assignment, and download it again."
        )
    sources = {
        top: found for top in sorted(tops) if (found := _source(top, tops, context.directory))
    }
    source, count = (Counter(sources.values()).most_common(1) or [("", 0)])[0]
    if 2 * count < len(tops) or (
        source == canvas.SOURCE and not canvas.are_its_own(list(sources), context.directory)
    ):
        source = ""
    # Another LMS's numbers and dates must not be taken for ids. Canvas's shape is too common.
    strays = {x: y for x, y in sources.items() if y != source and (source or y != canvas.SOURCE)}
    refused |= {x: f"it is named as in a {y}, unlike the rest" for x, y in strays.items()}
    members = [x for x in members if x.parts[0] not in strays]
    download = _SORTERS.get(source, plain.sort)(members, context)
    download.unmatched |= refused
    return download


def _source(top: str, tops: set[str], directory: Directory) -> str | None:
    """Go by how a name starts, since the rest is the student's and may mimic any LMS."""
    if brightspace.NAME.fullmatch(top):
        return brightspace.SOURCE
    by_moodle, by_canvas = moodle.NAME.fullmatch(top), canvas.NAME.fullmatch(top)
    attempt = blackboard.NAME.fullmatch(top)
    if attempt and (attempt["word"] == "attempt" or f"{attempt['label']}.txt" in tops):
        # "HW_1_00901_attempt_..." has Canvas's shape too.
        owners = directory.with_id("canvas", by_canvas["id"]) if by_canvas else []
        rival = by_moodle or (by_canvas if any(x.of_kind("canvas") for x in owners) else None)
        if rival is None or rival.start("file") > attempt.start("time"):
            return blackboard.SOURCE
    return moodle.SOURCE if by_moodle else canvas.SOURCE if by_canvas else None


def _wrapper(members: Sequence[Member]) -> str | None:
    """Return the one folder that holds all the work, unless an LMS made it for a student."""
    folders = {x.parts[0] for x in members if len(x.parts) > 1}
    loose = [x.path for x in members if len(x.parts) == 1]
    if len(folders) != 1 or any(map(may_hold_notebook, loose)):
        return None
    (folder,) = folders
    return None if moodle.NAME.fullmatch(folder) or brightspace.NAME.fullmatch(folder) else folder
