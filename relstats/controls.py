"""What control specimens say about the meter (G7). Advice only: no result rests on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relstats.criteria import Criterion, Limit
from relstats.limits import beyond
from relstats.merging import widened
from relstats.messages import Message
from relstats.readings import Bools, Readings

SHARE = 0.25
MOST_NOTES = 10
MOST_NAMED = 5


class Movement(NamedTuple):
    """The controls that moved at one readout, out of those that were `measured` there."""

    hours: float
    parameter: str
    serials: list[str]
    measured: int


def only_controls(readings: Readings) -> Readings:
    serials = [serial for serial in readings.serials if serial in readings.controls]
    return widened(readings, serials, readings.hours, list(readings.series))


def without_controls(readings: Readings) -> Readings:
    if not readings.controls:
        return readings
    serials = [serial for serial in readings.serials if serial not in readings.controls]
    return widened(readings, serials, readings.hours, list(readings.series))


def moved(readings: Readings, parameter: str, criteria: Sequence[Criterion]) -> Bools:
    """The readings after 0 h that an unstressed specimen should not give, by the parameter's strictest limit.

    That is a change, in either direction, of more than a quarter of the narrower side of a limit on change, or of
    half the width between two limits on the value. So is a total failure, and crossing a limit that was met at 0 h.
    """
    series = readings.series[parameter]
    found = series.marks > 0
    limit = next((one.limits[parameter] for one in criteria if parameter in one.limits), Limit())
    if readings.as_change or readings.has_start:
        out = beyond(readings, parameter, limit)[0]
        found |= out if readings.as_change else out & ~out[0] & series.given[0]
    start = np.zeros(len(readings.serials)) if readings.as_change else readings.initial(parameter)
    allowed = np.full(len(start), np.inf)
    if percents := [abs(side) for side in limit.change_percent if side]:
        allowed[:] = min(percents) if readings.as_change else np.abs(start) * min(percents) / 100 + limit.plus
    low, high = limit.value
    if low is not None and high is not None:
        allowed = np.minimum(allowed, (high - low) / 2)
    found |= np.abs(series.exact - start) > SHARE * allowed * (1 + 1e-9)
    return np.asarray(found & (np.array(readings.hours) > 0)[:, None])


def movements(readings: Readings, criteria: Sequence[Criterion]) -> list[Movement]:
    """In the order of the readouts."""
    if not readings.controls:
        return []
    own, found = only_controls(readings), []
    for name, series in own.series.items():
        mask, measured = moved(own, name, criteria), series.given.sum(axis=1)
        for row in np.flatnonzero(mask.any(axis=1)).tolist():
            serials = [own.serials[at] for at in np.flatnonzero(mask[row]).tolist()]
            found.append(Movement(own.hours[row], name, serials, int(measured[row])))
    return sorted(found, key=lambda one: one.hours)


def meter_note(one: Movement, when: str) -> Message:
    """`when` is the readout's time in words."""
    return Message(
        "At %(hours)s, %(parameter)s moved on %(count)s of %(measured)s control specimens (%(serials)s). They are "
        "not stressed, so the meter may be off at this readout (G7).",
        hours=when,
        parameter=one.parameter,
        count=len(one.serials),
        measured=one.measured,
        serials=", ".join(one.serials[:MOST_NAMED]) + ("…" if one.serials[MOST_NAMED:] else ""),
    )


def meter_notes(readings: Readings, criteria: Sequence[Criterion], unit: str = "h") -> list[Message]:
    """A warning for each readout and parameter at which controls moved. `unit` is printed after the time."""
    found = movements(readings, criteria)
    notes = [meter_note(one, f"{one.hours:.12g} {unit}".strip()) for one in found[:MOST_NOTES]]
    return notes + ([Message("… and %(count)s more.", count=len(found) - MOST_NOTES)] if found[MOST_NOTES:] else [])
