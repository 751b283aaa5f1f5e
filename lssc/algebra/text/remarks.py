"""What people write around an answer: its name before it, and a remark after it.

Only what cannot change the value is dropped. Anything else is left for the parser to refuse.
"""

import re
from decimal import Decimal

from lssc.algebra.text.parser import parse
from lssc.algebra.text.tokens import cut, is_enclosed, is_known_word, unreadable
from lssc.errors import LsscError

_INTRODUCTION = re.compile(
    r"(?:(?:the|an?(?= \w{3})|and|answer|single|simple|one|two|three|real|complex|poles?|zeros?"
    r"|eigenvalues?|roots?|rank|dc|gain|limit|initial|final|value|samples|is|are|at|of|about"
    r"|approx|approximately)[.:]? +)*[~ ]*(?=\S)",
    re.IGNORECASE,
)
_NAME = r"[A-Za-z](?:[(\[]\w[)\]])?"
_NOT_A_NAME = re.compile(
    rf"-?[\d.]* ?\w+[(\[][tk] ?[-+] ?\d+[)\]]|(?:-|-?[\d.]+) ?{_NAME}|{_NAME} ?[-+] ?[\d.]+"
    r"|\w'+(?:\(t\))?|d\w/dt|.*\([sz]\)/[sz]"
)
_DECIMAL = re.compile(r"-?\d+\.?\d*")
_PRECISION = r"(?:(?:rounded )?to )?\d ?(?:s\.?f|sig|d\.?p|dec)"
_REASON = rf"(?:because|since|so|which|hence|therefore|by|from|using|checked|i\.e|{_PRECISION})\b"
_REMARK = re.compile(
    rf"(?:[,;] ?| )(?:-+>? |=> |→ )?\(?{_REASON}.*| as [tk] ?(?:→|->|goes|tends|grows).*"
    r"|(?:[,;]| -+>?| →) ?(?:not |fully |full |un)?(?:controllable|observable|stable|rank)$"
    r"|(?<=^\d) ?(?:<|out of) ?\d\b.*",
    re.DOTALL,
)
_IN_WORDS = re.compile(r" \(([\w .,'-]{3,200})\)$|[,;] *([a-z]{3,} [A-Za-z .,'-]{2,200})$")
_ONE_WORD = re.compile(r"exact|full|real")
_HEDGES = re.compile(r"\b(?:or|maybe|times|plus|minus|over|divided|squared|negative|[tk])\b")
_TIMES = {"double": 2, "twice": 2, "repeated": 2, "triple": 3, "thrice": 3}
_MULTIPLICITY = re.compile(
    rf"\(? ?(?:({'|'.join(_TIMES)})(?: pole| root| zero)?|(?:with )?mult(?:iplicity|\.)? ?(\d)"
    r"|(?<=\()[x*] ?(\d)|(\d) times) ?\)?$"
)


def without_remark(text: str) -> str:
    """Drop closing punctuation, and a reason or a remark in words."""
    text = re.sub(r"(?:[,;\s]|\.\.\.|(?<!\d)\.|\.$){1,12}$", "", text)
    found = _REMARK.search(text)
    if found and found.start() and not re.search(r"\b(?:or|maybe)\b|from [tk]\b", found[0]):
        return text[: found.start()].rstrip(" ,;")
    found = _IN_WORDS.search(text)
    if found is None or _HEDGES.search(found[0]) or _MULTIPLICITY.search(text):
        return text
    words = [x for x in re.findall("[A-Za-z]{3,}", found[0]) if not is_known_word(x)]
    is_prose = len(words) > 1 or (words and (len(words[0]) > 5 or _ONE_WORD.match(words[0])))
    return text[: found.start()].rstrip(" ,;") if is_prose else text


def _is_rounding_of(last: str, exact: str) -> bool:
    try:
        value, shown = parse(exact), Decimal(last)
        return bool(abs(value - parse(last)) < 10 ** int(shown.as_tuple().exponent))
    except (LsscError, ArithmeticError, TypeError, ValueError):
        return False


def _is_link(piece: str, last: str) -> bool:
    """Say whether what precedes an equals sign is a name, or working that leads to the last."""
    if _DECIMAL.fullmatch(piece) and _DECIMAL.fullmatch(last):
        return _is_rounding_of(last, piece)
    listed = cut(piece, ",;")
    if len(listed) > 1 and not all(re.fullmatch(r"[^\W\d]\w*|\d", x) for x in listed[1:]):
        return False
    return not re.search(r"[!<>≤≥]$|^[-\d.][^=]*(?:,|\b(?:at|for|with|when|if)\b)", piece)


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
    if not all(_is_link(piece, last) for piece in before):
        raise unreadable(text, "it is unclear which part is the answer. Give the value alone.")
    if before and "." in last and _is_rounding_of(last, before[-1]):
        return before[-1]
    if last == "0" and before and re.search(r"[sz]\^", before[-1]):
        return before[-1]
    introduction = _INTRODUCTION.match(last)
    return last[introduction.end() :] if introduction else last


def named_members(text: str) -> list[tuple[str, str]]:
    """Return each name and value of "p1 = -1, p2 = -2"; or nothing, unless several are named."""
    if text.count("=") + text.count("≈") < 2:
        return []
    inside = re.sub(r"(?<==)\s+", " ", text[1:-1] if is_enclosed(text) else text)
    inside = re.sub(r"\b(?:and|or)\b(?=[^=]{0,20}=)|&", ",", inside)
    # With only spaces between them, the names are known by their common first letter.
    if stem := re.search(r"([^\W\d])\w{0,6}(?:[(\[]\w[)\]])? ?=", inside):
        inside = re.sub(rf"(?<=[\d)\]ij]) +(?={stem[1]}\w{{0,6}}([(\[]\w[)\]])? ?=)", ",", inside)
    members = [x for x in cut(inside, ",;\n") if x]
    if sum(len(cut(member, "=≈")) > 1 for member in members) < 2:
        return []
    return [(cut(x, "=≈")[0], without_name(x)) for x in members]


def repeated(member: str) -> list[str]:
    """Return "-2 (double)" as often as it says."""
    found = _MULTIPLICITY.search(member)
    if found is None:
        return [member]
    count = next(filter(None, found.groups()))
    return [member[: found.start()].strip()] * (_TIMES.get(count) or int(count))
