"""Timestamps and durations, as loggers and spreadsheets write them. All results are in hours."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np

from lots.reader.language import words
from lots.reader.language.dates import ORDERS, readings_of
from relstats.readings import Floats

DATE = re.compile(
    r"(?<![\d.,])(?:\d{4}(?P<a>[-/.]) ?\d\d?(?P=a) ?\d\d?\.?|\d\d?(?P<b>[-/.]) ?\d\d?(?P=b) ?(?:\d{4}|\d\d)\.?"
    r"|\d\d?\.?[- /][^\W\d_]{3,10}\.?[- /](?:\d{4}|\d\d)|\d{4}\.? [^\W\d_]{1,10}\.? \d\d?\.?"
    r"|[^\W\d_]{3,10}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})(?!\d)"
)
# BenchLink puts a colon before the milliseconds.
_CLOCK = (
    r"(?P<h>[01]?\d|2[0-3]):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:[.,:](?P<part>\d+))?)?"
    r" ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?:Z|UTC|GMT|CES?T|Uhr)?(?P<zone>[-+]\d\d(?::?\d\d)?)?"
)
CLOCK = re.compile(_CLOCK)
STAMP = re.compile(rf"(?P<date>{DATE.pattern})(?:[ T_,]+(?P<clock>{_CLOCK}))?")
_DURATION = re.compile(
    r"(?:(\d{1,4})(?: ?(?:d|days?),? ?|[.:](?=\d\d:\d\d:\d\d)))?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h)?"
)
_HOURS = re.compile(r"(\d{1,9}(?:\.\d+(?=e0))?)(?:e0)? h")
_SERIAL_ZERO = date(1899, 12, 30)
_UNIX_ZERO = date(1970, 1, 1)
# A spreadsheet's day numbers from 2000 to 2064, and Unix seconds from 2001 to 2096.
SERIAL_DAYS = (36526, 60000)
UNIX_SECONDS = (1e9, 4e9)


def time_of_day(text: str) -> float:
    """NaN if the text is none."""
    found = CLOCK.fullmatch(text)
    if not found:
        return np.nan
    hour, minute, second, part, half, zone = found.groups()
    hours = int(hour) % 12 + 12 * (half[0] in "Pp") if half else int(hour)
    ahead = (int(zone[1:3]) + int(zone[3:].lstrip(":") or 0) / 60) * (-1 if zone[0] == "-" else 1) if zone else 0
    return hours + int(minute) / 60 + float(f"{second or 0}.{part or 0}") / 3600 - ahead


def duration(text: str) -> float:
    """Of "500:30", "20d 20:30:00" or a workbook's duration. NaN if the text is none."""
    if found := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600
    if found := _HOURS.fullmatch(text):
        return float(found[1])
    # A duration in a format without brackets arrives as a day in 1900, a year to which Excel adds a 29 February.
    if re.match(r"1899-12-3|190[0-3]-", text) and STAMP.fullmatch(text):
        try:
            since = (
                datetime.fromisoformat(text).replace(tzinfo=None) - datetime.fromisoformat("1899-12-31")
            ) / timedelta(hours=1)
        except ValueError:
            return np.nan
        return since % 24 if since < 0 else since + 24 * (text >= "1900-03")
    return np.nan


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[float, ...]:
    """Under each of `ORDERS`."""
    found = readings_of(text, date(2060, 1, 1))
    # Nobody who writes dots puts the month first.
    if "." in text and "day" in found and re.fullmatch(r"[\d. ]+", text) and found["day"] != found.get("month"):
        found["month"] = found["day"]
    return tuple(
        24.0 * found[order].toordinal() if order in found and found[order].year > 1904 else np.nan for order in ORDERS
    )


def is_stamp(text: str) -> bool:
    return bool((found := STAMP.fullmatch(text)) and not np.isnan(_days(found["date"])).all())


def moments(texts: Sequence[str]) -> Floats:
    """A row for each text and a column for each of `ORDERS`: hours since the calendar began, or NaN."""
    nothing = (np.nan,) * len(ORDERS)
    days, clocks = [], []
    for found in map(STAMP.fullmatch, texts):
        days.append(_days(found["date"]) if found else nothing)
        clocks.append(time_of_day(found["clock"]) if found and found["clock"] else 0.0)
    return np.array(days).reshape(-1, len(ORDERS)) + np.array(clocks)[:, None]


def number(text: str) -> float:
    """A time that an instrument wrote, with either decimal mark and no grouping. NaN if the text is none."""
    try:
        found = float(text.replace(",", "."))
    except ValueError:
        return np.nan
    return found if abs(found) < 1e15 else np.nan


def within(numbers: Floats, limits: tuple[float, float]) -> bool:
    return bool(len(numbers) and ((numbers >= limits[0]) & (numbers < limits[1])).all())


def counted_moments(numbers: Floats) -> Floats:
    """Like `moments`, for a spreadsheet's day numbers and for Unix seconds."""
    days = np.where(
        (numbers >= SERIAL_DAYS[0]) & (numbers < SERIAL_DAYS[1]), numbers + _SERIAL_ZERO.toordinal(), np.nan
    )
    hours = np.where(numbers >= UNIX_SECONDS[0], numbers / 3600 + 24 * _UNIX_ZERO.toordinal(), 24 * days)
    return np.repeat(np.where(numbers < UNIX_SECONDS[1], hours, np.nan)[:, None], len(ORDERS), axis=1)


def day_of(moment: float) -> date:
    return date.fromordinal(int(moment // 24))


def speaks_of_dates(header: str) -> bool:
    found = words.tokens(header)
    return any(
        word in ("date", "timestamp", "datetime", "stamp", "zeitstempel", "idobelyeg", "kelte") or "datum" in word
        for word in found
    )
