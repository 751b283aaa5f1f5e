"""Sliders that need no kernel: every frame, and a script that shows one of them."""

import gzip
import json
import math
import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from html import escape
from importlib.resources import files
from itertools import product

from lssc.display.sliders.frames import Frame
from lssc.display.sliders.parameters import Parameter
from lssc.errors import LsscValueError, TooLargeError

MOST_FRAMES = 200

_ROW = "display:flex;align-items:center;gap:0.6em;max-width:32em;margin:0 0 0.3em;min-height:2em"


def _control(parameter: Parameter) -> str:
    name, text = escape(parameter.label), escape(parameter.text(parameter.first))
    width = max(len(parameter.text(i)) for i in range(len(parameter.values)))
    return (
        f'<label style="{_ROW}"><span>{name}</span>'
        f'<input type="range" min="0" max="{len(parameter.values) - 1}" value="{parameter.first}" '
        f'aria-valuetext="{text}" autocomplete="off" disabled style="flex:1;min-width:5em">'
        f'<span aria-hidden="true" style="min-width:{min(max(width, 5), 16)}ch">{text}</span>'
        "</label>"
    )


def _packed(parameters: Sequence[Parameter], frames: list[Frame]) -> str:
    """Store each distinct tag once, since frames share their axes, glyphs and much else."""
    tags: dict[str, int] = {}
    numbered = [
        [tags.setdefault(tag, len(tags)) for tag in re.split("(?<=%3E)", frame.html)]
        for frame in frames
    ]
    texts = [[x.text(i) for i in range(len(x.values))] for x in parameters]
    data = json.dumps(
        {"tags": list(tags), "frames": numbered, "texts": texts}, separators=(",", ":")
    )
    return b64encode(gzip.compress(data.encode(), mtime=0)).decode()


def static_html(parameters: Sequence[Parameter], draw: Callable[[tuple[int, ...]], Frame]) -> str:
    sizes = [len(parameter.values) for parameter in parameters]
    if math.prod(sizes) > MOST_FRAMES:
        counts = " × ".join(f"{len(x.values)} values of {x.name}" for x in parameters)
        raise TooLargeError(
            f"A static page holds at most {MOST_FRAMES} frames for each set of sliders, but "
            f"{counts} make {math.prod(sizes)}. Use fewer values, or a larger step."
        )
    frames = {places: draw(places) for places in product(*map(range, sizes))}
    first = frames[tuple(parameter.first for parameter in parameters)]
    if all(frame.error for frame in frames.values()):
        raise LsscValueError(
            f"The function fails at every setting of the sliders: {first.error}"
        ) from first.error
    script = files(__package__).joinpath("static.js").read_text("utf-8")
    names = escape(", ".join(parameter.label for parameter in parameters))
    return (
        f'<div class="lssc-explorer" role="group" aria-label="Explore {names}" '
        f'data-frames="{_packed(parameters, list(frames.values()))}">'
        f"{''.join(map(_control, parameters))}<div>{first.html}</div>"
        f"<script>{script}</script></div>"
    )
