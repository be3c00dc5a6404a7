"""The last readout, and the lowest stress, predicted by a fit that has not seen them (D6)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from relstats.forecast.fitting import EXPONENT, Fit, fit_errors
from relstats.forecast.misfit import SIGNIFICANCE, level_misfit, shape_misfit, widened
from relstats.readings import Floats

Kind = Literal["last_readout", "lowest_stress"]
# A miss that is significant but smaller than this passes.
LARGE_MISS: dict[Kind, float] = {"last_readout": 0.15, "lowest_stress": 0.25}


@dataclass(frozen=True)
class BackTest:
    """The typical change of the specimens held back, and the range in which the test would pass."""

    kind: Kind
    hours: float
    specimens: int
    predicted: float
    observed: float
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.observed <= self.upper


def last_readout(fit: Fit) -> BackTest | None:
    """Each batch's last readout, from each specimen's earlier ones. None if fewer than two would be left."""
    data = fit.data
    ends = np.zeros(data.batches.max() + 1)
    np.maximum.at(ends, data.batches, data.last_hours)
    held = (data.last_hours == ends[data.batches]) & (data.counts > 2)
    if held.sum() < 3:
        return None
    earlier = data.only(~(held[:, None] & (data.hours == data.last_hours[:, None])))
    if (without := fit_errors(fit.model, earlier, fit.frame)) is None:
        return None
    log_time, design = np.log(data.last_hours[held] / fit.frame.hours), fit.frame.design(data.stresses)

    def predicted(values: Floats) -> tuple[float, float]:
        """The mean, and the variance that the specimens' own B gives it. Logarithms under a proportional error."""
        terms = without.errors.terms(design @ values[:EXPONENT], values[EXPONENT], *np.exp(values[EXPONENT + 1 :]))
        logs, variances = terms.log_rate[held] + values[EXPONENT] * log_time, terms.log_rate_variance[held]
        if fit.is_proportional:
            return logs.mean(), variances.mean() / held.sum()
        means = np.exp(logs + variances / 2)
        return means.mean(), (means**2 * np.expm1(variances)).mean() / held.sum()

    centre, variance = predicted(without.values)
    steps = 0.1 * np.linalg.cholesky(without.covariance).T
    variance += sum((predicted(without.values + step)[0] - centre) ** 2 for step in steps) / 0.01
    variance += without.error**2 * (2 if fit.model == "additive_from_start" else 1) / held.sum()
    changes, hours = data.last_changes[held], float(data.last_hours[held].max())
    if fit.is_proportional:
        return _judged("last_readout", without, hours, len(changes), centre, np.exp(np.log(changes).mean()), variance)
    return _judged("last_readout", without, hours, len(changes), np.log(centre), changes.mean(), variance / centre**2)


def lowest_stress(fit: Fit) -> BackTest | None:
    """The median at the mildest stress, at its last readout. None if the other stresses could not predict it."""
    data = fit.data
    # By temperature, and then by load.
    mildest = data.stresses[np.lexsort(data.stresses.T[::-1])[0]]
    held = (data.stresses == mildest).all(axis=1)
    others = data.only(~held[:, None])
    if others.specimens < len(fit.values) or not fit.frame.separates(others) or others.counts.max() < 2:
        return None
    if (without := fit_errors(fit.model, others, fit.frame)) is None:
        return None
    hours = float(data.last_hours[held].max())
    # A specimen that left earlier is carried on by the fitted power of time.
    changes = data.last_changes[held] * (hours / data.last_hours[held]) ** without.exponent
    direction = without.direction(mildest, hours)
    centre = float(direction @ without.values)
    noise = without.error**2 * (2 if fit.model == "additive_from_start" else 1)
    scatter = without.sigma**2 + noise * (1 if fit.is_proportional else np.exp(-2 * centre))
    covariance = widened(without, shape_misfit(without), level_misfit(without))
    variance = float(direction @ covariance @ direction) + np.pi / 2 * scatter / len(changes)
    return _judged("lowest_stress", without, hours, len(changes), centre, np.median(changes), variance)


def _judged(kind: Kind, fit: Fit, hours: float, count: int, log: float, observed: float, variance: float) -> BackTest:
    """`variance` is relative. The range is the wider of those on a linear and on a logarithmic scale."""
    predicted = float(np.exp(log))
    reach = min(-stdtrit(fit.freedom, SIGNIFICANCE / 2) * np.sqrt(variance), 50)
    reach = max(float(reach), np.log1p(LARGE_MISS[kind]))
    lower = np.exp(-reach) if fit.is_proportional else 1 - reach
    return BackTest(kind, hours, count, predicted, float(observed), predicted * lower, predicted * np.exp(reach))
