import secrets
from typing import TYPE_CHECKING

from django.core.validators import MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.models import Recorded

if TYPE_CHECKING:
    from lots.models.specifications import Specification


def new_stamp() -> int:
    return secrets.randbits(62)


class ComponentType(Recorded):
    name = models.CharField(_("type name"), max_length=100, unique=True)
    maker = models.CharField(_("maker"), max_length=200, blank=True)
    technology = models.CharField(_("technology"), max_length=200, blank=True)
    ratings = models.CharField(_("ratings"), max_length=300, blank=True, help_text=_("Such as 0.25 W, 250 V, 1%."))
    retired = models.BooleanField(_("retired"), default=False, editable=False)
    # Renewed by every write that concerns the type, so that what was derived from it is known to be current.
    stamp = models.BigIntegerField(default=new_stamp, editable=False)

    class Meta:
        verbose_name = _("component type")
        verbose_name_plural = _("component types")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("type", args=[self.pk])

    def newest(self, procedure: str = "") -> "Specification | None":
        """T1: a procedure's newest revision. The unnamed procedure is the endurance test, which a type may lack."""
        return self.specifications.filter(procedure=procedure).order_by("-revision").first()

    @property
    def has_programme(self) -> bool:
        """T4: whether any procedure is judged by count."""
        return any(one.is_counted for one in self.procedures())

    def procedures(self) -> list["Specification"]:
        """The newest revision of each: the endurance test first, then in the order of their making. Uses a prefetch."""
        revisions = sorted(self.specifications.all(), key=lambda one: (one.revision, one.pk))
        newest = {one.procedure: one for one in revisions}
        return sorted(newest.values(), key=lambda one: bool(one.procedure))


class Lot(Recorded):
    component_type = models.ForeignKey(ComponentType, models.PROTECT, related_name="lots", verbose_name=_("type"))
    number = models.CharField(_("lot number"), max_length=100)
    made_on = models.DateField(_("made on"))
    size = models.PositiveIntegerField(
        _("lot size"), null=True, blank=True, validators=[MinValueValidator(1)], help_text=_("Parts made.")
    )
    sampling = models.CharField(
        _("sampling"), max_length=300, blank=True, help_text=_("How the specimens were drawn from the lot.")
    )
    # G12: numbers by name, such as {"C": 470, "V": 25}.
    ratings = models.JSONField(_("ratings"), default=dict, blank=True)
    notes = models.TextField(_("notes"), max_length=10_000, blank=True)
    rejected_on = models.DateField(_("rejected and excluded on"), null=True, blank=True, editable=False)
    voided = models.BooleanField(_("voided"), default=False, editable=False)
    # K3: the numbers that it had when one of its tests was approved, the oldest first.
    former_numbers = models.JSONField(_("former numbers"), default=list, blank=True, editable=False)

    class Meta:
        verbose_name = _("lot")
        verbose_name_plural = _("lots")
        ordering = ["-made_on", "-id"]
        indexes = [models.Index(fields=["made_on", "id"])]
        constraints = [models.UniqueConstraint(fields=["component_type", "number"], name="lot_number_unique")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("lot", args=[self.pk])

    @property
    def was_approved(self) -> bool:
        """Whether a test was ever approved as this lot's, even one that has been reopened and moved since."""
        reopened = self._meta.apps.get_model("lots", "LastApproval").objects.filter(lot=self)
        return self.tests.filter(stretches__ever_approved=True).exists() or reopened.exists()

    @property
    def can_be_voided(self) -> bool:
        """K3. A voided test never ran."""
        return not self.tests.filter(voided=False).exists() and not self.was_approved
