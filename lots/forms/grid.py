from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField, NumberField
from lots.forms.equipment import offer_equipment
from lots.forms.lots import reason_field
from lots.models import ChangeKind, EnduranceTest, EquipmentKind, Readout
from lots.reader.options import DECIMALS, TIME_UNITS, VALUES


class GridForm(Form):
    """The fields around the grid; the grid's own cells are read by `lots.grid`."""

    model = Readout
    model_fields = ("hours", "measured_on")
    hours = NumberField(
        label=_("Time on test, h"), min_value=0, help_text=_("Since the start, without the time that the oven stood.")
    )
    measured_on = DateField(label=_("Measured on"))
    change = forms.ChoiceField(
        label=_("The earlier value was"),
        choices=[(ChangeKind.CORRECTED, _("entered wrongly")), (ChangeKind.REMEASURED, _("measured again"))],
        required=False,
    )
    reason = reason_field()
    seen_version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=2**62)

    def __init__(self, *args: Any, test: EnduranceTest, instance: Readout | None, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        self.fields["hours"].disabled = instance is not None
        self.fields["measured_on"].required = instance is None
        if test.specification.unit == "cycles":
            self.fields["hours"].label, self.fields["hours"].help_text = _("Cycles so far"), ""
        if instance:
            self.initial["instrument"] = instance.instrument_id
        else:
            self.initial["hours"] = test.next_readout_hours
            self.initial["measured_on"] = test.started_on if test.next_readout_hours == 0 else timezone.localdate()
        if not self.is_bound or "instrument" in self.data:
            offer_equipment(self, EquipmentKind.INSTRUMENT)
        if "instrument" in self.fields and instance:
            self.fields["instrument"].show_hidden_initial = True
        elif "instrument" in self.fields and not self.is_bound:
            used = test.readouts.filter(voided=False, instrument__retired=False)
            self.initial["instrument"] = used.values_list("instrument", flat=True).last()

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        # Left as the page showed it, the instrument must not undo what someone else has saved since.
        if "instrument" in values and "instrument" not in self.changed_data:
            del values["instrument"]
        return values | {"change": values.get("change") or ChangeKind.CORRECTED}


class PasteForm(forms.Form):
    text = forms.CharField(strip=False, max_length=5_000_000)
    row = forms.IntegerField(min_value=0)
    column = forms.IntegerField(min_value=0)
    first_column = forms.ChoiceField(choices=[(one, one) for one in ("serials", "readings")], required=False)
    decimal = forms.ChoiceField(choices=[(one, one) for one in DECIMALS], required=False)
    values = forms.ChoiceField(choices=[(one, one) for one in VALUES], required=False)
    time_unit = forms.ChoiceField(choices=[(one, one) for one in TIME_UNITS], required=False)
