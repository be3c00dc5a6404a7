from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import AppendOnly, StoredFile, User
from lots.models import Lot


class Exclusion(AppendOnly):
    """Q9."""

    lot = models.OneToOneField(Lot, models.PROTECT, related_name="exclusion", verbose_name=_("lot"))
    on = models.DateField(_("excluded on"))
    never_occurred_before = models.BooleanField(_("This failure mechanism has never occurred before."))
    cannot_recur = models.BooleanField(_("It cannot occur again."))
    analysis = models.TextField(_("failure analysis"), max_length=10_000)
    attachment = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("file")
    )
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("signed by"))
    recorded_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        verbose_name = _("exclusion")
        verbose_name_plural = _("exclusions")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(condition=Q(never_occurred_before=True, cannot_recur=True), name="both_stated")
        ]

    def __str__(self) -> str:
        return str(self.lot)

    def get_absolute_url(self) -> str:
        return reverse("lot", args=[self.lot_id])
