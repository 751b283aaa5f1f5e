"""Turn Markdown with mathematics into HTML that runs nothing and fetches nothing."""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from html import escape, unescape
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from lssc.course.feedback.mathml import math_html

LARGEST_PICTURE = 2_000_000
_LONGEST = 30_000
_MOST_CELLS = 20_000
# Shown through <img>, even SVG runs no script and loads nothing.
_PICTURE = re.compile(r"data:image/(png|jpeg|gif|webp|svg\+xml);base64,[A-Za-z0-9+/=]+")
_DIAGRAM = re.compile(
    r'^<div class="lssc-diagram"[^<>]*><img src="([^"]*)" alt="([^"]*)"[^<>]*></div>$', re.MULTILINE
)
_ENVIRONMENT = re.compile(
    r"(?:\A|(?<=\n\n))\\begin\{(align|equation|gather|eqnarray)\*?\}[^$]{0,4000}?\\end\{\1\*?\}"
)


def prose_html(
    markdown: str, attachments: Mapping[str, Any] | None = None, *, nested: bool = False
) -> str:
    """Return `markdown` as HTML. Raw HTML in it is shown as text, and outside images are named.

    `attachments` are a notebook cell's. In `nested` prose a heading is only a bold line, so that
    it stays out of the page's outline.

    Examples
    --------
    >>> print(prose_html("**Find** <script>x</script>"))
    <p><strong>Find</strong> &lt;script&gt;x&lt;/script&gt;</p>
    """
    if attachments or len(markdown) > _LONGEST:
        return _rendered(markdown, attachments or {}, nested)
    return _remembered(markdown, nested)


def picture_html(address: str, alt: str) -> str:
    """Return an image if `address` holds the whole of one, and otherwise a note in its place."""
    address = "".join(address.split()) if len(address) <= LARGEST_PICTURE else ""
    if _PICTURE.fullmatch(address):
        return f'<img src="{address}" alt="{escape(alt or "A picture")}">'
    return f"<em>(A picture is not shown here{escape(alt and ': ' + alt)}.)</em>"


@lru_cache(maxsize=256)
def _remembered(markdown: str, nested: bool) -> str:
    return _rendered(markdown, {}, nested)


def _rendered(markdown: str, attachments: Mapping[str, Any], nested: bool) -> str:
    pictures = {
        f"attachment:{name}": f"data:{kind};base64,{''.join(data)}"
        for name, bundle in attachments.items()
        for kind, data in bundle.items()
    }

    def set_aside(diagram: re.Match[str]) -> str:
        name = f"diagram:{len(pictures)}"
        pictures[name] = diagram[1]
        alt = re.sub(r"[^\w ,.:;/()+-]|_", lambda x: f"&#{ord(x[0])};", unescape(diagram[2]))
        return f"![{alt}]({name})"

    text = _DIAGRAM.sub(set_aside, markdown.replace("\r\n", "\n").replace("\r", "\n"))
    if len(text) > _LONGEST:
        text = text[:_LONGEST] + "\n\n*(The rest is too long to show.)*"
    # A table's short rows are padded, so a few thousand characters could make millions of cells.
    cells = max(line.count("|") for line in text.split("\n")) * text.count("\n")
    parser, state = _parser(tables=cells <= _MOST_CELLS), {"pictures": pictures}
    tokens = parser.parse(_ENVIRONMENT.sub(r"$$\g<0>$$", text), state)
    for token in tokens:
        if nested and token.type.startswith("heading_"):
            token.tag = "p"
            token.attrs = {"class": "heading"} if token.nesting > 0 else {}
        elif token.type == "table_open":
            token.attrs = {"tabindex": 0}
    return str(parser.renderer.render(tokens, parser.options, state))


@cache
def _parser(*, tables: bool) -> MarkdownIt:
    # A reference link could repeat one long address thousands of times.
    parser = MarkdownIt("commonmark", {"html": False}).disable("reference")
    if tables:
        parser.enable("table")
    parser.use(dollarmath_plugin, allow_labels=False, double_inline=True)
    for kind in ("math_inline", "math_inline_double", "math_block"):
        parser.add_render_rule(kind, _formula)
    parser.add_render_rule("image", _image)
    return parser


def _formula(renderer: Any, tokens: Sequence[Token], index: int, options: Any, state: Any) -> str:
    token = tokens[index]
    html = math_html(token.content, display=token.type != "math_inline")
    return f"<div>{html}</div>\n" if token.block else html


def _image(renderer: Any, tokens: Sequence[Token], index: int, options: Any, state: Any) -> str:
    token = tokens[index]
    address = unquote(str(token.attrs["src"]))
    alt = "".join(child.content for child in token.children or ())
    if address not in state["pictures"]:
        return picture_html(address, alt)
    # Once only, or a short cell could repeat a large picture thousands of times.
    return picture_html(state["pictures"].pop(address), alt)
