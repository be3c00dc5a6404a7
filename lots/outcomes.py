"""What a test's stored readings or counts come to. The services write it down, and `lotbook verify` compares it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import date
from typing import Any

from common.hashing import digest
from lots import records
from lots.models import EnduranceTest, Entry, Stretch
from relstats.flaws import likeness, overrun
from relstats.grading import Grading
from relstats.tally import Tally, added

RESULT_COLUMNS = ("criterion", "parameter", "failures", "nominal_hours", "conservative_hours")
REACH_COLUMNS = ("reached_hours", "removed")
STRETCH_COLUMNS = ("ended_on", "fingerprint", "read_on", "overrun_hours")
FAILURE_COLUMNS = ("serial", "criterion", "good_hours", "found_hours", "parameters", "mode")


@dataclass(frozen=True)
class StretchOutcome:
    stretch: Stretch
    ended_on: date | None
    fingerprint: str
    versions: list[int]
    results: list[tuple[Any, ...]]
    reach: Sequence[tuple[float | None, int]] = ()
    read_on: date | None = None
    overrun_hours: float | None = None

    @property
    def rows(self) -> list[tuple[Any, ...]]:
        """The result columns, then the reach columns."""
        return [(*result, *reach) for result, reach in zip(self.results, self.reach, strict=True)]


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

    @property
    def likeness(self) -> str:
        return likeness(self.grading.readings) if self.grading else ""

    def stretches(self) -> Iterator[StretchOutcome]:
        """Q13: each with what it added to the ones before it."""
        before: list[Tally] = []
        since = 0.0
        for stretch in self.test.stretches.all():
            end = math.inf if stretch.through_hours is None else stretch.through_hours
            total = self.tallies_through(end)
            dates = {at: day for at, day in self.dates.items() if at <= end}
            last = max(dates, default=0.0)
            own = [added(now, then, last, since) for now, then in zip(total, before, strict=True)] if before else total
            results = [astuple(one) for one in own]
            ended_on = self.test.finished_on if stretch.through_hours is None else self.dates.get(end)
            readouts = [(at, day, self.content[at]) for at, day in dates.items()]
            versions = [pk for at, pks in self.versions.items() if at <= end for pk in pks]
            # What is said of the whole test can change while it runs, so only its last stretch answers for that.
            details = self._details() if stretch.through_hours is None else None
            marks = [self.test.correction_mark] if self.test.correction_mark else []
            in_hours = self.test.specification.unit == "hours"
            yield StretchOutcome(
                stretch,
                ended_on,
                digest([readouts, ended_on, results, details, *marks]),
                versions,
                results,
                self._reach(total, last),
                dates.get(last),
                overrun(self.test.started_on, dates, ended_on) if in_hours else None,
            )
            before, since = total, last

    def _reach(self, tallies: Sequence[Tally], hours: float) -> list[tuple[float | None, int]]:
        """H4. Where the nominal exposure is n·t, no specimen left."""
        full = [math.isclose(one.nominal_hours, self.specimens * hours, rel_tol=1e-12) for one in tallies]
        if self.grading is None or all(full):
            return [(None, 0)] * len(tallies)
        grading, names = self.grading, self.test.specification.criterion_names
        if hours < self.hours:
            grading = records.grade_readings(self.test, grading.readings.through(hours))
        found = (grading.reach(names.index(one.criterion), one.parameter) for one in tallies)
        return [(reached if reached < hours else None, removed) for reached, removed in found]

    def _details(self) -> list[Any]:
        return [self.modes, self.test.started_on, self.test.equipment, self.test.calibrated_on]

    def failure_rows(self) -> list[tuple[Any, ...]]:
        return self.grading.failure_rows() if self.grading else []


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
