"""From readings to failures and exposure (G3 to G8, G10, G12)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relstats.criteria import OPEN, Criterion, Limit, check_ladder, with_ratings
from relstats.limits import Plan, beyond, planned_times
from relstats.messages import MOST_PROBLEMS, InputError, Message, capped
from relstats.ratings import Ratings
from relstats.readings import MODES, Bools, Readings
from relstats.tally import Tally

Indices = NDArray[np.intp]
PASSED = -1


class Failure(NamedTuple):
    """It happened after `good_hours` (None if found at 0 h) and no later than `found_hours`."""

    serial: str
    criterion: str
    good_hours: float | None
    found_hours: float
    parameters: str
    mode: str


@dataclass(frozen=True, eq=False)
class Grading:
    """Arrays have a column a specimen.

    `bands` holds, for each parameter and readout, the index of the mildest criterion that
    the reading breaks, or PASSED. `last_complete` holds, in row r, the index of the last
    complete readout before readout r, or -1; it has one row more than there are readouts.
    `criteria` have the lot's ratings worked in, and `planned` is the time that picked each readout's limits.
    """

    readings: Readings
    criteria: tuple[Criterion, ...]
    in_sample: Bools
    bands: Mapping[str, NDArray[np.int8]]
    last_complete: Indices
    unsettled: Bools
    planned: tuple[float, ...] = ()

    def limit_at(self, criterion: int, parameter: str, readout: int) -> Limit | None:
        """The plain limit that applied at the readout of this index, if the criterion limits the parameter."""
        limit = self.criteria[criterion].limits.get(parameter)
        return limit.at((self.planned or self.readings.hours)[readout]) if limit else None

    @property
    def specimens(self) -> int:
        return int(self.in_sample.sum())

    @property
    def left_out(self) -> list[str]:
        """G7: total failures at 0 h."""
        return [self.readings.serials[at] for at in np.flatnonzero(~self.in_sample & self.readings.stressed).tolist()]

    def found_index(self, criterion: int, parameter: str = "") -> Indices:
        """The readout that found each specimen failed; the number of readouts if none did (G3, G4)."""
        failed = np.ones((len(self.readings.hours) + 1, len(self.in_sample)), bool)
        failed[:-1] = np.logical_or.reduce([self.bands[p] >= criterion for p in self._parameters(parameter)])
        failed[:-1] &= self.in_sample
        return np.asarray(failed.argmax(axis=0))

    def good_hours(self, found: Indices) -> NDArray[np.float64]:
        """Hours at each specimen's last complete readout before the given one."""
        last = self.last_complete[found, np.arange(len(found))]
        return np.asarray(np.array([*self.readings.hours, 0.0])[last])

    def tally(self, criterion: int, parameter: str = "") -> Tally:
        found = self.found_index(criterion, parameter)
        failed = found < len(self.readings.hours)
        good = self.good_hours(found) * self.in_sample
        failures = int(failed.sum())
        nominal = float(good[~failed].sum()) + failures * max(self.readings.hours, default=0.0)
        return Tally(self.criteria[criterion].name, parameter, failures, nominal, float(good.sum()))

    def tallies(self) -> list[Tally]:
        """Each criterion as a whole, and for each parameter where there are several (G5)."""
        names = ["", *self.bands] if len(self.bands) > 1 else [""]
        return [self.tally(index, name) for index in range(len(self.criteria)) for name in names]

    def failed_at(self, criterion: int) -> dict[str, float]:
        found, hours, serials = self.found_index(criterion), self.readings.hours, self.readings.serials
        failed = np.flatnonzero(found < len(hours))
        return {serials[at]: hours[index] for at, index in zip(failed.tolist(), found[failed].tolist(), strict=True)}

    def failures(self) -> Iterator[Failure]:
        return map(Failure._make, self.failure_rows())

    def failure_rows(self) -> list[tuple[Any, ...]]:
        """The fields of each `Failure` as a plain tuple, built by column since there can be a million."""
        hours, serials = np.array(self.readings.hours), self.readings.serials
        marks = np.maximum.reduce([one.marks for one in self.readings.series.values()])
        blame = [(name, band, self._to_blame(name, marks)) for name, band in self.bands.items()]
        modes = np.array(["", *MODES], object)
        found_rows: list[tuple[Any, ...]] = []
        for index, criterion in enumerate(self.criteria):
            found = self.found_index(index)
            columns = np.flatnonzero(found < len(hours))
            place = (found[columns], columns)
            names = np.full(len(columns), "", object)
            for name, band, to_blame in blame:
                chosen = (band[place] >= index) & to_blame[place]
                names[chosen] = np.where(names[chosen] == "", name, names[chosen] + f", {name}")
            good = np.where(hours[place[0]] > 0, self.good_hours(found)[columns], None)  # type: ignore[call-overload]
            found_rows += zip(
                map(serials.__getitem__, columns.tolist()),
                repeat(criterion.name),
                good.tolist(),
                hours[place[0]].tolist(),
                names.tolist(),
                modes[np.maximum(marks[place], 0)].tolist(),
            )
        return found_rows

    def removed(self) -> dict[str, float]:
        """G6: specimens that left before the last readout without failing every criterion, and their hours."""
        end = len(self.readings.hours)
        found = self.found_index(len(self.criteria) - 1)
        gone = np.flatnonzero(self.in_sample & (found == end) & (self.last_complete[end] < end - 1))
        hours = self.good_hours(found)
        return {self.readings.serials[at]: float(hours[at]) for at in gone.tolist()}

    def removed_good(self, criterion: int) -> dict[str, float]:
        """Those of the removed specimens that had not failed a criterion."""
        failed = self.failed_at(criterion)
        return {serial: hours for serial, hours in self.removed().items() if serial not in failed}

    def reach(self, criterion: int, parameter: str = "") -> tuple[float, int]:
        """H4: the hours that at least half of the specimens reached or failed by, and how many left before the end."""
        found, last = self.found_index(criterion, parameter), max(self.readings.hours, default=0.0)
        reached = np.sort(np.where(found < len(self.readings.hours), last, self.good_hours(found))[self.in_sample])
        return (float(reached[len(reached) // 2]), int((reached < last).sum())) if len(reached) else (0.0, 0)

    def unsettled_notes(self) -> list[Message]:
        """Readings such as "<5" that could lie on either side of a limit count as not measured."""
        places = np.argwhere(self.unsettled & self.readings.stressed)
        return [
            Message(
                "Specimen %(serial)s at %(hours)s has only a bound, which does not settle a limit: it counts as "
                "not measured.",
                serial=self.readings.serials[at],
                hours=self.readings.hours[row],
            )
            for row, at in places[:10].tolist()
        ] + ([Message("… and %(count)s more.", count=len(places) - 10)] if len(places) > 10 else [])

    def _parameters(self, parameter: str) -> list[str]:
        return [parameter] if parameter else list(self.bands)

    def _to_blame(self, parameter: str, marks: NDArray[np.int8]) -> Bools:
        # A total failure fails every parameter, but it is listed under those that showed it.
        return np.asarray((marks <= 0) | (self.readings.series[parameter].marks > 0))


def grade(
    readings: Readings,
    criteria: Sequence[Criterion],
    *,
    unfinished: bool = False,
    ratings: Ratings | None = None,
    plan: Plan | None = None,
) -> Grading:
    """Grade every reading.

    With `unfinished`, a specimen may still lack its 0 h reading as long as it has no later one,
    so that a half-entered readout can be graded. `ratings` are the lot's (G12). `plan` maps a readout's hours to the
    time that it was planned for (G10).
    """
    check_ladder(criteria, list(readings.series))
    criteria = with_ratings(criteria, ratings or {})
    if readings.controls and not unfinished:
        readings = _while_stressed(readings)
    shape = (len(readings.hours), len(readings.serials))
    in_sample = readings.stressed & ~_dead(readings)[0] if readings.has_start else readings.stressed
    _check_start(readings, criteria, in_sample, unfinished)

    bands, unsettled = bands_of(readings, criteria, plan)
    complete = np.logical_and.reduce([~np.isnan(one.numbers) for one in readings.series.values()])
    if readings.as_change and readings.has_start:
        complete[0] = True
    last_complete = np.full((shape[0] + 1, shape[1]), -1, np.intp)
    last_complete[1:] = np.where(complete & ~unsettled, np.arange(shape[0])[:, None], -1)
    last_complete = np.maximum.accumulate(last_complete)
    return Grading(readings, criteria, in_sample, bands, last_complete, unsettled, planned_times(readings, plan))


def bands_of(
    readings: Readings, criteria: Sequence[Criterion], plan: Plan | None = None
) -> tuple[dict[str, NDArray[np.int8]], Bools]:
    """Each reading's band as `Grading.bands` holds it, and the readouts at which a bound settles nothing."""
    dead, planned = _dead(readings), planned_times(readings, plan)
    bands, unsettled = {}, np.zeros(dead.shape, bool)
    for name in readings.series:
        bands[name] = band = np.full(dead.shape, PASSED, np.int8)
        for index, criterion in enumerate(criteria):
            if name in criterion.limits:
                failed, open_question = beyond(readings, name, criterion.limits[name], planned)
                band[failed] = index
                unsettled |= open_question
        band[dead] = len(criteria) - 1
    return bands, unsettled


def _while_stressed(readings: Readings) -> Readings:
    """Last readouts of the controls alone would lengthen the test, and with it the nominal hours of its failures."""
    stressed = readings.stressed
    if not stressed.any():
        raise InputError(Message("A test needs at least one specimen that is not a control."))
    measured = np.logical_or.reduce([one.given[:, stressed].any(axis=1) for one in readings.series.values()])
    return readings.through(readings.hours[np.flatnonzero(measured)[-1]]) if measured.any() else readings


def _dead(readings: Readings) -> Bools:
    return np.asarray(np.logical_or.reduce([one.marks > 0 for one in readings.series.values()]))


def _check_start(readings: Readings, criteria: Sequence[Criterion], in_sample: Bools, unfinished: bool) -> None:
    """G7: a percent limit needs a 0 h reading that is not zero."""
    problems, total = [], 0
    for name, series in readings.series.items():
        limits = [stage for one in criteria if name in one.limits for stage in one.limits[name].stages]
        if readings.as_change:
            if any(limit.plus or limit.at_least or limit.value != OPEN for limit in limits):
                raise InputError(
                    Message(
                        "%(parameter)s has an absolute limit, so changes in percent are not enough.", parameter=name
                    )
                )
            if readings.has_start and np.nan_to_num(series.numbers[0]).any():
                raise InputError(Message("The change at 0 h must be zero. Are these values rather than changes?"))
            continue
        if not any(limit.is_relative for limit in limits):
            continue
        initial = readings.initial(name)
        missing = np.isnan(initial)
        if unfinished:
            missing &= series.given.any(axis=0)
        faulty = np.flatnonzero(in_sample & (missing | (initial == 0)))
        total += len(faulty)
        for at in faulty[:MOST_PROBLEMS]:
            where = {"serial": readings.serials[at], "parameter": name}
            problems.append(
                Message("Specimen %(serial)s has no 0 h reading of %(parameter)s to measure a change from.", **where)
                if missing[at]
                else Message("Specimen %(serial)s has a 0 h reading of zero for %(parameter)s.", **where)
            )
    if problems:
        raise InputError(*capped(problems, total))
