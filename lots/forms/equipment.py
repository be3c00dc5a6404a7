from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from lots.models import Equipment, EquipmentKind

_LABELS = {EquipmentKind.OVEN: _("Oven"), EquipmentKind.INSTRUMENT: _("Instrument")}


def offer_equipment(form: forms.BaseForm, kind: EquipmentKind) -> None:
    """Give a form the field of that name. A laboratory that keeps no register of equipment is not asked."""
    held = form.initial.get(kind.value)
    choices = Equipment.objects.filter(Q(retired=False) | Q(pk=getattr(held, "pk", held)), kind=kind)
    form.fields.pop(kind.value, None)
    if choices.exists():
        form.fields[kind.value] = forms.ModelChoiceField(choices, label=_LABELS[kind], required=False)
