"""Set TeX as MathML, which a browser draws with no script. The TeX may be a student's."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import escape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_LONGEST = 4000
_MAY_SCROLL = 40
# A few nested macros expand to more than memory holds.
_MACRO = re.compile(r"\\((re)?new(command|environment)|[egx]?def|let|DeclareMathOperator)(?![a-z])")
_REWRITES = (
    (re.compile(r"\\\\\[[\w.]+\]"), r"\\\\"),
    (re.compile(r"\\(begin|end)\{(aligned|align\*?|eqnarray\*?)\}"), r"\\\1{split}"),
    (re.compile(r"\\(begin|end)\{gather(ed|\*)?\}"), r"\\\1{matrix}"),
    (re.compile(r"\\(begin|end)\{equation\*?\}"), ""),
    # latex2mathml sets a lone letter in italics regardless.
    (re.compile(r"\\mathrm\{([A-Za-z])\}"), r"\\text{\1}"),
    # Ungrouped, a row vector's brackets stretch to the height of the matrix beside it.
    (re.compile(r"\\begin\{[bBpvV]matrix\}"), r"{\g<0>"),
    (re.compile(r"\\end\{[bBpvV]matrix\}"), r"\g<0>}"),
)

# Only these elements and attributes are written, so a formula can hold no link, style or script.
_TOKENS = {"mi", "mn", "mo", "mtext"}
_ROWS = {"mrow", "mstyle", "mpadded", "mphantom", "menclose", "msqrt", "mspace"}
_TABLES = {"mtable", "mtr", "mtd"}
_PARTS = dict.fromkeys(("mfrac", "mroot", "msub", "msup", "munder", "mover"), 2)
_PARTS |= dict.fromkeys(("msubsup", "munderover"), 3)
_FLAGS = ("accent", "accentunder", "displaystyle", "largeop", "movablelimits", "stretchy")
_SIZES = ("width", "minsize", "maxsize", "linethickness")
_ATTRIBUTES = dict.fromkeys(_FLAGS, re.compile("true|false"))
_ATTRIBUTES |= dict.fromkeys(_SIZES, re.compile(r"[0-4](\.\d{1,4})?(em|ex|pt)?"))
_ATTRIBUTES |= {
    "class": re.compile("aligned|boxed|name|relation|ruled|ruled-right"),
    "columnalign": re.compile("left|right"),
    "form": re.compile("prefix|infix|postfix"),
    "mathvariant": re.compile("normal"),
    "scriptlevel": re.compile("[012]"),
}
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{1,6});")
_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]+)?)")
_FIRST_MARK = 70000
_MARK = re.compile(r"<mn>(7[0-9]{4})</mn>")
_ACCENTS = {"^": "ˆ", "~": "˜"}
_OPERANDS = set(")]}|!′⟩‖∞…")


def math_html(tex: str, *, display: bool) -> str:
    """Return the formula as HTML, or as it was typed if it cannot be set.

    Examples
    --------
    >>> math_html("x^2", display=False)
    '<math><msup><mi>x</mi><mn>2</mn></msup></math>'
    >>> math_html("x^", display=False)
    '<code>x^</code>'
    """
    tex = tex.strip()
    html = _set_by_shape(tex, display) if len(tex) <= _LONGEST and not _MACRO.search(tex) else None
    if html is None:
        return f"<code>{escape(tex)}</code>"
    if not display:
        return html
    focus = ' tabindex="0"' * (len(tex) > _MAY_SCROLL)
    return f'<span class="display"{focus}>{html}</span>'


def _set_by_shape(tex: str, display: bool) -> str | None:
    """Set a formula, reusing the work on any other that differs from it only in its numbers.

    The variants of a problem are such formulas, and reading TeX is most of the cost of a sheet.
    """
    for pattern, replacement in _REWRITES:
        tex = pattern.sub(replacement, tex)
    pieces = _NUMBER.split(tex)
    if form := _form(tuple(pieces[::2]), display):
        return form.format(*pieces[1::2])
    return _set(tex, display)


@lru_cache(maxsize=2048)
def _form(between: tuple[str, ...], display: bool) -> str | None:
    """Return the HTML with a field for each number, unless one of them is more than a number.

    In `x^12` or `\\hspace{2em}` the digits shape the formula, and no field can stand for them.
    """
    marks = [str(_FIRST_MARK + index) for index in range(len(between) - 1)]
    html = _set("".join(map(str.__add__, between, [*marks, ""])), display)
    if html is None or sorted(_MARK.findall(html)) != marks:
        return None
    html = html.replace("{", "{{").replace("}", "}}")
    return _MARK.sub(lambda mark: f"<mn>{{{int(mark[1]) - _FIRST_MARK}}}</mn>", html)


def _set(tex: str, display: bool) -> str | None:
    try:
        (row,) = convert_to_element(tex, display="block" if display else "inline")
        if len(row) == 1 and row[0].attrib.get("displaystyle") == "true" and row[0].tag == "mstyle":
            row, display = row[0], True
        _mend_signs(row)
        # Browsers break no line inside <math>, so each place for a break starts a new one.
        start = '<math displaystyle="true">' if display else "<math>"
        equations = [
            "<wbr>".join(f"{start}{''.join(map(_written, x))}</math>" for x in _sides(equation))
            for equation in _equations(row)
        ]
    except Exception:  # bad TeX raises errors of many unrelated types
        return None
    if len(equations) == 1 and "<wbr>" not in equations[0]:
        return equations[0]
    return " ".join(f'<span class="equation">{x}</span>' for x in equations)


def _equations(row: Element) -> Iterator[list[Element]]:
    r"""Split a formula at each \qquad."""
    equation: list[Element] = []
    for element in row:
        if element.tag == "mspace" and element.get("width") == "2em" and equation:
            yield equation
            equation = []
        else:
            equation.append(element)
    yield equation


def _sides(equation: Sequence[Element]) -> Iterator[list[Element]]:
    """Split a chain of equalities before each sign but the first."""
    side: list[Element] = []
    seen = False
    for element in equation:
        if element.tag == "mo" and _text(element) == "=":
            element.set("form", "infix")
            if seen:
                yield side
                side = []
            seen = True
        side.append(element)
    yield side


def _text(element: Element) -> str:
    text = element.text or ""
    return _REFERENCE.sub(lambda code: chr(int(code[1], 16)), text) if "&" in text else text


def _written(element: Element) -> str:
    tag = element.tag
    if tag in _TOKENS:
        tag, content = _token(element)
    elif tag in _ROWS or tag in _TABLES or _PARTS.get(tag) == len(element):
        if tag == "mtable":
            _mend_table(element)
        elif tag == "msup" and set(_text(element[1])) in ({"′"}, {"″"}, {"‴"}):
            tag = "mrow"  # the font's primes are raised already
        elif tag == "msub" and _text(element[0]) == "lim":
            tag = "munder"
            element[0].set("movablelimits", "true")
        elif tag == "menclose":
            tag = "mrow"
            if element.get("notation") != "box":
                raise ValueError("Chromium would not strike this out.")
            element.set("class", "boxed")
        if tag not in _PARTS:
            _mend_signs(element)
        content = "".join(map(_written, element))
    else:
        raise ValueError(f"<{tag}> is unknown or incomplete.")
    attributes = ""
    for name, value in element.items():
        if name in _ATTRIBUTES and _ATTRIBUTES[name].fullmatch(value):
            attributes += f' {name}="{value}"'
    return f"<{tag}{attributes}>{content}</{tag}>"


def _token(element: Element) -> tuple[str, str]:
    tag, text = element.tag, _text(element)
    if len(element) or (tag != "mtext" and len(text) > 1 and text[0] == "\\"):
        raise ValueError(f"{text} is an unknown command.")
    if (
        tag in ("mi", "mo")
        and len(text) > 1
        and text.isalpha()
        and "movablelimits" not in element.attrib
    ):
        tag = "mi"
        element.set("class", "name")
    elif text in ("/", "∞", "…", "∂", "∠") or (text == "|" and element.get("stretchy") == "false"):
        tag = "mi"  # as an operator it would be spaced like a plus
        element.set("mathvariant", "normal")
    elif text == ":":
        tag = "mo"
        element.set("class", "relation")
    elif tag == "mo" and text in _ACCENTS:
        text = _ACCENTS[text]
    elif tag == "mi" and text in (",", ";", "<", ">"):
        tag = "mo"
    elif tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":
        element.attrib.setdefault("mathvariant", "normal")
    if (variant := element.get("mathvariant", "normal")) != "normal":
        text = "".join(_styled(letter, variant) for letter in text)
    return tag, escape(text)


def _styled(letter: str, variant: str) -> str:
    """Return Unicode's bold, script or other form of a letter: Chromium ignores `mathvariant`."""
    name = re.sub("LATIN |GREEK |LETTER ", "", unicodedata.name(letter, ""))
    style = variant.upper().replace("BOLD-", "BOLD ")
    for candidate in (f"MATHEMATICAL {style} {name}", f"{style} {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return letter


def _mend_signs(row: Element) -> None:
    """Keep a sign that follows an operator close to its number, as in `x = -1`."""
    after_operator = False
    for element in row:
        if element.tag == "mspace" or element.text == "&#x000A0;":
            continue
        text = _text(element)
        if after_operator and text in ("−", "+", "±"):
            element.set("form", "prefix")
        after_operator = text in (",", ":") or (element.tag == "mo" and text not in _OPERANDS)


def _mend_table(table: Element) -> None:
    """Turn the attributes that Chromium ignores into classes for the style sheet."""
    if table.get("displaystyle") == "true":
        table.set("class", "aligned")
    for row, line in zip(table, table.get("rowlines", "").split(), strict=False):
        if line != "none":
            row.set("class", "ruled")
    for row in table:
        for cell, line in zip(row, table.get("columnlines", "").split(), strict=False):
            if line != "none":
                cell.set("class", "ruled-right")
