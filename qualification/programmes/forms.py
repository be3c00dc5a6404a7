from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField
from qualification.models import Attempt, Discount
from qualification.programmes.results import Found


class AttemptForm(Form):
    model = Attempt
    model_fields = ("cause", "corrective_action", "on")
    on = DateField(label=_("Corrective action taken on"), initial=timezone.localdate)


class DiscountForm(Form):
    """Offers the test's failures: its specimens, or the readouts of a test that has only counts."""

    model = Discount
    model_fields = ("analysis", "reason")
    analysis = forms.CharField(label=_("Failure analysis"), max_length=300, help_text=_("Its number or title."))

    def __init__(self, *args: Any, found: Sequence[Found], unit: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.found = {f"{one.hours!r} {one.serial}".strip(): one for one in found}
        choices = [(key, one.label(unit)) for key, one in self.found.items()]
        self.fields["failure"] = forms.ChoiceField(
            label=_("Failure"), choices=choices if len(choices) == 1 else [("", "—"), *choices]
        )
        if any(one.failures > 1 for one in found):
            self.fields["count"] = forms.IntegerField(label=_("How many of them"), min_value=1, initial=1)
        self.order_fields(["failure", "count"])

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if chosen := self.found.get(values.pop("failure", "")):
            values |= {"serial": chosen.serial, "found_hours": chosen.hours}
        return values
