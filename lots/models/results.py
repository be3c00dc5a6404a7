"""What grading gives. The services rewrite it in the transaction that changes a reading."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from common.models import AppendOnly, Recorded, User
from lots.models.endurance import EnduranceTest
from lots.models.lots import Lot
from lots.models.specifications import Specification


class Mode(models.TextChoices):
    TOTAL = "total", _("total failure")
    OPEN = "open", _("open circuit")
    SHORT = "short", _("short circuit")
    BREAKDOWN = "breakdown", _("breakdown")
    MECHANICAL = "mechanical", _("mechanical damage")
    OVERLOAD = "overload", _("instrument overload")
    OTHER = "other", _("other total failure")


class Stretch(Recorded):
    """The unit of evidence: a whole test, or a part of one that is approved readout by readout (Q13).

    A test's last stretch has no `through_hours`, and no `ended_on` while the test runs.
    `fingerprint` changes with any reading, count or date in it, and `versions` names them. `read_on` is the date
    of its last readout (H6), and `overrun_hours` the first readout that does not fit the calendar (H1).
    """

    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="stretches")
    through_hours = models.FloatField(null=True, blank=True)
    ended_on = models.DateField(null=True, blank=True)
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(null=True, blank=True)
    ever_approved = models.BooleanField(default=False)
    versions = models.JSONField(default=list)
    fingerprint = models.CharField(max_length=64, blank=True)
    read_on = models.DateField(null=True, blank=True)
    overrun_hours = models.FloatField(null=True, blank=True)

    class Meta:
        ordering = ["id"]
        verbose_name_plural = "stretches"
        constraints = [
            models.UniqueConstraint(fields=["test"], condition=Q(through_hours=None), name="one_last_stretch"),
            models.CheckConstraint(
                condition=Q(approved_by=None, approved_at=None)
                | Q(approved_by__isnull=False, approved_at__isnull=False, ended_on__isnull=False),
                name="approval_is_signed_and_dated",
            ),
        ]

    def __str__(self) -> str:
        return f"T-{self.test_id}" + ("" if self.through_hours is None else f" ≤ {self.through_hours:g}")


class Result(models.Model):
    """What a stretch added under one criterion. `parameter` is empty for the criterion as a whole.

    By the stretch's end, `removed` specimens had left without failing. `reached_hours` is how far at least half came
    or failed, where that is less than the stretch's end (H4).
    """

    stretch = models.ForeignKey(Stretch, models.PROTECT, related_name="results", db_index=False)
    criterion = models.CharField(max_length=40)
    parameter = models.CharField(max_length=40, blank=True)
    failures = models.PositiveIntegerField()
    nominal_hours = models.FloatField()
    conservative_hours = models.FloatField()
    reached_hours = models.FloatField(null=True, blank=True)
    removed = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["stretch", "criterion", "parameter"], name="result_unique")]

    def __str__(self) -> str:
        return f"{self.criterion}: {self.failures}"


class LastApproval(AppendOnly):
    """U5: a stretch as it was approved, written when it is reopened. The newest holds until it is approved again."""

    stretch = models.ForeignKey(Stretch, models.PROTECT, related_name="last_approvals")
    specification = models.ForeignKey(Specification, models.PROTECT, related_name="+")
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="+")
    figures = models.JSONField()
    results = models.JSONField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.stretch)


class Failure(models.Model):
    """A specimen that failed a criterion after `good_hours` and by `found_hours` (G4)."""

    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="failures")
    serial = models.CharField(_("specimen"), max_length=100)
    criterion = models.CharField(_("criterion"), max_length=40)
    good_hours = models.FloatField(_("last good"), null=True, blank=True)
    found_hours = models.FloatField(_("found failed"))
    parameters = models.TextField(_("parameters"), blank=True)
    mode = models.CharField(_("mode"), max_length=12, choices=Mode, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.serial}: {self.criterion}"
