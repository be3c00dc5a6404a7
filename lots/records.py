"""A test's stored readings or counts, loaded as `relstats` takes them."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db.models import Max

from lots.models import CountVersion, EnduranceTest, Entry, ReadingVersion, Readout
from lots.planning import plan_of
from relstats.counts import Counts
from relstats.criteria import Criterion, rating_names, with_ratings
from relstats.grading import Grading, grade
from relstats.limits import Plan
from relstats.messages import InputError, Message
from relstats.readings import Cell, Readings, Series


@dataclass
class Stored:
    """`versions` maps a readout's hours and a parameter to the version that holds."""

    readouts: list[Readout]
    readings: Readings
    versions: dict[tuple[float, str], int] = field(default_factory=dict)

    def version_of(self, hours: float) -> int:
        return max((version for (at, _), version in self.versions.items() if at == hours), default=0)


def load_readings(test: EnduranceTest, up_to_version: int | None = None) -> Stored:
    serials, names = test.sample.serials, test.specification.units
    readouts = list(test.readouts.filter(voided=False))
    row_of = {readout.pk: row for row, readout in enumerate(readouts)}
    versions = ReadingVersion.objects.filter(readout__test=test, readout__voided=False, parameter__in=names)
    if up_to_version is not None:
        versions = versions.filter(id__lte=up_to_version)
    newest = versions.order_by().values("readout", "parameter").annotate(newest=Max("id")).values("newest")

    series = {name: Series.empty(len(readouts), len(serials)) for name in names}
    holding = {}
    rows = ReadingVersion.objects.filter(id__in=newest).values_list("id", "readout", "parameter", "cells")
    for pk, readout, name, cells in rows if readouts else ():
        # A page reads without a lock, so a readout or specimens may have been added since the lines above.
        if readout in row_of:
            row, one = row_of[readout], Series.from_cells([padded(cells, len(serials))], len(serials))
            series[name].numbers[row], series[name].marks[row] = one.numbers[0], one.marks[0]
            holding[readouts[row].hours, name] = pk
    hours = tuple(readout.hours for readout in readouts)
    return Stored(
        readouts, Readings(serials, hours, series, test.entry == Entry.CHANGES, test.sample.controls), holding
    )


def padded(cells: list[Cell], size: int) -> list[Cell]:
    return cells if len(cells) == size else (cells + [None] * size)[:size]


def ratings_of(test: EnduranceTest) -> dict[str, float]:
    """G12: those that its limits need. Raises if the lot lacks any."""
    names = rating_names(test.specification.ladder)
    if missing := [name for name in names if name not in test.lot.ratings]:
        message = Message(
            "The limits need these ratings of lot %(lot)s: %(names)s. Enter them on the lot’s page (G12).",
            lot=test.lot.number,
            names=", ".join(missing),
        )
        raise InputError(message, field="ratings")
    return {name: test.lot.ratings[name] for name in names}


def ladder_of(test: EnduranceTest) -> tuple[Criterion, ...]:
    """The specification's criteria, with the lot's ratings worked in."""
    return with_ratings(test.specification.ladder, ratings_of(test))


def grade_readings(test: EnduranceTest, readings: Readings, plan: Plan | None = None) -> Grading:
    """`plan` is for readings whose hours are not the test's own."""
    plan = plan_of(test, readings.hours) if plan is None else plan
    return grade(readings, test.specification.ladder, unfinished=True, ratings=ratings_of(test), plan=plan)


def load_grading(test: EnduranceTest) -> Grading:
    return grade_readings(test, load_readings(test).readings)


def as_counts(test: EnduranceTest, version: CountVersion) -> Counts:
    return Counts(
        version.specimens,
        tuple(test.specification.criterion_names),
        tuple(float(row["hours"]) for row in version.readouts),
        tuple(tuple(row["failures"]) for row in version.readouts),
    )


def count_dates(version: CountVersion) -> dict[float, date | None]:
    return {
        float(row["hours"]): date.fromisoformat(row["measured_on"]) if row["measured_on"] else None
        for row in version.readouts
    }


def readout_dates(test: EnduranceTest) -> dict[float, date | None]:
    """Each readout's date by its hours, however the results were entered."""
    version = test.count_versions.last() if test.entry == Entry.COUNTS else None
    if version:
        return count_dates(version)
    return dict(test.readouts.filter(voided=False).values_list("hours", "measured_on"))


def recorders(test: EnduranceTest) -> set[int]:
    """The users who entered any of a test's results."""
    versions = test.count_versions if test.entry == Entry.COUNTS else ReadingVersion.objects.filter(readout__test=test)
    return set(versions.order_by().values_list("recorded_by", flat=True).distinct())


def ever_had_results(test: EnduranceTest) -> bool:
    """After 0 h. Voided readouts are among them, so that taking those away first changes nobody's rights."""
    return test.count_versions.exists() or test.readouts.filter(hours__gt=0).exists()


def likely_end(test: EnduranceTest, today: date) -> date | None:
    """The day of the last readout: its date, or else its hours counted on from the last dated one."""
    dates = readout_dates(test)
    if day := dates.get(test.hours):
        return day if test.hours else None
    if not test.hours or test.specification.unit != "hours":
        return None
    since, day = max([(0.0, test.started_on), *((at, day) for at, day in dates.items() if day)])
    return day + timedelta(days=min(math.ceil((test.hours - since) / 24), (today - day).days))
