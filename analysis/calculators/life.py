"""Life fits and the drift model, on figures typed in (D1, D3)."""

import math
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.calculators import inputs
from analysis.calculators.life_answer import SLOPES, Conclusion, Question, Setting, covariates
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from common import wording
from common.blocks import Block
from common.charts import rate_axis
from relstats.drift import Drift
from relstats.life.data import LifeData
from relstats.life.fitting import NoFit, fit_life
from relstats.life.modes import of_mode
from relstats.messages import InputError, Message

READOUTS = [(0, 168, 2), (168, 500, 3), (500, 1000, 6), (1000, None, 66)]


def _settings(rows: list[dict[str, Any]]) -> list[dict[str, float]]:
    """Each row's stresses."""
    given = [name for name in SLOPES if any(name in row for row in rows)]
    if any(name not in row for name in given for row in rows):
        raise InputError(Message("Give a stress in every row, or in none."), field="data")
    return [{name: row[name] for name in given} for row in rows]


def _use(tested: list[Setting], wanted: dict[str, float | None]) -> Setting:
    """The mildest of each stress, unless another is wanted."""
    for name, value in wanted.items():
        if value is not None and name not in tested[0]:
            text = Message("The rows do not give this stress. Add it to them, or leave this empty.")
            raise InputError(text, field=f"use_{name}")
    return {name: min(one[name] for one in tested) if (x := wanted[name]) is None else x for name in tested[0]}


@calculation(
    "life-fit",
    _("Fit of a life distribution"),
    _(
        "By maximum likelihood, with likelihood-ratio bounds. Tests at several stresses give the lives "
        "under the conditions of use."
    ),
    "ln L = Σ n·ln f(t) + Σ n·ln(F(to) − F(from)),  ln scale = β₀ + Ea/kT − n·ln stress",
    [
        Input("distribution", _("Distribution"), "weibull", "choice", choices=fits.LAW_NAMES),
        inputs.confidence(0.9, required=False),
        Input(
            "data",
            _("Life data"),
            [dict(zip(("from", "to", "count"), row, strict=True)) for row in READOUTS],
            "rows",
            help=_("Equal times are an exact failure. Survivors have no second time."),
            parts=[
                Input("from", _("Last good")),
                Input("to", _("Found"), required=False),
                Input("count", _("Count"), kind="count", required=False),
                Input("celsius", _("Temperature"), unit="°C", required=False),
                Input("stress", _("Other stress"), required=False),
                Input("mode", _("Failure mode"), kind="text", required=False),
            ],
        ),
        Input("hours", _("Time"), required=False, help=_("For the fraction failed by then, in the unit of the rows.")),
        Input(
            "use_celsius", _("Temperature in use"), unit="°C", required=False, help=_("If empty, the lowest tested.")
        ),
        Input("use_stress", _("Other stress in use"), required=False, help=_("If empty, the lowest tested.")),
        Input(
            "mode",
            _("Failure mode"),
            kind="text",
            required=False,
            help=_("Only this mode is fitted; other failures count as survivors until they were last good."),
        ),
    ],
    [
        Output("fitted", _("A fit exists"), "flag"),
        Output("reason", _("Reason"), "text"),
        *(Output(name, label) for name, label in fits.PARAMETERS.items()),
        Output("log_likelihood", _("Log-likelihood")),
        Output("aic", "AIC"),
        Output("bounds", kind="data"),
        Output("covariance", kind="data"),
        Output("fraction_failed", _("Fraction failed"), "percent"),
        Output("use_celsius", _("Temperature in use")),
        Output("use_stress", _("Other stress in use")),
        Output("lack_of_fit_p", _("Lack of fit of the stress model, p")),
        Output("withheld", _("The lives are withheld"), "flag"),
        *(Output(name, kind="data") for name in ("objections", "reach", "constant_rate", "warnings")),
    ],
)
def life_fit(
    distribution: str,
    data: list[dict[str, Any]],
    confidence: float = 0.9,
    use_celsius: float | None = None,
    use_stress: float | None = None,
    hours: float | None = None,
    mode: str = "",
) -> Answer:
    settings = _settings(data)
    columns = (
        [row["from"] for row in data],
        [row.get("to", math.inf) for row in data],
        [row.get("count", 1) for row in data],
        [covariates(one, "data") for one in settings] if any(settings) else None,
    )
    life = of_mode(mode, [row.get("mode", "") for row in data], *columns) if mode else LifeData.of(*columns)
    tested: list[Setting] = [dict(one) for one in sorted({tuple(one.items()) for one in settings})]
    use = _use(tested, {"celsius": use_celsius, "stress": use_stress})
    fit = fit_life(distribution, life)
    if isinstance(fit, NoFit):
        return Answer({"fitted": False, "reason": wording.translate(fit.reason)})
    return Conclusion(fit, Question(use, tested, confidence, hours, mode)).answer()


@calculation(
    "drift-model",
    _("Drift against a limit"),
    _("The same parts are far more reliable in a circuit that tolerates more drift."),
    "m = m₀(1 + at),  s = s₀(1 + bt),  x = (ln limit − m)/s,  F = Φ(−x),  h = −x′φ(x)/Φ(x)",
    [
        Input("median", _("Median when new"), 100, help=_("m₀ is its natural logarithm.")),
        Input("sigma", _("Deviation of the logarithm"), 0.2),
        Input("a", _("Drift of the mean, a"), 2e-7, unit="1/h"),
        Input("b", _("Growth of the deviation, b"), 3e-6, unit="1/h"),
        Input("upper_limit", _("Highest value"), 150, required=False),
        Input("lower_limit", _("Lowest value"), required=False),
        inputs.hours(17_520),
        Input("gamma", _("Fraction failed at the γ-life"), 0.05, required=False),
    ],
    [
        Output("fraction_failed", _("Fraction failed"), "percent"),
        Output("hazard", _("Hazard"), "rate"),
        Output("gamma_life", _("γ-life"), "hours", none=_("never reached")),
    ],
)
def drift_model(
    hours: float,
    upper_limit: float | None = None,
    lower_limit: float | None = None,
    gamma: float = 0.05,
    **given: float,
) -> Answer:
    model, limits = Drift.stated(**given), (lower_limit, upper_limit)
    (fraction, hazard), life = model.at(limits, hours), model.gamma_life(limits, gamma)

    def explain() -> list[Block]:
        times = np.linspace(0, 1.2 * max(hours, min(life or 0, 1e30)) or 1e5, 200)
        times = times[model.deviation + model.deviation_slope * times > 0]
        fractions, hazards = model.curves(limits, times)
        time = _("Time") + ", h"
        return [
            line_chart(
                [Line(times, 100 * fractions)], time, _("Failed, %"), _("Fraction failed against time."), half=True
            ),
            line_chart(
                [Line(times, hazards)],
                time,
                rate_axis("hours", gettext("Hazard")),
                _("Hazard against time."),
                log="y",
                half=True,
            ),
        ]

    return Answer({"fraction_failed": fraction, "hazard": hazard, "gamma_life": life}, explain)
