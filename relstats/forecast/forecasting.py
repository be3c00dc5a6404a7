"""The model that the data chooses, and its forecasts with their bounds (D5, D6)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from relstats import checks
from relstats.forecast import backtests, misfit
from relstats.forecast.backtests import BackTest
from relstats.forecast.data import DriftData, stress_of
from relstats.forecast.errors import ERROR_MODELS
from relstats.forecast.fitting import EXPONENT, SIGMA, Fit, Frame, fit_errors
from relstats.messages import InputError, Message
from relstats.readings import Floats

LEAST_SPECIMENS = 3
# A model of the error stays in the bounds unless its log-likelihood falls this far short of the best.
RULED_OUT = 10
HIGHEST_EA_EV = 2
_LARGEST_LOG = math.log(checks.LARGEST)


@dataclass(frozen=True)
class Interval:
    value: float
    lower: float
    upper: float

    def through(self, function: Callable[[float], float]) -> "Interval":
        """Under a function that only rises or only falls."""
        lower, upper = sorted((float(function(self.lower)), float(function(self.upper))))
        return Interval(float(function(self.value)), lower, upper)


@dataclass(frozen=True)
class Forecast:
    """Of the true change, without the error of a reading. `fraction` and `gamma_life` are None without a limit.

    `medians` has each error model's own. `time_reach` is the hours over those of the longest test. `factor` is the
    acceleration of the tested stress nearest to the one forecast; it is 1 within the tested range.
    If there are `objections`, a headline gives them in place of any figure.
    """

    hours: float
    median: Interval
    fraction: Interval | None
    gamma_life: Interval | None
    medians: dict[str, float]
    time_reach: float
    factor: float
    objections: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class DriftModel:
    """`fits` are the error models that the data does not rule out, the best first. Every bound spans them all.

    `unit` is the signed change that the fits call 1.
    """

    fits: tuple[Fit, ...]
    unit: float
    confidence: float
    back_tests: tuple[BackTest, ...]
    shape_misfit: misfit.Misfit
    level_misfit: misfit.Misfit
    objections: tuple[Message, ...]

    @property
    def error_model(self) -> str:
        return self.fits[0].model

    @property
    def error(self) -> float:
        """A reading's deviation: in the unit of the changes, or as a share if the error is proportional."""
        return self.fits[0].error * (1 if self.fits[0].is_proportional else abs(self.unit))

    @property
    def exponent(self) -> Interval:
        return self._interval(lambda fit, values: values[EXPONENT])

    @property
    def sigma(self) -> Interval:
        return self._interval(lambda fit, values: values[SIGMA]).through(_exp)

    @property
    def ea_ev(self) -> Interval | None:
        return self._effect(0)

    @property
    def load_exponent(self) -> Interval | None:
        return self._effect(1)

    def median(self, hours: float, celsius: float | None = None, load: float | None = None) -> Interval:
        """A stress that is left out is the mildest tested."""
        stresses, hours = self._stresses(celsius, load), checks.positive("hours", hours)
        logs = self._interval(lambda fit, values: float(fit.direction(stresses, hours) @ values))
        return logs.through(lambda log: self.unit * _exp(log))

    def forecast(
        self,
        hours: float,
        celsius: float | None = None,
        load: float | None = None,
        limit: float | None = None,
        gamma: float = 0.05,
    ) -> Forecast:
        """`limit` is the size of the change allowed, on the side to which the parameter drifts.

        The fraction is Φ(ln(median/limit)/σ), and the γ-life is the time at which that is γ.
        """
        median, stresses, best = self.median(hours, celsius, load), self._stresses(celsius, load), self.fits[0]
        direction, z = best.direction(stresses, hours), ndtri(checks.probability("gamma", gamma))
        fraction = life = None
        if limit is not None:
            edge = math.log(checks.positive("limit", limit) / abs(self.unit))
            fraction = self._interval(lambda fit, x: (direction @ x - edge) / np.exp(x[SIGMA])).through(ndtr)
            logs = self._interval(lambda fit, x: (edge + z * np.exp(x[SIGMA]) - direction @ x) / x[EXPONENT])
            life = logs.through(lambda log: _exp(log + math.log(hours)))
        tested = best.data.stresses
        nearest = np.clip(stresses, tested.min(axis=0), tested.max(axis=0))
        factor = _exp(float((best.direction(nearest, hours) - direction) @ best.values) / best.exponent)
        return Forecast(
            hours,
            median,
            fraction,
            life,
            {fit.model: self.unit * _exp(float(direction @ fit.values)) for fit in self.fits},
            hours / float(best.data.last_hours.max()),
            factor,
            (*self.objections, *self._doubts(np.abs(nearest - stresses) > 1e-9)),
        )

    def _doubts(self, beyond: np.ndarray) -> Iterator[Message]:
        """About carrying the data to a stress outside those tested."""
        for outside, effect in zip(beyond, (self.ea_ev, self.load_exponent), strict=True):
            if outside and effect and effect.value <= 0:
                yield Message("A higher stress gave no faster drift, so the tests say nothing of another stress.")
                return
        if beyond[0] and self.ea_ev and self.ea_ev.lower > HIGHEST_EA_EV:
            yield Message("The activation energy is above 2 eV: check the temperatures (A4).")

    def _stresses(self, celsius: float | None, load: float | None) -> Floats:
        best = self.fits[0]
        stresses = best.data.stresses.min(axis=0)
        for column, (name, given) in enumerate((("use_celsius", celsius), ("use_load", load))):
            if given is None:
                continue
            wanted = stress_of(column, name, given)
            if column not in best.frame.varied and abs(wanted - stresses[column]) > 1e-9:
                text = Message("This stress was not varied in the tests, so a forecast holds only as it was tested.")
                raise InputError(text, field=name)
            stresses[column] = wanted
        return np.asarray(stresses)

    def _effect(self, column: int) -> Interval | None:
        varied = self.fits[0].frame.varied
        if column not in varied:
            return None
        return self._interval(lambda fit, values: values[1 + varied.index(column)] / values[EXPONENT])

    def _interval(self, function: Callable[[Fit, Floats], float]) -> Interval:
        """Two-sided, by the delta method with Student's t."""
        found = []
        for fit in self.fits:
            value = float(function(fit, fit.values))
            steps = 1e-3 * np.sqrt(np.diag(fit.covariance))
            slope = np.array([function(fit, fit.values + step) - value for step in np.diag(steps)]) / steps
            reach = stdtrit(fit.freedom, (1 + self.confidence) / 2) * math.sqrt(max(slope @ fit.covariance @ slope, 0))
            found.append(Interval(value, value - float(reach), value + float(reach)))
        return Interval(found[0].value, min(one.lower for one in found), max(one.upper for one in found))


