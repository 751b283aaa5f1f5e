"""Whether the id that was typed into a notebook is the student's own."""

from collections.abc import Iterable

from lssc.errors import LsscValueError
from lssc.problems.identity import normalized, read_id


def is_typed(typed: object) -> bool:
    try:
        read_id(typed)
    except (LsscValueError, ValueError):
        return False
    return True


def _key(text: str) -> str:
    return text.lstrip("0") if text.isdigit() else text


def is_own(typed: object, ids: Iterable[str]) -> bool:
    """A number may have lost its leading zeros, in a spreadsheet or by being typed unquoted.

    Examples
    --------
    >>> is_own(" S001", ["s001"]), is_own(4217, ["004217"]), is_own("s002", ["s001"])
    (True, True, False)
    """
    if not is_typed(typed):
        return False
    text, known = read_id(typed), {normalized(name) for name in ids}
    # Zeros may be dropped but not added, or a student could try variants until one was a friend's.
    return text in known or text in map(_key, known)
