"""The readings of several tests as one sample for each set of conditions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from lots import records
from lots.models import EnduranceTest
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
        return first.specification.conditions if first.at_nominal else first.conditions


def combined_samples(tests: Iterable[tuple[EnduranceTest, float]]) -> list[CombinedSample]:
    """Each test comes with the hours up to which it is taken. Nominal conditions come first.

    A sample that would outgrow the memory keeps its newest tests; `tests` names those that it has.
    """
    groups: dict[tuple[object, ...], list[tuple[EnduranceTest, float]]] = {}
    for test, through in sorted(tests, key=lambda one: (not one[0].at_nominal, one[0].temperature_c, -one[0].pk)):
        if test.has_readings:
            groups.setdefault((test.at_nominal or test.factor_id or test.conditions, test.entry), []).append(
                (test, through)
            )
    return [_combined(sorted(group, key=lambda one: -one[0].pk)) for group in groups.values()]


def _combined(group: Sequence[tuple[EnduranceTest, float]]) -> CombinedSample:
    parts: dict[str, Readings] = {}
    for test, through in group:
        readings = _on_planned_hours(test, through)
        every = [*parts.values(), readings]
        cells = sum(len(one.serials) for one in every) * len({at for one in every for at in one.hours})
        if parts and cells * len(readings.series) > MOST_CELLS:
            break
        parts[str(test)] = readings
    tests = [test for test, _through in group[: len(parts)]][::-1]
    return CombinedSample(tests, records.grade_readings(tests[0], side_by_side(parts)))


def _on_planned_hours(test: EnduranceTest, through: float) -> Readings:
    stored = records.load_readings(test)
    readings = stored.readings.through(through)
    planned = tuple(readout.planned_hours or readout.hours for readout in stored.readouts[: len(readings.hours)])
    return replace(readings, hours=planned) if list(planned) == sorted(set(planned)) else readings
