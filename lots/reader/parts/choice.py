"""Reads several files, or those sheets of a workbook that are the readouts of one test."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.options import Options
from lots.reader.parts.joining import joined
from lots.reader.parts.part import Part
from lots.reader.parts.times import settle_times, stated_times
from lots.reader.propose.label_times import Times
from lots.reader.reading import Reading
from relstats.messages import Message

_OF_ANY_READOUT = words.FILLER | words.INITIAL | set(words.TIME_UNITS) | {"final", "end", "vegso", "ende"}


def read_parts(parts: Sequence[Part], options: Options, known: Known, notes: Sequence[Message] = ()) -> Reading:
    said = list(notes)
    times = settle_times(parts, stated_times(parts, known), options, known, said)
    read = list(zip((part.name for part in parts), _read_each(parts, times, options, known), strict=True))
    listed = [f"“{name}” = {one.readings.hours[-1]:.12g}" for name, one in read[:30] if one.readings]
    if len(listed) == len(read[:30]):
        said.insert(0, Message("These readouts were matched by serial number: %(names)s.", names=", ".join(listed)))
    return joined(read, options, said)


def _read_each(parts: Sequence[Part], times: Times, options: Options, known: Known) -> list[Reading]:
    """The later parts are checked against the one at 0 h, as an upload is against what a test has."""
    first = next((at for at, part in enumerate(parts) if times[at] == 0 or part.header_times == {0}), None)
    if first is None:
        return [part.read(at, options, known) for part, at in zip(parts, times, strict=True)]
    # Only the later readouts can be relative to something.
    start = parts[first].read(times[first], replace(options, values=""), known)
    if start.readings is None or start.readings.as_change:
        start = parts[first].read(times[first], options, known)
    elif known.stored is None:
        known = replace(known, stored=start.readings)
    return [start if at == first else part.read(times[at], options, known) for at, part in enumerate(parts)]


def read_sheets(sheets: Sequence[Part], options: Options, known: Known) -> Reading | None:
    """None unless the workbook has a sheet for each readout."""
    single = [one for one in sheets if one.table.height and (one.needs_time or len(one.header_times) == 1)]
    if len(single) < 2:
        return None
    stated = stated_times(single, known)
    times: Times = [min(one.header_times, default=at) for one, at in zip(single, stated, strict=True)]
    timed = [one for one, at in zip(single, times, strict=True) if at is not None]
    tables = [one for one in single if one.layout]
    full = [one for one in sheets if one.layout and not any(one is other for other in single)]
    if len({*times, *stated} - {None}) < 2:
        # Sheets that are alike and lack their times are asked about, unless another one has all that is needed.
        timed = [one for one in tables if _shape(one) == _shape(tables[-1])]
        if full or options.hours is not None or len(timed) < 2 or not any(one.needs_time for one in timed):
            return None
    elif _are_of_several_things(timed) or any(one.header_times - {*times} for one in full):
        return None
    shapes = {_shape(one) for one in timed if one.layout}
    names = {one.name for one in timed} | {one.name for one in tables if _shape(one) in shapes}
    others = ", ".join([f"“{one.name}”" for one in sheets if one.name not in names and one.table.height][:30])
    notes = [Message("These sheets were not read: %(names)s.", names=others)] if others else []
    return read_parts([one for one in single if one.name in names], options, known, notes)


def _shape(part: Part) -> tuple[str, ...]:
    return tuple(words.fold(column.parameter) for column in part.layout.values) if part.layout else ()


def _are_of_several_things(sheets: Sequence[Part]) -> bool:
    """As "Lot A 0 h" and "Lot B 500 h" are. Sheets that name different parameters in their headers stay apart."""
    rests: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
    for sheet in sheets:
        name = re.sub(r"\d\d?[-. ]+[^\W\d_]{3,9}[-. ]+\d{4}|\d+", " ", sheet.name)
        if rest := tuple(word for word in words.tokens(name) if word not in _OF_ANY_READOUT or word == "a"):
            rests.setdefault(_shape(sheet), set()).add(rest)
    return any(len(found) > 1 for found in rests.values())
