import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common.forms.base import MOST_ROWS, Form
from common.forms.fields import NumberField, NumberListField, TextField
from lots import describe
from lots.describe import criterion_label
from lots.forms import ladder
from lots.forms.lots import reason_field
from lots.forms.phrases import SpreadField, WindowField
from lots.models import AccelerationFactor, ComponentType, Specification
from lots.services.factors import FACTOR_FIELDS
from lots.services.lots import TYPE_FIELDS
from lots.services.parameters import WITH_LIMITS
from lots.services.revising import CONDITIONS
from lots.services.specifications import COUNT_FIELDS, SPECIFICATION_FIELDS
from relstats.criteria import TOTAL, Criterion, Limit, side_by_side

TYPICAL_ENERGIES = _(
    "Arrhenius. Typical: TTL 0.2, PROM 0.4, MOS 0.5, LED 0.6, linear IC 0.7, planar 1.0, Au/Al bond 1.05, "
    "oxidation 0.3–0.6, migration 0.5–1.6."
)
_TABLES = ("parameters", "criteria", "levels")
_CONDITIONS = ("temperature_c", "load", "humidity_percent")
# Each tolerance is one field, which also holds its lower side (S9).
_BELOW = {
    "temperature_tolerance_c": "temperature_tolerance_below_c",
    "load_tolerance": "load_tolerance_below",
    "humidity_tolerance_percent": "humidity_tolerance_below_percent",
}
_LIFE_UNITS = {"hours": ("h", "hours", "óra"), "cycles": ("cycles", "ciklus")}
# A post that does not mention one of these leaves it as it was.
_KEPT = ("procedure", *COUNT_FIELDS, "low_temperature_c", "duty_cycle_percent", "readout_window_hours")


def _optional(label: Any, **kwargs: Any) -> NumberField:
    return NumberField(label=label, required=False, **kwargs)


