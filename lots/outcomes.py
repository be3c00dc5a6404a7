"""What a test's stored readings or counts come to. The services write it down, and `lotbook verify` compares it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import astuple, dataclass, replace
from datetime import date
from typing import Any

from common.hashing import digest
from lots import records
from lots.models import EnduranceTest, Entry, Stretch
from relstats.grading import Grading
from relstats.tally import Tally

RESULT_COLUMNS = ("criterion", "parameter", "failures", "nominal_hours", "conservative_hours")
FAILURE_COLUMNS = ("serial", "criterion", "good_hours", "found_hours", "parameters", "mode")


@dataclass(frozen=True)
class StretchOutcome:
    stretch: Stretch
    ended_on: date | None
    fingerprint: str
    versions: list[int]
    results: list[tuple[Any, ...]]


@dataclass(frozen=True)
class Outcome:
    """`content` tells each readout's results apart for the fingerprint. A test of counts has no `grading`."""

    test: EnduranceTest
    specimens: int
    dates: Mapping[float, date | None]
    content: Mapping[float, list[int]]
    versions: Mapping[float, list[int]]
    tallies_through: Callable[[float], list[Tally]]
    grading: Grading | None = None
    modes: Mapping[str, int] | None = None

    @property
    def hours(self) -> float:
        return max(self.dates, default=0.0)

    def stretches(self) -> Iterator[StretchOutcome]:
        """Q13: each with what it added to the ones before it."""
        before: list[Tally] = []
        for stretch in self.test.stretches.all():
            end = math.inf if stretch.through_hours is None else stretch.through_hours
            total = self.tallies_through(end)
            results = [astuple(one) for one in (map(_added, total, before) if before else total)]
            ended_on = self.test.finished_on if stretch.through_hours is None else self.dates.get(end)
            readouts = [(at, day, self.content[at]) for at, day in self.dates.items() if at <= end]
            versions = [pk for at, pks in self.versions.items() if at <= end for pk in pks]
            # What is said of the whole test can change while it runs, so only its last stretch answers for that.
            details = self._details() if stretch.through_hours is None else None
            yield StretchOutcome(stretch, ended_on, digest([readouts, ended_on, results, details]), versions, results)
            before = total

    def _details(self) -> list[Any]:
        return [self.modes, self.test.started_on, self.test.equipment, self.test.calibrated_on]

    def failure_rows(self) -> list[tuple[Any, ...]]:
        return self.grading.failure_rows() if self.grading else []


def _added(now: Tally, then: Tally) -> Tally:
    return replace(now, **{name: getattr(now, name) - getattr(then, name) for name in RESULT_COLUMNS[2:]})


def work_out(test: EnduranceTest, stored: records.Stored | None = None) -> Outcome:
    version = test.count_versions.last() if test.entry == Entry.COUNTS else None
    if version:
        counts, dates = records.as_counts(test, version), records.count_dates(version)
        content = {at: [counts.specimens, *row] for at, row in zip(counts.hours, counts.failures, strict=True)}
        return Outcome(
            test,
            counts.specimens,
            dates,
            content,
            {0: [version.pk]},
            lambda at: counts.through(at).tallies(),
            modes=version.modes,
        )
    stored = stored or records.load_readings(test)
    grading = records.grade_readings(test, stored.readings)
    dates = {readout.hours: readout.measured_on for readout in stored.readouts}
    versions = {at: sorted(pk for (hours, _), pk in stored.versions.items() if hours == at) for at in dates}

    def through(hours: float) -> list[Tally]:
        return (
            grading if hours == math.inf else records.grade_readings(test, grading.readings.through(hours))
        ).tallies()

    return Outcome(test, grading.specimens, dates, versions, versions, through, grading)
