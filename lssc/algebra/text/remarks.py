"""What people write around an answer: its name before it, and a condition or a remark after it."""

import re
from decimal import Decimal

from lssc.algebra.parsing import parse
from lssc.algebra.text.readings import Doubt, choose
from lssc.algebra.tokens import cut, is_enclosed, is_known_word, unreadable
from lssc.errors import LsscError

_MOST_DEFINITIONS, _MOST_USES = 3, 12
_FROM_ONE = Doubt("Write k ≥ 0 if the formula holds at k = 0 too.", conventional=True)

_INTRODUCTION = re.compile(
    r"(?:(?:the|an?(?= \w{3})|and|answer|single|simple|one|two|three|real|complex|poles?|zeros?"
    r"|eigenvalues?|roots?|rank|dc|gain|limit|initial|final|value|samples|is|are|at|of|about"
    r"|approx|approximately)[.:]? +)*[~ ]*(?=\S)",
    re.IGNORECASE,
)
_NOT_A_NAME = re.compile(
    r"-?[\d.]* ?\w+[(\[][tk] ?[-+] ?\d+[)\]]|(-|-?[\d.]+) ?[A-Za-z]([(\[]\w[)\]])?|.*\([sz]\)/[sz]"
)
_OPENING = r"(?:[,;:]|\b(?:and|valid|for|all|every|when|if|where|with|only)\b|∀|\s){1,12}"
_REGION = re.compile(
    rf"{_OPENING}\(?(?:ROC\b|\| ?z ?\||abs\(z\)|Re ?[({{]? ?s\b).{{0,60}}$", re.IGNORECASE
)
_BEFORE_START = re.compile(
    rf"{_OPENING}\(?(?:and )?(?:else 0|(?:\w+[(\[][tk][)\]] ?= ?)?(?:0|zero),? "
    r"{0,9}(?:otherwise|else(?:where)?|(?:for |if )?[tk] ?< ?0))\)?$"
)
_RANGE = re.compile(
    rf"{_OPENING}(?:\((?:for |valid for )?(?:all )?)?[tk] ?(?:(?P<sign>>=|≥|=>|>) ?(?P<start>\d+)"
    r"|= ?(?P<first>\d+)(?: ?, ?\d+)+[ ,.]*|∈ ?N0?)\)?$"
)
_FIRST_VALUE = re.compile(
    rf"{_OPENING}(?:\w+[(\[](?P<at>\d)[)\]] ?= ?(?P<value>[-\d./]+)"
    r"|(?P<other>[-\d./]+),? {1,9}(?:for |if |at )?k ?= ?(?P<where>\d))$"
)
_REMARK = re.compile(
    r"\((?P<inside>[^()]{1,200})\)$|(?:[,;] ?| )(?:-+>? |=> |→ )?(?=(?:because|since|so|which|hence"
    r"|therefore|as|by|from|using|i\.e|to \d ?(?:s\.?f|sig|d\.?p|dec))\b).*|(?:[,;]| -+>?| →) ?"
    r"(?:not |fully |full |un)?(?:controllable|observable|stable|rank)$",
    re.DOTALL,
)
_CLAUSE = re.compile(
    r"[,;] *(?!(?:and|for|valid|when|else|zero|with|where)\b)([a-z]{3,}) [a-z]{2,}\b.*"
)
_DEFINITION = re.compile(r"(?:,? \(?(?:with|where|for|and)|,) ([A-Za-z]\w?) ?= ?([^=,]{1,80}?)\)?$")
_HEDGES = re.compile(r"\b(?:or|maybe|times|plus|minus|over|divided|squared|negative)\b")
_TIMES = {"double": 2, "twice": 2, "repeated": 2, "triple": 3, "thrice": 3}
_MULTIPLICITY = re.compile(
    rf"\(? ?(?:({'|'.join(_TIMES)})(?: pole| root| zero)?|(?:with )?mult(?:iplicity|\.)? ?(\d)"
    r"|(?<=\()[x*] ?(\d)|(\d) times) ?\)?$"
)


