"""Drawing one signal: as a line, stairs or stems, with arrows for its impulses."""

from typing import TYPE_CHECKING

import numpy as np

from lssc.algebra.field import Array
from lssc.display.plots.style import Pen, short
from lssc.display.plots.tables import Impulse

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEMS = 160


def real_parts(values: Array) -> list[tuple[str, Array]]:
    """Return the values, or their real and imaginary parts if they are truly complex."""
    # Matplotlib's own arithmetic overflows near the largest double.
    values = np.where(np.isfinite(values) & (abs(values.real) < 1e150), values, np.nan)
    sizes = np.nan_to_num(abs(values.imag)), np.nan_to_num(abs(values))
    if sizes[0].max(initial=0) <= 1e-9 * sizes[1].max(initial=0):
        return [("", values.real)]
    return [("Re", values.real), ("Im", np.where(np.isnan(values), np.nan, values.imag))]


def draw_line(ax: "Axes", t: Array, y: Array, pen: Pen, label: str, held: bool = False) -> None:
    style = "steps-post" if held else "default"
    ax.plot(t, y, color=pen.colour, linestyle=pen.dashes, lw=1.8, drawstyle=style, label=label)


def draw_samples(ax: "Axes", t: Array, y: Array, pen: Pen, label: str, manner: str) -> None:
    """Draw solid "stems", "open" ones that let others show through, or "joined" markers."""
    if len(t) > _MOST_STEMS:
        # So many stems would merge into a block.
        draw_line(ax, t, y, pen, label, held=True)
        return
    if manner != "joined":
        ax.vlines(t, 0, y, colors=pen.colour, lw=1, alpha=0.7 if manner == "stems" else 0.4)
    ax.plot(
        t,
        y,
        color=pen.colour,
        linestyle=pen.dashes if manner == "joined" else "none",
        lw=0.9,
        marker=pen.marker,
        markersize=np.interp(len(t), [25, 100], [5.5, 2.5]),
        markerfacecolor=pen.colour if manner == "stems" else "none",
        label=label,
    )


def draw_impulses(ax: "Axes", impulses: list[tuple[Impulse, Pen]], peak: float) -> None:
    """Draw each as high as its area, as far as that leaves both it and the curves legible."""
    peak = peak or max((abs(impulse.area) for impulse, _ in impulses), default=1)
    earlier: list[tuple[float, float]] = []
    for (_, time, area, order), pen in impulses:
        sign = -1.0 if area.real < 0 else 1.0
        height = sign * float(np.clip(abs(area), peak / 3, 2 * peak))
        arrow = {"arrowstyle": "-|>", "color": pen.colour, "lw": 1.8, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", (time, height), (time, 0), arrowprops=arrow)
        ax.annotate(
            f"{short(area)} δ{'′' * order}" if order else f"area {short(area)}",
            (time, height),
            (7, -sign * (5 + 12 * earlier.count((time, sign)))),
            textcoords="offset points",
            color=pen.colour,
            va="center",
            fontsize="small",
        )
        earlier.append((time, sign))
        ax.update_datalim([(time, height)])
