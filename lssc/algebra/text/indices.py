"""Formulas in another letter than k or t, such as the n of y[n]."""

import re
from collections.abc import Collection
from typing import Any

from sympy import Basic, Expr, Function, Pow, Symbol

from lssc.algebra.text.symbols import symbols_of
from lssc.algebra.text.tokens import FUNCTIONS, GREEK, normalized
from lssc.errors import LsscValueError

PERIOD = r"T_?[s0]|T|h|Delta_t"
"""The names that a period has in an argument such as kT + T."""

_WORD = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[α-ωΑ-Ω]_\w+|([A-Za-z][A-Za-z0-9_]*)")


def _factors(word: str, following: str, letter: str) -> list[str]:
    """Part a word at the letter where the parser would part it at k: "an", "nT", "na^n"."""
    head, tail = word.removesuffix(letter), word.removeprefix(letter)
    called = following[:1] in ("(", "[")
    if word == letter or word in FUNCTIONS:
        return [word]
    if tail != word and called and tail in ("u", "x", "y", *FUNCTIONS):
        return [letter, tail]
    if word.lower() in GREEK or re.match(rf"[(\[]\s*{letter}\b", following):
        return [word]
    if word == letter + "y":
        return [letter, tail]
    if head != word and (head in GREEK or re.fullmatch(r"[A-Za-z]\d*", head)):
        return [head, letter]
    raised = following.startswith("^") and len(tail) == 1
    return (
        [letter, tail]
        if tail != word and (raised or re.fullmatch(f"pi|{PERIOD}", tail))
        else [word]
    )


def relettered(given: Any, letter: str, variable: Symbol, whole: Collection[str] = ()) -> Any:
    """Write text, a SymPy value or a list of them in the variable in place of the letter.

    Anything else is returned as it is. The names in whole are not taken for products.

    Examples
    --------
    >>> relettered("3n + sin(wn)", "n", Symbol("k"))
    '3k + sin(wk)'
    """
    if letter == variable.name:
        return given
    if isinstance(given, list | tuple):
        return [relettered(x, letter, variable, whole) for x in given]
    if isinstance(given, Basic) or getattr(given, "is_Matrix", False):
        symbols = given.free_symbols
        names = {x.name for x in symbols if isinstance(x, Symbol)}
        result = given.xreplace({x: variable for x in symbols if str(x) == letter})
    elif isinstance(given, str):
        text, names = normalized(given), set()

        def renamed(match: re.Match[str]) -> str:
            if not match[1] or (match[1] in whole and match[1] != variable.name):
                return match[0]
            factors = _factors(match[1], text[match.end() :], letter)
            names.update(factors)
            # The parser itself parts "ak", and keeps 1/ak as one denominator.
            gap = " " * (factors[0] == letter)
            return gap.join(variable.name if x == letter else x for x in factors)

        result = _WORD.sub(renamed, text)
    else:
        return given
    if letter not in names:
        return given
    if variable.name in names:
        raise LsscValueError(
            f"Both {letter} and {variable} appear. Time here is {letter}, which results call "
            f"{variable}: give the parameter {variable} another name, such as {variable}0."
        )
    return result


def inner_names(formula: Expr) -> set[str]:
    """Return the names that stand in an exponent or in the argument of a function."""
    inner = [x.exp for x in formula.atoms(Pow)] + list(formula.atoms(Function))
    return {x.name for x in symbols_of(inner)}


def hides(name: str, letter: str) -> bool:
    """Say whether a name, such as jwn or wnT, could be a product with the letter."""
    product = re.fullmatch(f"[A-Za-z]{{0,3}}{letter}(?:{PERIOD})?", name)
    return bool(product) and name.lower() not in GREEK


def require_parted(formula: Expr, letter: str, known: Collection[str] = ()) -> None:
    """Refuse a name that may hold the letter, where time is to be expected: e^(jwn)."""
    for name in sorted(inner_names(formula) - {letter, *known}):
        if hides(name, letter):
            raise LsscValueError(
                f"{name!r} could be one name or a product with {letter}. "
                "Put * between the factors, or an underscore in the name."
            )
