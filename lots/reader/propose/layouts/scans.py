"""A log with a column of timestamps or `[h]:mm` durations: a row for each scan, or for each reading of a channel."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.known import Known
from lots.reader.language import clock, words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.headers import Role, describe
from lots.reader.opening.table import Table, letter, quoted
from lots.reader.options import Options
from lots.reader.propose.header_row import find_layout
from lots.reader.propose.logs import calendar
from lots.reader.propose.logs.log import Log, is_buffer, numbers, top
from lots.reader.propose.proposal import Proposal
from relstats.messages import Message
from relstats.readings import Floats

_SECOND = 1 / 3600


def propose(table: Table, options: Options, known: Known) -> Iterator[Proposal]:
    columns = top(table)
    chosen = [at for at in range(len(columns)) if options.columns.get(letter(at)) == "hours"]
    if options.layout == "specimen" or ("hours" in options.columns.values() and not chosen):
        return
    open_ = chosen or [at for at in range(len(columns)) if letter(at) not in options.columns]
    for find, read in ((_durations_from, _by_durations), (_stamps_from, _by_stamps), (_counts_from, _by_stamps)):
        found = [(at, row) for at in open_ if (row := find(columns[at]))]
        # Beside the date of each reading there may be the date of the lot.
        for at, row in sorted(found, key=lambda one: len(set(columns[one[0]][one[1] :]) - {""}) < 2)[:2]:
            header = _header_row(columns, at, row, options)
            if header is None:
                continue
            # A faulty time at the top belongs to the log, and must be named.
            first = next((one for one in range(header + 1, row) if any(map(str.isdigit, columns[at][one]))), row)
            if row - first < 3 and (proposal := read(Log("scans", table, header, first, at, options, known))):
                yield proposal
                return


def _run(cells: list[str], fits: Callable[[str], object]) -> int:
    """The row from which most cells fit, or 0. A preamble can have such a cell of its own."""
    filled = [(row, len(cell) < 45 and bool(fits(cell))) for row, cell in enumerate(cells) if cell]
    for at, (row, good) in enumerate(filled):
        if (
            good
            and all(one for _, one in filled[at : at + 2])
            and 2 * sum(one for _, one in filled[at:]) > len(filled) - at
        ):
            return row
    return 0


def _stamps_from(cells: list[str]) -> int:
    return _run(cells, clock.is_stamp) if clock.DATE.search("\n".join(cells)) else 0


def _durations_from(cells: list[str]) -> int:
    if not any(":" in cell or cell.startswith("190") for cell in cells):
        return 0
    row = _run(cells, lambda cell: not np.isnan(clock.duration(cell)))
    hours = [one for one in map(clock.duration, cells[row:]) if not np.isnan(one)] if row else []
    # Below 24 h they could be times of day.
    return (
        row if hours and (max(hours) >= 24 or (not hours[0] and any(hours) and not cells[row].startswith("00:"))) else 0
    )


def _counts_from(cells: list[str]) -> int:
    """Day numbers or Unix seconds, under a header of dates or times."""
    for row, cell in enumerate(cells[:-1]):
        if cell[:1].isalpha() and cells[row + 1][:5].isdigit():
            found = numbers([one for one in cells[row + 1 :] if one[:1].isdigit()])
            column = describe(0, cell)
            counted = clock.within(found, clock.SERIAL_DAYS) and not column.time_unit
            if (counted or clock.within(found, clock.UNIX_SECONDS)) and (
                clock.speaks_of_dates(cell) or column.role is Role.HOURS
            ):
                return row + 1
    return 0


def _header_row(columns: list[list[str]], at: int, first: int, options: Options) -> int | None:
    if options.header_row:
        return options.header_row - 1 if options.header_row <= first else None
    if not any(looks_like_reading(cell) for cells in columns for cell in cells[first : first + 3]):
        return None
    above = [row for row in range(first - 1, max(first - 7, -1), -1) if sum(bool(cells[row]) for cells in columns) > 1]
    cells = columns[at]
    named = [row for row in above if cells[row][:1].isalpha() and not clock.is_stamp(cells[row])]
    worded = (row for row in named if clock.speaks_of_dates(cells[row]) or describe(0, cells[row]).role is Role.HOURS)
    if (row := next(worded, None)) is not None or len(set(cells[first:]) - {""}) < 2:
        return row
    return next((row for row in above[:2] if row in named), next((row for row in above[:1] if not cells[row]), None))


def _timed_otherwise(log: Log) -> bool:
    """Hours that the file states go before the calendar: an oven is not always on."""
    if is_buffer(log.headers) or log.options.columns.get(letter(log.column)) == "hours":
        return False
    if _has_titles(log):
        return True
    for index, header in enumerate(log.headers[:200]):
        if index == log.column or letter(index) in log.options.columns:
            continue
        column, cells = describe(index, header), [cell for cell in log.cells(index, 20) if cell]
        if column.hours is not None and column.rank >= 2 and any(map(looks_like_reading, cells)):
            return True
        if column.role is Role.HOURS and cells and not clock.is_stamp(cells[0]) and ":" not in cells[0]:
            found, times = set(words.tokens(header)), [describe(0, cell).hours for cell in dict.fromkeys(cells)]
            counts = times in (list(range(len(times))), list(range(1, len(times) + 1))) or None in times
            if "readout" in found and column.rank < 2 and counts:
                log.leave_out(index, Message("It numbers the scans."))
            elif not {"relative", "fractional"} & found and times[0] is not None:
                return True
            log.leave_out(index, Message("It is another reading of the clock."))
    plain = find_layout(log.table, log.options)
    times = (
        [column.hours for column in plain.values]
        if plain and plain.kind == "specimen" and plain.one(Role.SERIAL)
        else []
    )
    return 0 in times and any(times) and (_has_names(log) or max(filter(None, times)) > 16 + 2 * len(times))


def _has_titles(log: Log) -> bool:
    """Whether blocks are headed by their hours, beginning with "0 h" above the header."""
    for row in range(max(0, log.header_row - 2), log.header_row):
        said = [describe(0, cell) for cell in log.table.row(row)[:200] if cell and not clock.is_stamp(cell)]
        if any(one.hours == 0 and one.time_unit for one in said):
            return True
    return False


def _has_names(log: Log) -> bool:
    said = (describe(0, header) for header in log.headers[:5])
    return any(column.role is Role.SERIAL for column in said)


def _by_durations(log: Log) -> Proposal | None:
    if _timed_otherwise(log):
        return None
    cells = log.cells(log.column)
    log.survey(cells)
    log.most_scans = 200
    of = {cell: clock.duration(cell) for cell in set(cells)}
    hours = _filled_down(np.array([of[cell] for cell in cells]), cells, log)
    return log.proposal(lambda: hours, Message("It holds durations in hours and minutes."))


def _by_stamps(log: Log) -> Proposal | None:
    if _timed_otherwise(log):
        return None
    cells = log.cells(log.column)
    counted = not clock.is_stamp(cells[0])
    names = list(dict.fromkeys(cells))
    code_of = dict(zip(names, range(len(names)), strict=True))
    moments = (clock.counted_moments(numbers(names)) if counted else clock.moments(names))[
        [code_of[cell] for cell in cells]
    ]
    moments, stamps = _with_time_of_day(log, _filled_down(moments, cells, log), cells)
    log.survey(stamps)
    spans = [np.ptp(one[~np.isnan(one)]) for one in moments.T if not np.isnan(one).all()]
    # The plain layout reads a single readout, whatever its clock says.
    if (
        log.is_long
        and not is_buffer(log.headers)
        and (log.options.hours is not None or not any(spans) or _each_once(log))
    ):
        return None
    if not log.is_long and log.options.hours is not None and any(spans):
        return None
    if own := _own_hours(log, moments):
        return own

    def times() -> Floats:
        _check_other_dates(log)
        return calendar.in_one_order(moments, log.options, log.known, log.cell)

    proposal = log.proposal(times, Message("It holds the date of each scan."), dated=True)
    # One column of readings within a day is a list of specimens, not one specimen's life.
    if proposal and not log.is_long and len(proposal.layout.values) == 1 and max(spans, default=0) < 24:
        return None
    header = log.headers[log.column]
    if (
        proposal
        and counted
        and clock.number(cells[0]) < clock.UNIX_SECONDS[0]
        and not (clock.speaks_of_dates(header) or log.options.arrangement)
    ):
        return replace(proposal, question=calendar.day_numbers(log.cell(0), "scans"))
    return proposal


def _check_other_dates(log: Log) -> None:
    """Columns such as "Loaded" and "Measured" give different hours."""

    def days(index: int) -> list[str]:
        return [found[0] if (found := clock.DATE.match(cell)) else "" for cell in log.cells(index, 200)]

    own = days(log.column)
    for index in () if log.options.columns.get(letter(log.column)) else list(log.roles)[:40]:
        other = days(index)
        differs = 5 * sum(a != b for a, b in zip(own, other, strict=True)) > len(own)
        if (
            differs
            and len(set(other) - {""}) > 1
            and 2 * other.count("") < len(other)
            and letter(index) not in log.options.columns
        ):
            text = Message(
                "Columns %(one)s and %(other)s both hold dates. Which says when the readings were taken?",
                one=letter(log.column),
                other=letter(index),
            )
            answers = (
                Answer(
                    Message("Column %(column)s, “%(text)s”", column=letter(at), text=quoted(log.headers[at])),
                    {"columns": {letter(at): "hours"}},
                )
                for at in (log.column, index)
            )
            raise Unclear(Question(text, tuple(answers)))


def _each_once(log: Log) -> bool:
    keys = [key for key in zip(*map(log.cells, log.keys), strict=True) if any(key)]
    return bool(keys) and len(set(keys)) == len(keys)


def _filled_down(times: Floats, cells: list[str], log: Log) -> Floats:
    """A time that is given once for all of its rows."""
    if 2 * cells.count("") < len(cells):
        return times
    rows = np.arange(len(cells))
    own = [bool(cell) or not any(log.table.row(row)) for row, cell in enumerate(cells, log.first_row)]
    return times[np.maximum.accumulate(np.where(own, rows, 0))]


def _with_time_of_day(log: Log, moments: Floats, cells: list[str]) -> tuple[Floats, list[str]]:
    if any(":" in cell for cell in cells[:50]):
        return moments, cells
    for index in sorted(range(min(len(log.headers), 200)), key=lambda at: abs(at - log.column - 0.1)):
        if log.options.columns.get(letter(index)) != "ignore" and clock.CLOCK.fullmatch(log.cells(index, 1)[0]):
            times = log.cells(index)
            of = {time: clock.time_of_day(time) if time else 0.0 for time in set(times)}
            log.leave_out(index, Message("It holds the time of day, which is added to the date."))
            hours = np.array([of[time] for time in times])
            return moments + hours[:, None], [f"{day} {time}".strip() for day, time in zip(cells, times, strict=True)]
    return moments, cells


def _own_hours(log: Log, moments: Floats) -> Proposal | None:
    """A column that rises from 0 with the calendar is a time, whatever its header: in hours, or a second clock."""
    sample = moments[:2000]
    for index in range(min(len(log.headers), 40)):
        if index == log.column or index in log.keys or letter(index) in log.options.columns or index in log.roles:
            continue
        if clock.number(log.cells(index, 1)[0]) != 0:
            continue
        found = numbers(log.cells(index, len(sample)))
        for since in (sample - sample[0]).T:
            later = (since > 12) & ~np.isnan(found)
            ratios = found[later] / since[later]
            if not len(ratios):
                continue
            if any(np.allclose(ratios * unit, 1, rtol=0.02) for unit in (_SECOND, _SECOND / 1000, 1 / 60, 24)):
                log.leave_out(index, Message("It is another reading of the clock."))
            elif ((ratios > 0.5) & (ratios < 1.1)).all():
                hours = replace(
                    log,
                    column=index,
                    roles={**log.roles, log.column: ("ignore", Message("It is another reading of the clock."))},
                )
                hours.keys, hours.is_long = log.keys, log.is_long
                times = numbers(log.cells(index))
                return hours.proposal(times.copy, Message("It rises from 0 with the dates, as hours do."))
    return None
