"""Read the times in a download's names, and bring them to UTC."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from dateutil.tz import gettz, tzlocal

from lssc.course.errors import CourseError

_MONTH = r"[^\W\d_]{3,10}\.?"
_DATES = (
    r"(?P<year>20\d\d)[-.]?(?P<month>\d\d)[-.]?(?P<day>\d\d)",
    rf"(?P<month>{_MONTH}) (?P<day>\d\d?),? (?P<year>20\d\d)",
    rf"(?P<day>\d\d?)\.? (?:de )?(?P<month>{_MONTH}),? (?:de )?(?P<year>20\d\d)",
    r"\d\d?[-._]?\d\d?[-._]?20\d\d",  # which is the day, and which the month, is not said
)
_CLOCK = (
    r"(?:,? (?:at )?|[-T_])(?P<hour>\d\d?)(?:[-:_.]| ?h ?)?(?P<minute>\d\d)"
    r"(?:[-:_.](?P<second>\d\d(?:\.\d+)?))?(?:\s?(?P<half>[AaPp])\.?\s?[Mm]\b\.?)?"
)
_ZONE = r"(?: o'clock)?(?: ?(?P<zone>[A-Z]{1,5}\b(?![-+]\d)|(?:GMT|UTC)?[-+]\d\d(?::?\d\d)?\b))?"
TIME = re.sub(r"\?P<\w+>", "?:", f"(?:{'|'.join(_DATES)}){_CLOCK}")
"""A pattern for a date and a time of day, to build others from."""

# In English, Dutch, French, German, Portuguese and Spanish.
_MONTHS = "jan|ene f[eé][bv] m[aä]r|maa|mrt a[pvb]r ma[iy]|mei jun|juin jul|juil aug|ao[uû]|ago"
_MONTHS += " se[pt] o[cku]t nov d[eéi][cz]"
_SETTING = 'c.Exchange.timezone = "{}" in nbgrader_config.py'


@dataclass(frozen=True)
class Stamp:
    """A time as a download gives it."""

    local: datetime
    zone: str = ""
    """An abbreviation or an offset, if it gives one."""


def read_stamp(text: str) -> Stamp | None:
    """Return the time that `text` holds, if it can be read in one way only.

    Examples
    --------
    >>> str(read_stamp("Sep 10, 2026 1205 AM").local), read_stamp("10-09-2026 1205")
    ('2026-09-10 00:05:00', None)
    """
    text = " ".join(text.split())
    match = next(filter(None, (re.search(x + _CLOCK + _ZONE, text) for x in _DATES[:-1])), None)
    if match is None:
        return None
    names = (n for n, x in enumerate(_MONTHS.split(), 1) if re.match(x, match["month"], re.I))
    month = int(match["month"]) if match["month"].isdecimal() else next(names, 0)
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "Pp")
    try:
        local = datetime(int(match["year"]), month, int(match["day"]), hour, int(match["minute"]))
    except ValueError:
        return None
    return Stamp(local + timedelta(seconds=float(match["second"] or 0)), match["zone"] or "")


@dataclass
class Clock:
    """Brings a download's times to UTC, and notes what it had to assume."""

    setting: str | None
    """The course's `c.Exchange.timezone`."""
    notes: list[str] = field(default_factory=list)

    def utc(self, stamp: Stamp) -> datetime:
        return stamp.local - self._offset(stamp)

    def _offset(self, stamp: Stamp) -> timedelta:
        if match := re.fullmatch(r"Z|UTC|GMT|.*([-+])(\d\d):?(\d\d)?", stamp.zone):
            offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
            return -offset if match[1] == "-" else offset
        # When clocks go back an hour comes twice. The first is taken, unless the zone tells.
        times = [stamp.local.replace(tzinfo=self._zone(), fold=fold) for fold in (0, 1)]
        named = [x for x in times if x.tzname() == stamp.zone]
        meanings = _zones_called(stamp.zone, stamp.local.year) if stamp.zone and not named else {}
        if len(meanings) == 1:
            return next(iter(meanings))
        if stamp.zone and not named and (meanings or not self.setting):
            places = " or ".join(meanings.values())
            raise CourseError(
                f'The download gives a time in "{stamp.zone}", which '
                f"{f'may be that of {places}' if places else 'is not a known time zone'}. "
                f"Name the zone, as in {_SETTING.format('America/Chicago')}, and collect again."
            )
        if not stamp.zone and not self.setting and not self.notes:
            self.notes.append(
                f"The download's times name no zone, and were read as {times[0].tzname()}, as on "
                f"this computer. If the LMS shows another, lateness will be wrong: name it, as in "
                f"{_SETTING.format('America/Chicago')}, and collect again."
            )
        return (named or times)[0].utcoffset() or timedelta()

    def _zone(self) -> tzinfo:
        zone = gettz(self.setting) if self.setting else tzlocal()
        if zone is None:
            raise CourseError(
                f'{_SETTING.format(self.setting)} is no time zone. One is "America/Chicago".'
            )
        return zone


@cache
def _zones_called(abbreviation: str, year: int) -> dict[timedelta, str]:
    """Return each offset that an abbreviation has somewhere, with one such place."""
    places = sorted(x for x in available_timezones() if "/" in x)
    times = (datetime(year, month, 15, tzinfo=ZoneInfo(x)) for x in places for month in (1, 7))
    found: dict[timedelta, str] = {}
    for time in (x for x in times if x.tzname() == abbreviation):
        found.setdefault(time.replace(tzinfo=UTC) - time, str(time.tzinfo))
    return found
