from collections.abc import Collection
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common import wording
from common.forms.base import Form
from common.forms.fields import DateField, NumberField, NumberListField, TextField
from lots import serials
from lots.describe import criterion_label
from lots.doubts import Doubt
from lots.forms.equipment import offer_equipment
from lots.forms.grid import GridForm as GridForm
from lots.forms.lots import reason_field
from lots.inspection import Proposal
from lots.models import EnduranceTest, EquipmentKind, Mode, Readout, Specification, SpecimenNote, Stage
from lots.services.endurance import CHANGEABLE_FIELDS, FIXED_FIELDS, MOST_SPECIMENS

MOST_SHOWN = 500
CONDITION_FIELDS = ("low_temperature_c", "temperature_c", "load", "humidity_percent")


def criterion_field(specification: Specification) -> forms.ChoiceField:
    choices = [(name, criterion_label(name)) for name in specification.criterion_names]
    return forms.ChoiceField(label=_("Criterion"), choices=choices, initial=specification.criterion)


def level_field(specification: Specification) -> forms.TypedChoiceField:
    rates = [level.rate_per_hour for level in specification.terms.levels]
    choices = [(repr(rate), wording.level(rate, specification.unit)) for rate in rates]
    return forms.TypedChoiceField(label=_("Level"), choices=choices, coerce=float, empty_value=None)


def fit_conditions(form: Form, specification: Specification, test: EnduranceTest | None = None) -> None:
    """Ask only for the conditions and the plan that the specification has, or that the test was given."""
    fields = form.fields
    fields["criterion"] = criterion_field(specification)
    fields["level_per_hour"] = level_field(specification)
    fields["load"].help_text = specification.load_unit
    if specification.is_cycling:
        fields["temperature_c"].label = _("Cycled up to, °C")
        fields["low_temperature_c"].required, fields["low_temperature_c"].help_text = True, ""
    elif not (test and test.is_cycling):
        del fields["low_temperature_c"]
    if specification.procedure and not specification.load and not (test and test.load):
        del fields["load"]
    if specification.procedure and specification.humidity_percent is None and not (test and test.humidity_percent):
        del fields["humidity_percent"]
    if specification.is_counted:
        fields["purpose"].help_text = _("Only compliance tests count towards the procedure’s verdict (T2).")
        if not specification.levels and (test is None or test.criterion == specification.criterion):
            del fields["criterion"]
    if not specification.levels:
        del fields["level_per_hour"]
    if not specification.levels or specification.is_isolated:
        del fields["stage"]


def time_label(unit: str) -> StrOrPromise:
    return _("Time on test, h") if unit == "hours" else _("Cycles so far")


class EnduranceTestForm(Form):
    model = EnduranceTest
    model_fields: tuple[str, ...] = CHANGEABLE_FIELDS
    planned_hours = NumberListField(label=_("Readout times"), help_text=_("Such as 0; 500; 1000."))
    reason = reason_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_equipment(self, EquipmentKind.OVEN)
        self.order_fields(self.model_fields)


