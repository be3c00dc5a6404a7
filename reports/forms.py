from collections.abc import Iterable
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from analysis.studies import STUDIES
from common.forms.base import Form
from common.forms.fields import DateField, NumberField
from lots.forms.endurance import criterion_field
from lots.models import Specification
from reports.content.photographs import NOT_PRINTABLE, label
from reports.models import Attachment, IssuedReport, Kind


class OrderForm(Form):
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)

    def __init__(
        self, *args: Any, kind: str, specification: Specification, photographs: Iterable[Attachment] = (), **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        if kind == Kind.DATA:
            self.fields["since"] = DateField(label=_("From"))
            self.fields["until"] = DateField(label=_("To"))
            self.fields["criterion"] = criterion_field(specification)
            self.fields["tolerance_percent"] = NumberField(label=_("Tolerance for its annex, %"))
            choices = [(name, study.title) for name, study in STUDIES.items()]
            self.fields["annexes"] = forms.MultipleChoiceField(
                label=_("Annexes"), choices=choices, widget=forms.CheckboxSelectMultiple
            )
        if offered := [(one.pk, label(one)) for one in photographs]:
            self.fields["photographs"] = forms.TypedMultipleChoiceField(
                label=_("Photographs to print"), choices=offered, coerce=int, widget=forms.CheckboxSelectMultiple
            )
            self.fields["photographs"].error_messages["invalid_choice"] = NOT_PRINTABLE
        for field in self.fields.values():
            field.required = False


class IssueForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    replaces = forms.ModelChoiceField(
        IssuedReport.objects.none(), label=_("Replaces"), required=False, empty_label=_("none")
    )
    reason = forms.CharField(label=_("Why it is replaced"), required=False, max_length=1000)

    def __init__(self, *args: Any, earlier: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["replaces"].queryset = earlier  # type: ignore[attr-defined]


class CheckForm(Form):
    file = forms.FileField(label=_("The PDF that you were given"))
