"""Rates and their acceleration (V1, A1, A3)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analysis.calculators import inputs
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Input, Output, calculation
from common import blocks
from common.blocks import Block
from common.charts import rate_axis
from lots.forms.specifications import TYPICAL_ENERGIES
from relstats import acceleration as models
from relstats import bounds, checks

FACTOR = _("Acceleration factor")
USE_C = Input("use_c", _("Temperature in use"), unit="°C")
STRESS_C = Input("stress_c", _("Temperature on test"), unit="°C")


@calculation(
    "failure-rate",
    _("Failure rate and its bounds"),
    _("From the failures and the exposure of a test, accelerated or not."),
    "λ = d/T,  λ ≤ χ²(C; 2d + 2)/(2T)",
    [
        inputs.exposure(500_000),
        inputs.failures(1),
        inputs.confidence(),
        Input("factor", FACTOR, 1, required=False),
        Input(
            "sides",
            _("Number of bounds"),
            1,
            "count",
            required=False,
            help=_("1 for an upper bound, 2 for an interval."),
        ),
    ],
    [
        Output("upper", _("Upper bound"), "rate"),
        Output("upper_fit", _("Upper bound in FIT")),
        Output("lower", _("Lower bound"), "rate"),
        Output("observed", _("Observed rate"), "rate"),
    ],
)
def failure_rate(exposure: float, failures: int, confidence: float, factor: float = 1, sides: int = 1) -> Answer:
    equivalent = checks.positive("exposure", exposure) * checks.positive("factor", factor)
    bound = bounds.rate_bound(failures, equivalent, confidence)
    both = checks.count("sides", sides, 1, 2) == 2
    lower, upper = bounds.rate_interval(failures, equivalent, confidence) if both else (None, bound.upper_per_hour)

    def explain() -> list[Block]:
        x = np.linspace(10, 99, 90)
        line = Line(x, [bounds.rate_bound(failures, equivalent, one / 100).upper_per_hour for one in x])
        return [
            line_chart(
                [line],
                _("Confidence") + ", %",
                rate_axis("hours"),
                _("The one-sided upper bound against the confidence."),
            )
        ]

    return Answer(
        {"observed": bound.observed_per_hour, "upper": upper, "upper_fit": upper * 1e9, "lower": lower}, explain
    )


def _power_law(name: str, label: Any, examples: tuple[Any, Any, Any] = (None, None, None)) -> Input:
    labels = {"use": _("In use"), "stress": _("On test"), "exponent": _("Exponent")}
    parts = [Input(part, text, example) for (part, text), example in zip(labels.items(), examples, strict=True)]
    return Input(name, label, kind="group", required=False, parts=parts)


@calculation(
    "acceleration",
    FACTOR,
    _("Fill in the models that apply. Their factors multiply."),
    "exp(Ea/k · (1/T_use − 1/T_stress)) × (stress/use)ⁿ × 2^(ΔT/Δt)",
    [
        Input(
            "arrhenius",
            "Arrhenius",
            kind="group",
            required=False,
            parts=[
                Input("ea_ev", _("Activation energy"), 0.7, unit="eV", help=TYPICAL_ENERGIES),
                Input("use_c", USE_C.label, 55, unit="°C"),
                Input("stress_c", STRESS_C.label, 125, unit="°C"),
            ],
        ),
        Input(
            "halving",
            _("Life halves"),
            kind="group",
            required=False,
            parts=[Input("interval_c", _("Every"), unit="°C"), USE_C, STRESS_C],
        ),
        _power_law("voltage", _("Voltage"), (50, 75, 3)),
        _power_law("power", _("Power")),
        _power_law("humidity", _("Humidity")),
        Input("stated", _("A stated factor"), required=False),
    ],
    [Output("factor", FACTOR)],
)
def acceleration(stated: float | None = None, **given: Mapping[str, float]) -> Answer:
    every = given | ({} if stated is None else {"stated": {"factor": stated}})
    labels = {one.name: one.label for one in acceleration.inputs}
    rows = [(labels[name], blocks.rounded(models.factor_of({name: one}), 4)) for name, one in every.items()]
    return Answer({"factor": models.factor_of(every)}, lambda: [blocks.table((_("Model"), _("Factor")), rows, "sn")])


@calculation(
    "factor-check",
    _("Check of an acceleration factor"),
    _("Whether a claimed factor agrees with a nominal and an accelerated test."),
    "λ_a/λ_n = p/(1 − p) · T_n/T_a,  d_a ~ Bin(d_a + d_n, p)",
    [
        Input("nominal", _("Nominal test"), kind="group", parts=[inputs.exposure(2e6), inputs.failures(4)]),
        Input("accelerated", _("Accelerated test"), kind="group", parts=[inputs.exposure(1e5), inputs.failures(9)]),
        Input("factor", FACTOR, 10),
        inputs.confidence(0.9, required=False),
    ],
    [
        Output("consistent", _("The factor agrees with the tests"), "flag"),
        Output("observed", _("Observed ratio")),
        Output("lower", _("Lower bound")),
        Output("upper", _("Upper bound"), none=_("unbounded")),
    ],
)
def factor_check(
    nominal: dict[str, Any], accelerated: dict[str, Any], factor: float, confidence: float = 0.9
) -> Answer:
    slow, fast = ((one["failures"], one["exposure"]) for one in (nominal, accelerated))
    return Answer(vars(models.check_factor(slow, fast, factor, confidence)))
