from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.models import User
from common.services.users import PROFILE_FIELDS, USER_FIELDS


def _password(label: Any, **kwargs: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget, **kwargs)


class NewPasswordForm(Form):
    password = _password(_("New password"), help_text=_("At least 10 characters."))
    again = _password(_("The password again"))

    def clean(self) -> dict[str, Any]:
        super().clean()
        if self.cleaned_data.pop("again", "") != self.cleaned_data.get("password", ""):
            self.add_error("again", _("The two passwords differ."))
        return self.cleaned_data


class SetupForm(NewPasswordForm):
    model = User
    model_fields = ("username", "name", "email")


class UserForm(NewPasswordForm):
    model = User
    model_fields = USER_FIELDS

    def __init__(self, *args: Any, instance: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, instance=instance, **kwargs)
        self.fields["role"].help_text = _(
            "Viewers read. Technicians record lots, tests and readings. Engineers also write specifications, "
            "approve, decide and issue reports. Administrators also manage users and settings."
        )
        if instance and instance.signs_on:
            del self.fields["password"], self.fields["again"]
            self.fields["role"].disabled = True
            self.fields["role"].help_text = _("This user’s role follows their groups at the sign-on provider.")
        elif instance:
            self.fields["password"].required = self.fields["again"].required = False
            self.fields["password"].help_text = _("Leave empty to keep the present one.")


class PasswordForm(NewPasswordForm):
    present = forms.CharField(label=_("Present password"), strip=False, widget=forms.PasswordInput)
    field_order = ["present"]


class ProfileForm(Form):
    model = User
    model_fields = PROFILE_FIELDS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["rate_unit"].help_text = _(
            "For pages, and as the first choice for reports. Tests in cycles get per cycle, per 10⁹ cycles or "
            "%/1000 cycles. A rate is always typed in the unit that its field names."
        )


class TokenForm(Form):
    name = forms.CharField(label=_("Program that will use the token"), max_length=100)


class LinkForm(Form):
    subject = forms.CharField(
        label=_("Identifier at the provider"),
        max_length=255,
        help_text=_("The OpenID subject. Lotbook shows it to a user whom it turns away for having an account already."),
    )
