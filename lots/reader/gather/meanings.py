"""From numbers and times as a file has them to values or changes in percent, at hours."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from lots.reader.language import words
from lots.reader.language.headers import Column, Role
from lots.reader.propose.header_row import Layout
from relstats.merging import as_values
from relstats.messages import InputError, Message
from relstats.readings import ABOVE, BELOW, Floats, Readings, Series

TIME_WORDS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "thousands": "kh"}
# The number that stands for no change, and the percent that one more is worth.
RELATIVE = {"change": (0, 1), "fraction": (0, 100), "ratio": (1, 100), "percent": (100, 1)}
_STEPS = 1e12


def in_time_unit(layout: Layout, unit: str) -> Layout:
    """Where only some headers name a unit, they keep it. A time that the user gave a column is in hours."""
    word = TIME_WORDS[unit]
    timed = [column for column in layout.values if column.hours and column.rank < 3]
    chosen = {column.index for column in [one for one in timed if not one.time_unit] or timed}

    def converted(column: Column) -> Column:
        if column.role is Role.HOURS:
            return replace(column, time_unit=word, rank=3)
        if column.index not in chosen:
            return column
        count = Fraction(repr(column.hours)) / words.TIME_UNITS.get(column.time_unit, 1)
        return replace(column, hours=float(count * words.TIME_UNITS[word]), time_unit=word, rank=2)

    return replace(layout, columns=tuple(map(converted, layout.columns)))


def from_baseline(readings: Readings, meaning: str) -> Readings:
    """Hours count from the baseline, because a drift before it cannot be seen."""
    if meaning in RELATIVE and not _starts_absolute(readings, RELATIVE[meaning][0]):
        raise InputError(Message("Changes are measured from their own start, so no readout can be their baseline."))
    first = Decimal(repr(readings.hours[0]))
    return replace(readings, hours=tuple(float(Decimal(repr(at)) - first) for at in readings.hours))


def _starts_absolute(readings: Readings, unchanged: int) -> bool:
    """Whether the first readout is measured, and ratios follow it."""
    firsts = [one.numbers[0][np.isfinite(one.numbers[0])] for one in readings.series.values()]
    return bool(unchanged) and all((np.abs(first / unchanged - 1) > 0.25).all() for first in firsts)


def in_percent(numbers: Floats, meaning: str) -> Floats:
    """Changes in percent. Up to twelve decimals are counted in whole steps, so that 1.005 is exactly 0.5% (G2)."""
    unchanged, worth = RELATIVE[meaning]
    with np.errstate(over="ignore"):
        steps = np.rint(numbers * _STEPS)
        exact = (np.abs(numbers) < 2000) & (steps / _STEPS == numbers)
        return np.where(exact, (steps - unchanged * _STEPS) / (_STEPS / worth), (numbers - unchanged) * worth)


def from_relative(readings: Readings, meaning: str, stored: Mapping[str, Floats]) -> Readings:
    """Changes in percent, or values where the file also has the initial values to rebuild them from."""
    unchanged, series = RELATIVE[meaning][0], {}
    initial = {name: readings.initial(name) for name in readings.series}
    absolute = any((np.isfinite(start) & (start != unchanged)).any() for start in initial.values())
    for name, one in readings.series.items():
        numbers, marks = one.numbers if meaning == "change" else in_percent(one.numbers, meaning), one.marks
        start = initial[name] if absolute else stored.get(name)
        # A change is in percent of the magnitude, so a larger ratio to a negative value is a fall.
        if unchanged and start is not None and (start < 0).any():
            later = np.array(readings.hours)[:, None] > 0
            numbers = np.where(later & (start < 0), -numbers, numbers)
            marks = np.where(later & (start < 0) & (marks < 0), BELOW + ABOVE - marks, marks).astype(np.int8)
        if absolute:
            numbers[0] = one.numbers[0]
        series[name] = Series(numbers, marks)
    changes = replace(readings, series=series, as_change=True)
    return as_values(changes, initial) if absolute else changes


def from_differences(readings: Readings, stored: Mapping[str, Floats]) -> Readings:
    """Values, added up in decimal so that G2 still holds."""
    series, first = {}, int(readings.has_start)
    for name, one in readings.series.items():
        own, numbers = readings.initial(name), one.numbers.copy()
        start = np.where(np.isnan(own) | (own == 0), stored.get(name, np.nan), own)
        numbers[:first] = np.where(own == 0, start, numbers[:first])
        for row, at in np.argwhere(np.isfinite(numbers[first:])).tolist():
            if np.isnan(start[at]):
                text = Message(
                    "Specimen %(serial)s has no 0 h reading of %(parameter)s to measure a change from.",
                    serial=readings.serials[at],
                    parameter=name,
                )
                raise InputError(text)
            numbers[first + row, at] = float(
                sum(Decimal(repr(float(n))) for n in (start[at], numbers[first + row, at]))
            )
        series[name] = Series(numbers, one.marks)
    return replace(readings, series=series)
