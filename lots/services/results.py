"""Keeps failures and totals in step with the readings. Called inside the services that change them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
from django.db import connection

from common.hashing import digest
from lots import records
from lots.models import CountVersion, EnduranceTest, Entry, Failure, Readout, Result, Stretch
from relstats.grading import Grading
from relstats.tally import Tally


def regrade(test: EnduranceTest, stored: records.Stored | None = None) -> None:
    version = test.count_versions.last() if test.entry == Entry.COUNTS else None
    if version:
        _from_counts(test, version)
    else:
        _from_readings(test, stored or records.load_readings(test))
    test.save()


def added_by_stretch(
    stretches: Sequence[Stretch], tallies_through: Callable[[float], list[Tally]]
) -> list[list[Tally]]:
    """Q13: what each stretch added to the ones before it."""
    totals = [tallies_through(math.inf if s.through_hours is None else s.through_hours) for s in stretches]
    return [
        [
            replace(
                now,
                failures=now.failures - then.failures,
                nominal_hours=now.nominal_hours - then.nominal_hours,
                conservative_hours=now.conservative_hours - then.conservative_hours,
            )
            for now, then in zip(total, totals[index - 1], strict=True)
        ]
        if index
        else total
        for index, total in enumerate(totals)
    ]


def reading_tallies(test: EnduranceTest, grading: Grading) -> Callable[[float], list[Tally]]:
    def through(hours: float) -> list[Tally]:
        part = grading if hours == math.inf else records.grade_readings(test, grading.readings.through(hours))
        return part.tallies()

    return through


def failure_rows(grading: Grading) -> list[tuple[Any, ...]]:
    return [
        (f.serial, f.criterion, f.good_hours, f.found_hours, ", ".join(f.parameters), f.mode)
        for f in grading.failures()
    ]


FAILURE_COLUMNS = ("serial", "criterion", "good_hours", "found_hours", "parameters", "mode")


def _from_readings(test: EnduranceTest, stored: records.Stored) -> None:
    grading = records.grade_readings(test, stored.readings)
    test.specimens = grading.specimens
    dates = {readout.hours: readout.measured_on for readout in stored.readouts}
    versions = {at: sorted(pk for (hours, _), pk in stored.versions.items() if hours == at) for at in dates}
    _write_stretches(test, reading_tallies(test, grading), dates, versions, versions)
    _write_failures(test, grading)
    _count_missing(stored.readouts, grading)
    _schedule(test, dates, {readout.planned_hours for readout in stored.readouts})


def _from_counts(test: EnduranceTest, version: CountVersion) -> None:
    counts, dates = records.as_counts(test, version), records.count_dates(version)
    test.specimens = counts.specimens
    content = {at: [counts.specimens, *row] for at, row in zip(counts.hours, counts.failures, strict=True)}
    _write_stretches(test, lambda hours: counts.through(hours).tallies(), dates, content, {0: [version.pk]})
    _schedule(test, dates, {0.0})


def _write_stretches(
    test: EnduranceTest,
    tallies_through: Callable[[float], list[Tally]],
    dates: Mapping[float, date | None],
    content: Mapping[float, list[int]],
    versions: Mapping[float, list[int]],
) -> None:
    stretches = list(test.stretches.all())
    results = []
    for stretch, tallies in zip(stretches, added_by_stretch(stretches, tallies_through), strict=True):
        end = math.inf if stretch.through_hours is None else stretch.through_hours
        stretch.ended_on = test.finished_on if stretch.through_hours is None else dates[end]
        readouts = [(at, dates[at], content[at]) for at in dates if at <= end]
        fingerprint = digest([readouts, stretch.ended_on, [astuple(tally) for tally in tallies]])
        if fingerprint != stretch.fingerprint:
            stretch.fingerprint = fingerprint
            stretch.versions = [pk for at, pks in versions.items() if at <= end for pk in pks]
            stretch.save()
            stretch.results.all().delete()
            results += [(stretch.pk, *astuple(tally)) for tally in tallies]
    _insert(
        Result, ("stretch_id", "criterion", "parameter", "failures", "nominal_hours", "conservative_hours"), results
    )


def _write_failures(test: EnduranceTest, grading: Grading) -> None:
    Failure.objects.filter(test=test).delete()
    _insert(Failure, ("test_id", *FAILURE_COLUMNS), [(test.pk, *row) for row in failure_rows(grading)])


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


def _count_missing(readouts: Sequence[Readout], grading: Grading) -> None:
    given = np.logical_and.reduce([series.given for series in grading.readings.series.values()])
    ended = grading.found_index(len(grading.criteria) - 1)
    for row, readout in enumerate(readouts):
        missing = int((grading.in_sample & ~given[row] & (ended > row)).sum())
        if grading.readings.as_change and not readout.hours:
            missing = 0
        if missing != readout.missing:
            readout.missing = missing
            readout.save(update_fields=["missing"])


def _schedule(test: EnduranceTest, dates: Mapping[float, date | None], held: set[float | None]) -> None:
    """The next planned readout is due when its hours will have run, counted from the last dated one."""
    test.hours = max(dates, default=0.0)
    if test.entry == Entry.CHANGES:
        held = {*held, 0.0}
    ahead = [at for at in test.planned_hours if at not in held and (at > test.hours or not dates)]
    test.next_readout_hours = ahead[0] if ahead and test.is_running else None
    test.next_readout_on = None
    if test.next_readout_hours is not None and test.specification.unit == "hours":
        since, day = max([(0.0, test.started_on), *((at, day) for at, day in dates.items() if day)])
        test.next_readout_on = day + timedelta(days=min(math.ceil((test.next_readout_hours - since) / 24), 100_000))
