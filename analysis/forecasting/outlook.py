"""A forecast with the question that it answers, and its values for the API."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.declaration import Output
from common import wording
from relstats.forecast import DriftModel, Forecast, Interval

LOAD = _("load %(load)s")


@dataclass(frozen=True)
class Outlook:
    """`unit` is that of the changes and of `limit`, which is a size. `load_text` words a load, as in "%(load)s V"."""

    model: DriftModel
    forecast: Forecast
    celsius: float | None
    load: float | None
    limit: float | None
    gamma: float
    unit: str = "%"
    time_unit: str = "hours"
    load_text: StrOrPromise = LOAD

    @classmethod
    def of(
        cls,
        model: DriftModel,
        hours: float,
        celsius: float | None = None,
        load: float | None = None,
        limit: float | None = None,
        gamma: float = 0.05,
        **units: Any,
    ) -> "Outlook":
        return cls(model, model.forecast(hours, celsius, load, limit, gamma), celsius, load, limit, gamma, **units)

    @property
    def withheld(self) -> bool:
        return bool(self.forecast.objections)

    @property
    def objections(self) -> list[str]:
        return [wording.translate(one) for one in self.forecast.objections]

    @property
    def sign(self) -> float:
        return math.copysign(1, self.model.unit)

    @property
    def tested_hours(self) -> float:
        return float(self.model.fits[0].data.last_hours.max())

    def values(self, median: str = "median") -> dict[str, Any]:
        """`median` names the median change. The figures are there even if they are withheld."""
        model, forecast = self.model, self.forecast
        figures: dict[str, Interval | None] = {
            median: forecast.median,
            "fraction_failed": forecast.fraction,
            "gamma_life": forecast.gamma_life,
            "exponent": model.exponent,
            "ea_ev": model.ea_ev,
            "stress_exponent": model.load_exponent,
            "sigma": model.sigma,
        }
        return {
            "withheld": self.withheld,
            "objections": self.objections,
            **{name: one and one.value for name, one in figures.items()},
            "bounds": {name: [one.lower, one.upper] for name, one in figures.items() if one},
            "confidence": model.confidence,
            "reach": {"tested_hours": self.tested_hours, "time": forecast.time_reach, "factor": forecast.factor},
            "back_tests": [asdict(one) | {"passed": bool(one.passed)} for one in model.back_tests],
            "error_model": model.error_model,
            "error_models": forecast.medians,
        }


def outputs(median: str = "median") -> list[Output]:
    """What `Outlook.values` holds."""
    return [
        Output("withheld", _("The forecast is withheld"), "flag"),
        Output("objections", _("Objections"), "text"),
        Output(median, _("Median change")),
        Output("fraction_failed", _("Beyond the limit"), "percent"),
        Output("gamma_life", _("γ-life"), "hours"),
        Output("exponent", _("Power of time, p")),
        Output("ea_ev", _("Activation energy, eV")),
        Output("stress_exponent", _("Exponent of the other stress, n")),
        Output("sigma", _("Scatter of the specimens, σ of ln B")),
        Output("confidence", _("Confidence"), "percent"),
        *(Output(name, kind="data") for name in ("bounds", "reach", "back_tests", "error_model", "error_models")),
    ]
