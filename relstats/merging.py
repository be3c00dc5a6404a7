"""Laying new readings over earlier ones, and seeing what that changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from relstats.messages import InputError, Message
from relstats.readings import Bools, Cell, Floats, Readings, Series


@dataclass(frozen=True)
class Replacement:
    serial: str
    parameter: str
    hours: float
    before: Cell
    after: Cell


def widened(readings: Readings, serials: Sequence[str], hours: Sequence[float], parameters: Sequence[str]) -> Readings:
    """A copy on another set of specimens, readouts and parameters. What does not fit is dropped."""
    if list(serials) == list(readings.serials):
        target = source = np.arange(len(serials))
    else:
        column_of = {serial: at for at, serial in enumerate(readings.serials)}
        found = np.array([column_of.get(serial, -1) for serial in serials], np.intp)
        target = np.flatnonzero(found >= 0)
        source = found[target]
    row_of = {at: row for row, at in enumerate(readings.hours)}
    series = {name: Series.empty(len(hours), len(serials)) for name in parameters}
    for name, one in series.items():
        for row, at in enumerate(hours):
            if name in readings.series and at in row_of:
                one.numbers[row, target] = readings.series[name].numbers[row_of[at], source]
                one.marks[row, target] = readings.series[name].marks[row_of[at], source]
    controls = readings.controls.intersection(serials) if readings.controls else readings.controls
    return Readings(serials, tuple(hours), series, readings.as_change, controls)


def overlay(stored: Readings, incoming: Readings) -> Readings:
    """The stored specimens with every incoming reading laid over theirs. A gap erases nothing; a control stays one."""
    shape = (stored.serials, sorted({*stored.hours, *incoming.hours}), list(stored.series))
    merged, new = widened(stored, *shape), widened(incoming, *shape)
    for name, one in merged.series.items():
        given = new.series[name].given
        one.numbers[given], one.marks[given] = new.series[name].numbers[given], new.series[name].marks[given]
    return Readings(merged.serials, merged.hours, merged.series, incoming.as_change, merged.controls | new.controls)


def side_by_side(parts: Mapping[str, Readings]) -> Readings:
    """Several samples of the same parameters as one. Each serial number is prefixed with its sample's name."""
    first = next(iter(parts.values()))
    hours = sorted({at for one in parts.values() for at in one.hours})
    wide = [widened(one, one.serials, hours, list(first.series)) for one in parts.values()]
    series = {
        name: Series(
            np.hstack([one.series[name].numbers for one in wide]), np.hstack([one.series[name].marks for one in wide])
        )
        for name in first.series
    }
    serials = [f"{name}/{serial}" for name, one in parts.items() for serial in one.serials]
    controls = frozenset(f"{name}/{serial}" for name, one in parts.items() for serial in one.controls)
    return Readings(serials, tuple(hours), series, first.as_change, controls)


def as_values(changes: Readings, initial: Mapping[str, Floats]) -> Readings:
    """Rebuild values from changes in percent, in decimal so that G2 still holds."""
    series = {}
    for name, one in changes.series.items():
        numbers = one.numbers.copy()
        for row, at in np.argwhere(np.isfinite(numbers)).tolist():
            if np.isnan(initial[name][at]):
                raise InputError(
                    Message(
                        "Specimen %(serial)s has no 0 h reading of %(parameter)s to measure a change from.",
                        serial=changes.serials[at],
                        parameter=name,
                    )
                )
            start = Decimal(repr(float(initial[name][at])))
            change = Decimal(repr(float(numbers[row, at]))) if changes.hours[row] else 0
            numbers[row, at] = float(start + abs(start) * change / 100)
        series[name] = Series(numbers, one.marks)
    return Readings(changes.serials, changes.hours, series, controls=changes.controls)


@dataclass(frozen=True, eq=False)
class Difference:
    before: Readings
    after: Readings
    changed: dict[str, Bools]

    @classmethod
    def between(cls, stored: Readings, after: Readings) -> "Difference":
        before = widened(stored, after.serials, after.hours, list(after.series))
        changed = {}
        for name, new in after.series.items():
            old = before.series[name]
            same = (old.numbers == new.numbers) | (np.isnan(old.numbers) & np.isnan(new.numbers))
            changed[name] = ~same | (old.marks != new.marks)
        return cls(before, after, changed)

    def replaced(self, parameter: str) -> Bools:
        return self.changed[parameter] & self.before.series[parameter].given

    @property
    def replaced_count(self) -> int:
        return sum(int(self.replaced(name).sum()) for name in self.changed)

    @property
    def added_count(self) -> int:
        return sum(int(mask.sum()) for mask in self.changed.values()) - self.replaced_count

    def replacements(self, most: int) -> list[Replacement]:
        return [
            Replacement(
                self.after.serials[at],
                name,
                self.after.hours[row],
                self.before.series[name].cell(row, at),
                self.after.series[name].cell(row, at),
            )
            for name in self.changed
            for row, at in np.argwhere(self.replaced(name))[:most].tolist()
        ][:most]
