from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form


class CodeForm(Form):
    one_time_code = forms.CharField(
        label=_("Code"),
        max_length=40,
        widget=forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"}),
    )
