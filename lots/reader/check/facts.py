"""What the checks look at."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lots.reader.accept.question import Answer
from lots.reader.known import Known
from lots.reader.language.headers import Column
from lots.reader.opening.table import quoted, text
from lots.reader.propose.proposal import Proposal
from relstats.merging import widened
from relstats.messages import Message
from relstats.readings import Floats, Readings

_SAMPLE = 500
# Not the sign in "85% RH" or "±1 %".
_PERCENT = re.compile(r"(?<![\d\s])\s*%|^\s*%|per ?cent|pct|prozent|százalék|ppm", re.IGNORECASE)
_OTHER_PERCENT = re.compile(r"humid|feucht|pára|\bR\.?[HF]\b|toler|tűrés|limit|grenz|határ|yield|duty", re.IGNORECASE)
_LABELS = {
    "value": Message("Measured values, as they stand"),
    "change": Message("Changes in percent (2 is a rise of 2%%)"),
    "fraction": Message("Changes as fractions (0.02 is a rise of 2%%)"),
    "ratio": Message("Ratios to the initial value (1.02 is a rise of 2%%)"),
    "percent": Message("Percent of the initial value (102 is a rise of 2%%)"),
    "difference": Message("Differences from the initial value, in its unit"),
}


def meanings(*names: str) -> tuple[Answer, ...]:
    return tuple(Answer(_LABELS[name], {"values": name}) for name in names)


def stored_initial(readings: Readings, known: Known) -> dict[str, Floats]:
    """The test's own 0 h values for these specimens."""
    if known.stored is None or known.stored.as_change or not known.stored.has_start:
        return {}
    start = widened(known.stored, readings.serials, [0.0], list(readings.series))
    return {name: start.initial(name) for name in readings.series}


@dataclass(frozen=True)
class Facts:
    """`readings` are the numbers before any meaning is given to them, and `changes` how they were parsed.

    By parameter, `columns` are those that were read, and `scales` what a unit made of a later readout's numbers.
    `signed` tells that those cells, or their headers, are in percent.
    """

    proposal: Proposal
    known: Known
    readings: Readings
    changes: bool
    columns: Mapping[str, Sequence[Column]]
    scales: Mapping[str, float]
    signed: bool
    counts_in: frozenset[str]

    @cached_property
    def _sample(self) -> slice:
        return slice(None, None, max(1, len(self.readings.serials) // _SAMPLE))

    @cached_property
    def stored(self) -> dict[str, Floats]:
        return {name: start[self._sample] for name, start in stored_initial(self.readings, self.known).items()}

    def numbers(self, name: str) -> Floats:
        """A row a readout, for a sample of the specimens."""
        series = self.readings.series[name]
        return np.where(series.marks[:, self._sample] == 0, series.numbers[:, self._sample], np.nan)

    def own_start(self, name: str) -> Floats:
        first = self.numbers(name)[0]
        return first if self.readings.has_start else np.full(len(first), np.nan)

    def start(self, name: str) -> Floats:
        own = self.own_start(name)
        return np.where(np.isnan(own), self.stored.get(name, np.nan), own)

    def later(self, name: str) -> Floats:
        return self.numbers(name)[int(self.readings.has_start) :]

    @property
    def later_hours(self) -> tuple[float, ...]:
        return self.readings.hours[int(self.readings.has_start) :]

    @cached_property
    def speaks_of_percent(self) -> bool:
        """In the numbers' own columns, or in a title above them."""
        table, row = self.proposal.table, self.proposal.layout.header_row
        above = (text(cell)[:200] for cells in table.columns[:50] for cell in cells[max(0, row - 10) : row])
        above = (title for title in above if not _OTHER_PERCENT.search(title))
        headers = (column.header[:200] for columns in self.columns.values() for column in columns[:50])
        return self.signed or any(map(_PERCENT.search, (*headers, *above)))

    def heading(self, column: Column) -> dict[str, str]:
        """A message's `text` and `cell`."""
        cell = self.proposal.table.name_of(self.proposal.layout.header_row, column.index)
        return {"text": quoted(column.header), "cell": cell}

    def where(self, name: str, hours: float | None = None) -> dict[str, str]:
        """The heading of a parameter's readout, or of its first after 0 h."""
        columns = self.columns[name]
        found = [column for column in columns if column.hours == hours] or [c for c in columns if c.hours != 0]
        return self.heading((found or columns)[0])
