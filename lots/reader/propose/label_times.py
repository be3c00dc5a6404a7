"""The readout times that like labels name: those of sheets, of files, or above blocks."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.dates import possible_orders, readings_of
from lots.reader.language.headers import describe

Times = list[float | None]

_EXTENSION = re.compile(r"(?i)\.(?:csv|tsv|txt|dat|prn|log|lvm|xls[xm]?|ods)$")
DATE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d[-._ ]{0,2}\d\d[-._ ]{0,2}\d\d|\d\d?[-./]\d\d?[-./](?:19|20)\d\d|\d\d?\.\d\d\.\d\d"
    r"|\d\d?[-. ]+[^\W\d_]{3,9}[-. ]+(?:19|20)\d\d)(?!\d)"
)
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)[ _-]?([^\W\d_]*)")
_GROUPED = re.compile(r"(?<![^\s(])(\d\d?) (000)(?!\d)")


def times_in(labels: Sequence[str], known: Known) -> Times:
    """The time that each of several like labels names. What they all share, as in "1000 h test", is no readout."""
    labels = [_GROUPED.sub(r"\1\2", _EXTENSION.sub("", label[-200:])) for label in labels]
    found = [_NUMBER.findall(DATE.sub(" ", label)) for label in labels]
    shared = [one for one in found[0] if len(found) > 1 and all(one in other for other in found)]
    sure: Times = []
    bare: Times = []
    for label, numbers in zip(labels, found, strict=True):
        for one in set(shared):
            numbers.remove(one)
        timed = {describe(0, f"{digits} {word}").hours for digits, word in numbers if _is_time_unit(word)}
        if not timed and set(words.tokens(label)) & words.INITIAL:
            timed = {0.0}
        sure.append(timed.pop() if len(timed) == 1 else None)
        lone = len(numbers) == 1 and not set(words.tokens(label)) & words.CALENDAR
        unit = next((w for w in words.tokens(label) if len(w) > 2 and w in words.TIME_UNITS), "")
        bare.append(describe(0, f"{numbers[0][0]} {unit}").hours if lone else None)
    both = [other if one is None else one for one, other in zip(sure, bare, strict=True)]
    if _are_readouts([at for at in both if at is not None], known):
        return both
    if any(at is not None for at in sure):
        return [0.0 if at is None and other == 0 else at for at, other in zip(sure, bare, strict=True)]
    return _by_dates(labels, known)


def _is_time_unit(word: str) -> bool:
    """The letter in "lot 12D" is no day."""
    return words.fold(word) in words.TIME_UNITS and word not in ("D", "S", "s")


def _are_readouts(times: Sequence[float], known: Known) -> bool:
    """Bare numbers may as well count the sheets, or name lots."""
    if len(times) < 2 or len(set(times)) < len(times):
        return False
    if set(times) <= {0, *known.planned_hours}:
        return True
    rising = sorted(times)
    return rising[0] == 0 and rising[1] >= 8 and rising[-1] <= 200_000 and min(_steps(rising)) >= 8


def _steps(rising: Sequence[float]) -> list[float]:
    return [rising[at + 1] - rising[at] for at in range(len(rising) - 1)]


def _by_dates(labels: Sequence[str], known: Known) -> Times:
    """Days count from the test's start, or else from the first of them."""
    texts = [found[0].replace("_", "-") if (found := DATE.search(label)) else "" for label in labels]
    read = [readings_of(text, datetime.now(UTC).date()) for text in texts]
    orders = possible_orders(read)
    if "day" in orders and all("." in text for text in texts if text):
        orders = ["day"]
    ways = {tuple(one.get(order) for one in read) for order in orders}
    days = ways.pop() if len(ways) == 1 else ()
    if len(set(days) - {None}) < 2 or known.unit == "cycles":
        return [None] * len(labels)
    start = known.started_on or min(day for day in days if day)
    stored = {day: hours for hours, day in known.dates.items() if day}
    times: Times = []
    for day in days:
        hours = max(0.0, (day - start).days * 24.0) if day else None
        planned = [at for at in known.planned_hours if hours and abs(at - hours) < 24]
        times.append(stored[day] if day in stored else planned[0] if len(planned) == 1 else hours)
    return times


def times_above(tops: Iterable[Sequence[str]], known: Known) -> Times | None:
    """From the lines above several tables, nearest first: the one line that gives each a time, hours before dates."""
    in_hours: set[tuple[float | None, ...]] = set()
    by_date: set[tuple[float | None, ...]] = set()
    for lines in zip(*tops, strict=False):
        times = times_in(lines, known)
        if None not in times and len(set(times)) > 1:
            dated = all(map(DATE.search, lines)) and times == _by_dates(lines, known)
            (by_date if dated else in_hours).add(tuple(times))
    ways = in_hours or by_date
    return list(ways.pop()) if len(ways) == 1 else None
