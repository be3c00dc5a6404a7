from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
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


class LotForm(Form):
    model = Lot
    model_fields = LOT_FIELDS
    reason = reason_field()
