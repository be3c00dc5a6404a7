"""The use of every row of the sheet. Rows are handled as arrays, and only those left out are looked at singly."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from lots.reader.account.entries import CHOSEN, CONTROL, EMPTY, OUTSIDE, STRANGER, Run, Use, left_out
from lots.reader.account.fates import Fates
from lots.reader.gather.body import Codes, Labels, is_summary, label
from lots.reader.language.headers import Role, split_unit
from lots.reader.opening.table import Table, text
from lots.reader.reading import Reading
from relstats.messages import Message

_MOST_LOOKED_AT = 2000
_MOST_TRACED = 100_000
_DATA = {
    "specimen": Use("data", Message("Each row is a specimen.")),
    "reading": Use("data", Message("Each row is a reading.")),
    "readout": Use("data", Message("Each row is a readout.")),
}
_HEADER = Use("header", Message("It names the columns."))
_PREAMBLE = left_out(Message("It is above the header."))
_AFTER = left_out(Message("It is after the last row."))
_SUMMARY = left_out(Message("It is a summary, not a specimen."))
_REPEATED = Use("header", Message("It repeats the header."))
_OTHER = left_out(Message("It holds no specimen’s readings."))


class _Uses:
    """Row i has `uses[codes[i]]`."""

    def __init__(self, height: int, first: Use) -> None:
        self.codes: Codes = np.zeros(height, np.intp)
        self.uses = [first]
        self._code_of = {first: 0}

    def put(self, rows: Any, use: Use) -> None:
        if use not in self._code_of:
            self._code_of[use] = len(self.uses)
            self.uses.append(use)
        self.codes[rows] = self._code_of[use]

    def having(self, *roles: str) -> Codes:
        return np.flatnonzero(np.array([use.role in roles for use in self.uses])[self.codes])

    def runs(self) -> list[Run]:
        starts = np.flatnonzero(np.diff(self.codes, prepend=-1)).tolist()
        ends = [*starts[1:], len(self.codes)]
        return [Run(first, end - 1, self.uses[self.codes[first]]) for first, end in zip(starts, ends, strict=False)]


def row_runs(reading: Reading, fates: Fates) -> list[Run]:
    sheet, proposal = reading.table, fates.proposal
    uses = _of_table(reading, fates)
    if proposal.table.origin:
        uses = _on_sheet(uses, sheet, fates)
    else:
        uses.codes = np.concatenate([uses.codes, np.zeros(sheet.height, np.intp)])[: sheet.height]
        uses.put(slice(proposal.table.height, None), _AFTER)
    for mark in proposal.marks:
        if mark.axis == "row" and 0 <= mark.index < sheet.height:
            now = uses.uses[uses.codes[mark.index]]
            if mark.role not in ("data", "control"):
                uses.put(mark.index, Use("header", mark.why) if mark.role == "header" else left_out(mark.why))
            elif now.role in ("data", "control") or now == OUTSIDE:
                uses.put(mark.index, Use(now.role if now.role == "control" else mark.role, mark.why))
    for number, role in proposal.options.rows.items() if not proposal.table.origin else ():
        if 0 < number <= sheet.height and uses.uses[uses.codes[number - 1]].role == role:
            uses.put(number - 1, Use(role, CHOSEN))
    uses.put(_empty(sheet, uses.having("ignore").tolist()), EMPTY)
    return uses.runs()


def _empty(table: Table, rows: list[int]) -> Codes:
    for cells in table.columns:
        rows = [row for row in rows if not text(cells[row])]
        if not rows:
            break
    return np.array(rows, np.intp)


def _of_table(reading: Reading, fates: Fates) -> _Uses:
    """The rows of the proposal's own table."""
    table, layout = fates.proposal.table, fates.layout
    start, uses = layout.first_row, _Uses(table.height, _PREAMBLE)
    uses.put(slice(max(layout.header_row, 0), start), _HEADER)
    uses.put(slice(start, None), _OTHER)
    body = np.arange(start, table.height)
    if reading.kept is None:
        kept = np.setdiff1d(body, [*fates.proposal.skipped, *_empty(table, body.tolist())]).astype(np.intp)
    else:
        kept = body[: len(reading.kept)][reading.kept[: len(body)]]
    if key := layout.one(Role.HOURS if layout.kind == "readout" else Role.SERIAL):
        cells = table.columns[key.index]
        for row in np.setdiff1d(body, kept, assume_unique=True)[-_MOST_LOOKED_AT:].tolist():
            if (name := label(cells[row])) and name == label(cells[layout.header_row]):
                uses.put(row, _REPEATED)
            elif name and is_summary(name, True):
                uses.put(row, _SUMMARY)
    uses.put(kept, _DATA[layout.kind])
    for rows, use in _by_name(fates):
        uses.put(np.intersect1d(start + np.flatnonzero(rows), kept, assume_unique=True), use)
    return uses


def _by_name(fates: Fates) -> Iterator[tuple[Any, Use]]:
    """Rows whose specimen or parameter sets them apart."""

    def labels(index: int) -> Labels:
        found = Labels.of(fates.proposal.table.columns[index][fates.layout.first_row :])
        found.fill_down()
        return found

    if (fates.controls or fates.strangers) and (serial := fates.layout.one(Role.SERIAL)):
        serials = labels(serial.index)
        yield serials.where(list(fates.controls)), Use("control", CONTROL)
        yield serials.where(list(fates.strangers)), STRANGER
    if (column := fates.layout.one(Role.PARAMETER)) and len((names := labels(column.index)).names) <= 100:
        known = fates.known.parameters or ()
        split = {name: (name, "") if name in known else split_unit(name) for name in names.names if name}
        dropped = fates.dropped(dict(split.values()))
        for name, (parameter, _) in split.items():
            if parameter in dropped:
                yield names.where([name]), dropped[parameter]


def _on_sheet(own: _Uses, sheet: Table, fates: Fates) -> _Uses:
    """Follows a rearranged table's cells back. A row of the sheet is read if any reading came from it."""
    table, layout = fates.proposal.table, fates.layout
    uses = _Uses(sheet.height, OUTSIDE)
    values = [column.index for column in layout.values]
    if table.height * len(values) > _MOST_TRACED:
        ends = (layout.first_row, table.height - 1)
        # Columns that begin and end in the same rows of the sheet run side by side, so one stands for all.
        values = list({tuple(table.source(row, at)[0] for row in ends): at for at in values}.values())
    keys = [column.index for column in layout.columns if column.role in (Role.SERIAL, Role.HOURS)]
    every = len(values) < len(layout.values)

    def trace(rows: Codes, columns: Iterable[int], use: Use) -> None:
        listed = rows.tolist()
        found = [table.source(row, at)[0] for at in columns for row in listed if every or table.columns[at][row] != ""]
        uses.put(np.array([row for row in found if 0 <= row < sheet.height], np.intp), use)

    order = ("header", "ignore", "data", "control")
    # A time that heads a block is a cell of the rearranged table's rows, but no row of readings.
    trace(own.having("data", "control"), keys, _HEADER)
    for code, use in sorted(enumerate(own.uses), key=lambda one: order.index(one[1].role)):
        trace(np.flatnonzero(own.codes == code), [*values, *(keys if use == _HEADER else ())], use)
    return uses