class SerialsForm(Form):
    """Ranges are spelt out, but not among the serial numbers `known` to the test already."""

    specimens = forms.IntegerField(
        label=_("Number of specimens"), min_value=1, max_value=MOST_SPECIMENS, required=False
    )
    serials = TextField(
        label=_("Or their serial numbers"),
        required=False,
        max_length=None,
        help_text=_("One a line, or a range such as E001-E102; a column pastes from a spreadsheet. 007 is not 7."),
    )
    as_typed = forms.BooleanField(label=_("Take each entry as one serial number, not as a range"), required=False)

    def __init__(self, *args: Any, known: Collection[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.known, self.entries = set(known), serials.split(self.data.get("serials", ""))
        self._doubts: list[Doubt] = []
        if not serials.has_range(self.entries, self.known):
            del self.fields["as_typed"]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        values["serials"] = self.entries if "serials" in values else []
        if not values.pop("as_typed", True):
            with self.refusals():
                values["serials"] = listed = serials.expand(self.entries, self.known)
                shown = listed if len(listed) <= MOST_SHOWN else [*listed[: MOST_SHOWN - 10], "…", *listed[-10:]]
                text = _("With the ranges spelt out, these are the %(count)s serial numbers:")
                self._doubts.append(Doubt(text % {"count": wording.amount(len(listed))}, serials=shown))
        # A number that the user typed is theirs to mend; one that the page proposed gives way, once they agree.
        count, proposed = len(values.get("serials", ())), self.initial.get("specimens")
        edited = values.get("serials") != serials.split(self.initial.get("serials", ""))
        if count and edited and proposed not in (None, count) and values.get("specimens") == proposed:
            text = _("The number of specimens says %(number)s, but the list has %(count)s. The list will be taken.")
            self._doubts.append(Doubt(text % {"number": wording.amount(proposed), "count": wording.amount(count)}))
            values["specimens"] = None
        return values

    def doubts(self) -> list[Doubt]:
        """Of a valid form."""
        return list(self._doubts)


class PlanForm(Form):
    specimens = forms.IntegerField(min_value=1, required=False)
    planned_hours = NumberListField(required=False)
    level_per_hour = NumberField(required=False)
    stage = forms.ChoiceField(choices=Stage.choices, required=False)


class StartForm(SerialsForm, EnduranceTestForm):
    model_fields = CHANGEABLE_FIELDS + FIXED_FIELDS
    reason = None  # type: ignore[assignment]
    groups = (
        (_("Purpose"), ("purpose", "criterion", "level_per_hour", "stage")),
        (_("Specimens"), ("specimens", "serials", "as_typed")),
        (_("Conditions"), ("started_on", *CONDITION_FIELDS, "planned_hours")),
        (_("Equipment"), ("oven", "equipment", "calibrated_on", "reference", "notes")),
    )

    def __init__(self, *args: Any, specification: Specification, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["stage"].help_text = _("Decides the confidence and the failures allowed in this test’s verdict.")
        self.fields["started_on"].help_text = _("For a test already run, the day on which it really began.")
        fit_conditions(self, specification)
        if not specification.takes_compliance_tests:
            self.initial = {**self.initial, "purpose": "determination"}
        defaults = {"started_on": timezone.localdate(), "planned_hours": specification.readout_hours}
        self.initial = defaults | specification.stress._asdict() | dict(self.initial)
        if level := specification.terms.level(self.initial.get("level_per_hour")):
            self.initial["level_per_hour"] = level.rate_per_hour
        end = max(self.initial["planned_hours"])
        self.initial["planned_hours"] = [*(at for at in specification.readout_hours if at < end), end]

    def propose(self, proposal: Proposal) -> None:
        self.fields["specimens"].help_text = proposal.why
        self.initial = {"specimens": proposal.specimens, **self.initial}


class EndForm(Form):
    on = DateField(label=_("Ended on"))
    aborted = forms.BooleanField(
        label=_("The test was aborted"), required=False, help_text=_("Its failures and hours still count (Q1).")
    )
    reason = TextField(label=_("Reason"), required=False, help_text=_("Needed for an abort, and for a correction."))


class ApprovalForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, readouts: list[float], removed: list[str], unit: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if readouts:
            choices = [(repr(at), wording.hours(at, unit)) for at in reversed(readouts)]
            self.fields["through_hours"] = forms.TypedChoiceField(
                label=_("Approve up to"), choices=choices, coerce=float
            )
        if removed:
            self.fields["removal_reason"] = TextField(
                label=_("Why these specimens left the test without failing"),
                required=False,
                max_length=1000,
                help_text=", ".join(removed[:50]) + ("…" if removed[50:] else ""),
            )


class ReadoutForm(Form):
    model = Readout
    model_fields = ("hours", "measured_on", "instrument")
    voided = forms.BooleanField(
        label=_("Void this readout: it was entered by mistake"),
        required=False,
        help_text=_("Its readings stay in each specimen’s record, but no longer count."),
    )
    reason = reason_field()

    def __init__(self, *args: Any, unit: str = "hours", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["hours"].label = time_label(unit)
        offer_equipment(self, EquipmentKind.INSTRUMENT)
        self.order_fields(self.model_fields)


class SpecimenForm(Form):
    model = SpecimenNote
    model_fields = ("note", "removal_reason")


class CountsForm(Form):
    specimens = forms.IntegerField(label=_("Specimens"), min_value=1, max_value=MOST_SPECIMENS)
    by_band = forms.TypedChoiceField(
        label=_("The failures below are counted"),
        widget=forms.RadioSelect,
        coerce=lambda choice: choice == "band",
        choices=[
            ("band", _("by band: each specimen once, under the widest limit that it broke")),
            ("cumulative", _("cumulatively: each criterion includes the milder ones")),
        ],
    )
    note = TextField(label=_("Note on the failures"), required=False)
    reason = reason_field(_("Needed if stored counts change."))
    seen_version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)

    def __init__(self, *args: Any, specification: Specification, rows: list[dict[str, Any]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.criteria = specification.criterion_names
        columns: dict[str, forms.Field] = {
            "hours": NumberField(label=time_label(specification.unit)),
            "measured_on": DateField(label=_("Measured on"), required=False),
        }
        for index, name in enumerate(self.criteria):
            columns[f"f{index}"] = forms.IntegerField(label=criterion_label(name), min_value=0)
        self.add_rows("readouts", columns, rows, spare=1)
        modes = [f"mode_{mode}" for mode in Mode.values if mode not in (Mode.TOTAL, Mode.OVERLOAD)]
        for name in modes:
            label = Mode(name.removeprefix("mode_")).label
            self.fields[name] = forms.IntegerField(label=label, min_value=0, max_value=MOST_SPECIMENS, required=False)
        self.groups = [
            ("", ("specimens", "by_band")),
            (_("Total failures by mode, if known"), modes),
            ("", ("note", "reason")),
        ]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        for row in values["readouts"]:
            row["failures"] = {name: row.pop(f"f{index}") for index, name in enumerate(self.criteria)}
        values["modes"] = {mode: values.pop(f"mode_{mode}", None) or 0 for mode in Mode.values}
        return values
