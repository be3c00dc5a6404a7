"""The uncertainty of fitted acceleration factors, added to bounds that took them as exact (D6)."""

import math
from collections.abc import Callable, Sequence

from scipy.special import ndtr, ndtri

from relstats import checks
from relstats.life.fitting import Estimate

INTERVAL_CONFIDENCE = 0.9
# Stands in for an end of an interval that is 0 or absurdly far.
WIDEST = 1e9


def factor_ends(value: float, interval: Sequence[float], confidence: float) -> tuple[float, float]:
    """A factor's 90% interval at another confidence, its logarithm taken as normal on each side."""
    stretch = float(
        ndtri((1 + checks.probability("confidence", confidence)) / 2) / ndtri((1 + INTERVAL_CONFIDENCE) / 2)
    )
    low, high = (value * min(max(end / value, 1 / WIDEST), WIDEST) ** stretch for end in interval)
    return low, high


def widened(one: Estimate, moved: Sequence[float | None], fraction: bool = False) -> Estimate:
    """`moved` has the estimate with the factors at either end of their intervals, or None where there is none.

    Each side's reach and the shift towards it add in squares, which for a normal likelihood gives the profile's
    bounds exactly. So they are added where that is nearest to true: on normal paper for a fraction, and on the
    logarithm of anything positive.
    """
    known = [value for value in moved if value is not None]
    if len(known) < len(moved):
        return Estimate(one.value, 0.0, 1.0) if fraction else Estimate(one.value, None, None)
    there: Callable[[float], float] = float
    back: Callable[[float], float] = float
    if fraction:
        there, back = (lambda x: float(ndtri(min(max(x, 1e-300), 1 - 1e-16)))), (lambda z: float(ndtr(z)))
    elif all(value is None or value > 0 for value in (one.value, one.lower, *known)):
        there, back = math.log, lambda y: math.exp(min(y, 700))
    centre = there(one.value)

    def side(bound: float | None, sign: int) -> float | None:
        shift = max([0.0, *(sign * (there(value) - centre) for value in known)])
        if bound is None or not shift:
            return bound
        return back(centre + sign * math.hypot(there(bound) - centre, shift))

    return Estimate(one.value, side(one.lower, -1), side(one.upper, 1))
