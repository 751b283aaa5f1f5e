"""The look of a plot, set on each artist so that no global style changes."""

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GREY = "#808080"
# Okabe and Ito's palette, less its yellow, which is lost on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 1)))
_MARKERS = ("o", "s", "^", "D", "v", "P", "*")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LONGEST_LEGEND = 12
_SERIES = "lssc-series"


class Pen(NamedTuple):
    """A colour, with the dashes and the marker that tell it apart without colour."""

    colour: Any
    dashes: Any = "-"
    marker: str = "o"


def pen(number: int) -> Pen:
    return Pen(
        _COLOURS[number % len(_COLOURS)],
        _DASHES[number % len(_DASHES)],
        _MARKERS[number % len(_MARKERS)],
    )


def ink(ax: "Axes") -> Pen:
    """Return the colour of the text, which suits the background whatever the user's style."""
    return Pen(ax.xaxis.label.get_color())


def next_pen(ax: "Axes") -> Pen:
    """Return a pen that no earlier call has used on these axes."""
    from matplotlib.artist import Artist

    used = sum(artist.get_gid() == _SERIES for artist in ax.artists)
    # The count lives in the axes as artists, so that clearing the axes resets it.
    token = Artist()
    token.set(gid=_SERIES, visible=False, in_layout=False)
    ax.add_artist(token)
    return pen(used)


def numbered(letter: str, count: int) -> list[str]:
    """Return y for one signal, and y₁, y₂, … for several."""
    return [letter + str(i + 1).translate(_LOWERED) * (count > 1) for i in range(count)]


def short(value: complex, pair: bool = False) -> str:
    """Write a number to three figures, or a complex one with its conjugate."""
    value = complex(value)
    real, imaginary = (
        f"{float(f'{part:.3g}') + 0:g}" if abs(part) > 1e-12 * abs(value) else "0"
        for part in (value.real, abs(value.imag))
    )
    if imaginary != "0":
        sign = "±" if pair else "+" if value.imag > 0 else "-"
        lead = f"{real} {sign} " if real != "0" else sign.strip("+")
        real = f"{lead}{imaginary if imaginary != '1' else ''}j"
    return real.replace("-", "−")


def finish(ax: "Axes", xlabel: str, ylabel: str, legend: bool, below: bool = False) -> None:
    """Label the axes. A legend goes below a plane, where any place inside may matter."""
    from matplotlib.transforms import ScaledTranslation

    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(True, color=GREY, alpha=0.2, linewidth=0.6)
    ax.set_axisbelow(True)
    labels = ax.get_legend_handles_labels()[1]
    count = len(labels)
    if not (0 < count <= _LONGEST_LEGEND and (legend or count > 1)):
        return
    if below:
        drop = ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + drop,
            ncols=3 if max(map(len, labels)) < 13 and count != 4 else 2,
            fontsize="small",
            frameon=False,
            columnspacing=1,
            handletextpad=0.4,
        )
    else:
        ax.legend(loc="best", fontsize="small", ncols=1 + (count > 5), framealpha=0.85)
