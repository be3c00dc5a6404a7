"""Whether lots share one failure rate (V4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy

from relstats import checks

DRAWS = 4999
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Homogeneity:
    p_value: float
    lots: int
    failures: int

    @property
    def disagree(self) -> bool:
        return self.p_value < SIGNIFICANCE


def homogeneity(failures: Sequence[int], exposure_hours: Sequence[float]) -> Homogeneity:
    """Given the total, the failures of lots with one rate are multinomial in proportion to exposure.

    The statistic is the deviance 2 Σ d ln(d / expected), and its p-value comes from seeded draws.
    Where every lot expects 20 failures or more, its χ² limit is used instead.
    """
    counts = np.array([checks.count("failures", count) for count in failures], float)
    exposure = np.array([checks.positive("exposure", hours) for hours in exposure_hours])
    total = int(counts.sum())
    if len(counts) < 2 or not total:
        return Homogeneity(1.0, len(counts), total)
    expected = total * exposure / exposure.sum()

    def deviance(rows: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(2 * xlogy(rows, rows / expected).sum(axis=-1))

    seen = max(0.0, float(deviance(counts)))
    if expected.min() >= 20:
        return Homogeneity(float(chdtrc(len(counts) - 1, seen)), len(counts), total)
    draws = DRAWS if len(counts) <= 400 else 999
    drawn = np.random.default_rng(11011).multinomial(total, expected / expected.sum(), draws).astype(float)
    return Homogeneity((1 + int((deviance(drawn) >= seen - 1e-9).sum())) / (draws + 1), len(counts), total)
