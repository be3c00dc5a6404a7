"""What control specimens say about the meter (G7). Advice only: no result rests on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relstats.criteria import Criterion, Limit
from relstats.limits import Plan, beyond, planned_times
from relstats.merging import widened
from relstats.messages import Message
from relstats.readings import Bools, Floats, Readings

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


def moved(readings: Readings, parameter: str, criteria: Sequence[Criterion], plan: Plan | None = None) -> Bools:
    """The readings after 0 h that an unstressed specimen should not give, by the parameter's strictest limit.

    That is a change, in either direction, of more than a quarter of the narrower side of a limit on change, or of
    half the width between two limits on the value. So is a total failure, and crossing a limit that was met at 0 h.
    Each readout goes by the limit that applies to it. The lot's ratings must be worked into `criteria`.
    """
    series = readings.series[parameter]
    found = series.marks > 0
    limit = next((one.limits[parameter] for one in criteria if parameter in one.limits), Limit())
    planned = planned_times(readings, plan)
    if readings.as_change or readings.has_start:
        out = beyond(readings, parameter, limit, planned)[0]
        found |= out if readings.as_change else out & ~out[0] & series.given[0]
    start = np.zeros(len(readings.serials)) if readings.as_change else readings.initial(parameter)
    for row, change in enumerate(np.abs(series.exact - start)):
        found[row] |= change > SHARE * _allowed(limit.stage_at(planned[row]), start, readings.as_change) * (1 + 1e-9)
    return np.asarray(found & (np.array(readings.hours) > 0)[:, None])


def _allowed(limit: Limit, start: Floats, as_change: bool) -> Floats:
    allowed = np.full(len(start), np.inf)
    if percents := [abs(side) for side in limit.change_percent if side]:
        by_value = np.maximum(np.abs(start) * min(percents) / 100 + limit.plus, limit.at_least)
        allowed[:] = min(percents) if as_change else by_value
    low, high = limit.value
    return allowed if low is None or high is None else np.minimum(allowed, (high - low) / 2)


def movements(readings: Readings, criteria: Sequence[Criterion], plan: Plan | None = None) -> list[Movement]:
    """In the order of the readouts."""
    if not readings.controls:
        return []
    own, found = only_controls(readings), []
    for name, series in own.series.items():
        mask, measured = moved(own, name, criteria, plan), series.given.sum(axis=1)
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


def meter_notes(
    readings: Readings, criteria: Sequence[Criterion], unit: str = "h", plan: Plan | None = None
) -> list[Message]:
    """A warning for each readout and parameter at which controls moved. `unit` is printed after the time."""
    found = movements(readings, criteria, plan)
    notes = [meter_note(one, f"{one.hours:.12g} {unit}".strip()) for one in found[:MOST_NOTES]]
    return notes + ([Message("… and %(count)s more.", count=len(found) - MOST_NOTES)] if found[MOST_NOTES:] else [])
