"""Turn Markdown with mathematics into HTML that runs nothing and fetches nothing."""

from base64 import b64encode
from functools import lru_cache
from html import escape
from typing import Any

import ziamath
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_FONT_SIZE = 18
_LONGEST_FORMULA = 2000


def prose_html(markdown: str) -> str:
    """Return `markdown` as HTML. Raw HTML in it is shown as text, and images as links.

    Examples
    --------
    >>> print(prose_html("**Find** <script>x</script>"))
    <p><strong>Find</strong> &lt;script&gt;x&lt;/script&gt;</p>
    """
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    parser.use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_math_html)
    return parser.render(markdown)


def _math_html(tex: str, options: dict[str, Any]) -> str:
    picture = _picture(tex, inline=not options["display_mode"])
    return picture or f"<code>{escape(tex)}</code>"


@lru_cache(maxsize=1024)  # every sheet of a class repeats the questions
def _picture(tex: str, inline: bool) -> str | None:
    if len(tex) > _LONGEST_FORMULA:
        return None
    try:
        formula = ziamath.Latex(tex, size=_FONT_SIZE, inline=inline)
        svg = b64encode(formula.svg().encode()).decode()
    except Exception:  # bad TeX raises errors of many unrelated types
        return None
    # The picture has a margin of one pixel below the formula's lowest point.
    baseline = formula.getyofst() - 1
    return (
        f'<img alt="{escape(tex)}" style="vertical-align: {baseline:.1f}px" '
        f'src="data:image/svg+xml;base64,{svg}">'
    )
