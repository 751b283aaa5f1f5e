"""Typeset labels as outlines, so that a picture needs no font and every size is known."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from lssc.models.graph import node_label

SIZE = 17

_Command = tuple[str, list[complex]]
_SIGNAL = re.compile(r"([A-Za-z]+)_?([0-9]*)(['+]?)(\([a-z]\)|\[[a-z]\])?")


@dataclass(frozen=True)
class Label:
    """An outline whose ink starts at the origin, and the source that it was set from."""

    source: str
    outline: str
    width: float
    height: float

    @property
    def size(self) -> complex:
        return complex(self.width, self.height)


def _commands(path: str, scale: float = 1, shift: complex = 0) -> Iterator[_Command]:
    for letter, rest in re.findall(r"([MLQCZ])([^MLQCZ]*)", path):
        values = [float(x) for x in rest.replace(",", " ").split()]
        pairs = zip(values[::2], values[1::2], strict=True)
        yield letter, [complex(x, y) * scale + shift for x, y in pairs]


def _flattened(svg: ElementTree.Element) -> Iterator[_Command]:
    """Write out each glyph in place, since references need ids, and those clash on a page."""
    symbols = {f"#{symbol.get('id')}": symbol for symbol in svg.iter("symbol")}
    for item in svg:
        x, y, width, height = (float(item.get(key, 0)) for key in ("x", "y", "width", "height"))
        if item.tag == "use":
            symbol = symbols[item.attrib["href"]]
            left, top, _, tall = map(float, symbol.attrib["viewBox"].split())
            scale = height / tall
            for path in symbol:
                shift = complex(x, y) - complex(left, top) * scale
                yield from _commands(path.attrib["d"], scale, shift)
        elif item.tag == "rect":
            yield from _commands(f"M0 0L{width} 0L{width} {height}L0 {height}Z", 1, complex(x, y))
        elif item.tag == "path":
            yield from _commands(item.attrib["d"])


def _label(source: str, formula: Any) -> Label:
    commands = list(_flattened(formula.svgxml()))
    ink = [point for _, points in commands for point in points] or [0j]
    corner = complex(min(p.real for p in ink), min(p.imag for p in ink))

    def written(point: complex) -> str:
        point -= corner
        return f"{round(point.real, 2):g} {round(point.imag, 2):g}"

    outline = "".join(letter + " ".join(map(written, points)) for letter, points in commands)
    size = complex(max(p.real for p in ink), max(p.imag for p in ink)) - corner
    return Label(source, outline, size.real, size.imag)


def printable(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return "".join(c if c.isprintable() else " " for c in text)


def literal(text: str) -> Label:
    """Set text just as it is, with no character taken as markup."""
    import ziamath

    math = ElementTree.Element("math")
    ElementTree.SubElement(math, "mtext").text = text = printable(text).strip() or "?"
    return _label(text, ziamath.Math(math, size=SIZE))


@lru_cache(maxsize=1024)
def typeset(tex: str, size: int = SIZE) -> Label:
    """Set LaTeX."""
    import ziamath

    # ziamath would space a leading minus as a subtraction.
    tight = re.sub(r"(^|[{(])-", r"\1\\text{−}", tex)
    try:
        return _label(tex, ziamath.Latex(tight, size=size))
    except Exception:
        # A SymPy symbol may have any name, and the converter's errors share no base class.
        return literal(tex)


def node_name(name: str) -> Label:
    """Set a name such as x1, x_1, x1' or E(s) as mathematics, and any other as plain text."""
    if match := _SIGNAL.fullmatch(name):
        stem, index, mark, argument = match.groups("")
        return typeset(node_label(stem + index + mark) + argument)
    return literal(name)
