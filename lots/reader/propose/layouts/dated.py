"""A row for each specimen, under headers that are dates or `[h]:mm` durations."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lots.reader.accept.question import Question, Unclear
from lots.reader.known import Known
from lots.reader.language import clock
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Role, describe
from lots.reader.opening.table import Table, letter, quoted, text
from lots.reader.options import Options
from lots.reader.propose.header_row import find_layout
from lots.reader.propose.logs import EXPLAINS, calendar, readouts
from lots.reader.propose.logs.log import numbers, scored, top
from lots.reader.propose.proposal import Mark, Proposal
from lots.reader.propose.two_names import named_by_several
from relstats.messages import Message
from relstats.readings import Floats

_HEADER_WITHIN = 60
_DURATION = re.compile(r"(?<![\d:.,])(?:19\d\d-\d\d-\d\d(?: [\d:]+)?|\d+:\d\d(?::\d\d)?(?: ?h\b)?|[\d.]+e0 h)(?![\d:])")
_DAY_NUMBER = re.compile(r"^[345]\d{4}(?:[.,]\d+)?$")


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    if options.layout not in ("", "specimen") or options.hours is not None:
        return
    rows = list(zip(*top(table), strict=True))
    for row in [options.header_row - 1] if options.header_row else range(_HEADER_WITHIN):
        for pattern in (_DURATION, clock.STAMP, _DAY_NUMBER) if row < len(rows) - 1 else ():
            if not _heads_readings(rows, row, pattern):
                continue
            found = {
                at: one for at, cell in enumerate(table.row(row)) if len(cell) < 200 and (one := pattern.search(cell))
            }
            if not _timed_otherwise(table, row, found, options) and (
                proposal := _proposal(table, row, found, options, known)
            ):
                yield proposal
                return


def _heads_readings(rows: list[tuple[str, ...]], row: int, pattern: re.Pattern[str]) -> bool:
    found = {at: one[0] for at, cell in enumerate(rows[row]) if len(cell) < 200 and (one := pattern.search(cell))}
    if len(set(found.values())) < (1 if pattern is _DURATION else 2):
        return False
    below = [cells[at] for cells in rows[row + 1 : row + 6] for at in found if cells[at]]
    if any(map(pattern.search, below)) or 2 * sum(map(looks_like_reading, below)) <= len(below):
        return False
    if pattern is _DURATION:
        return any(clock.duration(one) >= 24 or one.endswith("e0 h") for one in found.values())
    if pattern is _DAY_NUMBER:
        days, others = numbers(list(found.values())), [cell for at, cell in enumerate(rows[row]) if at not in found]
        # Serial numbers follow one another, and a row of readings has its like above it.
        apart = np.diff(days).min() >= 1 and np.diff(days).max() > 2 and np.ptp(days) < 1500
        alone = not any(any(map(pattern.search, cells)) for cells in rows[:row])
        return bool(
            clock.within(days, clock.SERIAL_DAYS) and apart and alone and not any(map(looks_like_reading, others))
        )
    return all(map(clock.is_stamp, found.values()))


def _rest(found: re.Match[str]) -> str:
    return re.sub(r"[(\[]\s*[)\]]", "", f"{found.string[: found.start()]} {found.string[found.end() :]}").strip()


def _timed_otherwise(table: Table, row: int, found: dict[int, re.Match[str]], options: Options) -> bool:
    """Hours that the file states go before the calendar: an oven is not always on."""
    if any(describe(0, _rest(one)).hours and describe(0, _rest(one)).rank >= 2 for one in found.values()):
        return True
    if all(letter(at) in options.columns for at in found):
        return True
    plain = find_layout(table, options)
    if plain is None:
        return False
    if plain.kind != "specimen":
        return bool(
            (time := plain.one(Role.HOURS))
            and time.header
            and describe(0, time.header).role is Role.HOURS
            and plain.kind == "readout"
            and next(iter(found.values())).re is _DAY_NUMBER
        )
    times = [column for column in plain.values if column.hours is not None and column.index in found]
    stated = any(column.hours and column.rank == 2 for column in times) or (len(times) > 1 and times[0].hours == 0)
    return (
        stated
        and (plain.header_row != row or plain.first_row > row + 1)
        and next(iter(found.values())).re is not _DURATION
    )


def _proposal(
    table: Table, row: int, found: dict[int, re.Match[str]], options: Options, known: Known
) -> Proposal | None:
    notes: list[Message] = []
    pattern, question = next(iter(found.values())).re, None
    try:
        hours = _hours(table, row, found, options, known, notes)
    except Unclear as unclear:
        question, hours = unclear.question, np.arange(0, 1000 * len(found), 1000, dtype=np.float64)
    if pattern is _DAY_NUMBER and not options.arrangement:
        question = calendar.day_numbers(_cell(table, row, min(found)), "dated")
    columns, marks = list(table.columns), []
    for (at, one), time in zip(found.items(), hours.tolist(), strict=True):
        role = f"{time:.6f}".rstrip("0").rstrip(".")
        cells = table.columns[at]
        # Three digits after the point could be thousands.
        columns[at] = [*cells[:row], f"{_rest(one)} {role}{'0' * (role[-4:-3] == '.')} h".strip(), *cells[row + 1 :]]
        if letter(at) not in options.columns:
            marks.append(Mark("column", at, role, Message("By its header, “%(text)s”.", text=quoted(one.string))))
    rewritten = replace(table, columns=columns)
    layout = find_layout(rewritten, replace(options, header_row=row + 1, layout="specimen"))
    if layout is None:
        return None
    proposal = Proposal(
        "dated", rewritten, scored(layout), options, EXPLAINS, tuple(notes), tuple(marks), question=question
    )
    return proposal if question else named_by_several(proposal, known) or proposal


def _cell(table: Table, row: int, column: int) -> dict[str, str]:
    return {"cell": Table.place(row, column), "text": quoted(table.columns[column][row])}


def _hours(
    table: Table, row: int, found: dict[int, re.Match[str]], options: Options, known: Known, notes: list[Message]
) -> Floats:
    texts, places = [one[0] for one in found.values()], list(found)
    pattern = found[places[0]].re
    if pattern is _DURATION:
        times = np.array([clock.duration(one) for one in texts])
    else:
        moments = clock.counted_moments(numbers(texts)) if pattern is _DAY_NUMBER else clock.moments(texts)
        times = calendar.in_one_order(moments, options, known, lambda at: _cell(table, row, places[at]))
    if np.isnan(times).any():
        cell = _cell(table, row, places[int(np.isnan(times).argmax())])
        raise Unclear(Question(Message("Cell %(cell)s: “%(text)s” is not a readout time.", **cell)))
    if pattern is _DURATION:
        return times
    starts, codes = np.unique(times, return_inverse=True)
    first = places[int(times.argmin())]
    said = [
        describe(at, cell)
        for at, cell in enumerate(table.row(row))
        if at not in found and letter(at) not in options.columns
    ]
    # After a column such as "Initial", the first date is not the start.
    continued = any(column.hours == 0 and column.rank >= 2 for column in said)
    cells, last = (
        [text(cell) for cell in table.columns[at][row + 1 : row + 50]] for at in (first, places[int(times.argmax())])
    )
    moved = calendar.have_moved([_rest(one) for one in found.values()], cells, last)
    options = replace(options, baseline=options.baseline and not continued)
    counted = calendar.hours_of(starts, options, known, cells, continued or moved)
    if counted is None:
        question = calendar.undated_test(_cell(table, row, first))
        raise Unclear(replace(question, answers=()) if continued else question)
    notes.append(counted[1])
    return readouts.rounded(counted[0])[codes]
