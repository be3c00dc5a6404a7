"""Which readings are beyond a limit, decided on the decimal numbers as typed (G1, G2)."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from relstats.criteria import Limit
from relstats.readings import ABOVE, BELOW, Bools, Floats, Readings


def beyond(readings: Readings, parameter: str, limit: Limit) -> tuple[Bools, Bools]:
    """Two masks: the readings strictly beyond the limit, and the bounds such as "<5" that do not settle it."""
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
            excesses.append(_excess(series.numbers, initial, percent, sign * limit.plus))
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
    # repr gives the shortest decimal form of a float, which is the number that was typed.
    x, start, share, extra = (Fraction(repr(float(one))) for one in (number, initial, percent, plus))
    excess = x - (start + abs(start) * share / 100 + extra)
    return (excess > 0) - (excess < 0)
