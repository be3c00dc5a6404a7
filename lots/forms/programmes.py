from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common import wording
from common.errors import Refused
from common.forms.base import Form
from lots.describe import procedure_label
from lots.forms.endurance import SerialsForm
from lots.models import ComponentType, EnduranceTest, Equipment, EquipmentKind, Lot, Specification
from lots.services.endurance import MOST_SPECIMENS
from lots.services.lots import TYPE_FIELDS
from lots.services.programmes import sample_for


class TypeIdentityForm(Form):
    model = ComponentType
    model_fields = TYPE_FIELDS


class StartProgrammeForm(SerialsForm):
    """A row for each procedure. Its fields are named by the revision, so a stale page starts no other."""

    model = EnduranceTest
    model_fields = ("started_on", "reference")
    specimens = None  # type: ignore[assignment]
    groups = (("", ("started_on", "reference", "serials", "as_typed")),)

    def __init__(self, *args: Any, lot: Lot, procedures: Sequence[Specification], **kwargs: Any) -> None:
        super().__init__(*args, initial={"started_on": timezone.localdate()}, **kwargs)
        self.procedures = procedures
        self.fields["serials"].label = _("Serial numbers")
        self.fields["serials"].help_text = _(
            "Optional. One list or range, such as E001-E308, dealt out to the tests in the order above."
        )
        ovens = Equipment.objects.filter(kind=EquipmentKind.OVEN, retired=False)
        self.with_ovens = ovens.exists()
        for one in procedures:
            row: dict[str, forms.Field] = {
                "start": forms.BooleanField(label=_("Start the test"), initial=True),
                "specimens": forms.IntegerField(label=_("Specimens"), min_value=1, max_value=MOST_SPECIMENS),
            }
            # Why no sample can be proposed is said when the form is sent.
            with suppress(Refused):
                row["specimens"].initial = sample_for(one, lot)
            if self.with_ovens:
                row["oven"] = forms.ModelChoiceField(ovens, label=_("Oven"))
            for name, field in row.items():
                field.required = False
                field.widget.attrs["aria-label"] = f"{procedure_label(one)}: {field.label}"
                self.fields[f"{name}_{one.pk}"] = field

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "specification": one,
                "name": procedure_label(one),
                "duration": wording.hours(one.duration_hours, one.unit),
            }
            | {name: self[key] for name in ("start", "specimens", "oven") if (key := f"{name}_{one.pk}") in self.fields}
            for one in self.procedures
        ]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        values["tests"] = []
        for one in self.procedures:
            plan = {name: values.pop(f"{name}_{one.pk}", None) for name in ("specimens", "oven")}
            if values.pop(f"start_{one.pk}", False):
                values["tests"].append({"specification": one, **plan})
        return values
