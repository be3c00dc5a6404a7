from typing import Any

import django_filters
from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common.filters import SearchFilter
from common.forms.base import Form
from common.forms.fields import DateField
from lots.models import Calibration, Equipment, EquipmentKind
from lots.services.equipment import CALIBRATION_FIELDS, EQUIPMENT_FIELDS

_LABELS = {EquipmentKind.OVEN: _("Oven"), EquipmentKind.INSTRUMENT: _("Instrument")}


def offer_equipment(form: forms.BaseForm, kind: EquipmentKind) -> None:
    """Give a form the field of that name. A laboratory that keeps no register of equipment is not asked."""
    held = form.initial.get(kind.value)
    choices = Equipment.objects.filter(Q(retired=False) | Q(pk=getattr(held, "pk", held)), kind=kind)
    form.fields.pop(kind.value, None)
    if choices.exists():
        form.fields[kind.value] = forms.ModelChoiceField(choices, label=_LABELS[kind], required=False)


class EquipmentFilter(django_filters.FilterSet):
    search = SearchFilter("name", "description")
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=EquipmentKind.choices)


class SinceForm(Form):
    since = DateField(label=_("Since"), required=False)


class NewEquipmentForm(Form):
    model = Equipment
    model_fields: tuple[str, ...] = EQUIPMENT_FIELDS


class EquipmentForm(NewEquipmentForm):
    model_fields = (*EQUIPMENT_FIELDS, "retired")
    reason = forms.CharField(label=_("Reason for the change"), required=False, max_length=1000)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["retired"].help_text = _("It is no longer offered, and no calibration falls due. Its records stay.")


class CalibrationForm(Form):
    model = Calibration
    model_fields = CALIBRATION_FIELDS
    file = forms.FileField(label=_("Certificate file"), required=False, help_text=_("Up to 20 MB."))
    reason = forms.CharField(label=_("Why it is entered late"), required=False, max_length=1000)

    def grouped(self) -> list[tuple[Any, list[forms.BoundField]]]:
        """The reason is asked only of one who needs to give it."""
        asked = self.fields["reason"].required or "reason" in self.errors or self["reason"].value()
        return [("", [field for field in self.visible_fields() if asked or field.name != "reason"])]


class CalibrationCorrectionForm(CalibrationForm):
    remove_file = forms.BooleanField(label=_("Take the stored file off this calibration"), required=False)
    reason = forms.CharField(label=_("Reason for the change"), max_length=1000)

    def __init__(self, *args: Any, instance: Calibration, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        self.fields["reason"] = self.fields.pop("reason")
        if instance.file:
            self.fields["file"].help_text = _("Leave it empty to keep the stored file.")
        else:
            del self.fields["remove_file"]
