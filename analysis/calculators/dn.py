"""Mean life under the DN law (D2)."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from analysis.calculators import inputs
from analysis.charts import Line, line_chart
from analysis.declaration import Answer, Calculation, Input, Output
from common.blocks import Block
from relstats import dn

CV = Input("cv", _("Coefficient of variation"), 1, required=False)
ABOUT = _("The DN law describes ageing. Its mean life is often a hundred times shorter than a constant rate suggests.")
OUTPUTS = (
    Output("mean_life", _("DN mean life"), "hours"),
    Output("mean_life_lower", _("Lower bound"), "hours"),
    Output("exponential_mean_life", _("Mean life at a constant rate"), "hours"),
)


def _chart(life: dn.MeanLife, cv: float) -> list[Block]:
    x = np.linspace(0.002, 3, 400)
    lines = [
        Line(x * life.hours, 100 * np.exp(dn.log_cdf_and_sf(x, cv)[1]), "DN"),
        Line(x * life.hours, 100 * np.exp(-x * life.hours / life.exponential_hours), gettext("constant rate")),
    ]
    return [line_chart(lines, _("Time") + ", h", _("Surviving, %"), _("The same input under both laws."))]


def _method(
    name: str, title: StrOrPromise, formula: str, given: Sequence[Input], method: Callable[..., dn.MeanLife]
) -> Calculation:
    def run(**values: Any) -> Answer:
        life = method(**values)
        found = {
            "mean_life": life.hours,
            "mean_life_lower": life.lower_hours,
            "exponential_mean_life": life.exponential_hours,
        }
        return Answer(found, lambda: _chart(life, values.get("cv", 1)))

    return Calculation(name, title, ABOUT, formula, [*given, CV], OUTPUTS, run)


METHODS = (
    _method(
        "dn-from-failures",
        _("From the first failures"),
        "T = (1/r)·Σ tᵢ/x(i/N)",
        [inputs.specimens(2000), Input("failure_hours", _("Failure times"), [25_000, 40_000, 50_000], "numbers", "h")],
        dn.from_failures,
    ),
    _method(
        "dn-no-failures",
        _("From a test without failures"),
        "T_low = t/x(1 − ((1 − q)/2)^(1/N)),  T = T_low/x(1 − q)",
        [inputs.specimens(2000), inputs.hours(20_000), inputs.confidence()],
        dn.without_failures,
    ),
    _method(
        "dn-from-rate",
        _("From a handbook rate"),
        "h(t; T, ν) = K·λ",
        [
            inputs.rate(1e-7),
            Input("at_hours", _("At the age"), 10_000, unit="h"),
            Input("factor", _("Use factor"), 0.5, required=False),
        ],
        dn.from_rate,
    ),
    _method(
        "dn-from-minimum-life",
        _("From a minimum life"),
        "T = t/x(1 − P)",
        [
            Input("minimum_life", _("Minimum life"), 10_000, unit="h"),
            Input("survival", _("Reliability"), 0.99, help=inputs.FRACTION),
        ],
        dn.from_minimum_life,
    ),
    _method(
        "dn-from-fraction",
        _("From a fraction failed and a rate"),
        "T = −ln(1 − F)/(λ·x(F))",
        [Input("fraction_failed", _("Fraction failed"), 0.005, help=inputs.FRACTION), inputs.rate(1e-7)],
        dn.from_fraction,
    ),
    _method(
        "dn-from-fit",
        _("From a maker’s FIT figure"),
        "h(Σt/N; T, ν) = FIT·10⁻⁹/h",
        [Input("fit", _("Failure rate"), 5, unit="FIT"), inputs.specimens(26_980), inputs.exposure(2_763_317_240)],
        dn.from_fit,
    ),
)
