"""Life fits in words, numbers and pictures, for the calculator and the analyses alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.charts import Line, line_chart
from common import blocks, wording
from common.blocks import Block
from relstats.life.data import LifeData
from relstats.life.fitting import Estimate, Fit
from relstats.life.location_scale import ExtremeValue
from relstats.life.table import life_table

LAW_NAMES: Mapping[str, StrOrPromise] = {
    "exponential": _("exponential"),
    "weibull": "Weibull",
    "lognormal": _("lognormal"),
    "normal": _("normal"),
    "dn": "DN",
}
PARAMETERS: Mapping[str, StrOrPromise] = {
    "ea_ev": _("Activation energy, eV"),
    "exponent": _("Exponent"),
    "scale": _("Scale"),
    "shape": _("Shape"),
    "sigma": _("Deviation of the logarithm"),
    "mean": _("Mean"),
    "deviation": _("Standard deviation"),
    "cv": _("Coefficient of variation"),
    "b1": _("B1 life"),
    "b10": _("B10 life"),
    "b50": _("Median life"),
}
B_LIVES = {"b1": 0.01, "b10": 0.1, "b50": 0.5}


def estimates(
    fit: Fit, confidence: float, at: Sequence[float] = (), effects: Sequence[str] = ()
) -> dict[str, Estimate]:
    """`effects` names the slope of each stress."""
    found = {name: fit.effect(index, confidence) for index, name in enumerate(effects)}
    found |= {name: fit.parameter(name, confidence, at) for name in fit.parameters(at)}
    return found | {name: fit.b_life(fraction, confidence, at) for name, fraction in B_LIVES.items()}


def fit_data(fit: Fit, found: Mapping[str, Estimate]) -> dict[str, Any]:
    values = {name: one.value for name, one in found.items()} | {"log_likelihood": fit.log_likelihood, "aic": fit.aic}
    return {"fitted": True, **values, "bounds": {name: [one.lower, one.upper] for name, one in found.items()}}


def estimate_cells(one: Estimate) -> list[Block]:
    unbounded = blocks.cell(_("unbounded"))
    return [unbounded if value is None else blocks.rounded(value) for value in (one.value, one.lower, one.upper)]


def estimates_table(found: Mapping[str, Estimate], labels: Mapping[str, StrOrPromise] = PARAMETERS) -> Block:
    rows = [[labels[name], *estimate_cells(one)] for name, one in found.items()]
    return blocks.table((_("Quantity"), _("Estimate"), _("Lower bound"), _("Upper bound")), rows, "snnn")


def plots(data: LifeData, fitted: Sequence[Fit], time_label: StrOrPromise) -> list[Block]:
    """The probability plot on Weibull paper and the hazard plot, each with the life table and the fits."""
    table = life_table(data)
    marked = [row for row in table if row.failures > 1e-9 and 0 < row.reliability.value < 1]
    ends = [row.end_hours for row in table]
    times = np.geomspace(ends[0] / 3, ends[-1] * 2, 120)
    curves = [(str(LAW_NAMES[fit.law]), *fit.curves(times)) for fit in fitted]
    paper, failed = ExtremeValue.quantile, np.array([row.fraction_failed.value for row in marked])
    low, high = min([*failed, 0.3]) / 5, min(max([*failed, 0.01]) * 3, 0.9995)
    ticks = [one for one in (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.632, 0.9, 0.99) if low <= one <= high]
    observed = gettext("life table")
    with np.errstate(all="ignore"):
        probability = [Line(times, paper(fraction), name) for name, fraction, _hazard in curves]
    probability.append(Line([row.end_hours for row in marked], paper(failed), observed, "points", like=2))
    hazards = [Line(times, hazard, name) for name, _fraction, hazard in curves]
    seen = [row for row in table if row.hazard.value > 0]
    hazards.append(
        Line(
            [(row.start_hours + row.end_hours) / 2 for row in seen],
            [row.hazard.value for row in seen],
            observed,
            "points",
            like=2,
        )
    )
    span = (min(row.hazard.value for row in seen) / 10, max(row.hazard.value for row in seen) * 10)
    return [
        line_chart(
            probability,
            time_label,
            _("Failed, %"),
            _("Probability plot: a Weibull law is a straight line."),
            log="x",
            y_ticks=(paper(np.array(ticks)), [wording.number(100 * one) for one in ticks]),
            y_range=(paper(low), paper(high)),
            beyond=(ends[-1], gettext("extrapolated")),
        ),
        line_chart(
            hazards,
            time_label,
            _("Hazard"),
            _("Hazard plot: a constant rate is level."),
            log="xy",
            y_range=span,
            beyond=(ends[-1], gettext("extrapolated")),
        ),
    ]
