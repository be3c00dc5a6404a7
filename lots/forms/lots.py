from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form, ReasonForm
from lots.models import ComponentType, Lot
from lots.services.lots import LOT_FIELDS, TYPE_FIELDS


def reason_field(help_text: Any = "") -> forms.CharField:
    return forms.CharField(label=_("Reason for the change"), required=False, max_length=1000, help_text=help_text)


class ComponentTypeForm(Form):
    model = ComponentType
    model_fields = TYPE_FIELDS
    reason = reason_field()


class NewLotForm(Form):
    model = Lot
    model_fields = ("component_type", *LOT_FIELDS)
    component_type = forms.ModelChoiceField(ComponentType.objects.filter(retired=False), label=_("Type"))


class LotForm(Form):
    model = Lot
    model_fields = LOT_FIELDS
    reason = reason_field()


class MoveLotForm(ReasonForm):
    component_type = forms.ModelChoiceField(ComponentType.objects.none(), label=_("The right type"))
    tests_follow = forms.BooleanField(
        label=_("Its tests really ran at that type’s nominal conditions."),
        help_text=_("For tests that were started at the wrong type’s. Otherwise each keeps its conditions."),
        required=False,
    )
    field_order = ["component_type", "tests_follow", "reason"]

    def __init__(self, *args: Any, lot: Lot, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = ComponentType.objects.filter(retired=False).exclude(pk=lot.component_type_id)
        cast("forms.ModelChoiceField[ComponentType]", self.fields["component_type"]).queryset = others
        if not lot.tests.exists():
            del self.fields["tests_follow"]
