"""The time of each part, from its header, its name, the lines above its table, the user or the test's plan."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.dates import possible_orders, readings_of
from lots.reader.language.headers import describe
from lots.reader.options import Options
from lots.reader.parts.part import Part
from relstats.messages import Message

Times = list[float | None]

_EXTENSION = re.compile(r"(?i)\.(?:csv|tsv|txt|dat|prn|log|lvm|xls[xm]?|ods)$")
_DATE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d[-._ ]{0,2}\d\d[-._ ]{0,2}\d\d|\d\d?[-./]\d\d?[-./](?:19|20)\d\d|\d\d?\.\d\d\.\d\d"
    r"|\d\d?[-. ]+[^\W\d_]{3,9}[-. ]+(?:19|20)\d\d)(?!\d)"
)
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)?)[ _-]?([^\W\d_]*)")
_GROUPED = re.compile(r"(?<![^\s(])(\d\d?) (000)(?!\d)")
_LINES_ABOVE = 30


def times_in(labels: Sequence[str], known: Known) -> Times:
    """The time that each of several like labels names. What they all share, as in "1000 h test", is no readout."""
    labels = [_GROUPED.sub(r"\1\2", _EXTENSION.sub("", label[-200:])) for label in labels]
    found = [_NUMBER.findall(_DATE.sub(" ", label)) for label in labels]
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
    texts = [found[0].replace("_", "-") if (found := _DATE.search(label)) else "" for label in labels]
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


def stated_times(parts: Sequence[Part], known: Known) -> Times:
    """What each part's name says, or else a line that stands above the table of each and differs between them."""
    named = times_in([part.name for part in parts], known)
    open_ = [at for at, part in enumerate(parts) if named[at] is None and part.needs_time and part.layout]
    tops = [_lines_above(part) for part in parts if part.layout]
    places = [at for at, part in enumerate(parts) if part.layout]
    ways = set()
    for lines in zip(*tops, strict=False) if open_ and len(tops) > 1 else ():
        times = dict(zip(places, times_in(lines, known), strict=True))
        agrees = all(named[at] in (None, times[at]) for at in places)
        if agrees and len(set(times.values()) - {None}) == len(places):
            ways.add((not any(map(_DATE.search, lines)), tuple(times.items())))
    best = [way for in_hours, way in ways if in_hours] or [way for _, way in ways]
    return [dict(best[0]).get(at, time) for at, time in enumerate(named)] if len(best) == 1 else named


def _lines_above(part: Part) -> list[str]:
    end = part.layout.header_row if part.layout else 0
    return [" ".join(filter(None, part.table.row(row))) for row in range(min(end, _LINES_ABOVE))]


def settle_times(parts: Sequence[Part], stated: Times, options: Options, known: Known, notes: list[Message]) -> Times:
    """The time to read each part with: None where it has its own."""
    if options.scans:
        if len(options.scans) != len(parts):
            raise Unclear(Question(_give_times(parts)))
        return [
            at if part.needs_time or len(part.header_times) == 1 else None
            for part, at in zip(parts, options.scans, strict=True)
        ]
    times = [at if part.needs_time else None for part, at in zip(parts, stated, strict=True)]
    for part, at in zip(parts, stated, strict=True):
        if at is not None and len(own := part.header_times) == 1 and at not in own and not _DATE.search(part.name):
            cause = Message(
                "“%(name)s” is named after %(named)s, but its header says %(own)s.",
                name=part.name,
                named=at,
                own=min(own),
            )
            answers = _answer([min(p.header_times, default=t) for p, t in zip(parts, stated, strict=True)])
            raise Unclear(Question(_give_times(parts, cause), (*_answer(stated), *answers)))
    open_ = [at for at, part in enumerate(parts) if part.needs_time and times[at] is None]
    if not open_:
        if options.hours is not None:
            raise Unclear(Question(Message("The file has several readouts, so no single time can be given for it.")))
        return times
    taken = {*times, *(at for part in parts for at in part.header_times), *(known.stored.hours if known.stored else ())}
    free = sorted({0.0, *known.planned_hours} - taken) if known.planned_hours else []
    if len(open_) == 1 and (options.hours is not None or len(free) == 1):
        times[open_[0]] = free[0] if options.hours is None else options.hours
        if options.hours is None:
            name = parts[open_[0]].name
            notes.append(Message("“%(name)s” was read as the one planned readout that is still missing.", name=name))
        return times
    in_order = sorted(open_, key=lambda at: re.sub(r"\d+", lambda digits: digits[0].zfill(12), parts[at].name))
    planned = dict(zip(in_order, free, strict=False))
    offered = [planned.get(at, min(part.header_times, default=times[at])) for at, part in enumerate(parts)]
    cause = Message("Nothing in “%(name)s” says which readout it is.", name=parts[open_[0]].name)
    raise Unclear(Question(_give_times(parts, cause), _answer(offered)))


def _give_times(parts: Sequence[Part], cause: Message | str = "") -> Message:
    names = ", ".join(f"“{part.name}”" for part in parts[:30])
    request = Message("Give the readout times (--scans) of %(names)s, in this order.", names=names)
    return Message("%(cause)s %(request)s", cause=cause, request=request) if cause else request


def _answer(times: Times) -> tuple[Answer, ...]:
    if None in times:
        return ()
    label = Message("They are the readouts at %(times)s.", times=", ".join(f"{at:.12g}" for at in times))
    return (Answer(label, {"scans": tuple(times)}),)
