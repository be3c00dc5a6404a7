"""T4: how far each parameter stayed from its limits, readout by readout."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from relstats.criteria import OPEN, Limit, Sides
from relstats.grading import Grading
from relstats.programmes import cpk
from relstats.readings import Bools, Floats, Readings

# Differences below this share of a quantity's size are binary rounding, not spread.
_NOISE = 1e-12


class Scale(StrEnum):
    """A `SHARE` is a change in percent of what the specimen's own limit allows."""

    VALUE = "value"
    CHANGE = "change"
    SHARE = "share"


@dataclass(frozen=True)
class Capability:
    """The figures rest on `count` readings. `unmeasured` others gave no number: a total failure or a bound."""

    parameter: str
    scale: Scale
    hours: float
    low: float | None
    high: float | None
    count: int
    unmeasured: int
    least: float | None = None
    most: float | None = None
    mean: float | None = None
    deviation: float | None = None
    cpk: float | None = None


def capabilities(grading: Grading, criterion: int, without: Collection[str] = ()) -> list[Capability]:
    """For the specimens in the sample, other than those named, by the limits of the criterion at this index."""
    readings, found = grading.readings, []
    chosen = grading.in_sample & np.array([serial not in without for serial in readings.serials], bool)
    for name, series in readings.series.items():
        given, values, changes = series.given & chosen, series.exact, readings.changes_percent(name)
        for row, hours in enumerate(readings.hours):
            if not given[row].any():
                continue
            limit = grading.limit_at(criterion, name, row) or Limit()
            for scale, numbers, sides in _scales(readings, name, hours, limit, values[row], changes[row], given[row]):
                found.append(_capability(name, scale, hours, numbers, sides))
    return found


def _scales(
    readings: Readings, name: str, hours: float, limit: Limit, values: Floats, changes: Floats, given: Bools
) -> Iterator[tuple[Scale, Floats, Sides]]:
    if not readings.as_change and (limit.value != OPEN or not limit.is_relative or not hours):
        yield Scale.VALUE, values[given], limit.value
    if not hours or not (readings.as_change or limit.is_relative):
        return
    if readings.as_change or not (limit.plus or limit.at_least):
        yield Scale.CHANGE, changes[given], limit.change_percent
        return
    # The allowed change differs between specimens, so no limit in percent holds for them all.
    initial = readings.initial(name)[given]
    allowed = {
        sign: np.maximum(np.abs(initial) * abs(percent) / 100 + limit.plus, limit.at_least)
        for sign, percent in zip((-1, 1), limit.change_percent, strict=True)
        if percent is not None
    }
    widest = np.maximum.reduce(list(allowed.values()))
    tightest = {sign: sign * 100 * float(np.fmin.reduce(one / widest, initial=1)) for sign, one in allowed.items()}
    yield Scale.CHANGE, changes[given], OPEN
    yield Scale.SHARE, 100 * (values[given] - initial) / widest, (tightest.get(-1), tightest.get(1))


def _capability(name: str, scale: Scale, hours: float, numbers: Floats, sides: Sides) -> Capability:
    known = numbers[np.isfinite(numbers)]
    start = (name, scale, hours, *sides, len(known), len(numbers) - len(known))
    if not len(known):
        return Capability(*start)
    least, most, mean = float(known.min()), float(known.max()), float(known.mean())
    noise = _NOISE * max(-least, most, 0 if scale is Scale.VALUE else 1e4)
    mean = 0.0 if abs(mean) <= noise else mean
    deviation = None if len(known) < 2 else 0.0 if most - least <= noise else float(known.std(ddof=1))
    return Capability(*start, least, most, mean, deviation, cpk(mean, deviation, *sides))
