from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import ReasonForm


class VoidForm(ReasonForm):
    no_real_result = forms.BooleanField(
        label=_("As an engineer, I confirm that this is no real result."),
        help_text=_("A lot that really failed can leave the evidence only by exclusion (Q9)."),
    )
