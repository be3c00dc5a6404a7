"""The exponential, Weibull, lognormal and normal laws.

With y the time or its logarithm, z = y/σ − xβ follows a standard law. The log-likelihood is concave in (β, 1/σ),
so Newton's method finds its one maximum from anywhere. y and x are standardised, so the unit of time is immaterial.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri

from relstats.dn import LOG_ROOT_2PI
from relstats.life.data import Group, LifeData
from relstats.readings import Floats

Derivatives = tuple[float, Floats, Floats]


class ExtremeValue:
    """ln(life) of a Weibull law. `density` and `survival` give a logarithm and its two derivatives."""

    @staticmethod
    def density(z: Floats) -> tuple[Any, Any, Any]:
        power = np.exp(z)
        return z - power, 1 - power, -power

    @staticmethod
    def survival(z: Floats) -> tuple[Any, Any, Any]:
        return (-np.exp(z),) * 3

    @staticmethod
    def between(low: Floats, high: Floats) -> Any:
        return -np.exp(low) + np.log(-np.expm1(np.exp(high) * np.expm1(low - high)))

    @staticmethod
    def quantile(fraction: Any) -> Any:
        return np.log(-np.log1p(-fraction))


class Normal:
    @staticmethod
    def density(z: Floats) -> tuple[Any, Any, Any]:
        return -z * z / 2 - LOG_ROOT_2PI, -z, np.full(z.shape, -1.0)

    @staticmethod
    def survival(z: Floats) -> tuple[Any, Any, Any]:
        log = log_ndtr(-z)
        hazard = np.exp(-z * z / 2 - LOG_ROOT_2PI - log)
        return log, -hazard, hazard * (z - hazard)

    @staticmethod
    def between(low: Floats, high: Floats) -> Any:
        larger, smaller = log_ndtr(np.where(low > 0, -low, high)), log_ndtr(np.where(low > 0, -high, low))
        return larger + np.log(-np.expm1(smaller - larger))

    @staticmethod
    def quantile(fraction: Any) -> Any:
        return ndtri(fraction)


class LocationScale:
    """θ is (β₀, the β of each stress, 1/σ), all on the standardised scales. The exponential has no 1/σ."""

    def __init__(self, law: str, data: LifeData) -> None:
        self.law, self.data = law, data
        self.standard: Any = ExtremeValue if law in ("weibull", "exponential") else Normal
        self.has_spread = law != "exponential"
        ends = [self._y(group.upper) for group in (data.exact, data.survivors, data.intervals)]
        self.ends = np.concatenate(ends)
        self.origin = float(self.ends.max())
        earliest = float(self.ends.min())
        if len(data.intervals.lower) and data.intervals.lower.max():
            earliest = min(earliest, float(self._y(data.intervals.lower.max())))
        self.unit = (self.origin - earliest or 1.0) if self.has_spread else 1.0
        self.stresses = data.exact.stresses.shape[1]
        self.centre, self.width = np.zeros(0), np.ones(0)
        if self.stresses:
            every = np.vstack([group.stresses for group in data.groups])
            self.centre, self.width = every.mean(axis=0), np.ptp(every, axis=0)
        self.size = 1 + self.stresses + self.has_spread
        self.positive = [self.size - 1] * self.has_spread

    def _y(self, hours: Any) -> Any:
        return hours if self.law == "normal" else np.log(hours)

    def _design(self, group: Group, hours: Floats) -> Floats:
        y = (self._y(np.where(hours > 0, hours, group.upper)) - self.origin) / self.unit
        return np.column_stack([np.full(len(y), -1.0), (self.centre - group.stresses) / self.width, y])

    @cached_property
    def designs(self) -> list[Floats]:
        exact, survivors, intervals = self.data.groups
        pairs = (
            (exact, exact.upper),
            (survivors, survivors.lower),
            (intervals, intervals.lower),
            (intervals, intervals.upper),
        )
        return [self._design(group, hours) for group, hours in pairs]

    @cached_property
    def constant(self) -> float:
        """From the density of z to that of the time."""
        exact = self.data.exact
        logs = 0.0 if self.law == "normal" else float(exact.counts @ self.ends[: len(exact.counts)])
        return -logs - float(exact.counts.sum()) * math.log(self.unit)

    def start(self) -> Floats:
        everything = sum(float(group.counts.sum()) for group in self.data.groups)
        location = -float(self.standard.quantile(self.data.failures / (everything + 1)))
        return np.array([location, *[0.0] * self.stresses, 1.0][: self.size])

    def derivatives(self, theta: Floats) -> Derivatives:
        """The log-likelihood, its gradient and its Hessian."""
        full = theta if self.has_spread else np.append(theta, 1.0)
        exact, survivors, intervals = self.data.groups
        failures = float(exact.counts.sum())
        value, gradient, hessian = (
            self.constant + failures * np.log(full[-1]),
            np.zeros(len(full)),
            np.zeros((len(full),) * 2),
        )
        gradient[-1], hessian[-1, -1] = failures / full[-1], -failures / full[-1] ** 2
        for group, design, terms in zip(
            (exact, survivors), self.designs, (self.standard.density, self.standard.survival), strict=False
        ):
            if len(group.counts):
                log, first, second = terms(design @ full)
                value += group.counts @ log
                gradient += (group.counts * first) @ design
                hessian += (design.T * (group.counts * second)) @ design
        if len(intervals.counts):
            low, high = np.where(intervals.lower > 0, self.designs[2] @ full, -np.inf), self.designs[3] @ full
            log, slopes = self.standard.between(low, high), 0
            for z, design, sign in ((low, self.designs[2], -1), (high, self.designs[3], 1)):
                density, first, _ = self.standard.density(z)
                share = sign * np.exp(density - log)
                slopes = slopes + share[:, None] * design
                hessian += (design.T * (intervals.counts * np.where(share == 0, 0, share * first))) @ design
            value += intervals.counts @ log
            gradient += intervals.counts @ slopes
            hessian -= (np.transpose(slopes) * intervals.counts) @ slopes
        return float(value), gradient[: self.size], hessian[: self.size, : self.size]

    def weibull_maximum(self) -> tuple[Floats, float, Floats] | None:
        """θ, the log-likelihood and the Hessian, where no failure is an interval. β₀ then has a closed form, which
        leaves one equation that falls steadily with 1/σ."""
        exact, survivors, intervals = self.data.groups
        if self.law != "weibull" or self.stresses or len(intervals.counts):
            return None
        y, counts = (self.ends - self.origin) / self.unit, np.concatenate([exact.counts, survivors.counts])
        moments = np.empty((3, len(y)))
        moments[0], moments[1], moments[2] = counts, counts * y, counts * y * y
        failures, first, second = moments[:, : len(exact.counts)].sum(axis=1).tolist()
        failed_at = first / failures
        slope = 1 / max(math.sqrt(max(second / failures - failed_at**2, 0)), -failed_at / 2)
        for _ in range(200):
            total, mean, square = (moments @ np.exp(slope * y)).tolist()
            mean, square = mean / total, square / total
            step = (1 + slope * (failed_at - mean)) / (1 + slope * slope * (square - mean * mean))
            if abs(step) < 1e-10:
                location = math.log(total / failures)
                value = self.constant + failures * (math.log(slope) + slope * failed_at - location - 1)
                hessian = np.array([[-1, mean], [mean, -square - 1 / slope**2]]) * failures
                return np.array([location, slope]), value, hessian
            slope *= 1 + max(step, -0.7)
        return None

    def spread(self, theta: Floats) -> float:
        return self.unit / float(theta[-1]) if self.has_spread else 1.0

    def effects(self, theta: Floats) -> Floats:
        """The change of ln(life) for each unit of each stress."""
        return np.asarray(theta[1 : 1 + self.stresses] / self.width * self.spread(theta))

    def location(self, theta: Floats, at: Floats) -> float:
        shift = float(self.effects(theta) @ (at - self.centre)) if self.stresses else 0.0
        return self.origin + float(theta[0]) * self.spread(theta) + shift

    def parameters(self, theta: Floats, at: Floats) -> dict[str, float]:
        location, spread = self.location(theta, at), self.spread(theta)
        if self.law == "normal":
            return {"mean": location, "deviation": spread}
        scale = math.exp(min(location, 700))
        return {"scale": scale} | {"weibull": {"shape": 1 / spread}, "lognormal": {"sigma": spread}}.get(self.law, {})

    def quantile(self, theta: Floats, fraction: float, at: Floats) -> float:
        y = self.location(theta, at) + self.spread(theta) * float(self.standard.quantile(fraction))
        return y if self.law == "normal" else math.exp(min(y, 700))

    def deviate(self, theta: Floats, hours: float, at: Floats) -> float:
        """The z of that time."""
        return (float(self._y(hours)) - self.location(theta, at)) / self.spread(theta)

    def curves(self, theta: Floats, hours: Floats, at: Floats) -> tuple[Floats, Floats]:
        """The fraction failed and the hazard."""
        log, first, _ = self.standard.survival((self._y(hours) - self.location(theta, at)) / self.spread(theta))
        return -np.expm1(log), -first / self.spread(theta) / (1 if self.law == "normal" else hours)
