"""The object that `diagram` returns."""

from base64 import b64encode
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path
from textwrap import fill

from lssc.algebra.exact_input import described
from lssc.errors import LsscTypeError, LsscValueError

_SMALLEST_SCALE = 0.57


@dataclass(frozen=True, repr=False)
class Diagram:
    """A picture that shows itself in a notebook, a book or any HTML page."""

    svg: str
    """The picture, which needs no font or other file and holds no id."""
    description: str
    """What the picture shows, in words. It is also the alt text."""
    width: int
    height: int

    def save(self, path: str | PathLike[str]) -> None:
        """Write the picture to a file whose name ends in .svg."""
        if not isinstance(path, str | PathLike):
            raise LsscTypeError(f"path is {described(path)}, but must be the name of a file.")
        file = Path(path)
        if file.suffix.lower() != ".svg":
            raise LsscValueError(f"A diagram is saved as SVG, so {file.name!r} must end in .svg.")
        try:
            file.write_text(self.svg, encoding="utf-8")
        except OSError as error:
            raise LsscValueError(f"Cannot write {file}: {error.strerror}.") from error

    def __repr__(self) -> str:
        return fill(self.description, 100)

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        # An image, since JupyterLab strips inline SVG from a notebook that is not yet trusted.
        # It shrinks only while its labels can be read, and then scrolls. A dark theme would
        # frame and dim it, unless told not to.
        data = b64encode(self.svg.encode()).decode()
        return (
            '<div class="lssc-diagram" tabindex="0" '
            'style="max-width:100%;overflow-x:auto;background:#fff;border-radius:4px">'
            f'<img src="data:image/svg+xml;base64,{data}" alt="{escape(self.description)}" '
            f'width="{self.width}" height="{self.height}" style="max-width:100%;height:auto;'
            f'min-width:{round(self.width * _SMALLEST_SCALE)}px;padding:0;filter:none"></div>'
        )
