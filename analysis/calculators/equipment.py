"""From parts to equipment (E1 to E4)."""

from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analysis.calculators import inputs
from analysis.calculators.dn import CV
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from common.blocks import Block
from relstats import equipment


def _survival_chart(hours: Any, surviving: Any) -> list[Block]:
    line = Line(hours, 100 * np.array(surviving))
    return [line_chart([line], _("Time") + ", h", _("Surviving, %"), _("Reliability against time."))]


@calculation(
    "reliability",
    _("Reliability over a time"),
    _("The chance of running that long without a failure."),
    "R = exp(−λ_e·t_e − λ·(t − t_e))",
    [
        inputs.rate(),
        inputs.hours(8760),
        Input("early_rate", _("Rate during early life"), unit="1/h", required=False),
        Input("early_hours", _("Early failures end at"), unit="h", required=False),
    ],
    [Output("reliability", _("Reliability"), "percent")],
)
def reliability(hours: float, **given: float) -> Answer:
    times = np.linspace(0, hours, 200).tolist()
    return Answer(
        {"reliability": equipment.reliability(hours=hours, **given)},
        lambda: _survival_chart(times, [equipment.reliability(hours=at, **given) for at in times]),
    )


@calculation(
    "availability",
    _("Availability"),
    _("The share of the time in which repairable equipment works."),
    "A = T_up/(T_up + T_down)",
    [
        Input("mean_up_hours", _("Mean time between failures"), 2000, unit="h"),
        Input("mean_down_hours", _("Mean time to repair"), 8, unit="h"),
    ],
    [Output("availability", _("Availability"), "percent")],
)
def availability(**given: float) -> Answer:
    return Answer({"availability": equipment.availability(**given)})


@calculation(
    "normal-life",
    _("Wear-out life to specify"),
    _("A lower bound on the mean of a normally distributed life."),
    "m − Φ⁻¹(C)·σ/√N",
    [
        Input("mean_life", _("Mean life"), 20_000, unit="h"),
        Input("deviation", _("Standard deviation"), 2500, unit="h"),
        inputs.specimens(25),
        inputs.confidence(0.9),
    ],
    [Output("mean_life_lower", _("Lower bound"), "hours")],
)
def normal_life(**given: Any) -> Answer:
    return Answer({"mean_life_lower": equipment.normal_life(**given)})


@calculation(
    "series-system",
    _("Mean life of a parts list"),
    _("For equipment that fails when any part does."),
    "T = ∫ Π Rᵢ(t)^nᵢ dt,  λᵢ = λ_b·Π π",
    [
        Input(
            "parts",
            _("Parts"),
            [{"count": 120, "rate": 2e-9, "factors": [4, 1.5]}, {"count": 10, "mean_life": 480_000}],
            "rows",
            help=_("Give a part either a rate, with any factors as in 4*2, or a DN mean life."),
            parts=[
                Input("count", _("Count"), kind="count", required=False),
                inputs.rate(required=False),
                Input("factors", _("Factors"), kind="numbers", required=False),
                Input("mean_life", _("DN mean life"), unit="h", required=False),
                CV,
            ],
        )
    ],
    [Output("mean_life", _("Mean life"), "hours"), Output("rate", _("Sum of the constant rates"), "rate")],
)
def series_system(parts: list[dict[str, Any]]) -> Answer:
    system = equipment.SeriesSystem([equipment.Part(**part) for part in parts])
    times = np.linspace(0.002, 3, 300) * system.mean_life_hours
    values = {"mean_life": system.mean_life_hours, "rate": system.rate_per_hour}
    return Answer(values, lambda: _survival_chart(times, np.exp(system.log_survival(times))))
