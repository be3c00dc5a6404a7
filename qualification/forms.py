from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField, TextField
from lots.forms.endurance import criterion_field, level_field
from lots.models import Lot, Specification
from qualification.labels import KINDS, STATES, as_choices
from qualification.models import Exclusion
from qualification.previews import Preview
from relstats.evidence import Kind


class QuestionForm(Form):
    """Which decision to preview. Whatever is left out has a default."""

    kind = forms.ChoiceField(label=_("Decision"), choices=as_choices(KINDS))
    on = DateField(label=_("Date"))

    def __init__(self, *args: Any, specification: Specification, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["rate"] = level_field(specification)
        self.fields["criterion"] = criterion_field(specification)
        if len(specification.units) > 1:
            choices = [("", _("all")), *((name, name) for name in specification.units)]
            self.fields["parameter"] = forms.ChoiceField(label=_("Parameter"), choices=choices)
        if specification.is_isolated:
            lots = Lot.objects.filter(tests__specification=specification).distinct()
            self.fields["lot"] = forms.ModelChoiceField(lots, label=_("Lot"))
        for field in self.fields.values():
            field.required = False


class SignatureForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    corrective_action = TextField(
        label=_("Corrective action"), help_text=_("What was done after the refusal or withdrawal, with its reference.")
    )
    late_reason = TextField(label=_("Why it is entered over 30 days late"))
    reason = TextField(label=_("Reason or remark"), required=False)

    def __init__(self, *args: Any, preview: Preview, **kwargs: Any) -> None:
        super().__init__(*args, initial={"seen": preview.decision.evidence_hash()}, **kwargs)
        self.fields["reason"].required = preview.assessment.kind is Kind.WITHDRAWAL
        if not preview.assessment.needs_corrective_action:
            del self.fields["corrective_action"]
        if not preview.decision.would_be_late:
            del self.fields["late_reason"]


class CatchUpForm(Form):
    specifications = forms.ModelMultipleChoiceField(Specification.objects.all(), label=_("Types"))
    late_reason = TextField(
        label=_("Why they are entered late"),
        required=False,
        help_text=_("Needed for decisions over 30 days old. Such as: taken over from the old spreadsheet."),
    )


class ReviewForm(Form):
    conclusion = TextField(label=_("Conclusion"), help_text=_("If the level no longer holds, withdraw it as well."))


class ExclusionForm(Form):
    model = Exclusion
    model_fields = ("on", "analysis", "never_occurred_before", "cannot_recur")
    on = DateField(label=_("Excluded on"), initial=timezone.localdate)
    attachment = forms.FileField(label=_("The analysis as a file"), required=False)
    groups = (
        ("", ("on", "analysis", "attachment")),
        (_("By signing, I confirm"), ("never_occurred_before", "cannot_recur")),
    )


class DayForm(Form):
    on = DateField(label=_("As of"), required=False)


class RegisterForm(DayForm):
    search = forms.CharField(label=_("Search"), required=False, max_length=200, widget=forms.SearchInput)
    state = forms.ChoiceField(label=_("State"), required=False, choices=[("", _("all")), *as_choices(STATES)])
    field_order = ["search", "state", "on"]


class PoolForm(Form):
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("To"), required=False)

    def __init__(self, *args: Any, specification: Specification, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["criterion"] = criterion_field(specification)
        self.fields["criterion"].required = False
