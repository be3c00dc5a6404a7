"""A log with its column of times rewritten as hours, so that it is read like any plain table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lots.reader.accept.question import Answer, Question, Unclear
from lots.reader.gather.body import Codes, Labels
from lots.reader.known import Known
from lots.reader.language import words
from lots.reader.language.cells import looks_like_reading
from lots.reader.language.clock import CLOCK, is_stamp, number
from lots.reader.language.headers import Role, describe
from lots.reader.opening.table import Raw, Table, letter, quoted, text
from lots.reader.options import Options
from lots.reader.propose.header_row import Layout, find_layout
from lots.reader.propose.logs import EXPLAINS, calendar, readouts
from lots.reader.propose.proposal import Mark, Proposal
from lots.reader.propose.two_names import named_by_several
from relstats.messages import Message
from relstats.readings import Bools, Floats

TOP_ROWS, LEFT_COLUMNS = 300, 40
_SAMPLE, _MOST_MARKED = 2000, 2000
_STATUS = {"alarm", "alarms", "riasztas", "fractional"}
_COUNTER = {"scan", "sweep", "index", "record"}
_CHANNEL = {"channel", "ch", "chan", "kanal", "csatorna"}
# Beside its reading, a Keithley buffer has a dozen columns of settings and flags.
_OF_A_BUFFER = {"range digits", "disp digits", "start group", "questionable", "fractional seconds"}


def top(table: Table) -> list[list[str]]:
    return [[text(cell) for cell in column[:TOP_ROWS]] for column in table.columns[:LEFT_COLUMNS]]


def is_buffer(headers: Sequence[str]) -> bool:
    folded = set(map(words.fold, headers))
    return "reading" in folded and bool(folded & _OF_A_BUFFER)


def written(hours: float) -> str:
    """The exponent keeps a point from being taken to group thousands."""
    return f"{hours:.0f} h" if hours.is_integer() else f"{hours:.9f}".rstrip("0") + "e0 h"


@dataclass
class Log:
    """`rows` are the sheet's rows under the header. A row is a scan, unless it is one reading: see `is_long`."""

    name: str
    table: Table
    header_row: int
    first_row: int
    column: int
    options: Options
    known: Known
    roles: dict[int, tuple[str, Message]] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    most_scans: int = readouts.MANY_SCANS

    def __post_init__(self) -> None:
        self.end = max(self.first_row + 1, min(self.options.last_row or self.table.height, self.table.height))
        self.headers = self.table.row(self.header_row)
        self.rows: Codes = np.arange(self.first_row, self.end)
        self.keys: list[int] = []
        self.is_long = False

    def cells(self, column: int, most: int | None = None) -> list[str]:
        return list(
            map(
                text,
                self.table.columns[column][
                    self.first_row : self.end if most is None else min(self.end, self.first_row + most)
                ],
            )
        )

    def cell(self, at: int) -> dict[str, str]:
        row = int(self.rows[at])
        return {"cell": Table.place(row, self.column), "text": quoted(self.table.columns[self.column][row])}

    def leave_out(self, column: int, why: Message) -> None:
        if column != self.column:
            self.roles.setdefault(column, ("ignore", why))

    def survey(self, times: Sequence[str]) -> None:
        """Sets the instrument's own columns aside, and finds out what a row is."""
        timed = [at for at, time in enumerate(times[:_SAMPLE]) if time[:1].isalnum() and any(map(str.isdigit, time))]
        most = _SAMPLE if len(self.headers) <= LEFT_COLUMNS else 20
        sample = {}
        for index, header in enumerate(self.headers):
            cells = self.cells(index, most)
            cells = [cells[at] for at in timed if at < len(cells)]
            if why := self._aside(header, [cell for cell in cells[:20] if cell]):
                self.leave_out(index, why)
            if index != self.column and self._role(index) != "ignore":
                sample[index] = cells
        said = {index: self._role(index) or describe(index, self.headers[index]).role for index in sample}
        named = [at for at, cells in sample.items() if self._names_specimens(at, said[at], cells)]
        repeats = 3 * len({times[at] for at in timed}) <= 2 * len(timed) or 2 * times[:_SAMPLE].count("") >= len(
            times[:_SAMPLE]
        )
        self.is_long = self.options.layout == "reading" or (not self.options.layout and (bool(named) or repeats))
        self.keys = [*named, *(at for at in sample if said[at] == Role.PARAMETER)]
        if (
            self.is_long
            and named
            and not any(said[at] == Role.SERIAL for at in named)
            and "serial" not in self.options.columns.values()
        ):
            best = max(named, key=lambda at: len(set(sample[at])))
            self.roles[best] = ("serial", Message("Its entries come round again in every scan."))
        for index, cells in sample.items():
            if index not in self.keys and self._counts_scans(index, cells):
                self.leave_out(index, Message("It numbers the scans."))

    def _role(self, index: int) -> str:
        return self.options.columns.get(letter(index)) or self.roles.get(index, ("",))[0]

    def _aside(self, header: str, cells: list[str]) -> Message | None:
        found = set(words.tokens(header))
        if cells and all(is_stamp(cell) or CLOCK.fullmatch(cell) for cell in cells):
            return Message("It is another reading of the clock.")
        if found & _STATUS or (is_buffer(self.headers) and words.fold(header) not in {"reading", "unit", "channel"}):
            return Message("It is the instrument’s own status.")
        if found & _COUNTER and found <= _COUNTER | words.COUNTER:
            return Message("It numbers the scans.")
        return None

    def _names_specimens(self, index: int, role: str, cells: list[str]) -> bool:
        header, names = self.headers[index], list(dict.fromkeys(filter(None, cells)))
        if self._role(index):
            return role == Role.SERIAL
        if words.fold(header).rstrip(".") in _CHANNEL:
            return not any(re.fullmatch(r"[-+]?\d*[.,]\d+.*", name) for name in names[:20])
        if role == Role.SERIAL and describe(index, header).rank >= 1 and len(names) > 1:
            return (
                describe(index, header).rank >= 2 or not all(map(looks_like_reading, names[:20])) or _comes_round(cells)
            )
        if role not in (Role.SERIAL, Role.UNKNOWN) or len(names) < 2 or not all(cells):
            return False
        return not any(map(looks_like_reading, names[:20])) or (
            all(map(str.isdigit, names)) and "0" not in names and _comes_round(cells)
        )

    def _counts_scans(self, index: int, cells: list[str]) -> bool:
        names = list(dict.fromkeys(cells))
        if not names or not all(name.isascii() and name.isdigit() and len(name) < 9 for name in names):
            return False
        first = int(names[0])
        counting = [int(name) for name in names] == list(range(first, first + len(names)))
        return counting and len(names) > 1 and (first <= 1 or (index < self.column and not self.is_long))

    def proposal(self, times: Callable[[], Floats], why: Message, dated: bool = False) -> Proposal | None:
        """`times` gives each row's hours, or its moment if the log is `dated`, with NaN for a row that has none."""
        question = None
        self.roles[self.column] = ("hours", why)
        try:
            hours, dropped = self._hours(times(), dated)
        except Unclear as unclear:
            question = unclear.question
            hours, dropped = np.zeros(len(self.rows)), np.zeros(len(self.rows), bool)
        table = self._rewritten(hours, dropped)
        forced = {letter(index): role for index, (role, _) in self.roles.items()}
        options = replace(self.options, hours=None, time_unit="", scans=())
        kind = "reading" if self.is_long else "readout"
        layout = find_layout(
            table, replace(options, header_row=self.header_row + 1, layout=kind, columns={**forced, **options.columns})
        )
        if layout is None:
            return None
        marks = [
            Mark("column", index, role, why)
            for index, (role, why) in self.roles.items()
            if options.columns.get(letter(index), role) == role
        ]
        no_readout = Message("This scan is not a readout.")
        marks += [Mark("row", row, "ignore", no_readout) for row in self.rows[dropped][:_MOST_MARKED].tolist()]
        proposal = Proposal(
            self.name, table, scored(layout), options, EXPLAINS, tuple(self.notes), tuple(marks), question=question
        )
        return proposal if question else named_by_several(proposal, self.known) or proposal

    def _hours(self, times: Floats, dated: bool) -> tuple[Floats, Bools]:
        ignored = np.isin(self.rows + 1, [row for row, role in self.options.rows.items() if role == "ignore"])
        for at in np.flatnonzero(np.isnan(times) & ~ignored).tolist():
            # Left as it is, a number among dates would be read as hours.
            if (cell := self.cell(at))["text"][:1].isdigit():
                raise Unclear(
                    Question(Message("Cell %(cell)s: “%(text)s” is not a time like the others in its column.", **cell))
                )
        timed = np.flatnonzero(~np.isnan(times) & ~ignored)
        hours, dropped = np.full(len(times), np.nan), ignored
        if not len(timed):
            return hours, dropped
        scans = self._scans(times[timed], timed)
        starts = np.full(scans.max() + 1, np.inf)
        np.minimum.at(starts, scans, times[timed])
        self._check_sweeps(times[timed] - starts[scans], np.diff(starts), timed)
        at_scan = self._of_scans(starts, timed[scans == 0], timed[scans == len(starts) - 1], dated)
        if self.options.scans:
            taken = readouts.chosen(at_scan, self.options.scans, self.notes)
            at_scan = np.full(len(starts), np.nan)
            at_scan[list(taken)] = list(taken.values())
        elif len(starts) > self.most_scans or (dated and readouts.in_bursts(at_scan)):
            cells = f"{self.cell(timed[0])['cell']}:{self.cell(timed[-1])['cell']}"
            raise Unclear(readouts.which_scans(at_scan, self.known, cells))
        hours[timed] = at_scan[scans]
        dropped[timed] = np.isnan(hours[timed])
        return hours, dropped

    def _scans(self, times: Floats, timed: Codes) -> Codes:
        if not self.is_long or not self.keys:
            return np.asarray(np.unique(times, return_inverse=True)[1])
        keys = np.zeros(len(timed), np.intp)
        for index in self.keys[:3]:
            labels = Labels.of(self.table.columns[index][self.first_row : self.end])
            labels.fill_down()
            keys = keys * len(labels.names) + labels.codes[self.rows[timed] - self.first_row]
        return readouts.sweeps(times, keys)

    def _check_sweeps(self, late: Floats, pauses: Floats, timed: Codes) -> None:
        at = int(late.argmax())
        if late[at] > 24 and late[at] > 0.15 * (pauses.min() if len(pauses) else 0):
            message = Message(
                "Cell %(cell)s: “%(text)s” is %(hours)s h after others of the same readout. Add a column of hours.",
                hours=round(float(late[at]), 2),
                **self.cell(timed[at]),
            )
            raise Unclear(Question(message))

    def _of_scans(self, starts: Floats, first: Codes, last: Codes, dated: bool) -> Floats:
        if self.options.hours is not None:
            if len(starts) > 1:
                raise Unclear(
                    Question(Message("The file has several readouts, so no single time can be given for it."))
                )
            return np.array([float(self.options.hours)])
        if not dated:
            return readouts.rounded(starts) if len(starts) > 1 or starts[0] > 1 else self._ask_hours(first)
        others = [at for at in range(len(self.headers)) if at not in self.roles and at not in self.keys]
        cells, later = (
            [text(self.table.columns[at][row]) for row in self.rows[scan[:50]].tolist() for at in others[:50]]
            for scan in (first, last)
        )
        continued = len(starts) == 1 or calendar.have_moved([self.headers[at] for at in others[:50]], cells, later)
        # A lone scan for a test without readouts may well hold its initial values, whatever its date.
        known = self.known if self.known.stored or len(starts) > 1 else Known()
        found = calendar.hours_of(starts, self.options, known, cells, continued)
        if found is None and len(starts) == 1:
            return self._ask_hours(first)
        if found is None:
            raise Unclear(calendar.undated_test(self.cell(first[0])))
        self.notes.append(found[1])
        return readouts.rounded(found[0])

    def _ask_hours(self, first: Codes) -> Floats:
        message = Message(
            "The log has a single scan, in row %(row)s. At how many hours was it taken?",
            row=int(self.rows[first[0]]) + 1,
        )
        times = sorted({0.0, *map(float, self.known.planned_hours)})[:12]
        raise Unclear(Question(message, tuple(Answer(Message("%(hours)s h", hours=at), {"hours": at}) for at in times)))

    def _rewritten(self, hours: Floats, dropped: Bools) -> Table:
        sheet, rows, hours = self.table, self.rows[~dropped], hours[~dropped]
        sources = [*range(self.first_row), *rows.tolist()]
        whole = len(rows) == self.end - self.first_row
        if whole:
            columns = [cells if self.end == sheet.height else cells[: self.end] for cells in sheet.columns]
        else:
            columns = [[cells[row] for row in sources] for cells in sheet.columns]
        distinct, codes = np.unique(hours, return_inverse=True)
        names = np.array([written(one) for one in distinct.tolist()], object)
        times: list[Raw] = [*columns[self.column][: self.first_row], *names[codes].tolist()]
        for at in np.flatnonzero(np.isnan(hours)).tolist():
            times[self.first_row + at] = sheet.columns[self.column][int(rows[at])]
        times[self.header_row : self.first_row] = ["Hours", *[""] * (self.first_row - self.header_row - 1)]
        columns[self.column] = times
        for at, header in enumerate(self.headers):
            if name := _as_known(header, self.known):
                columns[at] = [*columns[at][: self.header_row], name, *columns[at][self.header_row + 1 :]]
        return replace(sheet, columns=columns, origin=None if whole else lambda row, column: (sources[row], column))


def _as_known(header: str, known: Known) -> str:
    """Of the channel's number and its name in "101 <R7> (OHM)", the one that the test has as a serial number."""
    if found := re.fullmatch(r"(\d+) ?<([^<>]+)>(.*)", header):
        return next((name + found[3] for name in (found[2], found[1]) if name in known.serials), "")
    return ""


def _comes_round(cells: list[str]) -> bool:
    """As channels do, scan after scan, or each for all of its scans."""
    names = list(dict.fromkeys(cells))
    count = len(names)
    in_turn = count > 2 and cells[:count] == names and cells[count : 2 * count] == names
    return in_turn or (
        count > 2 and len(cells) >= 2 * count and cells == [name for name in names for _ in range(len(cells) // count)]
    )


def scored(layout: Layout) -> Layout:
    """A clock is as good a sign of the right delimiter and sheet as a header of hours."""
    return replace(layout, score=max(layout.score, 5))


def numbers(cells: Sequence[str]) -> Floats:
    return np.fromiter(map(number, cells), float, len(cells))
