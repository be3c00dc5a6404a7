"""Ovens and instruments, and their calibrations."""

from datetime import date

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import AppendOnly, Recorded, StoredFile, User


class EquipmentKind(models.TextChoices):
    OVEN = "oven", _("oven")
    INSTRUMENT = "instrument", _("instrument")


class Equipment(Recorded):
    name = models.CharField(_("name"), max_length=100, unique=True)
    kind = models.CharField(_("kind"), max_length=12, choices=EquipmentKind)
    description = models.CharField(
        _("description"), max_length=300, blank=True, help_text=_("Maker, model and serial number.")
    )
    places = models.PositiveIntegerField(
        _("places"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(10**7)],
        help_text=_("For an oven: how many specimens it holds."),
    )
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        verbose_name = _("equipment")
        verbose_name_plural = _("equipment")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("equipment-page", args=[self.pk])

    @property
    def is_oven(self) -> bool:
        return self.kind == EquipmentKind.OVEN


class Calibration(AppendOnly):
    """A correction is a new row that `replaces` the mistaken one. A `voided` row says that there was none at all."""

    equipment = models.ForeignKey(Equipment, models.PROTECT, related_name="calibrations", verbose_name=_("equipment"))
    calibrated_on = models.DateField(_("calibrated on"))
    failed = models.BooleanField(
        _("it failed this calibration"),
        default=False,
        help_text=_("If it was then adjusted and passed, record that as a second calibration."),
    )
    due_on = models.DateField(
        _("valid until"), null=True, blank=True, help_text=_("The last day on which it may be used.")
    )
    certificate = models.CharField(_("certificate number"), max_length=100, blank=True)
    file = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("certificate file")
    )
    note = models.CharField(_("note"), max_length=1000, blank=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replaced_by", verbose_name=_("replaces")
    )
    voided = models.BooleanField(_("voided"), default=False)
    reason = models.TextField(_("reason"), blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    recorded_at = models.DateTimeField(_("when"), default=timezone.now)

    class Meta:
        verbose_name = _("calibration")
        verbose_name_plural = _("calibrations")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(failed=True, due_on=None)
                | Q(failed=False, due_on__isnull=False, due_on__gte=F("calibrated_on")),
                name="calibration_fails_or_falls_due",
            )
        ]

    def __str__(self) -> str:
        return f"{self.equipment}, {self.calibrated_on}"

    @property
    def recorded_on(self) -> date:
        return timezone.localdate(self.recorded_at)
