"""The likelihood of each specimen's readings under each model of their error, with its derivatives (D5).

A specimen's true change is B·g, with g = (t/t₀)^p and ln B normal with mean m and deviation σ.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr, ndtri

from relstats.forecast.data import DriftData
from relstats.readings import Floats

_NODES, _WEIGHTS = hermegauss(11)
_LOG_WEIGHTS = np.log(_WEIGHTS) + _NODES**2 / 2
_LOG_ROOT_TWO_PI = float(np.log(2 * np.pi) / 2)
# Readings are scaled to about 1. This much error is always assumed, so that exact data has a maximum too.
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True)
class Shapes:
    """What each specimen's own readings say for a given p: their best B, and the residuals beside it.

    The deviation of `rate` is that of a reading over √`weight`. Under a proportional error, `rate` is ln B.
    """

    rate: Floats
    weight: Floats
    residuals: Floats
    squares: Floats


@dataclass(frozen=True)
class Terms:
    """For each specimen: the log-likelihood, its derivatives by m, p, ln σ and ln error, and ln B as now known."""

    log_likelihood: Floats
    scores: Floats
    log_rate: Floats
    log_rate_variance: Floats


class Errors(Protocol):
    data: DriftData
    log_time: Floats

    def __init__(self, data: DriftData, reference_hours: float) -> None: ...
    def shapes(self, exponent: float) -> Shapes: ...
    def terms(self, mean: Floats, exponent: float, sigma: float, error: float) -> Terms: ...
    def square(self, rows: Floats, counts: np.ndarray) -> Floats: ...
    def standings(self, own: Shapes, mean: Floats, sigma: float, error: float) -> Floats:
        """How fast each specimen is for its stresses: standard normal under the model, however large the error."""


class Additive:
    """reading = B·g + e. `shared` is the variance of an error common to a specimen's readings, over that of e."""

    shared = 0.0

    def __init__(self, data: DriftData, reference_hours: float) -> None:
        self.data = data
        self.log_time = np.log(data.hours / reference_hours) * data.seen
        self.spread = 1 + data.counts * self.shared

    def square(self, rows: Floats, counts: np.ndarray) -> Floats:
        """Each row's sum of squares, once its errors are made independent."""
        return np.asarray(_dot(rows, rows) - self.shared / (1 + counts * self.shared) * rows.sum(axis=1) ** 2)

    def _inner(self, one: Floats, other: Floats) -> Floats:
        plain = _dot(one, other)
        return plain - self.shared / self.spread * one.sum(axis=1) * other.sum(axis=1) if self.shared else plain

    def _curve(self, exponent: float) -> Floats:
        return np.asarray(np.exp(exponent * self.log_time) * self.data.seen)

    def shapes(self, exponent: float, curve: Floats | None = None) -> Shapes:
        curve = self._curve(exponent) if curve is None else curve
        weight = self._inner(curve, curve)
        rate = self._inner(curve, self.data.changes) / weight
        residuals = self.data.changes - rate[:, None] * curve
        return Shapes(rate, weight, residuals, self._inner(residuals, residuals))

    def terms(self, mean: Floats, exponent: float, sigma: float, error: float) -> Terms:
        """B is integrated out by Gauss–Hermite quadrature about each specimen's most likely ln B."""
        curve, counts = self._curve(exponent), self.data.counts
        own = self.shapes(exponent, curve)
        precision = own.weight / error**2
        centre, width = _peak(own.rate, precision, mean, sigma)
        log_rates = centre[:, None] + width[:, None] * _NODES
        rates, z = np.exp(log_rates), (log_rates - mean[:, None]) / sigma
        off = rates - own.rate[:, None]
        logs = _LOG_WEIGHTS - (precision[:, None] * off**2 + z**2) / 2
        top = logs.max(axis=1)
        shares = np.exp(logs - top[:, None])
        total = shares.sum(axis=1)
        shares /= total[:, None]
        squares = (own.squares + counts * _LEAST_VARIANCE) / error**2
        constant = (counts + 1) * _LOG_ROOT_TWO_PI + counts * np.log(error) + np.log(self.spread) / 2
        slope, mean_z, mean_square = curve * self.log_time, _dot(shares, z), _dot(shares, z**2)
        by_exponent = _dot(shares, rates) * self._inner(slope, own.residuals)
        by_exponent -= _dot(shares, rates * off) * self._inner(slope, curve)
        by_error = squares - counts + precision * _dot(shares, off**2)
        return Terms(
            top + np.log(total * width / sigma) - squares / 2 - constant,
            np.column_stack([mean_z / sigma, by_exponent / error**2, mean_square - 1, by_error]),
            mean + sigma * mean_z,
            sigma**2 * np.maximum(mean_square - mean_z**2, 0),
        )

    def standings(self, own: Shapes, mean: Floats, sigma: float, error: float) -> Floats:
        """From the chance of a faster specimen, by quadrature over the narrower of the error and the scatter of B."""
        rate, mean, noise = own.rate[:, None], mean[:, None], (error / np.sqrt(own.weight))[:, None]
        over_error = (mean - np.log(np.maximum(rate - noise * _NODES, 1e-300))) / sigma
        over_scatter = (np.exp(mean + sigma * _NODES) - rate) / noise
        faster = ndtr(np.where(noise < sigma * rate, over_error, over_scatter)) @ _WEIGHTS / _WEIGHTS.sum()
        return np.asarray(-ndtri(np.clip(faster, 1e-300, 1 - 1e-15)))


