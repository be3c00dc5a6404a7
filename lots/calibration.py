"""The one judge of whether an oven or instrument was in calibration on a day. It asks the database nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from itertools import zip_longest

from lots.models import Calibration

DAY = timedelta(days=1)


class Cause(StrEnum):
    NONE = "none"
    EXPIRED = "expired"
    FAILED = "failed"
    # Nobody knows when, after the last good calibration, it went wrong.
    DOUBTED = "doubted"


@dataclass(frozen=True)
class Gap:
    """Days that no good calibration vouches for. `day` is that of the expiry or of the failed calibration."""

    first: date
    last: date
    cause: Cause
    day: date | None = None


class Record:
    """One piece of equipment's calibrations, from all its rows, the replaced and voided ones too."""

    def __init__(self, rows: Iterable[Calibration] = ()) -> None:
        self.rows = sorted(rows, key=lambda row: row.pk)
        # Two on one day follow each other as they were first entered, however they were corrected since.
        origin: dict[int, int] = {}
        for row in self.rows:
            origin[row.pk] = origin[row.replaces_id] if row.replaces_id else row.pk
        newest = {origin[row.pk]: row for row in self.rows}
        self.newest = sorted(newest.values(), key=lambda row: (row.calibrated_on, origin[row.pk]))
        self.standing = [row for row in self.newest if not row.voided]
        self._gaps = [gap for gap in self._all_gaps() if gap.first <= gap.last]

    def _all_gaps(self) -> Iterator[Gap]:
        yield Gap(date.min, self.standing[0].calibrated_on - DAY if self.standing else date.max, Cause.NONE)
        since = date.min
        for row, following in zip_longest(self.standing, self.standing[1:]):
            last = following.calibrated_on - DAY if following else date.max
            if row.due_on:
                yield Gap(row.due_on + DAY, last, Cause.EXPIRED, row.due_on)
                since = row.calibrated_on
            else:
                # What was measured on the very day may have come before the failure was found.
                yield Gap(
                    since, row.calibrated_on - DAY * (last >= row.calibrated_on), Cause.DOUBTED, row.calibrated_on
                )
                yield Gap(row.calibrated_on, last, Cause.FAILED, row.calibrated_on)
                since = date.max

    @property
    def last(self) -> Calibration | None:
        return self.standing[-1] if self.standing else None

    @property
    def due_on(self) -> date | None:
        """The last valid day, or the day of the failure."""
        return (self.last.due_on or self.last.calibrated_on) if self.last else None

    def gaps(self, first: date, last: date) -> list[Gap]:
        """Those that touch these days, cut to them."""
        cut = (Gap(max(gap.first, first), min(gap.last, last), gap.cause, gap.day) for gap in self._gaps)
        return [gap for gap in cut if gap.first <= gap.last]

    def invalid_on(self, day: date) -> Gap | None:
        return next((gap for gap in self.gaps(day, day) if gap.cause != Cause.DOUBTED), None)

    def bearing_on(self, first: date, last: date) -> list[Calibration]:
        """The last one up to the first day, those in between, and the next one if it failed."""
        before = [row for row in self.standing if row.calibrated_on <= first]
        within = [row for row in self.standing if first < row.calibrated_on <= last]
        after = [row for row in self.standing if row.calibrated_on > last]
        held = [row for row in before if row.calibrated_on == first] or before[-1:]
        return held + within + [row for row in after[:1] if row.failed]

    def clears(self, earlier: "Record", first: date, last: date) -> bool:
        """Whether, on one of these days, `earlier` showed a lapse or a failure that this record does not."""
        then, now = earlier.gaps(first, last), self.gaps(first, last)
        days = {gap.first for gap in then} | {gap.last + DAY for gap in now if gap.last < last}
        return any(
            _touched(then, causes, day) and not _touched(now, causes, day)
            for causes in ({Cause.NONE, Cause.EXPIRED, Cause.FAILED}, {Cause.FAILED, Cause.DOUBTED})
            for day in days
        )

    def explained_changes(self) -> list[tuple[Calibration, "Record", "Record"]]:
        """Each row that was entered with a reason, with the record before it and after it."""
        return [
            (row, Record(self.rows[:at]), Record(self.rows[: at + 1])) for at, row in enumerate(self.rows) if row.reason
        ]


def _touched(gaps: Iterable[Gap], causes: set[Cause], day: date) -> bool:
    return any(gap.cause in causes and gap.first <= day <= gap.last for gap in gaps)
