"""What the students' sheets and the class report share: templates, style and wording."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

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


def number(value: float) -> str:
    """Write a score, to two decimals at most.

    Examples
    --------
    >>> number(4.0), number(1.3333), number(1250.5)
    ('4', '1.33', '1250.5')
    """
    return f"{round(value, 2) + 0:.10g}"


def counted(count: float, noun: str) -> str:
    """Write "1 day" or "2 days"."""
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def duration(seconds: float) -> str:
    """Write a length of time in its two largest units.

    Examples
    --------
    >>> duration(20), duration(3600), duration(2 * 86400 + 3 * 3600 + 300)
    ('20 seconds', '1 hour', '2 days 3 hours')
    """
    minutes = int(seconds // 60)
    if not minutes:
        return counted(max(1, int(seconds)), "second")
    units = [(minutes // 1440, "day"), (minutes // 60 % 24, "hour"), (minutes % 60, "minute")]
    largest = units[:2] if units[0][0] else units[1:]
    return " ".join(counted(count, unit) for count, unit in largest if count)
