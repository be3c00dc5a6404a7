"""Simulated tests whose truth is known, and whether the linear model's bands hold it (D1)."""

import numpy as np
from scipy.stats import norm

from benchmarks.coverage_forecast import Parts
from relstats.drift_fit import fit_drift

HORIZON = 10_000.0
_BEYOND = 0.05
_Z = norm.isf(_BEYOND)


def trial(parts: Parts, specimens: int, random: np.random.Generator, spread: float = 0.0) -> dict[str, bool] | None:
    """Whether each band holds the truth at 10,000 h, or None if the headline is withheld.

    The logarithm has risen by 0.1% at the last readout, with a normal scatter as D1 has it. `noise` and `sigma` are
    shares of that rise. So is `spread`, the deviation of the initial values; without it, the limit is on the ratio.
    """
    hours, rise = np.array([0, *parts.hours], float), 1e-3
    paths = (hours[:, None] / hours[-1]) ** parts.exponent * random.normal(1, parts.sigma, specimens)
    logs = rise * (paths + random.normal(0, spread, specimens) + random.normal(0, parts.noise, paths.shape))
    fit = fit_drift(hours, np.exp(logs if spread else logs - logs[0]), as_ratio=not spread)
    if fit.objections:
        return None
    mean = (HORIZON / hours[-1]) ** parts.exponent
    speed, deviation = parts.exponent * mean / HORIZON, np.hypot(spread, parts.sigma * mean)
    approach = speed * (1 + _Z * parts.sigma**2 * mean / deviation) / deviation
    truths = {"fraction": _BEYOND, "hazard": approach * norm.pdf(_Z) / (1 - _BEYOND)}
    bands = fit.outer_bands((None, np.exp(rise * (mean + _Z * deviation))), np.array([HORIZON]))
    return {name: band[0, 0] <= true <= band[1, 0] for (name, true), band in zip(truths.items(), bands, strict=True)}
