"""Mathematics as SVG images, which need no font, script or network."""

import re
from functools import lru_cache
from html import escape, unescape

from lssc.display.alt_text import plain_text
from lssc.display.plots.images import compact, image

_FONT_SIZE = 17
_MATHEMATICS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$|\\\[(.+?)\\\](?!\w)|\\\((.+?)\\\)", re.DOTALL)


def _mathml(tex: str, inline: bool) -> str:
    from ziamath.tex import tex2mml

    # ziamath would print a row's extra height as text, and it has no bold 1.
    tex = re.sub(r"\\\\\[\w+\]", r"\\\\", tex)
    tex = tex.replace(r"\mathbf{1}", "\N{MATHEMATICAL BOLD DIGIT ONE}")
    # Ungrouped, a row vector's brackets stretch to the height of the matrix beside it. A group
    # doubles ziamath's work, so a matrix that stands alone gets none.
    if tex.count(r"\begin{bmatrix}") > 1:
        tex = tex.replace(r"\begin{bmatrix}", r"{\begin{bmatrix}")
        tex = tex.replace(r"\end{bmatrix}", r"\end{bmatrix}}")
    # At its own spacing, the matrix [4 1] reads as 41.
    return str(tex2mml(tex, inline)).replace("<mtable>", '<mtable columnspacing="0.8em">')


@lru_cache(maxsize=256)
def formula_image(tex: str, alt: str = "", inline: bool = False) -> str:
    import ziamath

    try:
        formula = ziamath.Math(_mathml(tex, inline), size=_FONT_SIZE)
        svg = compact(formula.svg())
    except Exception:  # bad TeX raises errors of many unrelated types
        return f"<code>{escape(tex)}</code>"
    # A formula keeps its size and scrolls, since shrunk to a phone it could not be read.
    return image(
        svg, alt or plain_text(tex), f"max-width:none;vertical-align:{formula.getyofst() - 1:.1f}px"
    )


def text_html(text: str, alt: str = "", *, html: bool = False) -> str:
    """Set the mathematics between dollar signs in some text, or in some HTML."""
    pieces, done = [], 0
    for found in _MATHEMATICS.finditer(text):
        tex, whole = next(filter(None, found.groups())), found[0] == text.strip()
        inline = not whole and found.lastindex in (2, 4)
        picture = formula_image(unescape(tex) if html else tex, alt if whole else "", inline)
        before = text[done : found.start()]
        pieces += [before if html else escape(before), picture]
        done = found.end()
    return "".join([*pieces, text[done:] if html else escape(text[done:])])
