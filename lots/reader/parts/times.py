"""The time of each part, from its header, its name, the lines above its table, the user or the test's plan."""

import re
from collections.abc import Sequence

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.parts.part import Part
from lots.reader.propose.label_times import DATE, Times, times_in
from relstats.messages import Message

_LINES_ABOVE = 30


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
            ways.add((not any(map(DATE.search, lines)), tuple(times.items())))
    best = [way for in_hours, way in ways if in_hours] or [way for _, way in ways]
    return [dict(best[0]).get(at, time) for at, time in enumerate(named)] if len(best) == 1 else named


def _lines_above(part: Part) -> list[str]:
    end = part.layout.header_row if part.layout else 0
    return [" ".join(filter(None, part.table.row(row))) for row in range(min(end, _LINES_ABOVE))]


def settle_times(parts: Sequence[Part], stated: Times, options: Options, known: Known, notes: list[Message]) -> Times:
    """The time to read each part with: None where it has its own."""
    if options.scans:
        if len(options.scans) != len(parts):
            raise Unclear(Question(_give_times(parts), field="scans"))
        return [
            at if part.needs_time or len(part.header_times) == 1 else None
            for part, at in zip(parts, options.scans, strict=True)
        ]
    times = [at if part.needs_time else None for part, at in zip(parts, stated, strict=True)]
    for part, at in zip(parts, stated, strict=True):
        if at is not None and len(own := part.header_times) == 1 and at not in own and not DATE.search(part.name):
            cause = Message(
                "“%(name)s” is named after %(named)s, but its header says %(own)s.",
                name=part.name,
                named=at,
                own=min(own),
            )
            answers = _answer([min(p.header_times, default=t) for p, t in zip(parts, stated, strict=True)])
            raise Unclear(Question(_give_times(parts, cause), (*_answer(stated), *answers), field="scans"))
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
    raise Unclear(Question(_give_times(parts, cause), _answer(offered), field="scans"))


def _give_times(parts: Sequence[Part], cause: Message | str = "") -> Message:
    names = ", ".join(f"“{part.name}”" for part in parts[:30])
    request = Message("Give the readout times of %(names)s, in this order.", names=names)
    return Message("%(cause)s %(request)s", cause=cause, request=request) if cause else request


def _answer(times: Times) -> tuple[Answer, ...]:
    if None in times:
        return ()
    label = Message("They are the readouts at %(times)s.", times=", ".join(f"{at:.12g}" for at in times))
    return (Answer(label, {"scans": tuple(times)}),)
