import logging
from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import PasswordResetForm
from django.core.mail import send_mail
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.models import User
from common.services.resets import allow_link

logger = logging.getLogger(__name__)


class LinkForm(Form, PasswordResetForm):
    def mail_links(self, address: str, language: str) -> None:
        self.address, self.language = address, language
        # Without a request, Django cannot take anything from its Host header.
        self.save(domain_override=settings.PUBLIC_URL)

    def get_users(self, email: str) -> Iterator[Any]:
        found: list[Any] = list(super().get_users(email))
        return (user for user in found if allow_link(user=user, address=self.address))

    def send_mail(self, subject: str, body: str, context: dict[str, Any], *args: Any, **kwargs: Any) -> None:  # type: ignore[override]
        user: User = context["user"]
        link = settings.PUBLIC_URL + reverse("reset-link", args=[context["uid"], context["token"]])
        with translation.override(user.language or self.language):
            paragraphs = [
                _("Someone asked for a new password for the Lotbook user %(name)s. Choose it here:")
                % {"name": user.username},
                link,
                _("The link works once, for an hour. If you did not ask, do nothing: your password stays as it is."),
            ]
            try:
                send_mail(str(_("A new password for Lotbook")), "\n\n".join(map(str, paragraphs)), None, [user.email])
            except OSError as error:
                logger.error("No password link went to %s: %s. Check LOTBOOK_MAIL_URL.", user.username, error)


class ConfirmEmailForm(Form):
    email = forms.EmailField(label=_("Email"), max_length=254)
    present = forms.CharField(label=_("Present password"), strip=False, widget=forms.PasswordInput)
