"""FIT at a temperature in use, from the rows of a vendor's report (F2)."""

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.calculators import inputs
from analysis.declaration import Answer, Input, Output, calculation
from common import blocks, rate_units, wording
from common.blocks import Block
from lots.forms.specifications import TYPICAL_ENERGIES
from qualification.families.charts import curve_block
from relstats.homogeneity import homogeneity
from relstats.use_conditions import check_use, pooled_rate, rate_curve, typed_exposures

CELSIUS = _("Temperature on test")


@calculation(
    "fit-rate",
    _("FIT at use conditions"),
    _("From one or more tests, each at its own temperature."),
    "λ ≤ χ²(C; 2Σd + 2)/(2 Σ n·t·AF),  AF = exp(Ea/k · (1/T_use − 1/T_stress))",
    [
        Input(
            "tests",
            _("Tests"),
            [
                {"specimens": 231, "hours": 1000, "failures": 0, "celsius": 125},
                {"specimens": 77, "hours": 1000, "failures": 1, "celsius": 150},
            ],
            "rows",
            parts=[
                inputs.specimens(None),
                inputs.hours(1000),
                inputs.failures(0),
                Input("celsius", CELSIUS, unit="°C"),
            ],
        ),
        Input("ea_ev", _("Activation energy"), 0.7, unit="eV", help=TYPICAL_ENERGIES),
        Input("use_celsius", _("Temperature in use"), 55, unit="°C"),
        inputs.confidence(required=False),
    ],
    [
        Output("upper_fit", _("Upper bound in FIT")),
        Output("upper", _("Upper bound"), "rate"),
        Output("mttf", _("MTTF, at least"), "hours"),
        Output("observed", _("Observed rate"), "rate"),
        Output("failures", _("Failures"), "count"),
        Output("exposure", _("Equivalent exposure"), "exposure"),
        Output("factors", kind="data"),
    ],
)
def fit_rate(tests: list[dict[str, Any]], ea_ev: float, use_celsius: float, confidence: float = 0.6) -> Answer:
    check_use(use_celsius, ea_ev, confidence)
    exposures = typed_exposures(tests, ea_ev)
    rate, factors = pooled_rate(exposures, use_celsius, confidence), [one.factor(use_celsius) for one in exposures]
    carried = [one.hours * factor for one, factor in zip(exposures, factors, strict=True)]

    def explain() -> list[Block]:
        header = (f"{CELSIUS}, °C", _("Failures"), _("Exposure"), _("Factor"), _("Equivalent exposure"))
        rows = [
            (
                wording.number(one.celsius),
                one.failures,
                blocks.amount(one.hours),
                blocks.rounded(factor, 4),
                blocks.amount(hours),
            )
            for one, factor, hours in zip(exposures, factors, carried, strict=True)
        ]
        assumed = gettext("The activation energy of %(ea)s eV is assumed.") % {"ea": wording.number(ea_ev)}
        found = [blocks.text(assumed, "small")]
        if homogeneity([one.failures for one in exposures], carried).disagree:
            warning = _("The tests disagree more than chance explains, so the pooled rate may fit none of them (V4).")
            found.append(blocks.text(warning, "warning"))
        with rate_units.override(rate_units.active() or rate_units.FIT):
            curve = curve_block(rate_curve(exposures, use_celsius, confidence), use_celsius)
        return [*found, blocks.table(header, rows, "nnnnn"), *curve]

    values = {
        "upper_fit": rate.upper_fit,
        "upper": rate.upper_per_hour,
        "mttf": rate.mttf_hours,
        "observed": rate.observed_per_hour,
        "failures": rate.failures,
        "exposure": rate.exposure_hours,
        "factors": factors,
    }
    return Answer(values, explain)
