"""A test's readings as arrays, and the plain cells that they are stored and exchanged as.

A cell is a number, None (not measured), a failure mode such as "open" or "total"
(a total failure), or a bound such as "<0.002".
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relstats.checks import LARGEST
from relstats.messages import InputError, Message

Cell = float | str | None
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# "total" is a total failure whose mode was not stated.
MODES = ("total", "open", "short", "breakdown", "mechanical", "overload", "other")
# A cell's mark: 0 for a plain number or a gap, these two for a bound, else 1 + the index of its mode.
BELOW, ABOVE = -1, -2


def split_cell(cell: Cell) -> tuple[float, int]:
    """A cell as (number or NaN, mark)."""
    if cell is None:
        return np.nan, 0
    if cell in MODES:
        return np.nan, 1 + MODES.index(str(cell))
    number, mark = np.nan, 0
    try:
        if not isinstance(cell, str | bool):
            number = float(cell)
        elif isinstance(cell, str) and cell.startswith(("<", ">")):
            number, mark = float(cell[1:]), BELOW if cell[0] == "<" else ABOVE
    except (ValueError, TypeError, OverflowError):
        pass
    if not abs(number) <= LARGEST:
        raise InputError(Message("“%(text)s” is not a reading.", text=str(cell)[:40]))
    return number, mark


def join_cell(number: float, mark: int) -> Cell:
    if mark > 0:
        return MODES[mark - 1]
    if mark:
        return f"{'<' if mark == BELOW else '>'}{float(number)!r}"
    return None if np.isnan(number) else float(number)


@dataclass(frozen=True, eq=False)
class Series:
    """One parameter's readings. Both arrays have a row a readout and a column a specimen."""

    numbers: Floats
    marks: NDArray[np.int8]

    @classmethod
    def empty(cls, readouts: int, specimens: int) -> "Series":
        return cls(np.full((readouts, specimens), np.nan), np.zeros((readouts, specimens), np.int8))

    @classmethod
    def from_cells(cls, rows: Sequence[Sequence[Cell]], specimens: int) -> "Series":
        series = cls.empty(len(rows), specimens)
        for index, row in enumerate(rows):
            if len(row) != specimens:
                raise InputError(Message("A readout needs one reading for each specimen."))
            plain = [cell if type(cell) is float else np.nan for cell in row]
            series.numbers[index] = plain
            for at in np.flatnonzero(~(np.abs(series.numbers[index]) <= LARGEST)).tolist():
                if row[at] is not None:
                    series.numbers[index, at], series.marks[index, at] = split_cell(row[at])
        return series

    def cells(self, readout: int) -> list[Cell]:
        numbers, marks = self.numbers[readout], self.marks[readout]
        row: list[Cell] = numbers.tolist()
        for at in np.flatnonzero(np.isnan(numbers) | (marks != 0)).tolist():
            row[at] = join_cell(numbers[at], marks[at])
        return row

    def cell(self, readout: int, specimen: int) -> Cell:
        return join_cell(self.numbers[readout, specimen], self.marks[readout, specimen])

    @property
    def given(self) -> Bools:
        return np.asarray(~np.isnan(self.numbers) | (self.marks != 0))

    @property
    def exact(self) -> Floats:
        """The numbers, with NaN where a reading is only a bound."""
        return np.where(self.marks == 0, self.numbers, np.nan)


@dataclass(frozen=True, eq=False)
class Readings:
    """With `as_change`, numbers are changes in percent of an initial value that was not kept.

    `controls` are the serial numbers of specimens that are measured but not stressed.
    """

    serials: Sequence[str]
    hours: tuple[float, ...]
    series: Mapping[str, Series]
    as_change: bool = False
    controls: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if any(not 0 <= h <= LARGEST for h in self.hours) or list(self.hours) != sorted(set(self.hours)):
            raise InputError(Message("Readout times must rise from zero or more."), field="hours")
        if not self.series or any(
            one.numbers.shape != (len(self.hours), len(self.serials)) for one in self.series.values()
        ):
            raise InputError(Message("A readout needs one reading for each specimen."))

    @classmethod
    def from_specimens(
        cls, hours: Sequence[float], values: Mapping[str, Mapping[str, Sequence[Cell]]], as_change: bool = False
    ) -> "Readings":
        """From {parameter: {serial: [a cell for each of hours]}}."""
        serials = list(dict.fromkeys(serial for rows in values.values() for serial in rows))
        if any(len(row) != len(hours) for rows in values.values() for row in rows.values()):
            raise InputError(Message("A specimen needs one reading for each readout."))
        series = {
            name: Series.from_cells(
                [[rows[s][at] if s in rows else None for s in serials] for at in range(len(hours))], len(serials)
            )
            for name, rows in values.items()
        }
        return cls(serials, tuple(map(float, hours)), series, as_change)

    def through(self, hours: float) -> "Readings":
        """The readouts up to and including the given time."""
        end = sum(h <= hours for h in self.hours)
        series = {name: Series(one.numbers[:end], one.marks[:end]) for name, one in self.series.items()}
        return Readings(self.serials, self.hours[:end], series, self.as_change, self.controls)

    @property
    def stressed(self) -> Bools:
        """False for each control specimen."""
        if not self.controls:
            return np.ones(len(self.serials), bool)
        return np.array([serial not in self.controls for serial in self.serials], bool)

    @property
    def has_start(self) -> bool:
        return bool(self.hours) and self.hours[0] == 0

    def initial(self, parameter: str) -> Floats:
        """Each specimen's 0 h number, NaN where it has none."""
        if not self.has_start:
            return np.full(len(self.serials), np.nan)
        one = self.series[parameter]
        return np.where(one.marks[0] == 0, one.numbers[0], np.nan)

    def changes_percent(self, parameter: str) -> Floats:
        """Change in percent of the magnitude of the 0 h reading; NaN where there is none."""
        if self.as_change:
            return self.series[parameter].exact
        initial = self.initial(parameter)
        with np.errstate(over="ignore"):
            changes = (self.series[parameter].exact - initial) / np.where(initial == 0, np.nan, np.abs(initial)) * 100
        return np.where(np.isfinite(changes), changes, np.nan)
