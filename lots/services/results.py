"""Keeps failures and totals in step with the readings. Called inside the services that change them."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db import connection

from lots import records, windows
from lots.models import EnduranceTest, Entry, Failure, Readout, Result
from lots.outcomes import FAILURE_COLUMNS, REACH_COLUMNS, RESULT_COLUMNS, STRETCH_COLUMNS, Outcome, work_out
from lots.services.locking import lock_twins
from relstats.grading import Grading


def regrade(test: EnduranceTest, stored: records.Stored | None = None) -> None:
    if test.entry == Entry.COUNTS:
        # Counts are not graded, but their report states the limits, so these must exist (G12).
        records.ladder_of(test)
    else:
        stored = stored or records.load_readings(test)
    outcome = work_out(test, stored)
    test.specimens, test.hours = outcome.specimens, outcome.hours
    if (likeness := outcome.likeness) != test.likeness:
        lock_twins(test, likeness)
        test.likeness = likeness
    _write_stretches(outcome)
    if stored and outcome.grading:
        Failure.objects.filter(test=test).delete()
        _insert(Failure, ("test_id", *FAILURE_COLUMNS), [(test.pk, *row) for row in outcome.failure_rows()])
        _count_missing(test, stored.readouts, outcome.grading)
    _schedule(test, outcome.dates, {readout.planned_hours for readout in stored.readouts} if stored else {0.0})
    test.save()


def _write_stretches(outcome: Outcome) -> None:
    results = []
    for found in outcome.stretches():
        stretch = found.stretch
        if any(getattr(found, name) != getattr(stretch, name) for name in STRETCH_COLUMNS):
            for name in (*STRETCH_COLUMNS, "versions"):
                setattr(stretch, name, getattr(found, name))
            stretch.save()
            stretch.results.all().delete()
            results += [(stretch.pk, *row) for row in found.rows]
    _insert(Result, ("stretch_id", *RESULT_COLUMNS, *REACH_COLUMNS), results)


def _insert(model: type[Failure | Result], columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    """A large test has 100,000 failure rows, which `bulk_create` takes ten times longer over."""
    if not rows:
        return
    target = f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def _count_missing(test: EnduranceTest, readouts: Sequence[Readout], grading: Grading) -> None:
    given = np.logical_and.reduce([series.given for series in grading.readings.series.values()])
    ended = grading.found_index(len(grading.criteria) - 1)
    seen = np.logical_or.reduce([series.given for series in grading.readings.series.values()])
    seen &= grading.readings.stressed
    left = set(test.specimen_notes.exclude(removal_reason="").values_list("serial", flat=True))
    stays = np.array([serial not in left for serial in grading.readings.serials]) if left else True
    for row, readout in enumerate(readouts):
        needless = grading.readings.as_change and not readout.hours
        lacking = grading.in_sample & ~given[row] & (ended > row) & (not needless)
        there = seen[row] | seen[row - 1] if row and seen[row - 1].any() else True
        counts = int(lacking.sum()), int((lacking & stays & there).sum())
        if counts != (readout.missing, readout.awaited):
            readout.missing, readout.awaited = counts
            readout.save(update_fields=["missing", "awaited"])


def _schedule(test: EnduranceTest, dates: Mapping[float, date | None], held: set[float | None]) -> None:
    """The next planned readout is due when its hours will have run, counted from the last dated one."""
    held = held | windows.taken(test, dates)
    if test.entry == Entry.CHANGES:
        held = {*held, 0.0}
    ahead = [at for at in test.planned_hours if at not in held and (at > test.hours or not dates)]
    test.next_readout_hours = ahead[0] if ahead and test.is_running else None
    test.next_readout_on = None
    if test.next_readout_hours is not None and test.specification.unit == "hours":
        since, day = max([(0.0, test.started_on), *((at, day) for at, day in dates.items() if day)])
        test.next_readout_on = day + timedelta(days=min(math.ceil((test.next_readout_hours - since) / 24), 100_000))
