"""What follows a formula and bears on its value: its range, first values and definitions."""

import re

from lssc.algebra.text.ambiguity import Doubt, choose

_FROM_ONE = Doubt("Write k ≥ 0 if the formula holds at k = 0 too.", conventional=True)
_MOST_CLAUSES, _MOST_USES = 4, 12

_WORDS = r"\b(?:and|valid|for|from|all|every|when|if|where|with|only|at|ROC)\b"
_OPENING = rf"(?:[,;:∀\s]|{_WORDS}|\((?=[^()]*(?:\([^()]*\)[^()]*)?\)$)){{1,12}}"
_SIZE = r"(?:\| ?z ?\||abs\(z\)|Re ?\(? ?s\b ?\)?)"
_BOUND = r"[-\w./^() ]{1,30}?"


def _ending(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"{_OPENING}(?:{pattern})\)?$")


_REGION = _ending(rf"{_SIZE} ?(?:>=?|≥){_BOUND}|[-\d./]+ ?< ?{_SIZE}")
_BEFORE_START = _ending(
    r"else 0|(?:\w+[(\[][tk][)\]] ?= ?)?(?:0|zero),? {0,9}"
    r"(?:otherwise|else(?:where)?|(?:for |if )?[tk] ?< ?0)"
)
_RANGE = _ending(
    r"[tk] ?(?P<sign>>=|≥|=>|>) ?(?P<start>\d+)|(?P<low>\d+) ?(?P<less><=?|≤) ?[tk](?: ?< ?∞)?"
    r"|[tk] ?= ?(?:0, ?1(?:, ?2(?:, ?3(?:, ?4)?)?)?|(?P<one>1), ?2(?:, ?3(?:, ?4)?)?)[ ,.]*"
    r"|(?<=from )[tk] ?= ?(?P<since>\d+)(?: on(?:wards?)?)?|[tk] ?(?:∈|in) ?(?:N_?0?|\[0, ?∞)"
)
_FIRST_VALUE = _ending(
    r"\w+'*[(\[](?P<at>\d)[)\]] ?= ?(?P<value>[-\d./]+)"
    r"|(?P<other>[-\d./]+),? {1,9}(?:for |if |at )?k ?= ?(?P<where>\d)"
)
_DEFINITION = _ending(r"(?P<name>[A-Za-z]\w?) ?= ?(?P<value>(?:[^=,()]|\([^=,()]*\)){1,80}?)")
_OF_THE_QUESTION = ("T", "Ts", "dt", "s", "z")


def _before(text: str, found: re.Match[str] | None) -> str | None:
    """Return what stands before a clause, if that is a value and the clause is set off from it."""
    if found is None or not re.match(rf"\s*(?:[,;:∀(]|{_WORDS})|.*[<>≤≥∈]", found[0]):
        return None
    head = text[: found.start()]
    return head if re.search(r"[^=≈\s]$", head) else None


def split_condition(text: str, variable: str) -> tuple[str, str]:
    """Return the text before its conditions, and a template that makes a formula obey them.

    Examples
    --------
    >>> split_condition("2^(k-1) for k >= 1, f[0] = 3", "k")
    ('2^(k-1)', '({})(step(k - 1)) + (3) delta(k - 0)')
    """
    if variable not in ("t", "k"):
        return _before(text, _REGION.search(text)) or text, "{}"
    firsts: dict[int, str] = {}
    bound: re.Match[str] | None = None
    for _ in range(_MOST_CLAUSES):
        text = _BEFORE_START.sub("", text)
        if bound is None and (head := _before(text, found := _RANGE.search(text))):
            text, bound = head, found
        elif (found := _FIRST_VALUE.search(text)) and (head := _before(text, found)):
            text, firsts[int(found["at"] or found["where"])] = (
                head,
                found["value"] or found["other"],
            )
        else:
            break
    start = (
        int(bound["start"] or bound["low"] or bound["one"] or bound["since"] or 0) if bound else 0
    )
    if variable == "t":
        return text, f"({{}}) step(t - {start})" if start else "{}"
    if bound and (bound["sign"] == ">" or bound["less"] == "<"):
        start += bool(start or firsts or choose(_FROM_ONE))
    if not start and not firsts:
        return text, "{}"
    window = f"step(k - {start})" + "".join(f" - delta(k - {at})" for at in firsts if at >= start)
    return text, f"({{}})({window})" + "".join(
        f" + ({x}) delta(k - {at})" for at, x in firsts.items()
    )


def with_definitions(text: str) -> str:
    """Put in the values that follow a formula, and drop those that only repeat the question.

    Examples
    --------
    >>> with_definitions("z/(z - a), where a = e^-T and T = 0.1")
    'z/(z - (e^-(0.1)))'
    """
    for _ in range(_MOST_CLAUSES):
        head = _before(text, found := _DEFINITION.search(text))
        if found is None or head is None or found["name"] in "tk":
            break
        uses = re.compile(rf"(?<![A-Za-z_]){found['name']}(?![A-Za-z_]|\w*\s*=)")
        if found["name"] not in _OF_THE_QUESTION and not uses.search(head):
            break
        value = f"({found['value']})".replace("\\", "")
        text = head if found["name"] in ("s", "z") else uses.sub(value, head, count=_MOST_USES)
    return text
