"""Cutting typed mathematics into tokens, and typed matrices into entries."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from itertools import accumulate

from lssc.errors import LsscValueError, TooLargeError

LONGEST = 20_000

FUNCTIONS = frozenset(
    {"exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sqrt", "log", "ln", "abs", "Abs"}
    | {"asin", "acos", "atan", "arcsin", "arccos", "arctan", "atan2"}
    | {"step", "Heaviside", "heaviside", "delta", "impulse", "DiracDelta", "KroneckerDelta"}
)
GREEK = frozenset(
    {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"}
    | {"lambda", "lamda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "phi", "chi", "psi"}
    | {"omega"}
)

_SPELLINGS = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("·×⋅∙∗", "*")
    | dict.fromkeys("′’´", "'")
    | {"÷": "/", "⁄": "/", "″": "''", "‴": "'''", "{": "(", "}": ")", "\u200b": "", "\ufeff": ""}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᵏᵗⁿ", "0123456789-+ktn")
_TOKEN = re.compile(
    r"(?P<space>\s*)(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*|[α-ωΑ-Ω][0-9]*(?:_[A-Za-z0-9]+)?)"
    r"|(?P<sign>\*\*|[-+*/^()\[\],'=√])|(?P<other>\S))"
)


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    spaced: bool = False


def unreadable(text: str, reason: str) -> LsscValueError:
    """Return the error for text that cannot be read."""
    shown = text if len(text) <= 60 else text[:57] + "..."
    return LsscValueError(f"Cannot read {shown!r}: {reason}")


def normalized(text: str) -> str:
    """Replace typographic signs by the ones on a keyboard."""
    if len(text) > LONGEST:
        raise TooLargeError(f"The text has {len(text)} characters; the limit is {LONGEST}.")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᵏᵗⁿ]+", lambda m: f"^({m[0].translate(_RAISED)})", text)
    dotted = unicodedata.normalize("NFKD", text.translate(_SPELLINGS))
    return dotted.replace("\u0307", "'").replace("\u0308", "''")


def _greek(name: str) -> str:
    words = unicodedata.name(name[0], "GREEK").lower().split()
    spelled = "lambda" if words[-1] == "lamda" else words[-1]
    return (spelled.title() if "capital" in words else spelled) + name[1:]


def _separated(name: str, following: str, variables: Collection[str], text: str) -> list[str]:
    """Read 'bs' as b·s and 'te^' as t·e^, where s or t is the variable."""
    if name.endswith("_") and following in ("(", "["):
        raise unreadable(text, f"write the subscript of {name[:-1]} without brackets, as in x_1.")
    if name in FUNCTIONS or name.lower() in GREEK or name in variables or "_" in name:
        return [name]
    endings = FUNCTIONS if following == "(" else {"e"} if following == "^" else set()
    for ending in endings:
        head = name.removesuffix(ending)
        if head != name and (head in variables or re.fullmatch(r"[A-Za-z]\d*", head)):
            return [head, ending]
    if re.fullmatch("[a-cw]T", name):
        return list(name)
    for variable in variables:
        if variable in ("t", "k") and following == "^" and re.fullmatch(f"{variable}[a-z]", name):
            return list(name)
        head = name.removesuffix(variable)
        if head != name and (head in GREEK or re.fullmatch(r"[A-Za-z]\d*", head)):
            return [head, variable]
        if name in (variable + "T", variable + "pi"):
            return [variable, name.removeprefix(variable)]
        if variable in name[1:] and re.fullmatch("[A-Za-z]{3}", name):
            raise unreadable(
                text,
                f"{name!r} could be one name or a product with {variable}. "
                "Put * between the factors, or an underscore in the name.",
            )
    return [name]


def tokenize(text: str, variables: Collection[str] = ()) -> list[Token]:
    """Return the tokens of an expression, and a last one of kind "end"."""
    tokens = []
    plain = normalized(text).strip()
    for match in _TOKEN.finditer(plain):
        kind, spaced = match.lastgroup or "", bool(match["space"])
        word = match[kind]
        if kind == "other":
            raise unreadable(text, f"{word!r} has no meaning here.")
        if kind != "name":
            tokens.append(Token(kind, "^" if word == "**" else word, spaced))
        elif not word.isascii():
            tokens.append(Token(kind, _greek(word), spaced))
        else:
            names = _separated(word, plain[match.end() : match.end() + 1], variables, text)
            tokens += [Token(kind, name, spaced and i == 0) for i, name in enumerate(names)]
    return [*tokens, Token("end", "")]


def spaced_products(text: str, names: Collection[str], variable: str = "") -> str:
    """Part a word such as "aT" into its letters, where each of them is one of the names."""

    def parted(match: re.Match[str]) -> str:
        word = match[0]
        # The parser itself parts a letter from the variable, and keeps "1/ms" as one denominator.
        whole = (
            (len(word) == 2 and word[1] in variable)
            or word in names
            or word in FUNCTIONS
            or word.lower() in GREEK
        )
        return word if whole or not all(x in names for x in word) else " ".join(word)

    return re.sub(r"(?<![A-Za-z_])[A-Za-z]{2,4}(?!\w)", parted, text) if len(names) > 1 else text


def _cut(text: str, separators: str) -> list[str]:
    """Split at the separators that lie outside all brackets."""
    pieces, depth, start = [], 0, 0
    for i, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if depth == 0 and character in separators:
            pieces.append(text[start:i])
            start = i + 1
    return [piece.strip() for piece in (*pieces, text[start:])]


def _entries(row: str) -> list[str]:
    entries = _cut(row.rstrip(", "), ",")
    if len(entries) > 1:
        return entries
    # As in MATLAB, "1 -2" is two entries and "1 - 2" is one.
    entries = []
    for word in filter(None, _cut(row.rstrip(", "), " \t")):
        if entries and (entries[-1][-1] in "+-±*/^" or word in "+-" or word[0] in "±*/^"):
            entries[-1] += " " + word
        else:
            entries.append(word)
    return entries


def listed_cells(text: str) -> list[str]:
    """Return the members of "-1, -2 ± 3j" or "{-1; -2}", with both signs of a ±."""
    plain = normalized(text).strip().replace("+/-", "±")
    if plain[:1] + plain[-1:] in ("[]", "()") and _encloses(plain):
        plain = plain[1:-1]
    members = [x for row in _cut(plain.replace(" and ", ","), ";\n") for x in _entries(row)]
    return [x.replace("±", sign) for x in members for sign in ("+-" if "±" in x else "+")]


def _encloses(text: str) -> bool:
    """Say whether the first bracket closes only at the end."""
    depths = accumulate((x in "([") - (x in ")]") for x in text[:-1])
    return all(depth > 0 for depth in depths)


def matrix_cells(text: str) -> list[str] | list[list[str]] | None:
    """Return the entries of "[0 1; -2 -3]" or "[[0, 1], [-2, -3]]", or None if it is no matrix."""
    plain = normalized(text).strip()
    if plain.startswith("[") and plain.endswith("]'"):
        cells = matrix_cells(plain[:-1]) or []
        rows = [cells] if cells and isinstance(cells[0], str) else cells
        if len(set(map(len, rows))) > 1:
            raise unreadable(text, "its rows differ in length.")
        return [list(column) for column in zip(*rows, strict=True)]
    if not (plain.startswith("[") and plain.endswith("]")):
        return None
    inside = plain[1:-1].strip()
    if inside.startswith("["):
        rows = [row for row in _cut(inside, ",; \n\r") if row]
        if not all(row.startswith("[") and row.endswith("]") for row in rows):
            raise unreadable(text, "each row needs its own pair of square brackets.")
        return [_entries(row[1:-1]) for row in rows]
    table = [_entries(row) for row in _cut(inside, ";\n\r") if row]
    return table if len(table) > 1 else table[0] if table else []