def fit_drift(data: DriftData, confidence: float = 0.9) -> DriftModel:
    """change = ±B·(t·AF)^p + error, with ln B normal among specimens. Raises where no fit exists, with the reason."""
    checks.probability("confidence", confidence)
    if (data.counts > 1).sum() < LEAST_SPECIMENS:
        raise _no_fit(Message("A forecast needs three specimens that were each read twice after the start."))
    frame = Frame.of(data)
    if not frame.separates(data):
        raise _no_fit(Message("Temperature and load changed together, so their effects cannot be told apart."))
    if data.specimens < len(frame.varied) + LEAST_SPECIMENS:
        raise _no_fit(Message("There are too few specimens for so many stresses."))
    last = data.last_changes
    # The side is put to a vote, in which neither one huge change nor many that are mere noise carry the day.
    full_vote = np.quantile(np.abs(last), 0.75)
    unit = math.copysign(math.sqrt((last**2).mean()), np.clip(last, -full_vote, full_vote).sum() or last.sum())
    unclear = _no_fit(Message("The changes show no drift that grows with time, so there is nothing to forecast."))
    if abs(unit) < checks.SMALLEST:
        raise unclear
    data = data.times(1 / unit)
    names = [name for name in ERROR_MODELS if name != "proportional" or (data.changes[data.seen] > 0).all()]
    fits = sorted(filter(None, (fit_errors(name, data, frame) for name in names)), key=lambda fit: -fit.log_likelihood)
    if not fits or fits[0].exponent < 2 * math.sqrt(fits[0].covariance[EXPONENT, EXPONENT]):
        raise unclear
    best = fits[0]
    # Likelihoods rule an error model out only where the power of time holds; else a misfit passes for error.
    if not misfit.shape_misfit(best).is_below(misfit.SIGNIFICANCE):
        fits = [fit for fit in fits if fit.log_likelihood > best.log_likelihood - RULED_OUT]
    misfits = [(misfit.shape_misfit(fit), misfit.level_misfit(fit)) for fit in fits]
    tests = [_in_unit(one, unit) for one in (backtests.last_readout(best), backtests.lowest_stress(best)) if one]
    objections = (*misfit.objections(best, *misfits[0]), *(_MISSED[one.kind] for one in tests if not one.passed))
    fits = [replace(fit, covariance=misfit.widened(fit, *both)) for fit, both in zip(fits, misfits, strict=True)]
    return DriftModel(tuple(fits), unit, confidence, tuple(tests), *misfits[0], objections)


_MISSED = {
    "last_readout": Message("The back-test fails: the earlier readouts do not predict the last one."),
    "lowest_stress": Message("The back-test fails: the higher stresses do not predict the lowest one."),
}


def _in_unit(test: BackTest, unit: float) -> BackTest:
    lower, upper = sorted((float(test.lower * unit), float(test.upper * unit)))
    return replace(test, predicted=test.predicted * unit, observed=test.observed * unit, lower=lower, upper=upper)


def _no_fit(reason: Message) -> InputError:
    return InputError(reason, field="data")


def _exp(log: float) -> float:
    return math.exp(min(max(log, -_LARGEST_LOG), _LARGEST_LOG))
