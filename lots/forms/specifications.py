import json
from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import NumberField, NumberListField
from lots.forms.lots import reason_field
from lots.models import AccelerationFactor, ComponentType, Specification
from lots.services.factors import FACTOR_FIELDS
from lots.services.lots import TYPE_FIELDS
from lots.services.specifications import SPECIFICATION_FIELDS
from relstats.criteria import TOTAL

TYPICAL_ENERGIES = _(
    "Arrhenius. Typical: TTL 0.2, PROM 0.4, MOS 0.5, LED 0.6, linear IC 0.7, planar 1.0, Au/Al bond 1.05, "
    "oxidation 0.3–0.6, migration 0.5–1.6."
)
_TABLES = ("parameters", "criteria", "levels")
_CONDITIONS = ("temperature_c", "load", "humidity_percent")
_SIDES = ("change_low", "change_high", "plus", "value_low", "value_high")


def _optional(label: Any, **kwargs: Any) -> NumberField:
    return NumberField(label=label, required=False, **kwargs)


class AmendmentForm(Form):
    """All that S8 leaves open once a test has started."""

    model = Specification
    model_fields: tuple[str, ...] = ("wording",)
    reason = reason_field()

    def __init__(self, *args: Any, initial: Mapping[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, initial=initial, **kwargs)
        levels = {
            "rate_per_hour": NumberField(label=_("Rate, such as 1e-6")),
            "acceptance_number": forms.IntegerField(label=_("Acceptance number"), min_value=0),
            "maintenance_acceptance_number": forms.IntegerField(label=_("The same, for maintenance"), min_value=0),
            "period_months": forms.IntegerField(label=_("Period in months"), min_value=1),
        }
        self.add_rows("levels", levels, initial["levels"], spare=min(2, 5 - len(initial["levels"])))


class SpecificationForm(AmendmentForm):
    model_fields = tuple(name for name in SPECIFICATION_FIELDS if name not in _TABLES)
    readout_hours = NumberListField(label=_("Readout times"), required=False, help_text=_("Such as 0; 500; 1000."))
    with_total = forms.BooleanField(label=_("Total failure is the last criterion"), required=False)
    groups = (
        (_("Component type"), TYPE_FIELDS),
        (
            _("Test conditions"),
            (
                "production",
                "unit",
                "duration_hours",
                "readout_hours",
                "temperature_c",
                "temperature_tolerance_c",
                "humidity_percent",
                "humidity_tolerance_percent",
                "load",
                "load_tolerance",
                "load_unit",
            ),
        ),
        ("", ("criterion", "initial_confidence", "maintenance_confidence", "extension_confidence")),
        (_("Judging"), ("acceptance", "collected_rate", "exposure_rule")),
        (
            _("Lots and samples"),
            (
                "test_interval",
                "test_interval_size",
                "lot_selection",
                "min_lots",
                "sampling",
                "sample_size",
                "aql_percent",
                "inspection_level",
                "discrimination",
                "producer_risk",
            ),
        ),
        (
            _("Life and determination"),
            (
                "early_failures_end_hours",
                "wear_out_start_hours",
                "determination_exposure_hours",
                "determination_months",
            ),
        ),
        ("", ("wording", "reason")),
    )

    def __init__(self, *args: Any, initial: Mapping[str, Any], with_type: bool = False, **kwargs: Any) -> None:
        total = [criterion["name"] for criterion in initial["criteria"] if not criterion["limits"]]
        self.total_name = total[0] if total else TOTAL
        super().__init__(*args, initial={**initial, "with_total": bool(total)}, **kwargs)
        if with_type:
            self.fields.update(forms.fields_for_model(ComponentType, TYPE_FIELDS))
            del self.fields["reason"]
        parameters = {
            "name": forms.CharField(label=_("Parameter"), max_length=40),
            "unit": forms.CharField(label=_("Unit"), max_length=20, required=False),
        }
        limits = {
            "name": forms.CharField(label=_("Criterion"), max_length=40),
            "parameter": forms.CharField(label=_("Parameter"), max_length=40),
            "change_low": _optional(_("Lowest change, %")),
            "change_high": _optional(_("Highest change, %")),
            "plus": _optional(_("Widened by")),
            "value_low": _optional(_("Lowest value")),
            "value_high": _optional(_("Highest value")),
        }
        self.add_rows("parameters", parameters, initial["parameters"], spare=1)
        self.add_rows("criteria", limits, _limit_rows(initial["criteria"]), spare=2)

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        criteria: dict[str, dict[str, Any]] = {}
        for row in values["criteria"]:
            limits = criteria.setdefault(row["name"], {})
            if row["parameter"] in limits:
                self.add_error(None, _("%(name)s has two rows for %(parameter)s. Put its limits in one.") % row)
            low, high, plus, least, most = (row[side] for side in _SIDES)
            limits[row["parameter"]] = {"change_percent": [low, high], "plus": plus, "value": [least, most]}
        values["criteria"] = [{"name": name, "limits": limits} for name, limits in criteria.items()]
        if values.pop("with_total", False):
            values["criteria"].append({"name": self.total_name, "limits": {}})
        return values


def _limit_rows(criteria: list[dict[str, Any]]) -> list[dict[str, Any]]:
    rows = []
    for criterion in criteria:
        for parameter, limit in criterion["limits"].items():
            sides = (*limit.get("change_percent", (None, None)), limit.get("plus"), *limit.get("value", (None, None)))
            rows.append({"name": criterion["name"], "parameter": parameter, **dict(zip(_SIDES, sides, strict=True))})
    return rows


class FactorForm(Form):
    model = AccelerationFactor
    model_fields = FACTOR_FIELDS
    value = _optional(_("A stated factor"), help_text=_("Leave empty to use the models below, which multiply."))
    arrhenius = _optional(
        _("Activation energy, eV"),
        help_text=TYPICAL_ENERGIES,
    )
    halving = _optional(_("Life halves every, °C"))
    voltage = _optional(_("Exponent, if the load is a voltage"))
    power = _optional(_("Exponent, if the load is a power"))
    humidity = _optional(_("Exponent of humidity"))
    # As JSON, the interval that an analysis found, with the model and the conditions that it belongs to.
    fit = forms.CharField(required=False, widget=forms.HiddenInput)
    groups = (
        (_("Test conditions"), _CONDITIONS),
        (_("Factor"), ("value", "arrhenius", "halving", "voltage", "power", "humidity")),
        (_("Standing"), ("standing", "reference")),
    )

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        constants = {"arrhenius": "ea_ev", "halving": "interval_c"}
        given = {name: values.pop(name, None) for name in ("arrhenius", "halving", "voltage", "power", "humidity")}
        values["model"] = {name: {constants.get(name, "exponent"): x} for name, x in given.items() if x is not None}
        fit = values.pop("fit", None)
        if fit and all(fit.get(name) == values.get(name) for name in ("model", *_CONDITIONS)):
            values["interval"] = fit["interval"]
        return values

    def clean_fit(self) -> dict[str, Any] | None:
        if not self.cleaned_data["fit"]:
            return None
        try:
            fit = json.loads(self.cleaned_data["fit"])
            low, high = map(float, fit["interval"])
        except (ValueError, TypeError, KeyError) as error:
            raise forms.ValidationError(_("The link from the analysis is damaged. Follow it again.")) from error
        return {**fit, "interval": [low, high]}
