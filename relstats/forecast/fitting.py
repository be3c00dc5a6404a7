"""The fit of D5's model under one model of the error."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from relstats.forecast.data import DriftData
from relstats.forecast.errors import ERROR_MODELS, Errors, Proportional, Shapes, Terms
from relstats.readings import Floats

EXPONENTS = (0.02, 5.0)
EXPONENT, SIGMA, ERROR = -3, -2, -1


@dataclass(frozen=True)
class Frame:
    """Where time and the stresses are measured from. `varied` names the columns of the stresses that are fitted."""

    hours: float
    centre: Floats
    varied: list[int]

    @classmethod
    def of(cls, data: DriftData) -> "Frame":
        varied = np.flatnonzero(np.ptp(data.stresses, axis=0) > 1e-9).tolist()
        return cls(float(np.exp(np.log(data.last_hours).mean())), data.stresses.mean(axis=0), varied)

    def design(self, stresses: Floats) -> Floats:
        return np.column_stack([np.ones(len(stresses)), (stresses - self.centre)[:, self.varied]])

    def separates(self, data: DriftData) -> bool:
        """Whether the data has enough settings of the stresses to tell their effects apart."""
        design = self.design(data.stresses[np.unique(data.batches, return_index=True)[1]])
        return bool(np.linalg.matrix_rank(design, 1e-6) == design.shape[1])


@dataclass(frozen=True, eq=False)
class Fit:
    """`values` are the mean of ln B at the centre, its slope by each stress, p, ln σ and ln error."""

    model: str
    errors: Errors
    frame: Frame
    values: Floats
    covariance: Floats
    terms: Terms

    @property
    def data(self) -> DriftData:
        return self.errors.data

    @property
    def exponent(self) -> float:
        return float(self.values[EXPONENT])

    @property
    def sigma(self) -> float:
        return float(np.exp(self.values[SIGMA]))

    @property
    def error(self) -> float:
        return float(np.exp(self.values[ERROR]))

    @property
    def log_likelihood(self) -> float:
        return float(self.terms.log_likelihood.sum())

    @property
    def freedom(self) -> int:
        return self.data.specimens - len(self.values[:EXPONENT])

    @property
    def is_proportional(self) -> bool:
        return isinstance(self.errors, Proportional)

    @cached_property
    def shapes(self) -> Shapes:
        return self.errors.shapes(self.exponent)

    @cached_property
    def means(self) -> Floats:
        """The mean of ln B at each specimen's stresses."""
        return np.asarray(self.frame.design(self.data.stresses) @ self.values[:EXPONENT])

    def direction(self, stresses: Floats, hours: float) -> Floats:
        """Times `values`, the logarithm of the median change."""
        return np.array([*self.frame.design(stresses[None])[0], np.log(hours / self.frame.hours), 0, 0])


def fit_errors(model: str, data: DriftData, frame: Frame) -> Fit | None:
    """None where there is no maximum. Changes must rise, and be scaled to about 1.

    The likelihood is multiplied by σ for each fitted mean and slope. As in restricted maximum likelihood, that undoes
    the bias of σ in small samples; it also keeps σ above zero where the error hides it.
    """
    errors, design = ERROR_MODELS[model](data, frame.hours), frame.design(data.stresses)
    means = design.shape[1]

    def evaluate(values: Floats) -> tuple[Terms, Floats]:
        terms = errors.terms(design @ values[:EXPONENT], values[EXPONENT], *np.exp(values[SIGMA:]))
        return terms, np.column_stack([terms.scores[:, :1] * design, terms.scores[:, 1:]])

    def loss(steps: Floats, origin: Floats, axes: Floats) -> tuple[float, Floats]:
        values = origin + axes @ steps
        terms, scores = evaluate(values)
        height, slope = terms.log_likelihood.sum() + means * values[SIGMA], scores.sum(axis=0)
        slope[SIGMA] += means
        return (-height, -slope @ axes) if np.isfinite(height + slope.sum()) else (1e100, np.zeros_like(steps))

    with np.errstate(all="ignore"):
        try:
            values, axes = _start(errors, design)
            zero = np.zeros(len(values))
            for _ in range(3):
                # Along these axes a step of 1 is about a standard error, so the search needs few steps.
                found = minimize(loss, zero, (values, axes), "BFGS", jac=True, options={"gtol": 5e-3, "maxiter": 60})
                values = values + axes @ found.x
                slopes = np.array([loss(step, values, axes)[1] for step in 0.02 * np.eye(len(values))]) - found.jac
                curvatures, turns = np.linalg.eigh((slopes + slopes.T) / 0.04)
                widths = np.maximum(np.abs(curvatures), 1e-9) ** -0.5
                axes = axes @ turns * widths
                if curvatures.min() > 1e-9 and np.abs(found.jac @ turns * widths).max() < 0.05:
                    break
            else:
                return None
        except np.linalg.LinAlgError:
            return None
        if not EXPONENTS[0] < values[EXPONENT] < EXPONENTS[1] or not np.isfinite(axes).all():
            return None
        return Fit(model, errors, frame, values, axes @ axes.T, evaluate(values)[0])


def _start(errors: Errors, design: Floats) -> tuple[Floats, Floats]:
    """Rough values from each specimen's own best B, and their rough standard errors."""

    def squares(exponent: float) -> float:
        return float(errors.shapes(exponent).squares.sum())

    exponent = minimize_scalar(squares, bounds=EXPONENTS, method="bounded", options={"xatol": 1e-7}).x
    own, data = errors.shapes(exponent), errors.data
    freedom = data.counts.sum() - data.specimens
    error = np.sqrt(own.squares.sum() / freedom + 1e-12)
    noise = error / np.sqrt(own.weight)
    logs, sharpness = own.rate, (squares(exponent + 0.01) + squares(exponent - 0.01) - 2 * squares(exponent)) / 2e-4
    if not isinstance(errors, Proportional):
        logs, noise = np.log(np.maximum(own.rate, noise / 2)), noise / np.maximum(own.rate, noise)
    weights = 1 / np.hypot(noise, 0.3)
    levels = np.linalg.lstsq(design * weights[:, None], logs * weights, rcond=None)[0]
    scatter = np.average((logs - design @ levels) ** 2 - noise**2, weights=weights**2)
    sigma = np.sqrt(max(scatter, noise.min() ** 2 / 4))
    scaled = design / np.hypot(noise, sigma)[:, None]
    widths = [error / np.sqrt(max(sharpness, error**2)), (2 * data.specimens) ** -0.5, (2 * freedom) ** -0.5]
    axes = np.diag([*np.zeros(len(levels)), *widths])
    axes[:EXPONENT, :EXPONENT] = np.linalg.cholesky(np.linalg.inv(scaled.T @ scaled))
    return np.array([*levels, exponent, np.log(sigma), np.log(error)]), axes
