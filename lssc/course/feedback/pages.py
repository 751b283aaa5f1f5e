"""What the students' sheets and the class report share: their templates and style."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from lssc.course.amounts import counted, duration, number
from lssc.course.feedback.math_font import math_font

if TYPE_CHECKING:
    import jinja2

FOLDER = Path(__file__).parent


@cache
def template(name: str) -> "jinja2.Template":
    """Return a template of this folder. It escapes all that it is given."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(number=number, duration=duration, counted=counted)
    environment.globals.update(math_font=math_font)
    return environment.get_template(name)
