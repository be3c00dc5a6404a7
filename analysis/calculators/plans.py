"""Plans for a constant failure rate (P1 to P4)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from scipy.special import gammaincinv

from analysis.calculators import inputs
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from common import blocks, wording
from common.blocks import Block
from common.charts import Axis, rate_axis
from relstats import plans
from relstats.bounds import exposure_needed, specimens_needed

CONFIDENCES = (0.1, 0.6, 0.8, 0.9, 0.95)
DURATION = Input("hours", _("Test duration"), 1000, unit="h", required=False)
GOOD_RATE = Input("acceptable_rate", _("Good rate, which should pass"), 1e-6, unit="1/h")
TWO_RISKS = (
    GOOD_RATE,
    Input("rejectable_rate", _("Bad rate, which should not"), 3e-6, unit="1/h"),
    Input("producer_risk", _("Producer’s risk"), 0.1, help=inputs.FRACTION),
    Input("consumer_risk", _("Consumer’s risk"), 0.1, help=inputs.FRACTION),
    DURATION,
)


def characteristic_chart(
    accepts: Callable[[float], float], reach: float, marked: Sequence[float], label: str | Axis
) -> Block:
    """The chance of acceptance against the true quality, from 0 up to `reach`."""
    x = np.linspace(0, reach, 121)
    marked = [one for one in marked if one <= reach]
    lines = [
        Line(x, [100 * accepts(one) for one in x]),
        Line(marked, [100 * accepts(one) for one in marked], style="points"),
    ]
    return line_chart(lines, label, _("Chance of acceptance, %"), _("The operating characteristic."))


def size_table(size: Callable[[int, float], float], allowed: int, title: str) -> list[Block]:
    """How the size moves with the confidence and the acceptance number."""
    rows = [[c, *(blocks.amount(size(c, one)) for one in CONFIDENCES)] for c in sorted({*range(6), allowed})]
    header = (_("Acceptance number"), *map(wording.percent, CONFIDENCES))
    return [
        blocks.heading(gettext("%(size)s, by confidence and acceptance number") % {"size": title}),
        blocks.table(header, rows, "n" * 6),
    ]


def _explain(exposure: float, allowed: int, rates: Sequence[float], hours: float | None = None) -> list[Block]:
    """`rates` are marked; the last is the one that the plan guards against."""
    accepts = partial(plans.acceptance_probability, exposure, allowed)
    chart = characteristic_chart(accepts, float(gammaincinv(allowed + 1, 0.995)) / exposure, rates, rate_axis("hours"))
    if not 1e-30 < rates[-1] < 1e30:
        return [chart]

    def size(c: int, confidence: float) -> float:
        needed = exposure_needed(rates[-1], c, confidence)
        return specimens_needed(needed, hours) if hours else needed

    return [
        chart,
        *size_table(size, allowed, gettext("Specimens") if hours else str(inputs.COMPONENT_HOURS).capitalize()),
    ]


@calculation(
    "test-plan",
    _("Test plan for a failure rate"),
    _("Leave empty what you want worked out: the rate, the confidence, or the size of the test."),
    "λ·T = k(c, C) = χ²(C; 2c + 2)/2,  T = n·t",
    [
        inputs.rate(required=False),
        inputs.confidence(required=False),
        inputs.allowed(1),
        DURATION,
        inputs.specimens(None, required=False),
        inputs.exposure(None, required=False),
        Input(
            "acceptable_rate",
            GOOD_RATE.label,
            None,
            unit="1/h",
            required=False,
            help=_("Default: a fifth of the rate."),
        ),
    ],
    [
        inputs.SPECIMENS_OUT,
        Output("hours", _("Test duration"), "hours"),
        inputs.EXPOSURE_OUT,
        Output("rate", _("Failure rate"), "rate"),
        Output("confidence", _("Confidence"), "percent"),
        inputs.ALLOWED_OUT,
        Output("acceptable_rate", GOOD_RATE.label, "rate"),
        *inputs.RISKS_OUT,
    ],
)
def exposure_plan(acceptable_rate: float | None = None, **given: Any) -> Answer:
    plan = plans.solve_plan(**given)
    exposure, allowed, rate = plan.exposure_hours, plan.acceptance_number, plan.rate_per_hour
    good = rate / 5 if acceptable_rate is None else acceptable_rate
    values = {"exposure": exposure, "specimens": plan.specimens, "hours": plan.hours, "rate": rate}
    values |= {"confidence": plan.confidence, "acceptance_number": allowed, "acceptable_rate": good}
    values |= {
        "true_producer_risk": 1 - plans.acceptance_probability(exposure, allowed, good),
        "true_consumer_risk": 1 - plan.confidence,
    }
    test = {"specimens": plan.specimens, "planned_hours": plan.hours, "level_per_hour": rate}
    return Answer(values, partial(_explain, exposure, allowed, (good, rate), plan.hours), test)


@calculation(
    "operating-characteristic",
    _("Operating characteristic"),
    _("How likely a test is to pass parts of a given true rate."),
    "P = Σ exp(−λT)·(λT)ⁱ/i!,  i = 0 … c",
    [inputs.exposure(916_291), inputs.allowed(), Input("true_rate", _("True failure rate"), 2.5e-6, unit="1/h")],
    [Output("probability_of_acceptance", _("Chance of acceptance"), "percent")],
)
def characteristic(exposure: float, true_rate: float, acceptance_number: int = 0) -> Answer:
    chance = plans.acceptance_probability(exposure, acceptance_number, true_rate)
    return Answer({"probability_of_acceptance": chance}, partial(_explain, exposure, acceptance_number, [true_rate]))


@calculation(
    "two-risk-plan",
    _("Plan for two risks"),
    _("For acceptance on delivery: the smallest test that protects both maker and user."),
    "T = k(c, 1 − β)/λ₁,  P(d > c | λ₀) ≤ α",
    TWO_RISKS,
    [inputs.SPECIMENS_OUT, inputs.EXPOSURE_OUT, inputs.ALLOWED_OUT, *inputs.RISKS_OUT],
)
def two_risks(hours: float | None = None, **given: float) -> Answer:
    plan = plans.two_risk_plan(**given)
    specimens = None if hours is None else specimens_needed(plan.exposure_hours, hours)
    values = {"acceptance_number": plan.acceptance_number, "exposure": plan.exposure_hours, "specimens": specimens}
    values |= {"true_producer_risk": plan.true_producer_risk, "true_consumer_risk": given["consumer_risk"]}
    rates = (given["acceptable_rate"], given["rejectable_rate"])
    test = {"specimens": specimens, "planned_hours": hours, "level_per_hour": rates[1]}
    return Answer(values, partial(_explain, plan.exposure_hours, plan.acceptance_number, rates, hours), test)


@calculation(
    "sequential-plan",
    _("Sequential plan"),
    _("Stop as soon as the failures cross a line, as in MIL-HDBK-781A. The risks shown are exact, with the cut-off."),
    "D = λ₁/λ₀,  d = (λ₁ − λ₀)/ln D · T + ln(β/(1 − α))/ln D … ln((1 − β)(D + 1)/(2αD))/ln D",
    TWO_RISKS,
    [
        Output("accept_intercept", _("Accept line: failures at the start")),
        Output("reject_intercept", _("Reject line: failures at the start")),
        Output("slope", _("Slope of both lines"), "rate"),
        Output("max_failures", _("Reject at the latest with this many failures"), "count"),
        Output("max_exposure", _("Accept at the latest at this exposure"), "exposure"),
        inputs.SPECIMENS_OUT,
        *inputs.RISKS_OUT,
    ],
)
def sequential(hours: float | None = None, **given: float) -> Answer:
    plan, rates = plans.sequential_plan(**given), (given["acceptable_rate"], given["rejectable_rate"])
    specimens = None if hours is None else specimens_needed(plan.max_exposure_hours, hours)
    values = {name: getattr(plan, name) for name in ("accept_intercept", "reject_intercept", "slope", "max_failures")}
    values |= {"max_exposure": plan.max_exposure_hours, "specimens": specimens}
    values |= {
        "true_producer_risk": 1 - plan.acceptance_probability(rates[0]),
        "true_consumer_risk": plan.acceptance_probability(rates[1]),
    }

    def explain() -> list[Block]:
        x = np.linspace(0, plan.max_exposure_hours, 200)
        accept = np.r_[plan.accept_intercept + plan.slope * x, plan.max_failures]
        lines = [
            Line(np.r_[x, x[-1]], np.where(accept >= 0, accept, np.nan), gettext("accept on or below")),
            Line(
                x, np.minimum(plan.reject_intercept + plan.slope * x, plan.max_failures), gettext("reject on or above")
            ),
        ]
        return [
            line_chart(
                lines,
                f"{_('Exposure')}, {inputs.COMPONENT_HOURS}",
                _("Failures"),
                _("Between the lines the test goes on."),
            ),
            characteristic_chart(plan.acceptance_probability, 1.5 * rates[1], rates, rate_axis("hours")),
        ]

    return Answer(values, explain, {"specimens": specimens, "planned_hours": hours, "level_per_hour": rates[1]})
