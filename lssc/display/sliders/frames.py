"""One frame: what the function gives for one setting of the sliders, as HTML."""

import sys
from collections.abc import Callable, Iterator
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from sympy import Expr, MatrixBase

from lssc.algebra.decimals import DecimalMatrix
from lssc.algebra.text.printing import to_latex, to_text
from lssc.display.derivations.steps import Derivation
from lssc.display.formula_images import formula_image, text_html
from lssc.display.plots.images import figure_image, image
from lssc.errors import LsscError, LsscValueError

# A card with its own colours keeps black lettering legible on a dark page.
_CARD = (
    "display:flex;flex-wrap:wrap;gap:4px 16px;align-items:center;justify-content:center;"
    "padding:8px;border-radius:4px;background:#fff;color:#111;line-height:1.4"
)
_PIECE = "max-width:100%;overflow-x:auto"


class Frame(NamedTuple):
    html: str
    error: Exception | None = None


def _flattened(result: Any) -> Iterator[Any]:
    if isinstance(result, tuple | list) or (
        isinstance(result, np.ndarray) and result.dtype == object and result.ndim
    ):
        for item in result:
            yield from _flattened(item)
    elif result is not None:
        yield _figure_of(result) or result


def _figure_of(item: Any) -> Any:
    artist = sys.modules.get("matplotlib.artist")
    if artist is None or not isinstance(item, artist.Artist):
        return None
    return getattr(item.figure, "figure", None)


def _rich(item: Any, form: str) -> str | None:
    shown = getattr(item, f"_repr_{form}_", lambda: None)()
    return shown[0] if isinstance(shown, tuple) else shown


def _piece(item: Any) -> str:
    if _figure_of(item) is item:
        return figure_image(item)
    if isinstance(item, str):
        return text_html(item)
    if isinstance(item, Expr | MatrixBase):
        decimal = isinstance(item, DecimalMatrix)
        return formula_image(to_latex(item, decimal), to_text(item, decimal))
    if isinstance(item, Derivation):
        return item.to_html()
    if html := _rich(item, "html"):
        return text_html(html, html=True) if "<script" not in html else html
    named = type(item).__repr__ is not object.__repr__
    if svg := _rich(item, "svg"):
        return image(svg, repr(item) if named else f"A picture of the {type(item).__name__}")
    if tex := _rich(item, "latex"):
        return text_html(tex if "$" in tex else f"${tex}$", repr(item) if named else "")
    return f'<pre style="margin:0;background:none;color:inherit">{escape(str(item))}</pre>'


def _card(rows: list[list[str]]) -> str:
    inner = '<div style="flex-basis:100%"></div>'.join(
        "".join(f'<div style="{_PIECE}">{piece}</div>' for piece in row) for row in rows
    )
    return f'<div class="lssc-frame" style="{_CARD}">{inner}</div>'


def _open_figures() -> set[int]:
    pyplot = sys.modules.get("matplotlib.pyplot")
    return set(pyplot.get_fignums()) if pyplot else set()


def _new_figures(before: set[int]) -> list[Any]:
    return [sys.modules["matplotlib.pyplot"].figure(n) for n in sorted(_open_figures() - before)]


def frame(function: Callable[..., Any], values: dict[str, Any]) -> Frame:
    """Call the function. An error becomes the frame, so that the sliders can move on from it."""
    before = _open_figures()
    try:
        items = list(_flattened(function(**values))) or _new_figures(before)
        if not items:
            raise LsscValueError("The function returned nothing: return the plot or the model.")
        # The panels of one figure show it once.
        once = {id(x) if _figure_of(x) else -i: x for i, x in enumerate(items, 1)}
        rows = groupby(once.values(), lambda item: _figure_of(item) is None)
        return Frame(_card([list(map(_piece, row)) for _, row in rows]))
    except Exception as error:
        kind = "" if isinstance(error, LsscError) else f"{type(error).__name__}: "
        message = f'<span role="alert" style="color:#a4000f">{escape(kind + str(error))}</span>'
        return Frame(_card([[message]]), error)
    finally:
        # A notebook would show each figure that is left open a second time.
        for figure in _new_figures(before):
            sys.modules["matplotlib.pyplot"].close(figure)
