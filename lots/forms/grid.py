from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField, NumberField
from lots.forms.lots import reason_field
from lots.models import ChangeKind, Readout


class GridForm(Form):
    """The fields around the grid; the grid's own cells are read by `lots.grid`."""

    model = Readout
    model_fields = ("hours", "measured_on")
    hours = NumberField(label=_("Really run"), min_value=0, help_text=Readout._meta.get_field("hours").help_text)
    measured_on = DateField(label=_("Measured on"))
    change = forms.ChoiceField(label=_("Stored values that I changed were"), choices=ChangeKind.choices, required=False)
    reason = reason_field()
    seen_version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)
