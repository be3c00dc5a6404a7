"""Fitting the drift model to readouts, and projecting each specimen's own path (D1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relstats.criteria import Sides
from relstats.drift import Drift
from relstats.messages import InputError, Message
from relstats.readings import Floats

RESAMPLES = 400
MOST_RESAMPLED = 5000


@dataclass(frozen=True, eq=False)
class DriftFit:
    """`means` and `deviations` are those of the logarithms at `hours`. `resampled` holds the bootstrap's models."""

    model: Drift
    resampled: Drift
    hours: Floats
    means: Floats
    deviations: Floats
    specimens: int
    is_linear: bool
    is_lognormal: bool

    def bands(self, limits: Sides, hours: Floats, confidence: float = 0.9) -> tuple[Floats, Floats]:
        """The lower and upper band of the fraction failed, and those of the hazard."""
        shares = (0.5 - confidence / 2, 0.5 + confidence / 2)
        fraction, hazard = self.resampled.curves(limits, hours)
        return np.quantile(fraction, shares, axis=0), np.quantile(hazard, shares, axis=0)


def fit_drift(hours: Floats, values: Floats, as_ratio: bool, total_rate: float = 0.0) -> DriftFit:
    """Straight lines through each readout's mean and deviation. `values` has a row a readout, NaN for a gap.

    Ratios are all 1 at the start, which says nothing of their scatter, so their lines go through the later readouts
    only. A deviation is not let fall with time or start below zero. The bootstrap redraws whole specimens.
    """
    if (values <= 0).any():
        raise InputError(Message("The drift model takes logarithms, so every value must be above zero."))
    kept = (np.isfinite(values).sum(axis=1) >= 3) & ((hours > 0) | (not as_ratio))
    hours, logs = hours[kept], np.log(values[kept])
    logs = logs[:, np.isfinite(logs).any(axis=0)]
    if len(hours) < 2 - as_ratio:
        raise InputError(
            Message("The drift model needs at least three specimens measured at the start and again later.")
        )
    count, random = logs.shape[1], np.random.default_rng(11011)
    means, deviations = (one[0] for one in _moments(logs, np.ones((1, count))))
    if not (deviations > 1e-12).any():
        raise InputError(Message("All specimens read the same, so there is no spread to fit."))
    # A large sample is resampled from a part of it, and the scatter scaled down to the whole.
    part = logs[:, random.permutation(count)[:MOST_RESAMPLED]]
    size = part.shape[1]
    drawn = _moments(part, random.multinomial(size, np.full(size, 1 / size), RESAMPLES).astype(float))
    drawn_means, drawn_deviations = (
        whole + np.nan_to_num(one - own) * np.sqrt(size / count)
        for whole, one, own in zip((means, deviations), drawn, _moments(part, np.ones((1, size))), strict=True)
    )
    model = Drift(*(float(one[0, 0]) for one in _lines(hours, means[None], deviations[None])), total_rate)  # type: ignore[call-arg]
    resampled = Drift(*_lines(hours, drawn_means, drawn_deviations), total_rate)
    is_linear = _is_straight(hours, means, drawn_means, as_ratio, deviations.max())
    return DriftFit(model, resampled, hours, means, deviations, count, is_linear, _is_normal(part[-1, :1000]))


def _moments(logs: Floats, weights: Floats) -> tuple[Floats, Floats]:
    known = np.isfinite(logs)
    centre = np.where(known, logs, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    centred = np.where(known, logs - centre[:, None], 0).T
    with np.errstate(all="ignore"):
        counts = weights @ known.T
        means = weights @ centred / counts
        variances = np.where(counts > 1, (weights @ centred**2 - counts * means**2) / (counts - 1), np.nan)
    return means + centre, np.sqrt(np.maximum(variances, 0))


def _line(hours: Floats, rows: Floats) -> tuple[Any, Any]:
    """Each row's intercept and slope, as columns. With one readout the line starts at zero."""
    if len(hours) == 1:
        return rows * 0, rows / hours
    spread = hours - hours.mean()
    slopes = (rows @ spread / (spread @ spread))[:, None]
    return rows.mean(axis=1, keepdims=True) - slopes * hours.mean(), slopes


def _lines(hours: Floats, means: Floats, deviations: Floats) -> tuple[Any, Any, Any, Any]:
    start, slope = _line(hours, deviations)
    from_zero, level = (deviations @ hours / (hours @ hours))[:, None], deviations.mean(axis=1, keepdims=True)
    return (
        *_line(hours, means),
        np.where(slope < 0, level, np.maximum(start, 0)),
        np.where(start < 0, from_zero, np.maximum(slope, 0)),
    )


def _is_straight(hours: Floats, means: Floats, drawn: Floats, as_ratio: bool, deviation: float) -> bool:
    """False where a mean lies off the line both beyond chance and by enough to matter."""

    def residuals(rows: Floats) -> Floats:
        start, slope = _line(hours, rows)
        return np.hstack([rows - start - slope * hours, start * as_ratio])

    off = np.abs(residuals(means[None])[0])
    size = max(float(np.ptp(np.r_[means, [0] * as_ratio])), deviation)
    return not ((off > 3.5 * residuals(drawn).std(axis=0)) & (off > 0.05 * size)).any()


def _is_normal(logs: Floats) -> bool:
    """Shapiro–Wilk at the 1% level."""
    from scipy.stats import shapiro

    known = logs[np.isfinite(logs)]
    return len(known) < 3 or not np.ptp(known) or bool(shapiro((known - known.mean()) / known.std()).pvalue >= 0.01)


def projected_crossings(hours: Floats, changes: Floats, low: Floats, high: Floats, power_law: bool = False) -> Floats:
    """When each specimen's change reaches its own limit; infinite if it never does.

    A path is change = A·t, or A·tᵖ by least squares on logarithms where it has two changes in the direction of its
    last. `low` and `high` are in the unit of `changes`, and infinite where there is no limit.
    """
    times, later = hours[hours > 0][:, None], changes[hours > 0]
    known = np.isfinite(later)
    with np.errstate(all="ignore"):
        slopes = np.where(known, later * times, 0).sum(axis=0) / (known * times**2).sum(axis=0)
        limits = np.where(slopes > 0, high, low)
        crossings = np.maximum(limits / slopes, 0)
        if power_law:
            used = later * slopes > 0
            x, y = np.log(times) * used, np.log(np.where(used, np.abs(later), 1))
            mean_x, mean_y = x.sum(axis=0) / used.sum(axis=0), y.sum(axis=0) / used.sum(axis=0)
            powers = ((x - mean_x) * used * y).sum(axis=0) / (((x - mean_x) * used) ** 2).sum(axis=0)
            curved = np.where(powers > 0, np.exp(mean_x + (np.log(np.abs(limits)) - mean_y) / powers), np.inf)
            crossings = np.where(used.sum(axis=0) > 1, curved, crossings)
    return np.where(np.isfinite(crossings) & (slopes != 0), crossings, np.inf)
