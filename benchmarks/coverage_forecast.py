"""Simulated tests whose truth is known, and whether the forecast's intervals hold it (D5, D6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from relstats.forecast import DriftData, Interval, fit_drift
from relstats.messages import InputError
from relstats.readings import Floats

TEN_YEARS = 87_600.0
_FIGURES = ("exponent", "Ea", "median", "fraction", "γ-life")
_BOLTZMANN = 8.617333262e-5


@dataclass(frozen=True)
class Parts:
    """The median change is 1 after 2000 h at 150 °C. `noise` is the error of each reading, the initial one too."""

    exponent: float = 0.4
    noise: float = 0.0
    ea_ev: float = 0.8
    sigma: float = 0.35
    celsius: Sequence[float] = (100, 125, 150)
    hours: Sequence[float] = (168, 500, 1000, 2000)

    def median(self, hours: float, celsius: float) -> float:
        factor = np.exp(self.ea_ev / _BOLTZMANN * (1 / 423.15 - 1 / (celsius + 273.15)))
        return float((hours * factor / 2000) ** self.exponent)

    def changes(self, specimens: int, random: np.random.Generator) -> tuple[Floats, list[float]]:
        """A row for each specimen, and its temperature."""
        medians = np.repeat([[self.median(t, one) for t in self.hours] for one in self.celsius], specimens, axis=0)
        errors = self.noise * random.standard_normal((len(medians), len(self.hours) + 1))
        true = medians * random.lognormal(0, self.sigma, (len(medians), 1))
        return true + errors[:, 1:] - errors[:, :1], np.repeat(self.celsius, specimens).tolist()

    def tested(self, specimens: int, random: np.random.Generator) -> DriftData:
        return DriftData.of(self.hours, *self.changes(specimens, random))


def trial(parts: Parts, specimens: int, random: np.random.Generator) -> dict[str, bool] | None:
    """Whether each interval holds the truth, or None if the headline is withheld.

    The forecast is for ten years at 55 °C, or at the only tested temperature. A tenth are truly beyond the limit.
    """
    celsius = 55 if len(parts.celsius) > 1 else parts.celsius[0]
    median = parts.median(TEN_YEARS, celsius)
    limit = median * np.exp(parts.sigma * ndtri(0.9))
    life = TEN_YEARS * (limit / median / np.exp(parts.sigma * ndtri(0.95))) ** (1 / parts.exponent)
    try:
        model = fit_drift(parts.tested(specimens, random))
    except InputError:
        return None
    forecast = model.forecast(TEN_YEARS, celsius, limit=limit, gamma=0.05)
    if forecast.objections:
        return None
    found: list[Interval | None] = [
        model.exponent,
        model.ea_ev,
        forecast.median,
        forecast.fraction,
        forecast.gamma_life,
    ]
    truths = (parts.exponent, parts.ea_ev, median, 0.1, life)
    return {
        name: one.lower <= true <= one.upper for name, one, true in zip(_FIGURES, found, truths, strict=True) if one
    }
