"""The book's sliders. Each function returns an explorer, to show as the last line of a cell."""

from typing import Any

import numpy as np
from sympy import Add, Float, ImmutableMatrix, Number, Rational, exp

from lssc.algebra.decimals import as_complex
from lssc.algebra.text.printing import to_latex
from lssc.algebra.text.symbols import t
from lssc.display.plots import plot
from lssc.display.plots.kinds import METHODS
from lssc.display.plots.planes import draw_plane, mark
from lssc.display.plots.style import GREY, finish, pen, short
from lssc.display.sliders import Explorer, explore
from lssc.theory.coordinates.change_of_state import transform
from lssc.theory.coordinates.eigenstructure import eigenvalues
from lssc.theory.discretization.discretizing import discretize
from lssc.theory.realization.constructors import ss, zpk
from lssc.theory.realization.realizing import realize
from lssc.theory.realization.recovery import transfer_function
from lssc.theory.responses.closed_forms import response

__all__ = [
    "change_of_state",
    "merging_poles",
    "poles_and_response",
    "sampling_period",
    "zero_onto_pole",
]

Ends = tuple[float, float]


def _axes() -> Any:
    """Return axes of a fixed size. Two fit across the page, and one across a phone."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.3, 3.15))
    figure.set_layout_engine("none")
    return figure.add_axes((0.19, 0.29, 0.76, 0.62))


def _fixed(ax: Any, title: str, x: Ends, y: Ends) -> Any:
    ax.set(xlim=x, ylim=y)
    ax.set_title(title, fontsize=10, y=1)
    ax.locator_params(nbins=5)
    finish(ax, ax.get_xlabel(), ax.get_ylabel(), legend=True, below=True)
    return ax


def _map(model: Any, title: str, x: Ends, y: Ends) -> Any:
    return _fixed(plot(model, "poles", ax=_axes()), title, x, y)


def _curves(subject: Any, kind: str, title: str, end: float, y: Ends) -> Any:
    return _fixed(plot(subject, kind, ax=_axes(), t=end), title, (0, end), y)


def _rounded(value: Any) -> Any:
    fractions = (x for x in value.atoms(Number) if not x.is_Integer)
    return value.xreplace({x: Float(f"{float(x):.3g}", 15) for x in fractions})


def _named(matrices: dict[str, ImmutableMatrix]) -> list[str]:
    return [f"${name} = {to_latex(_rounded(matrix))}$" for name, matrix in matrices.items()]


def poles_and_response() -> Explorer:
    """Move the poles σ ± jω: σ sets the envelope of the impulse response, and ω its frequency.

    Examples
    --------
    >>> poles_and_response()
    Sliders: σ from −0.8 to 0.2; ω from 2 to 8
    """

    def frame(sigma: float = -0.4, omega: int = 4) -> Any:
        G = zpk([], [complex(sigma, omega), complex(sigma, -omega)], omega)
        r = response(G, "impulse")
        trend = "decays" if sigma < 0 else "grows" if sigma > 0 else "persists"
        title = f"The impulse response {trend}"
        ax, times = plot(r, ax=_axes(), t=5), np.linspace(0, 5, 40)
        for sign, label in ((1, "envelope ±exp(σt)"), (-1, None)):
            ax.plot(times, sign * np.exp(sigma * times), "--", color=GREY, lw=1, label=label)
        return (
            _map(
                G, f"Poles at {short(complex(sigma, omega), pair=True)}", (-1.1, 0.5), (-9.5, 9.5)
            ),
            _fixed(ax, title, (0, 5), (-2.6, 2.6)),
            f"$y(t) = {to_latex(r.y[0], decimal=True)}$",
        )

    return explore(frame, sigma=(-0.8, 0.2, 0.2), omega=(2, 8, 2))


def change_of_state() -> Explorer:
    """Change P in x = P x̂: the matrices and the states change, and G and the output do not.

    P is the identity at p = 0, and holds the eigenvectors of A at p = 1.

    Examples
    --------
    >>> change_of_state()
    Sliders: p from −0.4 to 1.2
    """
    system = ss([[0, 1], [-2, -3]], [0, 1], [4, 1])

    def frame(p: float = 0) -> Any:
        shear = Rational(str(p))
        P = ImmutableMatrix([[1, -shear], [-shear, 1 + shear**2]])
        changed = transform(system, P)
        r = response(changed)
        states = {"x̂₁": r.x[0], "x̂₂": r.x[1]}
        outputs = {"with x": response(system), "with x̂": r}
        title = "Each state is one mode" if changed.A.is_diagonal() else "The states change"
        left = _curves(states, "response", title, 5, (-0.4, 1.4))
        left.set_ylabel("x̂(t)")
        return (
            left,
            _curves(outputs, "response", "The step response does not", 5, (0, 2.2)),
            *_named({"P": P, "P^{-1}AP": changed.A, "P^{-1}B": changed.B, "CP": changed.C}),
            transfer_function(changed),
        )

    return explore(frame, p=(-0.4, 1.2, 0.2))


def merging_poles() -> Explorer:
    """Close the gap between two poles: their modes grow and cancel, and leave t·e⁻ᵗ.

    Examples
    --------
    >>> merging_poles()
    Sliders: gap from 0 to 2
    """

    def frame(gap: float = 1) -> Any:
        G = zpk([], [-1, -1 - gap], 1)
        jordan, r = realize(G, "jordan"), response(G, "impulse")
        title = f"Two modes of size {short(1 / gap)}" if gap else "One mode, t·exp(−t)"
        limit = {"sum of modes": r, "t·exp(−t)": t * exp(-t)}
        return (
            _curves(r, "modes", title, 5, (-4.2, 4.2)),
            _curves(limit, "response", "Their sum, magnified", 5, (0, 0.4)),
            f"Poles at −1 and {short(-1 - gap)}:" if gap else "A Jordan block:",
            *_named({"A": jordan.A, "B": jordan.B, "C": jordan.C}),
        )

    return explore(frame, gap=[0, 0.05, 0.1, 0.2, 0.25, 0.4, 0.5, 0.8, 1, 1.25, 1.6, 2])


def zero_onto_pole() -> Explorer:
    """Slide a zero across the slow pole: that pole's mode shrinks, vanishes and changes sign.

    Examples
    --------
    >>> zero_onto_pole()
    Sliders: zero from −3 to −0.5
    """

    def frame(zero: float = -2.5) -> Any:
        place = Rational(str(zero))
        G = zpk([place], [-1, -4], -4 / place)
        r = response(G)
        slow = Add(*(mode.y[0] for mode in r.modes if mode.pole == -1))
        curves = {"step response": r, "mode of −1": slow}
        size = as_complex(slow.subs(t, 0))
        title = f"The slow mode has size {short(size)}" if size else "The slow mode is gone"
        return (
            _map(G, f"A zero at {short(zero)}", (-4.5, 0.5), (-1, 1)),
            _curves(curves, "response", title, 4, (-1, 1.6)),
            f"$y(t) = {to_latex(_rounded(r.y[0]))}$",
        )

    return explore(
        frame, zero=[-3, -2.5, -2, -1.75, -1.5, -1.25, -1.1, -1, -0.9, -0.8, -0.7, -0.6, -0.5]
    )


def _stable_for_euler(G: Any, T: float) -> Any:
    ax, circle = plot(G, "poles", ax=_axes()), np.exp(2j * np.pi * np.linspace(0, 1, 241))
    ax.lines[-1].set_color("black")
    edge, (colour, dashes, _) = (circle - 1) / T, pen(1)
    ax.fill(edge.real, edge.imag, color=colour, alpha=0.15, lw=0)
    ax.plot(edge.real, edge.imag, color=colour, linestyle=dashes, label="stable for Euler")
    ax.set_aspect("equal")
    ax.set_label(
        f"{ax.get_label()} Euler keeps poles stable inside a circle of radius {1 / T:.3g}."
    )
    return _fixed(ax, "s-plane: the disc has radius 1/T", (-7, 1.8), (-3.2, 3.2))


def _sampled_poles(system: Any, T: float) -> Any:
    ax, sizes = _axes(), {}
    draw_plane(ax, discrete=True)
    for (method, name), (colour, _, marker) in zip(
        METHODS.items(), map(pen, range(3)), strict=True
    ):
        found = [as_complex(pole) for pole in eigenvalues(discretize(system, T, method))]
        mark(ax, found, colour, marker, name, 6)
        sizes[name] = round(max(map(abs, found)), 9)
    state = "outside" if sizes["Euler"] > 1 else "inside" if sizes["Euler"] < 1 else "on"
    words = ", ".join(f"{name} {short(size)}" for name, size in sizes.items())
    ax.set(xlabel="Re z", ylabel="Im z", label=f"The sampled poles have magnitudes: {words}.")
    return _fixed(ax, f"z-plane: Euler is {state} the circle", (-2.1, 2.1), (-1.53, 1.53))


def sampling_period() -> Explorer:
    """Lengthen the period T: ZOH stays exact and Tustin stable, but Euler fails from T = 0.4.

    Examples
    --------
    >>> sampling_period()
    Sliders: T from 0.05 to 0.7
    """
    G = zpk([], [-1 + 2j, -1 - 2j], 5)
    system = realize(G)

    def frame(T: float = 0.25) -> Any:
        ax = plot(system, "discretizations", ax=_axes(), t=5, T=T)
        return (
            _stable_for_euler(G, T),
            _sampled_poles(system, T),
            _fixed(ax, "Step responses", (0, 5), (-0.5, 2.5)),
        )

    return explore(frame, T=(0.05, 0.7, 0.05))
