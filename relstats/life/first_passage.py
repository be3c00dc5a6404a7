"""The DN law as a Brownian path with drift m that meets a barrier k: its mean is k/m, and ν² = 1/(mk).

The likelihood stays smooth through m = 0, so a maximum at m ≤ 0 shows plainly that no finite mean fits best.
"""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri_exp

from relstats import dn
from relstats.life.data import LifeData
from relstats.life.location_scale import Derivatives, Normal
from relstats.readings import Floats


class FirstPassage:
    """θ is (m, k), with the latest time as the unit."""

    size = 2
    positive = (0, 1)
    standard = Normal

    def __init__(self, data: LifeData) -> None:
        self.data = data
        self.unit = max(float(group.upper.max()) for group in data.groups if len(group.upper))

    def start_from(self, median_hours: float, sigma: float) -> Floats:
        cv = min(sigma, 1.5)
        root = math.sqrt(min(max(median_hours / self.unit, 1e-6), 10))
        return np.array([1 / (cv * root), root / cv])

    def _terms(self, theta: Floats, hours: Floats) -> tuple[Any, ...]:
        root = np.sqrt(hours / self.unit)
        a = theta[0] * root - theta[1] / root
        return root, a, *dn.log_terms(a, theta[0] * root + theta[1] / root)

    @staticmethod
    def _slopes(theta: Floats, terms: tuple[Any, ...], log_chance: Floats) -> Floats:
        """∂F by m, k, mm, mk and kk, each over the chance of the observation."""
        (m, k), (root, a, _, _, log_g) = theta, terms
        g, phi = np.exp(log_g - log_chance), np.exp(-a * a / 2 - dn.LOG_ROOT_2PI - log_chance)
        g_m, g_k = 2 * k * g - phi * root, 2 * m * g - phi / root
        return 2 * np.array([k * g, m * g - phi / root, k * g_m, g + k * g_k, m * g_k - a * phi / root**2])

    def derivatives(self, theta: Floats) -> Derivatives:
        exact, survivors, intervals = self.data.groups
        root, a, *_ = self._terms(theta, exact.upper)
        k, counts = theta[1], exact.counts
        value = counts @ (np.log(k / self.unit / root**3) - a * a / 2 - dn.LOG_ROOT_2PI)
        sums = np.array([-a * root, 1 / k + a / root, -(root**2), np.ones(len(a)), -1 / k**2 - 1 / root**2]) @ counts
        alive = self._terms(theta, survivors.lower)
        opens = intervals.lower > 0
        low, high = (
            self._terms(theta, np.where(opens, intervals.lower, intervals.upper)),
            self._terms(theta, intervals.upper),
        )
        early = high[2] + np.log(-np.expm1(np.where(opens, low[2] - high[2], -np.inf)))
        between = np.where(opens & (low[1] > 0), low[3] + np.log(-np.expm1(high[3] - low[3])), early)
        for weights, log, slopes in (
            (survivors.counts, alive[3], -self._slopes(theta, alive, alive[3])),
            (intervals.counts, between, self._slopes(theta, high, between) - opens * self._slopes(theta, low, between)),
        ):
            slopes[2:] -= [slopes[0] ** 2, slopes[0] * slopes[1], slopes[1] ** 2]
            value, sums = value + weights @ log, sums + slopes @ weights
        return float(value), sums[:2], np.array([[sums[2], sums[3]], [sums[3], sums[4]]])

    def parameters(self, theta: Floats, at: Floats) -> dict[str, float]:
        m, k = theta.tolist()
        return {"scale": self.unit * k / m, "cv": 1 / math.sqrt(m * k)}

    def quantile(self, theta: Floats, fraction: float, at: Floats) -> float:
        found = self.parameters(theta, at)
        return found["scale"] * dn.quantile(fraction, found["cv"])

    def effects(self, theta: Floats) -> Floats:
        return np.zeros(0)

    def deviate(self, theta: Floats, hours: float, at: Floats) -> float:
        """The normal z that has the same fraction below it as that time."""
        _, a, log_cdf, log_sf, _ = (float(one[0]) for one in self._terms(theta, np.array([hours])))
        z = float(ndtri_exp(log_cdf) if log_cdf < log_sf else -ndtri_exp(log_sf))
        return z if math.isfinite(z) else a

    def curves(self, theta: Floats, hours: Floats, at: Floats) -> tuple[Floats, Floats]:
        root, a, log_cdf, log_sf, _ = self._terms(theta, hours)
        return np.exp(log_cdf), np.exp(np.log(theta[1] / self.unit / root**3) - a * a / 2 - dn.LOG_ROOT_2PI - log_sf)
