from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.models import Installation
from common.services.installation import SETTINGS_FIELDS


class SettingsForm(Form):
    model = Installation
    model_fields = SETTINGS_FIELDS
    logo = forms.FileField(label=_("Logo"), required=False, widget=forms.FileInput, help_text=_("PNG or JPEG."))
    remove_logo = forms.BooleanField(label=_("Remove the present logo"), required=False)
    groups = (
        (_("Issuer"), ("issuer_name", "issuer_address", "logo", "remove_logo")),
        (_("Approval"), ("separate_approver", "password_when_signing")),
        (_("Signing in"), ("second_factor_required",)),
    )
