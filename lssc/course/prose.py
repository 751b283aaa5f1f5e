"""Turn Markdown with mathematics into HTML that runs nothing and fetches nothing."""

from html import escape
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from lssc.display.formula_images import formula_image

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
    if len(tex) > _LONGEST_FORMULA:
        return f"<code>{escape(tex)}</code>"
    return formula_image(tex.strip(), inline=not options["display_mode"])
