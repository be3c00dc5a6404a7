from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField, NumberField, TextField
from lots.describe import criterion_label
from lots.models import ComponentType, Specification
from qualification.families.carrying import UseConditions
from qualification.models import Family, Membership

# What vendors' reports usually state. The page prints the energy as assumed.
USUAL = {"use_celsius": 55, "ea_ev": 0.7, "confidence": 0.6}


def use_conditions(values: Mapping[str, Any]) -> UseConditions:
    return UseConditions(
        values["use_celsius"], values.get("use_load"), values.get("ea_ev"), values["confidence"], values["criterion"]
    )


class UseForm(Form):
    use_celsius = NumberField(label=_("In use, °C"))
    ea_ev = NumberField(label=_("Activation energy, eV"), required=False)
    use_load = NumberField(label=_("Load in use"), required=False)
    confidence = forms.TypedChoiceField(label=_("Confidence"), coerce=float, choices=[(0.6, "60%"), (0.9, "90%")])
    criterion = forms.ChoiceField(label=_("Criterion"), required=False)
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("To"), required=False)

    def __init__(self, query: Mapping[str, Any], types: Any) -> None:
        super().__init__({**USUAL, **query})
        ladders = Specification.objects.filter(component_type__in=types, procedure="").values_list("criteria")
        names = dict.fromkeys(one["name"] for (ladder,) in ladders for one in ladder)
        choices = [("", _("each type’s own")), *((name, criterion_label(name)) for name in names)]
        self.fields["criterion"] = forms.ChoiceField(label=_("Criterion"), required=False, choices=choices)
        self.fields["ea_ev"].widget.attrs["placeholder"] = _("from the factors")
        self.fields["use_load"].widget.attrs["placeholder"] = _("nominal")

    @property
    def period(self) -> tuple[date | None, date | None]:
        return self.cleaned_data["since"], self.cleaned_data["until"]


def _types(queryset: QuerySet[ComponentType], required: bool) -> forms.Field:
    widget = forms.CheckboxSelectMultiple(attrs={"class": "members"})
    return forms.ModelMultipleChoiceField(queryset, label=_("Types"), required=required, widget=widget)


def _joined_on() -> DateField:
    hint = _("A member brings all its tests, earlier ones too, to any period that ends on or after this day.")
    return DateField(label=_("Joined on"), initial=timezone.localdate, help_text=hint)


class NewFamilyForm(Form):
    model, model_fields = Family, ("name", "likeness")
    types = _types(ComponentType.objects.filter(retired=False), required=False)
    joined_on = _joined_on()


class FamilyForm(Form):
    model, model_fields = Family, ("name", "likeness")
    reason = TextField(label=_("Reason"))


class JoinForm(Form):
    def __init__(self, *args: Any, family: Family, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        present = family.memberships.filter(left_on=None).values("component_type")
        others = ComponentType.objects.filter(retired=False).exclude(pk__in=present)
        self.fields |= {"types": _types(others, required=True), "joined_on": _joined_on()}


class LeaveForm(Form):
    left_on = DateField(label=_("Left on"), initial=timezone.localdate)
    reason = TextField(label=_("Reason"))


class MembershipForm(Form):
    joined_on = DateField(label=_("Joined on"))
    left_on = DateField(label=_("Left on"), required=False, help_text=_("Empty it to take the leaving back."))
    why_left = TextField(label=_("Why it left"), required=False)
    reason = TextField(label=_("Reason for the correction"))

    def __init__(self, *args: Any, membership: Membership, **kwargs: Any) -> None:
        initial = {"joined_on": membership.joined_on, "left_on": membership.left_on, "why_left": membership.reason}
        super().__init__(*args, initial=initial, **kwargs)
        if not membership.left_on:
            del self.fields["left_on"], self.fields["why_left"]