class AdditiveFromStart(Additive):
    """The initial reading has the same error as the others, and every change carries it."""

    shared = 1.0


class Proportional:
    """reading = B·g·exp(e). Every change must lie above zero."""

    def __init__(self, data: DriftData, reference_hours: float) -> None:
        self.data = data
        self.log_time = np.log(data.hours / reference_hours) * data.seen
        self.logs = np.log(np.where(data.seen, data.changes, 1))

    def square(self, rows: Floats, counts: np.ndarray) -> Floats:
        return _dot(rows, rows)

    def shapes(self, exponent: float) -> Shapes:
        levels = self.logs - exponent * self.log_time
        rate = levels.sum(axis=1) / self.data.counts
        residuals = levels - rate[:, None] * self.data.seen
        return Shapes(rate, self.data.counts.astype(float), residuals, _dot(residuals, residuals))

    def terms(self, mean: Floats, exponent: float, sigma: float, error: float) -> Terms:
        own, counts = self.shapes(exponent), self.data.counts
        off, noise = own.rate - mean, error**2 / counts
        variance = sigma**2 + noise
        squares = (own.squares + counts * _LEAST_VARIANCE) / error**2
        surprise = (off**2 / variance - 1) / variance
        # The last term turns the density of the logarithms into that of the readings, for comparing the models.
        constant = counts * _LOG_ROOT_TWO_PI + (counts - 1) * np.log(error) + self.logs.sum(axis=1)
        by_exponent = (
            _dot(own.residuals, self.log_time) / error**2 + off / variance * self.log_time.sum(axis=1) / counts
        )
        return Terms(
            -(squares + off**2 / variance + np.log(variance * counts)) / 2 - constant,
            np.column_stack(
                [off / variance, by_exponent, surprise * sigma**2, squares - counts + 1 + surprise * noise]
            ),
            mean + off * sigma**2 / variance,
            noise * sigma**2 / variance,
        )

    def standings(self, own: Shapes, mean: Floats, sigma: float, error: float) -> Floats:
        return np.asarray((own.rate - mean) / np.sqrt(sigma**2 + error**2 / own.weight))


ERROR_MODELS: Mapping[str, type[Errors]] = {
    "additive": Additive,
    "additive_from_start": AdditiveFromStart,
    "proportional": Proportional,
}


def _dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", one, other))


def _peak(rate: Floats, precision: Floats, mean: Floats, sigma: float) -> tuple[Floats, Floats]:
    """Where each specimen's density of ln B peaks, and its width there, by Gauss–Newton steps."""
    own, prior = precision * np.maximum(rate, 0) ** 2, 1 / sigma**2
    centre = (own * np.log(np.maximum(rate, 1e-300)) + prior * mean) / (own + prior)
    for _ in range(30):
        value = np.exp(centre)
        pull = precision * (value - rate) * value
        curvature = precision * value**2 + np.maximum(pull, 0) + prior
        step = (pull + prior * (centre - mean)) / curvature
        centre = centre - np.clip(step, -1, 1)
        if not (step**2 * curvature).max() > 1e-3:
            break
    return centre, curvature**-0.5
