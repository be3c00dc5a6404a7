"""The forms of K2."""

from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common import wording
from common.forms.base import Form
from common.forms.fields import TextField
from lots import controls, records, serials
from lots.forms.endurance import CONDITION_FIELDS, SerialsForm, fit_conditions
from lots.grid import Grid, as_typed
from lots.models import ChangeKind, ComponentType, EnduranceTest, Entry, Readout
from lots.services.endurance import FIXED_FIELDS
from lots.services.readings import approved_through

MOST_TARGETS = 500


def _reason() -> forms.CharField:
    return forms.CharField(label=_("Reason"), max_length=1000)


class ConditionsForm(Form):
    model = EnduranceTest
    model_fields = FIXED_FIELDS
    reason = _reason()
    groups = (
        (_("Conditions"), CONDITION_FIELDS),
        (_("Purpose"), ("purpose", "criterion", "level_per_hour", "stage")),
        ("", ("reason",)),
    )

    def __init__(self, *args: Any, instance: EnduranceTest, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        fit_conditions(self, instance.specification, instance)


class MoveTestForm(Form):
    def __init__(self, *args: Any, test: EnduranceTest, owner: ComponentType, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        revisions = owner.specifications.select_related("component_type")
        lots = owner.lots.filter(Q(voided=False) | Q(pk=test.lot_id))
        stays = owner.pk == test.specification.component_type_id
        same = test.specification_id if stays else revisions.filter(procedure=test.specification.procedure).first()
        self.fields["lot"] = forms.ModelChoiceField(lots, label=_("Lot"), initial=test.lot_id)
        self.fields["specification"] = forms.ModelChoiceField(revisions, label=_("Specification"), initial=same)
        self.fields["reason"] = _reason()


class SampleForm(SerialsForm):
    reason = _reason()

    def __init__(self, *args: Any, test: EnduranceTest, **kwargs: Any) -> None:
        size = test.specimens if test.entry == Entry.COUNTS else test.sample.size
        # Counts can be of another number of specimens than the list has.
        lines = test.sample.lines if size == test.sample.size else ""
        super().__init__(*args, initial={"specimens": size, "serials": lines}, known=lines.split("\n"), **kwargs)
        self.fields["serials"].label = _("Serial numbers")

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if values["serials"] == self.initial["serials"].split("\n"):
            values["serials"] = None
        elif self.initial["serials"] and not values["serials"]:
            self.add_error(
                "serials", _("List the serial numbers. For specimens without any, write a range such as 1-20.")
            )
        return values


class ControlsForm(Form):
    serials = TextField(
        label=_("Serial numbers of the controls"),
        required=False,
        max_length=None,
        help_text=_("One a line, or a range such as C1-C3. Each must be among the test’s specimens."),
    )
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = _reason()

    def __init__(self, *args: Any, test: EnduranceTest, **kwargs: Any) -> None:
        listed = "\n".join(controls.serials_of(test))
        super().__init__(*args, initial={"serials": listed, "seen": listed}, **kwargs)
        self.known = set(test.sample.serials)
        self.fields["reason"].required = records.ever_had_results(test)

    def _listed(self, typed: str) -> list[str]:
        return [typed] if typed in self.known else serials.split(typed)

    def clean(self) -> dict[str, Any]:
        """Only what this user changed, so that another's marks stay."""
        values, wanted = super().clean(), set()
        seen = set(self._listed(values.get("seen", "")))
        with self.refusals():
            wanted = set(serials.expand(self._listed(values.get("serials", "")), self.known))
        return {"mark": wanted - seen, "unmark": seen - wanted, "reason": values.get("reason", "")}


class SwapForm(Form):
    second = forms.CharField(label=_("Serial number of the other specimen"), max_length=100)

    def __init__(self, *args: Any, test: EnduranceTest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        done = approved_through(test)
        times = [at for at in records.readout_dates(test) if done is None or at > done]
        self.fields["hours"] = forms.TypedMultipleChoiceField(
            label=_("The readouts at which they were mixed up"),
            choices=[(repr(at), wording.hours(at, test.specification.unit)) for at in times],
            coerce=float,
            widget=forms.CheckboxSelectMultiple,
        )
        self.fields["reason"] = _reason()


class _TargetField(forms.ModelChoiceField):
    def label_from_instance(self, test: Any) -> str:
        return " · ".join(map(str, filter(None, (test, test.lot.component_type, test.lot, test.reference))))


class MoveReadoutForm(Form):
    def __init__(self, *args: Any, readout: Readout, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tests = EnduranceTest.objects.filter(approved=False, voided=False, entry__in=("", readout.test.entry))
        newest = list(tests.exclude(pk=readout.test_id).values_list("pk", flat=True)[:MOST_TARGETS])
        self.fields["test"] = _TargetField(
            tests.filter(pk__in=newest).select_related("lot__component_type"), label=_("The test that it belongs to")
        )
        self.fields["reason"] = _reason()


class ValueForm(Form):
    """One specimen at one readout. What is typed is read as the grid reads it."""

    seen_version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)

    def __init__(self, *args: Any, readout: Readout, index: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.readout, self.index, self.stored = readout, index, records.load_readings(readout.test)
        readings, units = self.stored.readings, readout.test.specification.units
        self.initial = {"seen_version": self.stored.version_of(readout.hours)}
        self.cells = [f"c{column}-{index}" for column in range(len(units))]
        for key, (name, series) in zip(self.cells, readings.series.items(), strict=True):
            self.fields[key] = forms.CharField(
                label=", ".join(filter(None, (name, "%" if readings.as_change else units[name]))),
                initial=as_typed(series.cell(readings.hours.index(readout.hours), index)),
                required=False,
                max_length=100,
            )
        self.fields["change"] = forms.ChoiceField(
            label=_("The value was"),
            choices=[(ChangeKind.CORRECTED, _("entered wrongly")), (ChangeKind.REMEASURED, _("measured again"))],
        )
        self.fields["reason"] = _reason()

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        typed = {key: values.pop(key) for key in self.cells if key in values}
        span = range(self.index, self.index + 1)
        grid = Grid(self.readout.test, self.stored.readings, self.readout.hours, span, typed)
        for key, cell in zip(self.cells, grid.rows[0].cells, strict=True):
            if cell.problem:
                self.add_error(key, cell.problem)
        values["readings"] = grid.edits()
        if not self.errors and not any(values["readings"].values()):
            self.add_error(None, _("No value differs from the stored one."))
        return values
