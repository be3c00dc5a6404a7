from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.models.files import StoredFile
from common.models.recorded import Recorded


class Installation(Recorded):
    """The one row of settings that an administrator changes in the product."""

    issuer_name = models.CharField(_("issuer’s name"), max_length=200, blank=True, help_text=_("Printed on reports."))
    issuer_address = models.TextField(_("issuer’s address"), max_length=400, blank=True)
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, verbose_name=_("logo"))
    separate_approver = models.BooleanField(
        _("a second person must approve"),
        default=False,
        help_text=_("Nobody may then approve a test whose results they recorded."),
    )
    password_when_signing = models.BooleanField(
        _("ask for the password again when signing"),
        default=False,
        help_text=_("For approvals, decisions, reviews, exclusions and reports. Programs sign with an API token."),
    )
    second_factor_required = models.BooleanField(
        _("everyone with a password must use a second factor"),
        default=False,
        help_text=_("Whoever has no authenticator app yet, you included, must set one up before going on."),
    )
    # Set by a migration that comes with stricter rules, and cleared once the server has listed what they suspend.
    suspensions_unlisted = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("settings")
        verbose_name_plural = _("settings")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_installation")]

    def __str__(self) -> str:
        return self.issuer_name or "Lotbook"

    def get_absolute_url(self) -> str:
        return reverse("settings")

    @classmethod
    def current(cls) -> "Installation":
        return cls.objects.first() or cls(pk=1)