class AmendmentForm(Form):
    """All that S8 leaves open once a test is approved."""

    model = Specification
    model_fields: tuple[str, ...] = ("wording",)
    reason = reason_field()

    def __init__(self, *args: Any, initial: Mapping[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, initial=initial, **kwargs)
        levels = {
            "rate_per_hour": NumberField(label=_("Rate, such as 1e-6")),
            "acceptance_number": forms.IntegerField(label=_("Acceptance number"), min_value=0),
            "maintenance_acceptance_number": forms.IntegerField(
                label=_("Acceptance number for maintenance"), min_value=0
            ),
            "period_months": forms.IntegerField(label=_("Period in months"), min_value=1),
        }
        self.add_rows("levels", levels, initial["levels"], spare=min(2, 5 - len(initial["levels"])))


@dataclass(frozen=True)
class Part:
    """Some groups of fields. One that is folded away is `open` while something in it is wrong."""

    groups: Sequence[tuple[StrOrPromise, Sequence[forms.BoundField]]]
    open: bool


# A data sheet gives the usual part. The template folds the others away, but for the closing one.
_PARTS: dict[str, Sequence[tuple[StrOrPromise, Sequence[str]]]] = {
    "type": ((_("Component type"), TYPE_FIELDS),),
    "procedure": (("", ("procedure", *COUNT_FIELDS)),),
    "usual": (
        (_("Test conditions"), ("temperature_c", "load", "load_unit", "duration_hours", "readout_hours", "production")),
    ),
    "conditions": (
        (
            "",
            (
                *("temperature_tolerance_c", "load_tolerance", "humidity_percent", "humidity_tolerance_percent"),
                *("unit", "low_temperature_c", "duty_cycle_percent", "readout_window_hours"),
            ),
        ),
    ),
    "levels": (("", ("initial_confidence", "maintenance_confidence", "extension_confidence")),),
    "terms": (
        (_("Judging"), ("acceptance", "collected_rate", "exposure_rule")),
        (
            _("Lots and samples"),
            (
                *("test_interval", "test_interval_size", "lot_selection", "min_lots", "sampling", "sample_size"),
                *("aql_percent", "inspection_level", "discrimination", "producer_risk"),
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
        ("", ("wording",)),
    ),
    "closing": (("", ("unit_change", "keep_counts", "tests_follow", "reason")),),
}


class SpecificationForm(AmendmentForm):
    """`named` is for a procedure beside the endurance test. A `procedure` that is given cannot be changed."""

    model_fields = tuple(name for name in SPECIFICATION_FIELDS if name not in (*_TABLES, *_BELOW.values()))
    temperature_tolerance_c = SpreadField(
        label=_("Temperature tolerance, ± °C"), units=("°C", "K"), help_text=_("Such as 2, or +15/−5.")
    )
    load_tolerance = SpreadField(label=_("Load tolerance, ± in that unit"))
    humidity_tolerance_percent = SpreadField(label=_("Humidity tolerance, ± %"), units=("%",))
    readout_window_hours = WindowField(
        label=_("Readout window"),
        required=False,
        units=(*_LIFE_UNITS["hours"], *_LIFE_UNITS["cycles"]),
        help_text=_("Such as −24/+72 h. A last readout inside it has reached the duration."),
    )
    readout_hours = NumberListField(label=_("Readout times"), required=False, help_text=_("Such as 0; 500; 1000."))
    with_total = forms.BooleanField(label=_("Total failure is the last criterion"), required=False)
    groups = tuple(group for part in _PARTS.values() for group in part)

    def __init__(
        self,
        *args: Any,
        initial: Mapping[str, Any],
        with_type: bool = False,
        named: bool = False,
        procedure: str | None = None,
        **kwargs: Any,
    ) -> None:
        self._before = before = Specification(**{k: x for k, x in initial.items() if k in SPECIFICATION_FIELDS})
        spreads = {name: (getattr(before, below), getattr(before, name)) for name, below in _BELOW.items()}
        total = [criterion["name"] for criterion in initial["criteria"] if not criterion["limits"]]
        self.total_name = total[0] if total else TOTAL
        self.total_label = criterion_label(self.total_name)
        super().__init__(*args, initial={**initial, **spreads, "with_total": bool(total)}, **kwargs)
        self._fit_procedure(named or bool(before.procedure), procedure)
        self._too_long = self.is_bound and ladder.posted_rows(self.data) > MOST_ROWS
        self.fields["duration_hours"].help_text = _("In hours, unless life is counted in cycles.")
        self.fields["load_unit"].help_text = _("Such as W or V. % Pn is of rated power, and % Un of rated voltage.")
        if with_type:
            self.fields.update(forms.fields_for_model(ComponentType, TYPE_FIELDS))
            del self.fields["reason"]
        self._groups = self._take_step() if self.is_bound else ladder.stored_groups(initial["criteria"])
        parameters = {
            "name": forms.CharField(label=_("Parameter"), max_length=40),
            "unit": forms.CharField(label=_("Unit"), max_length=20, required=False),
        }
        self.add_rows("parameters", parameters, initial["parameters"], spare=1)
        self.add_rows("criteria", ladder.COLUMNS, [row for group in self._groups for row in group], spare=0)
        names = [criterion.name for criterion in self._outline()]
        self.fields["criterion"].widget = forms.Select(choices=[(name, criterion_label(name)) for name in names])

    def _fit_procedure(self, named: bool, procedure: str | None) -> None:
        self.is_procedure = named or self._before.is_counted
        self.fields["load"].required = not self.is_procedure
        self.fields["lots_required"].help_text = _("Give these three to judge it by count (T2).")
        if self.is_procedure:
            self.fields["load"].help_text = _("Leave empty if there is none.")
            self.fields["criterion"].label = _("Criterion that is counted")
        if procedure is not None:
            self._before.procedure = procedure
            del self.fields["procedure"]
        elif named:
            self.fields["procedure"].required = not self._before.procedure
            self.fields["procedure"].help_text = _("Such as damp heat or temperature cycling.")

    def _take_step(self) -> list[list[ladder.Row]]:
        """Do to the post what its button asks for: add a row, or merge the criteria."""
        data: dict[str, Any] = {key: self.data[key] for key in self.data}
        self.data = data
        self._groups = groups = ladder.tidied(ladder.posted_groups(data))
        step, _colon, at = self.step.partition(":")
        if step == "limit" and at in map(str, range(len(groups))):
            group = groups[int(at)]
            typed = (data[key] for key in data if key.startswith("parameters-") and key.endswith("-name"))
            free = [name for name in typed if name and name not in [row["parameter"] for row in group]]
            group.append({"parameter": next(iter(free), "")})
        elif step == "later" and groups and at in map(str, range(MOST_ROWS)):
            ladder.add_later_row(groups, int(at))
        elif step == "criterion" or not groups:
            groups.append([{}])
        elif step == "parameter":
            count = sum(key.startswith("parameters-") and key.endswith("-name") for key in data)
            data[f"parameters-{count}-name"] = ""
        elif step == "merge" and side_by_side(self._outline()):
            rows = [row | {"name": ladder.merged_name()} for group in groups for row in group if ladder.is_filled(row)]
            groups[:] = [rows]
            if data.get("criterion") != self.total_name:
                data["criterion"] = ladder.merged_name()
        ladder.post_groups(data, groups)
        return groups

    def _outline(self) -> list[Criterion]:
        """The criteria's names and parameters as they were typed, however wrong their numbers are."""
        limits: dict[str, dict[str, Limit]] = {}
        for group in self._groups:
            if name := group[0].get("name", "").strip():
                own = limits.setdefault(name, {})
                own |= {row["parameter"].strip(): Limit() for row in group if row.get("parameter")}
        total = [Criterion(self.total_name)] if self["with_total"].value() else []
        return [*(Criterion(name, own) for name, own in limits.items()), *total]

    def ladder_advice(self) -> str:
        return describe.ladder_advice(self._outline())

    def ladder_table(self) -> dict[str, Any]:
        rows: list[dict[str, Any]] = []
        for at, fields in enumerate(self.tables["criteria"]["rows"]):
            by_column = dict(zip(ladder.COLUMNS, fields, strict=True))
            rare = [(field.label, by_column[column]) for column, field in ladder.RARE.items()]
            usual = [by_column[column] for column in ("parameter", *ladder.USUAL)]
            used = any(field.value() not in (None, "") for _label, field in rare)
            rows.append({"name": by_column["name"], "usual": usual, "rare": rare, "open": used, "at": at})
        remaining = iter(rows)
        groups = [list(islice(remaining, len(group))) for group in self._groups]
        for group in groups:
            # A parameter's second row needs its time.
            names = [row["usual"][0].value() for row in group]
            for at, row in enumerate(group):
                row["open"] = row["open"] or bool(names[at] and names[at] in names[:at])
        headers = [ladder.COLUMNS[column].label for column in ("name", "parameter", *ladder.USUAL)]
        return {"headers": headers, "groups": [*groups, *([row] for row in remaining)]}

    def parts(self) -> dict[str, Part]:
        wrong = {name.split("-")[0] for name in (*self.errors, *self.refused)}
        if "more" in self.data and not self.step:
            wrong.add("levels")
        if self.is_procedure:
            wrong.add("conditions")
        if self.is_bound and any(self.data.get(name) for name in ("procedure", *COUNT_FIELDS)):
            wrong.add("procedure")
        found = {}
        for part, groups in _PARTS.items():
            shown = [(title, [self[name] for name in names if self._shows(name)]) for title, names in groups]
            names = {part, *(name for _title, names in groups for name in names)}
            found[part] = Part([group for group in shown if group[1]], bool(names & wrong))
        return found

    def _shows(self, name: str) -> bool:
        return name in self.fields

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for name, below in _BELOW.items():
            if name in values:
                values[below], values[name] = values[name]
        for name in _KEPT:
            if name not in self.data or name not in self.fields:
                values[name] = getattr(self._before, name)
        other = _LIFE_UNITS["hours" if values.get("unit") == "cycles" else "cycles"]
        if str(self.data.get("readout_window_hours", "")).strip().endswith(other):
            self.add_error("readout_window_hours", _("Give the window in the unit that life is counted in."))
        # A row whose time could not be read would look like a repeated one.
        unread = any(name.endswith("-after_hours") for name in self.errors)
        units = {row["name"]: row["unit"] for row in values["parameters"]}
        values["criteria"], problems = ladder.criteria_of(values["criteria"], units)
        for problem in [] if unread else problems:
            self.add_error(None, problem)
        if self._too_long:
            self.add_error(None, _("The form holds at most 400 limits. Use the API for more."))
        if values.pop("with_total", False):
            values["criteria"].append({"name": self.total_name, "limits": {}})
        return values


class CorrectionForm(SpecificationForm):
    """K4. Each of its questions is shown only once the correction raises it."""

    unit_change = forms.ChoiceField(
        label=_("The readings already entered"),
        required=False,
        widget=forms.RadioSelect,
        choices=[
            ("keep", _("are in the new unit: keep their numbers")),
            ("convert", _("are in the old unit: convert them")),
            (WITH_LIMITS, _("are in the old unit, and so are the limits above: convert both")),
        ],
    )
    keep_counts = forms.BooleanField(label=_("Keep the counts that were entered."), required=False)
    tests_follow = forms.TypedChoiceField(
        label=_("The tests started at the old nominal conditions"),
        required=False,
        widget=forms.RadioSelect,
        choices=[("yes", _("really ran at the corrected ones")), ("no", _("ran as entered, and may no longer count"))],
        coerce=lambda answer: answer == "yes",
    )
    reason = forms.CharField(label=_("Reason for the change"), max_length=1000)

    def _shows(self, name: str) -> bool:
        if name in ("unit_change", "keep_counts", "tests_follow"):
            return name in self.errors or bool(self.data.get(name))
        return super()._shows(name)

    def _changes_conditions(self) -> bool:
        given = [name for name in CONDITIONS if name in self.data and name in self.cleaned_data]
        new = {name: self.cleaned_data[name] for name in given}
        if "load" in new:
            new["load"] = new["load"] or 0
        return any(value != getattr(self._before, name) for name, value in new.items())

    def clean(self) -> dict[str, Any]:
        if self._changes_conditions() and not self.data.get("tests_follow"):
            self.add_error("tests_follow", _("The nominal conditions change. Say how these tests ran."))
        return super().clean()


class FactorForm(Form):
    model = AccelerationFactor
    model_fields = (*FACTOR_FIELDS, "low_temperature_c")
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
        (_("Test conditions"), CONDITIONS),
        (_("Factor"), ("value", "arrhenius", "halving", "voltage", "power", "humidity")),
        (_("Standing"), ("standing", "reference")),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.initial.get("low_temperature_c") is None:
            del self.fields["low_temperature_c"]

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


class SupersedeForm(FactorForm):
    reason = TextField(label=_("Reason"))
    groups = (*FactorForm.groups, ("", ("reason",)))  # type: ignore[assignment]

    def __init__(self, *args: Any, factor: AccelerationFactor, **kwargs: Any) -> None:
        initial = {name: getattr(factor, name) for name in self.model_fields}
        model = {
            name: {key: x for key, x in constants.items() if key in ("ea_ev", "interval_c", "exponent")}
            for name, constants in factor.model.items()
        }
        initial |= {name: next(iter(one.values())) for name, one in model.items()} or {"value": factor.value}
        if factor.interval:
            initial["fit"] = json.dumps({"interval": factor.interval, "model": model, **factor.stress._asdict()})
        super().__init__(*args, initial=initial, **kwargs)
