"""The readings of several tests as one sample for each set of conditions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from lots import records
from lots.applied import ratings_used
from lots.models import EnduranceTest
from relstats.controls import without_controls
from relstats.grading import Grading
from relstats.merging import side_by_side
from relstats.readings import Readings

MOST_CELLS = 5_000_000


@dataclass(frozen=True)
class CombinedSample:
    tests: Sequence[EnduranceTest]
    grading: Grading

    @property
    def conditions(self) -> str:
        first = self.tests[0]
        conditions = first.specification.conditions if first.at_nominal else first.conditions
        return f"{conditions} ({ratings})" if (ratings := ratings_used(first)) else conditions


def combined_samples(tests: Iterable[tuple[EnduranceTest, float]], at_real_hours: bool = False) -> list[CombinedSample]:
    """Each test comes with the hours up to which it is taken. Nominal conditions come first.

    Readouts are joined by their planned hours; `at_real_hours` puts each at the mean of the hours really run.
    A sample that would outgrow the memory keeps its newest tests; `tests` names those that it has.
    Lots whose ratings give them other limits are samples of their own (G12).
    """
    groups: dict[tuple[object, ...], list[tuple[EnduranceTest, float]]] = {}
    for test, through in sorted(
        tests, key=lambda one: (not one[0].at_nominal, one[0].temperature_c, -one[0].specimens)
    ):
        if test.has_readings:
            conditions = test.at_nominal or test.factor_id or test.conditions
            groups.setdefault((conditions, test.entry, *records.ratings_of(test).values()), []).append((test, through))
    return [_combined(sorted(group, key=lambda one: -one[0].pk), at_real_hours) for group in groups.values()]


def _combined(group: Sequence[tuple[EnduranceTest, float]], at_real_hours: bool) -> CombinedSample:
    parts: dict[str, Readings] = {}
    run: defaultdict[float, list[tuple[float, int]]] = defaultdict(list)
    specimens = 0
    for test, through in group:
        readings, real = _on_planned_hours(test, through)
        specimens += len(readings.serials)
        if parts and specimens * len(run.keys() | readings.hours) * len(readings.series) > MOST_CELLS:
            break
        parts[str(test)] = readings
        for planned, hours in zip(readings.hours, real, strict=True):
            run[planned].append((hours, len(readings.serials)))
    tests = [test for test, _through in group[: len(parts)]][::-1]
    joined = side_by_side(parts)
    times = joined.hours
    if at_real_hours:
        joined = _retimed(joined, [round(fmean(*zip(*run[at], strict=True)), 9) for at in joined.hours])
    return CombinedSample(tests, records.grade_readings(tests[0], joined, dict(zip(joined.hours, times, strict=True))))


def _retimed(readings: Readings, hours: list[float]) -> Readings:
    return replace(readings, hours=tuple(hours)) if hours == sorted(set(hours)) else readings


def _on_planned_hours(test: EnduranceTest, through: float) -> tuple[Readings, Sequence[float]]:
    """With the hours really run."""
    stored = records.load_readings(test)
    readings = without_controls(stored.readings.through(through))
    planned = [readout.planned_hours or readout.hours for readout in stored.readouts[: len(readings.hours)]]
    return _retimed(readings, planned), readings.hours
