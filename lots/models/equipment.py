"""Ovens and instruments, and their calibrations."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class EquipmentKind(models.TextChoices):
    OVEN = "oven", _("oven")
    INSTRUMENT = "instrument", _("instrument")


class Equipment(models.Model):
    name = models.CharField(_("name"), max_length=100, unique=True)
    kind = models.CharField(_("kind"), max_length=12, choices=EquipmentKind)
    retired = models.BooleanField(_("retired"), default=False)

    class Meta:
        verbose_name = _("equipment")
        verbose_name_plural = _("equipment")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
