"""Which readings are beyond a limit, decided on the decimal numbers as typed (G1, G2, G10, G11)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from relstats.criteria import UNRATED, Limit
from relstats.ratings import as_typed
from relstats.readings import ABOVE, BELOW, Bools, Floats, Readings

# A readout's hours, and the time that it was planned for. An unplanned one has None, or is left out.
Plan = Mapping[float, float | None]


def planned_times(readings: Readings, plan: Plan | None) -> tuple[float, ...]:
    """G10: each readout goes by the time that it was planned for, or else by its hours."""
    found = [(plan or {}).get(hours) for hours in readings.hours]
    return tuple(hours if at is None else at for hours, at in zip(readings.hours, found, strict=True))


def beyond(
    readings: Readings, parameter: str, limit: Limit, planned: Sequence[float] | None = None
) -> tuple[Bools, Bools]:
    """Two masks: the readings strictly beyond the limit, and the bounds such as "<5" that do not settle it.

    `planned` has, for each readout, the time that picks its limit (G10); by default its hours. A limit by ratings
    must have been worked out with `Limit.with_ratings`.
    """
    first, *others = limit.stages
    failed, unsettled = _beyond(readings, parameter, first)
    times = np.array(readings.hours if planned is None else planned)
    for step, stage in zip(limit.later, others, strict=True):
        if (rows := times > step.after_hours).any():
            failed[rows], unsettled[rows] = (mask[rows] for mask in _beyond(readings, parameter, stage))
    return failed, unsettled


def _beyond(readings: Readings, parameter: str, limit: Limit) -> tuple[Bools, Bools]:
    if limit.rated != UNRATED:
        limit = limit.with_ratings({})  # Raises, naming the ratings.
    series = readings.series[parameter]
    failed = np.zeros(series.numbers.shape, bool)
    unsettled = np.zeros(series.numbers.shape, bool)
    has_bounds = bool((series.marks < 0).any())
    for side, sign in ((0, -1), (1, 1)):
        percent, value = limit.change_percent[side], limit.value[side]
        excesses = []
        if value is not None:
            excesses.append(series.numbers - value)
        if percent is not None and readings.as_change:
            excesses.append(series.numbers - percent)
        elif percent is not None:
            initial = readings.initial(parameter)
            excess = _excess(series.numbers, initial, percent, sign * limit.plus)
            if limit.at_least:
                # Beyond the greater of two allowances is beyond both.
                other = _excess(series.numbers, initial, 0.0, sign * limit.at_least)
                excess = np.minimum(excess, other) if sign > 0 else np.maximum(excess, other)
            excesses.append(excess)
        for excess in excesses:
            if sign < 0:
                np.negative(excess, out=excess)
            if not has_bounds:
                failed |= excess > 0
                continue
            outward = series.marks == (ABOVE if sign > 0 else BELOW)
            inward = series.marks == (BELOW if sign > 0 else ABOVE)
            failed |= np.where(outward, excess >= 0, (excess > 0) & ~inward)
            unsettled |= (outward & (excess < 0)) | (inward & (excess > 0))
    return failed, unsettled & ~failed


def _excess(numbers: Floats, initial: Floats, percent: float, plus: float) -> Floats:
    """Reading minus its limit. Near zero, where binary rounding could mislead, only the exact sign is kept."""
    allowed = np.abs(initial) * (percent / 100)
    excess = numbers - (initial + allowed + plus)
    margin = 1e-13 * (np.abs(initial) + np.abs(allowed) + abs(plus))
    near = (excess <= margin) & (excess >= -margin)
    if near.any():
        rows, columns = np.divmod(np.flatnonzero(near), near.shape[1])
        pairs = zip(numbers[rows, columns].tolist(), initial[columns].tolist(), strict=True)
        excess[rows, columns] = [_exact_sign(number, start, percent, plus) for number, start in pairs]
    return excess


@lru_cache(maxsize=4096)
def _exact_sign(number: float, initial: float, percent: float, plus: float) -> int:
    x, start, share, extra = map(as_typed, (number, initial, percent, plus))
    excess = x - (start + abs(start) * share / 100 + extra)
    return (excess > 0) - (excess < 0)
