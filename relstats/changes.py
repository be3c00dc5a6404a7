"""How a parameter is distributed at each readout (R5)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from relstats.readings import Floats

PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class Spread:
    """`deviation` is the sample standard deviation; it needs two values. Percentiles interpolate linearly."""

    count: int
    mean: float
    deviation: float | None
    least: float
    percentiles: tuple[float, ...]
    most: float


def spread(values: Floats) -> Spread | None:
    """NaN is not measured. None if nothing was."""
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    deviation = float(known.std(ddof=1)) if len(known) > 1 else None
    percentiles = tuple(np.percentile(known, PERCENTILES).tolist())
    return Spread(len(known), float(known.mean()), deviation, float(known.min()), percentiles, float(known.max()))


def frequencies(values: Floats, classes: int = 8) -> tuple[list[float], list[list[int]]]:
    """Round class limits, and each row's counts: below the first limit, from each limit up to the next, and above.

    The limits span the middle 98%, so that one stray value does not squeeze the rest into one class.
    """
    known = values[np.isfinite(values)]
    if not len(known):
        return [], []
    low, high = np.percentile(known, [1, 99])
    rough = max(high - low, abs(high) * 1e-9, 1e-30) / classes if high > low else abs(high) / 100 or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * next(round_step for round_step in (1, 2, 5, 10) if round_step * power >= rough)
    edges = [float(f"{at * step:.12g}") for at in range(math.floor(low / step), math.floor(high / step) + 2)]
    # A change of exactly 0.5% is 0.4999999999999893 in binary, and belongs to the class that starts at 0.5.
    places = [np.searchsorted(edges, row[np.isfinite(row)] + step * 1e-9, side="right") for row in values]
    return edges, [np.bincount(row, minlength=len(edges) + 1).tolist() for row in places]


def normal_scores(values: Floats, most: int = 60) -> tuple[Floats, Floats]:
    """Sorted values and the normal quantiles of their median ranks, thinned evenly along the quantiles."""
    known = np.sort(values[np.isfinite(values)])
    scores = ndtri((np.arange(len(known)) + 0.7) / (len(known) + 0.4))
    if len(known) <= most:
        return known, scores
    kept = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], most)).clip(max=len(known) - 1))
    return known[kept], scores[kept]
