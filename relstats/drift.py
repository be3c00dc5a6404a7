"""The lognormal drift model (D1): the logarithm of a parameter is normal, with a mean and a deviation that are
linear in time."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr, ndtri

from relstats import checks
from relstats.criteria import Sides
from relstats.dn import LOG_ROOT_2PI
from relstats.messages import InputError, Message
from relstats.readings import Floats


@dataclass(frozen=True)
class Drift:
    """m(t) = mean + mean_slope·t and s(t) = deviation + deviation_slope·t. Total failures add `total_rate`.

    That s(t) holds if the specimens that start highest also drift fastest. With a `correlation` of start and speed
    below 1, the two parts of s(t) add as the deviations of correlated terms do.

    The figures may be columns of numbers, to work out many models at once. Limits are (low, high), not logarithms.
    """

    mean: Any
    mean_slope: Any
    deviation: Any
    deviation_slope: Any
    total_rate: float = 0.0
    correlation: Any = 1.0

    @classmethod
    def stated(cls, median: float, sigma: float, a: float, b: float) -> "Drift":
        """From m(t) = m₀(1 + at) and s(t) = s₀(1 + bt), with m₀ = ln(median)."""
        mean, deviation = math.log(checks.positive("median", median)), checks.positive("sigma", sigma)
        return cls(mean, mean * checks.finite("a", a), deviation, deviation * checks.finite("b", b))

    def spread(self, hours: Any) -> tuple[Any, Any]:
        """s(t) and its slope."""
        straight = self.deviation + self.deviation_slope * hours
        if np.all(self.correlation == 1):
            return np.maximum(straight, 1e-100), self.deviation_slope
        lost = (1 - self.correlation) * self.deviation * self.deviation_slope
        spread = np.maximum(straight, 1e-100)
        spread = spread * np.sqrt(1 - 2 * lost * hours / spread / spread)
        return spread, (straight * self.deviation_slope - lost) / spread

    def curves(self, limits: Sides, hours: Any) -> tuple[Any, Any]:
        """The fraction failed, Φ(−x), and the hazard, −x′φ(x)/Φ(x) but never below 0."""
        spread, growth = self.spread(hours)
        sides = [(sign * (p - self.mean - self.mean_slope * hours) / spread, sign) for p, sign in _logs(limits)]
        nearest = np.minimum.reduce([x for x, _ in sides])
        beyond = sum(ndtr(-x) for x, _ in sides)
        with np.errstate(all="ignore"):
            # With two limits, the share beyond the farther one is taken from those within the nearer.
            far = np.exp(log_ndtr(-np.maximum(sides[0][0], sides[1][0])) - log_ndtr(nearest)) if len(sides) > 1 else 0
            log_within = log_ndtr(nearest) + np.log1p(-far)
            flow = sum(
                (sign * self.mean_slope + x * growth) / spread * np.exp(-x * x / 2 - LOG_ROOT_2PI - log_within)
                for x, sign in sides
            )
        hazard = np.where(spread > 1e-100, np.maximum(flow, 0), 0) + self.total_rate
        return beyond - (1 - beyond) * np.expm1(-self.total_rate * np.asarray(hours)), hazard

    def at(self, limits: Sides, hours: float) -> tuple[float, float]:
        if self.deviation + self.deviation_slope * checks.non_negative("hours", hours) <= 0 < self.deviation:
            raise InputError(Message("By that time the spread would have shrunk to nothing."), field="hours")
        fraction, hazard = self.curves(limits, hours)
        return checks.result(float(fraction)), checks.result(float(hazard))

    def gamma_life(self, limits: Sides, gamma: float) -> float | None:
        """When the fraction γ has failed: 0 if already past, None if never."""
        z, logs = -float(ndtri(checks.probability("gamma", gamma))), _logs(limits)
        if float(self.curves(limits, 0.0)[0]) >= gamma:
            return 0.0
        if len(logs) == 1 and not self.total_rate and self.correlation == 1:
            ((p, sign),) = logs
            speed = sign * self.mean_slope + z * self.deviation_slope
            life = (sign * (p - self.mean) - z * self.deviation) / speed if speed > 0 else None
            return life if life and self.deviation + self.deviation_slope * life > 0 and life < 1e300 else None
        times: Floats = np.r_[0, np.geomspace(1e-6, 1e18, 481)]
        times = times[self.deviation + self.deviation_slope * times >= 0]
        past = np.flatnonzero(self.curves(limits, times)[0] >= gamma)
        if not len(past):
            return None
        return float(brentq(lambda t: float(self.curves(limits, t)[0]) - gamma, times[past[0] - 1], times[past[0]]))


def _logs(limits: Sides) -> list[tuple[float, int]]:
    low, high = limits
    if (low is None and high is None) or (low is not None and high is not None and low >= high):
        raise InputError(
            Message("Give a lower limit, an upper limit, or a lower one below an upper one."), field="upper_limit"
        )
    named = (("lower_limit", low, -1), ("upper_limit", high, 1))
    return [(math.log(checks.positive(name, limit)), sign) for name, limit, sign in named if limit is not None]
