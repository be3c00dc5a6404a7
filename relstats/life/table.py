"""The life table (D4)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from relstats.bounds import clopper_pearson
from relstats.life.data import LifeData
from relstats.life.fitting import Estimate

MOST_INTERVALS = 40


@dataclass(frozen=True)
class Interval:
    """`survivors` and `reliability` are at its end. The hazard is the failures over the time at risk, taking each
    failure at mid-interval."""

    start_hours: float
    end_hours: float
    at_risk: float
    failures: float
    survivors: float
    reliability: Estimate
    fraction_failed: Estimate
    density: Estimate
    hazard: Estimate


def life_table(data: LifeData, confidence: float = 0.9) -> list[Interval]:
    """A failure whose interval spans several of the table's is shared out among them by their lengths.

    Bounds are Clopper–Pearson's; those of R use the sample size that Greenwood's variance implies.
    """
    exact, survivors, intervals = data.groups
    edges = np.unique(np.concatenate([[0], exact.upper, survivors.lower, intervals.lower, intervals.upper]))
    edges = edges[np.unique(np.linspace(0, len(edges) - 1, MOST_INTERVALS + 1).round().astype(int))]
    spans = intervals.upper - intervals.lower
    left = [
        float(exact.counts @ (exact.upper > at) + intervals.counts @ np.clip((intervals.upper - at) / spans, 0, 1))
        for at in edges
    ]
    rows, reliability, greenwood = [], 1.0, 0.0
    for (start, end), (before, after) in zip(pairwise(edges.tolist()), pairwise(left), strict=True):
        width, failures = end - start, before - after
        at_risk = before + float(survivors.counts @ np.clip((survivors.lower - start) / width, 0, 1))
        chances = (failures / at_risk, *clopper_pearson(failures, at_risk, confidence))
        density = Estimate(*(reliability * chance / width for chance in chances))
        hazard = Estimate(*(chance / (1 - chance / 2) / width for chance in chances))
        entering, reliability = at_risk / reliability, reliability * (1 - chances[0])
        greenwood += failures / (at_risk * (at_risk - failures)) if reliability > 0 else 0
        size = (1 - reliability) / (reliability * greenwood) if reliability * greenwood > 0 else entering
        low, high = clopper_pearson(size * (1 - reliability), size, confidence)
        surviving, failed = Estimate(reliability, 1 - high, 1 - low), Estimate(1 - reliability, low, high)
        rows.append(Interval(start, end, at_risk, failures, at_risk - failures, surviving, failed, density, hazard))
    return rows
