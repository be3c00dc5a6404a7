"""Whether hours could have been run, and whether they are counted twice (H1, H2)."""

import hashlib
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from relstats.readings import Readings

LEAST_DIFFERENT_VALUES = 5


def most_hours(started_on: date, on: date) -> int:
    """H1: what the calendar allows by a day."""
    return 24 * ((on - started_on).days + 1)


def overrun(started_on: date, readouts: Mapping[float, date | None], ended_on: date | None) -> float | None:
    """H1: the hours of the first readout that does not fit the calendar. One without a date goes by the end, if any."""
    days = ((hours, day or ended_on) for hours, day in sorted(readouts.items()))
    return next((hours for hours, day in days if day and hours > most_hours(started_on, day)), None)


def likeness(readings: Readings) -> str:
    """H2: the same for tests whose first two readouts hold the same numbers, whatever their order, their serial
    numbers and their parameters' names. Empty where there are too few values to tell a copy from a coincidence."""
    rows: list[list[np.ndarray]] = []
    wanted = 1 if readings.as_change else 2
    for row, hours in enumerate(readings.hours):
        numbers = [np.sort(one.numbers[row][~np.isnan(one.numbers[row])]) for one in readings.series.values()]
        if (hours or not readings.as_change) and any(map(len, numbers)):
            rows.append([own for own in numbers if len(own)])
        if len(rows) == wanted:
            break
    if len(rows) < wanted or len(np.unique(np.concatenate([*rows[0], *rows[-1]]))) < LEAST_DIFFERENT_VALUES:
        return ""
    # Adding zero makes −0.0 the same as 0.0.
    marks = [sorted(hashlib.sha256((own + 0).astype("<f8").tobytes()).hexdigest() for own in row) for row in rows]
    return hashlib.sha256(repr(marks).encode()).hexdigest()


class Claim(NamedTuple):
    """The parts of a lot that a test holds. Tests are numbered in the order of their entry."""

    test: int
    specimens: int
    started_on: date
    finished_on: date | None

    def holds_on(self, day: date) -> bool:
        """On its last day its parts are free for the next test, unless that is its only day."""
        end = max(self.finished_on or date.max, self.started_on + timedelta(days=1))
        return self.started_on <= day < end


def crowding(claim: Claim, others: Iterable[Claim], lot_size: int) -> list[int]:
    """H2: the tests, entered earlier and running at one time, together with which this one outnumbers its lot."""
    earlier = [one for one in others if one.test < claim.test]
    for day in sorted({claim.started_on, *(one.started_on for one in earlier)}):
        # A reopened test claims both as it was approved and as it stands; the larger claim holds.
        held = {one.test: one.specimens for one in sorted(earlier) if one.holds_on(day)}
        if claim.holds_on(day) and claim.specimens + sum(held.values()) > lot_size:
            return sorted(held)
    return []
