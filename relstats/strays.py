"""Initial readings that are probably slips of the finger. Advice only: no rule rests on it."""

import math

import numpy as np

from relstats.readings import Floats

FEWEST = 4
_CLOSE = math.log(1.5)


def strays(values: Floats) -> tuple[float | None, list[int]]:
    """The typical value and the positions of those far from it, or (None, []). NaN is a gap.

    Distances are |ln(value / median)|, and the spread is the distance that holds four fifths of the values. A stray is
    beyond six spreads, beyond a factor of 1.5, and more than five steps of the last digit away. Values whose spread is
    itself beyond a factor of 1.5, as that of leakage currents is, have no strays.
    """
    given = np.flatnonzero(np.isfinite(values))
    if len(given) < FEWEST:
        return None, []
    numbers = values[given]
    typical = float(np.sort(numbers)[len(numbers) // 2])
    if not typical:
        return None, []
    with np.errstate(divide="ignore", over="ignore"):
        distances = np.abs(np.log(np.maximum(numbers / typical, 0)))
    spread = np.sort(distances)[4 * (len(numbers) - 1) // 5]
    far = distances > max(6 * spread, _CLOSE)
    if spread > _CLOSE or not far.any():
        return None, []
    far &= np.abs(numbers - typical) > 5 * _last_digit(numbers)
    return (typical, given[far].tolist()) if far.any() else (None, [])


def _last_digit(numbers: Floats) -> float:
    """A meter that shows 1, 1, 1 and 3 nA is at the end of its resolution."""
    return next((10.0**-places for places in range(16) if np.allclose(numbers.round(places), numbers, 1e-9, 0)), 0.0)
