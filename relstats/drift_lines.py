"""Each specimen's own line, and the drift model that the lines give once the error of a reading is taken out (D1)."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import chdtri, ndtri

from relstats.drift import Drift
from relstats.readings import Floats

DRAWS = 512
# Specimens that converge are not trusted to go on doing so: the spread keeps 87% of its first value.
LEAST_CORRELATION = -0.5
# Above this the deviation is given as D1's straight line.
STRAIGHT_CORRELATION = 0.9


@dataclass(frozen=True, eq=False)
class Lines:
    """Least squares for each specimen. `errors` is the mean covariance of a start and a slope under a unit error."""

    starts: Floats
    slopes: Floats
    residuals: Floats
    errors: Floats

    @classmethod
    def through(cls, times: Floats, logs: Floats) -> "Lines":
        """`logs` has a row a readout and NaN for a gap. Every specimen has at least two readings."""
        known = np.isfinite(logs)
        counts = known.sum(axis=0)
        middle, level = times @ known / counts, np.nanmean(logs, axis=0)
        offsets = (times[:, None] - middle) * known
        squares = (offsets**2).sum(axis=0)
        slopes = np.nansum(offsets * (logs - level), axis=0) / squares
        joint = -(middle / squares).mean()
        errors = np.array([[(1 / counts + middle**2 / squares).mean(), joint], [joint, (1 / squares).mean()]])
        return cls(level - slopes * middle, slopes, logs - level - slopes * offsets, errors)

    def noise(self) -> tuple[float, float]:
        """A reading's variance and its degrees of freedom. A shift of a whole readout is no part of it."""
        count = len(self.slopes)
        freedom = (np.isfinite(self.residuals).sum() - 2 * count) * (count - 1) / count
        if not freedom:
            return 0.0, 1.0
        own = self.residuals - np.nanmean(self.residuals, axis=1, keepdims=True)
        return float(np.nansum(own**2) / freedom), float(freedom)

    def model(self, as_ratio: bool, total_rate: float, last_hours: float) -> Drift:
        seen = self._scatter()
        # Where the error hides all scatter, a tenth of the deviation seen is kept.
        parts = _parts(seen - self.noise()[0] * self.errors, 0.01 * seen)
        deviation, growth, correlation = (float(one) for one in parts)
        if as_ratio:
            return Drift(0.0, float(self.slopes.mean()), 0.0, growth, total_rate)
        model = Drift(float(self.starts.mean()), float(self.slopes.mean()), deviation, growth, total_rate, correlation)
        if correlation < STRAIGHT_CORRELATION:
            return model
        growth = (float(model.spread(last_hours)[0]) - deviation) / last_hours
        return replace(model, deviation_slope=growth, correlation=1.0)

    def plausible(self, as_ratio: bool, total_rate: float) -> Drift:
        """Columns of models, drawn from the sampling laws of the means and the variances (generalised pivots).

        For one limit and no error of reading, their quantiles are the exact bounds of the noncentral t law.
        """
        count, (noise, freedom), shares = len(self.slopes), self.noise(), _shares()
        # Bartlett's factor of a Wishart matrix, such that every variance has count − 1 degrees of freedom.
        factor = np.zeros((DRAWS, 2, 2))
        factor[:, 0, 0], factor[:, 1, 1] = np.sqrt(chdtri(count - 1, shares[0])), np.sqrt(chdtri(count, shares[3]))
        factor[:, 1, 0] = ndtri(shares[4])
        seen = self._scatter()[::-1, ::-1]
        root = (np.linalg.cholesky((count - 1) * seen) @ np.linalg.inv(factor))[:, ::-1]
        shifts = (root @ ndtri(shares[[1, 5]]).T[:, :, None]) / np.sqrt(count)
        noises = noise * freedom / chdtri(freedom, shares[2])
        scatter = root @ root.transpose(0, 2, 1)
        parts = _parts(scatter - noises[:, None, None] * self.errors, 1e-6 * scatter)
        deviation, growth, correlation = (one[:, None] for one in parts)
        slope = self.slopes.mean() + shifts[:, 1]
        if as_ratio:
            return Drift(0 * slope, slope, 0 * slope, growth, total_rate)
        return Drift(self.starts.mean() + shifts[:, 0], slope, deviation, growth, total_rate, correlation)

    def _scatter(self) -> Floats:
        """The covariance of starts and slopes, kept clear of singular."""
        seen = np.cov(self.starts, self.slopes)
        return np.asarray(seen + np.diag(1e-9 * np.diag(seen) + 1e-28 * np.diag(self.errors)))


def _parts(covariance: Floats, least: Floats) -> tuple[Floats, Floats, Floats]:
    first, growth = (np.sqrt(np.maximum(covariance[..., at, at], least[..., at, at])) for at in (0, 1))
    return first, growth, np.maximum(covariance[..., 0, 1] / first / growth, LEAST_CORRELATION)


@cache
def _shares() -> Floats:
    """Evenly spread points of the unit cube, so that few draws give steady quantiles."""
    from scipy.stats.qmc import Sobol

    return np.asarray(Sobol(6, scramble=False).random(DRAWS).T + 0.5 / DRAWS)
