"""Sliders for any function of parameters."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from lssc.display.plots.images import is_static
from lssc.display.sliders.frames import Frame, frame
from lssc.display.sliders.live import live_widget
from lssc.display.sliders.parameters import Parameter, read_parameters
from lssc.display.sliders.static import static_html


class Explorer:
    """Sliders above what a function returns. Built by `explore`, and drawn when it is shown."""

    def __init__(self, function: Callable[..., Any], parameters: tuple[Parameter, ...]) -> None:
        self._function, self._parameters = function, parameters

    def _draw(self, places: tuple[int, ...]) -> Frame:
        chosen = zip(self._parameters, places, strict=True)
        return frame(self._function, {x.name: x.values[place] for x, place in chosen})

    @cached_property
    def _widget(self) -> Any:
        return live_widget(self._parameters, self._draw)

    def to_html(self) -> str:
        """Draw every frame, and return HTML whose sliders work with no kernel and no network.

        Examples
        --------
        >>> explore(lambda n: n**2, n=range(4)).to_html().count('type="range"')
        1
        """
        return static_html(self._parameters, self._draw)

    def __repr__(self) -> str:
        sliders = (f"{x.label} from {x.text(0)} to {x.text(-1)}" for x in self._parameters)
        return f"Sliders: {'; '.join(sliders)}"

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if is_static():
            bundle = {"text/html": self.to_html()}
        else:
            # The still picture is for viewers of the saved notebook, which have no kernel.
            bundle = {
                **self._widget._repr_mimebundle_(),
                "text/html": self._widget.children[-1].value,
            }
        display(bundle | {"text/plain": repr(self)}, raw=True)


def explore(function: Callable[..., Any], /, **parameter_values: Any) -> Explorer:
    """Return sliders that show what a function gives for each value of its parameters.

    In a notebook each frame is computed as a slider moves. In the book, or wherever the
    environment variable LSSC_STATIC is 1, all are computed in advance, up to 200, so that
    the page needs no kernel. An error in one frame is shown in its place.

    Parameters
    ----------
    function
        It returns a Matplotlib Figure or Axes; a model, a formula or anything else with a rich
        display; text, with mathematics between dollar signs; or a tuple of these, which stand side
        by side where there is room. A parameter's default is where its slider starts. The alt text
        of a plot describes its curves, unless `ax.set_label` has given a description.
    **parameter_values
        For each slider a list or range of values, or (low, high, step) with both ends included.
        (low, high) takes steps of 1 if both are integers, and otherwise 20 steps.

    Examples
    --------
    >>> from lssc.display.plots import plot
    >>> explore(lambda zeta=0.5: plot(f"1/(s^2 + 2*{zeta}*s + 1)", t=20), zeta=(0, 2, 0.1))
    Sliders: ζ from 0 to 2
    """
    return Explorer(function, read_parameters(function, parameter_values))
