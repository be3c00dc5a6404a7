from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.models import Recorded
from lots.models import ComponentType


class Family(Recorded):
    """F1: for reporting. It grants nothing."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    likeness = models.TextField(_("what makes its types alike"), max_length=10_000)

    class Meta:
        verbose_name = _("family")
        verbose_name_plural = _("families")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("family", args=[self.pk])


class Membership(Recorded):
    family = models.ForeignKey(Family, models.PROTECT, related_name="memberships", verbose_name=_("family"))
    component_type = models.ForeignKey(
        ComponentType, models.PROTECT, related_name="memberships", verbose_name=_("type")
    )
    joined_on = models.DateField(_("joined on"))
    left_on = models.DateField(_("left on"), null=True, blank=True)
    reason = models.TextField(_("why it left"), max_length=10_000, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["family", "component_type"], condition=models.Q(left_on=None), name="member_once"
            ),
            models.CheckConstraint(condition=models.Q(left_on__gte=models.F("joined_on")), name="leaves_after_joining"),
        ]

    def __str__(self) -> str:
        return f"{self.family}: {self.component_type}"