def without_remark(text: str) -> str:
    """Drop closing punctuation, and a remark in words that cannot change the value."""
    text = re.sub(r"(?:[,;!\s]|\.\.\.|(?<!\d)\.|\.$){1,12}$", "", text)
    clause = _CLAUSE.search(text)
    if clause and not (
        is_known_word(clause[1]) or _HEDGES.search(clause[0]) or _MULTIPLICITY.search(text)
    ):
        text = text[: clause.start()]
    found = _REMARK.search(text)
    if found is None or not found.start() or _HEDGES.search(found[0]):
        return text
    if found["inside"]:
        words = re.findall(r"[A-Za-z]{3,}|s\.?f|d\.?p", found[0])
        spaced = text[found.start() - 1] == " "
        if not spaced or all(map(is_known_word, words)) or _MULTIPLICITY.search(text):
            return text
    return text[: found.start()].rstrip(" ,;")


def with_definitions(text: str) -> str:
    """Put in the values that follow a formula.

    Examples
    --------
    >>> with_definitions("z/(z - a), where a = e^(-T) and T = 0.1")
    'z/(z - (e^(-(0.1))))'
    """
    for _ in range(_MOST_DEFINITIONS * bool(re.search(r"\b(?:with|where|for)\b", text))):
        if (found := _DEFINITION.search(text)) is None or found[1] in "tk":
            break
        value = found[2] + ")" * (found[2].count("(") > found[2].count(")"))
        name = rf"(?<![A-Za-z_]){found[1]}(?![A-Za-z_]|\w*\s*=)"
        text = re.sub(name, f"({value})".replace("\\", ""), text[: found.start()], count=_MOST_USES)
    return text


def split_condition(text: str, variable: str) -> tuple[str, str]:
    """Return the text before its condition, and a template that makes a formula obey it.

    Examples
    --------
    >>> split_condition("2^(k-1) for k >= 1, f[0] = 3", "k")
    ('2^(k-1)', '({}) step(k - 1) + (3) delta(k - 0)')
    """
    if variable in ("s", "z"):
        return _REGION.sub("", text), "{}"
    text, pulses = _BEFORE_START.sub("", text), ""
    rest = text
    while variable == "k" and (first := _FIRST_VALUE.search(rest)):
        value, at = first["value"] or first["other"], first["at"] or first["where"]
        rest, pulses = rest[: first.start()], f"{pulses} + ({value}) delta(k - {at})"
    if not variable or (found := _RANGE.search(rest)) is None:
        return text, "{}"
    start = int(found["start"] or found["first"] or 0)
    if variable == "k" and found["sign"] == ">" and (start or pulses or choose(_FROM_ONE)):
        start += 1
    return rest[: found.start()], f"({{}}) step({variable} - {start}){pulses}" if start else "{}"


def _is_rounding_of(last: str, exact: str) -> bool:
    try:
        value, shown = parse(exact), Decimal(last)
        return bool(abs(value - parse(last)) < 10 ** int(shown.as_tuple().exponent))
    except (LsscError, ArithmeticError, TypeError, ValueError):
        return False


def without_name(text: str) -> str:
    """Return the value in "G(s) = ...", the last of a chain of equalities, or the exact one.

    Examples
    --------
    >>> [without_name(x) for x in ("y(t) = 2t", "poles at -1, -2", "gain = 10/3 ≈ 3.3")]
    ['2t', '-1, -2', '10/3']
    """
    *before, last = cut(re.sub(r":=|~=|==|[-=]>", "=", text), "=≈:→∈")
    if before and _NOT_A_NAME.fullmatch(before[0]):
        raise unreadable(text, f"it gives {before[0]}, and not the answer itself.")
    if before and "." in last and _is_rounding_of(last, before[-1]):
        return before[-1]
    if last == "0" and before and re.search(r"[sz]\^", before[-1]):
        return before[-1]
    introduction = _INTRODUCTION.match(last)
    return last[introduction.end() :] if introduction else last


def _as_comma(found: re.Match[str]) -> str:
    return "," if found[0].strip() else " "


def named_members(text: str) -> list[tuple[str, str]]:
    """Return each name and value of "p1 = -1, p2 = -2"; or nothing, unless several are named."""
    inside = text[1:-1] if is_enclosed(text) else text
    members = cut(re.sub(r"(?<==)\s+|\b(?:and|or)\b(?=.*=)|&", _as_comma, inside), ",;\n")
    if sum(len(cut(member, "=≈")) > 1 for member in members) < 2:
        return []
    return [(cut(x, "=≈")[0], without_name(x)) for x in members if x]


def repeated(member: str) -> list[str]:
    """Return "-2 (double)" as often as it says."""
    found = _MULTIPLICITY.search(member)
    if found is None:
        return [member]
    count = next(filter(None, found.groups()))
    return [member[: found.start()].strip()] * (_TIMES.get(count) or int(count))
