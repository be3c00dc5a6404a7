"""The rows of data that a rule looks at: a few hundred, or all of them once it has a suspicion."""

from collections.abc import Collection, Container, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from lots.reader.gather.body import Labels, Problems, data_rows, row_hours
from lots.reader.language.cells import Style, parse_column
from lots.reader.language.headers import Column, Role
from lots.reader.language.marks import Marks, infer_marks
from lots.reader.opening.packed import Packed
from lots.reader.opening.table import Raw, Table, text
from lots.reader.options import DECIMALS, DELIMITERS
from lots.reader.propose.proposal import Proposal
from relstats.readings import Floats

# Of a longer or wider table, this many rows or columns are looked at in each end.
ENDS = 60
_T = TypeVar("_T")


def ends(items: Sequence[_T]) -> list[_T]:
    return list(items) if len(items) <= 2 * ENDS else [*items[:ENDS], *items[-ENDS:]]


def middle(numbers: Floats) -> float:
    """The median of the finite ones."""
    found = np.sort(numbers[np.isfinite(numbers)])
    return float(found[len(found) // 2] + found[(len(found) - 1) // 2]) / 2 if len(found) else np.nan


def step(numbers: Floats) -> float:
    """The last decimal place that they were rounded to."""
    found = numbers[np.isfinite(numbers) & (numbers != 0)][:500]
    for places in range(18):
        shifted = found * 10.0**places
        if np.all(np.abs(shifted - np.rint(shifted)) <= 1e-13 * np.abs(shifted)):
            return 10.0**-places
    return 0.0


def filled_in(table: Table, columns: Collection[Column], row: int) -> bool:
    return any(text(table.columns[column.index][row]) for column in columns)


class Sample:
    """`rows` are rows of the table. Every array has an entry for each of them."""

    def __init__(self, proposal: Proposal, specimens: Container[str], whole: bool = False) -> None:
        self.proposal, self.specimens = proposal, specimens
        self.table, self.layout = table, layout = proposal.table, proposal.layout
        body = range(layout.first_row, table.height)
        self.is_whole = whole or len(body) <= 3 * ENDS
        rows = body if self.is_whole else sorted({*ends(body), *body[:: len(body) // ENDS]})
        self.rows = [row for row in rows if row not in proposal.skipped]
        self._numbers: dict[int, Floats] = {}
        key, values = layout.one(Role.HOURS if layout.kind == "readout" else Role.SERIAL), layout.values
        keys = Labels.of(list(self.cells(key))) if key and self.rows else None
        filled = np.ones(len(self.rows), bool)
        for at in {*np.flatnonzero(keys.blank if keys else filled).tolist(), *range(len(self.rows))[-3 * ENDS :]}:
            filled[at] = filled_in(table, values, self.rows[at])
        if keys:
            filled = data_rows(table, layout, keys, filled, Problems(), [], specimens)
        self.rows = np.array(self.rows, np.intp)[filled].tolist()

    @cached_property
    def whole(self) -> "Sample":
        return self if self.is_whole else Sample(self.proposal, self.specimens, whole=True)

    def cells(self, column: Column) -> Sequence[Raw]:
        cells: Sequence[Raw] = self.table.columns[column.index]
        if isinstance(cells, Packed):
            return cells.take(np.array(self.rows, np.intp))
        return [cells[row] for row in self.rows]

    def numbers(self, column: Column) -> Floats:
        """As they stand, whatever the header's unit. NaN for all but plain numbers."""
        if column.index not in self._numbers:
            self._numbers[column.index] = self.parse(self.cells(column))
        return self._numbers[column.index]

    def parse(self, cells: Sequence[Raw]) -> Floats:
        joined = cells.joined() if isinstance(cells, Packed) else "\n".join(map(str, cells))
        parsed = parse_column(cells, Style(self._marks), joined if self.table.is_text else None)
        return np.where(parsed.marks == 0, parsed.numbers, np.nan)

    @cached_property
    def _marks(self) -> Marks:
        if decimal := self.proposal.options.decimal:
            return Marks.given(DECIMALS[decimal])
        cells = (self.table.columns[one.index][row] for one in self.layout.values[:8] for row in self.rows[:ENDS])
        joined = "\n".join(cell for cell in cells if isinstance(cell, str))
        return infer_marks(joined, DELIMITERS.get(self.table.how.get("delimiter", ""), ""))

    def labels(self, role: Role) -> Labels:
        column = self.layout.one(role)
        found = Labels.of(list(self.cells(column))) if column else Labels([""], np.zeros(len(self.rows), np.intp))
        found.fill_down()
        return found

    @cached_property
    def serials(self) -> Labels:
        if self.layout.one(Role.SERIAL):
            return self.labels(Role.SERIAL)
        return Labels([str(at + 1) for at in range(len(self.rows))], np.arange(len(self.rows)))

    @cached_property
    def hours(self) -> Floats:
        column, times = self.layout.one(Role.HOURS), self.labels(Role.HOURS)
        if not column or len(times.names) > 5000:
            return np.full(len(self.rows), np.nan)
        return np.asarray(row_hours(times, column, self._marks, self.table.is_text)[0][times.codes])
