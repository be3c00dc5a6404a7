from typing import Any

import numpy as np
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.hashing import sha256
from common.models import AppendOnly, Recorded, StoredFile, User
from lots.models.endurance import EnduranceTest
from lots.models.equipment import Equipment
from relstats.readings import Series


class ChangeKind(models.TextChoices):
    CORRECTED = "corrected", _("corrected")
    REMEASURED = "remeasured", _("measured again")


class Readout(Recorded):
    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="readouts")
    hours = models.FloatField(_("time on test"), help_text=_("Since the start, without the time that the oven stood."))
    planned_hours = models.FloatField(_("planned"), null=True, blank=True)
    measured_on = models.DateField(_("measured on"), null=True, blank=True)
    instrument = models.ForeignKey(
        Equipment, models.PROTECT, null=True, blank=True, related_name="readouts", verbose_name=_("instrument")
    )
    voided = models.BooleanField(_("voided"), default=False)
    # Kept in step by the services: specimens still under test that lack a reading here.
    missing = models.PositiveIntegerField(_("not measured"), default=0)
    # Those of them that someone could still measure: not with a reason for leaving, nor absent from the readout before.
    awaited = models.PositiveIntegerField(_("still to measure"), default=0)

    class Meta:
        verbose_name = _("readout")
        verbose_name_plural = _("readouts")
        ordering = ["hours"]
        constraints = [
            models.UniqueConstraint(fields=["test", "hours"], condition=models.Q(voided=False), name="readout_unique"),
            models.CheckConstraint(condition=models.Q(hours__gte=0), name="readout_not_negative"),
        ]

    def __str__(self) -> str:
        return f"T-{self.test_id} @ {self.hours:g}"

    @property
    def url(self) -> str:
        return reverse("readout", args=[self.test_id, self.pk])


class Version(AppendOnly):
    """The newest version holds; the earlier ones stay visible."""

    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    recorded_at = models.DateTimeField(_("when"), default=timezone.now)
    reason = models.TextField(_("reason"), blank=True)
    source = models.ForeignKey(StoredFile, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        abstract = True


class ReadingVersion(Version):
    """One parameter at one readout: cells in the sample's order. Specimens added later have none."""

    readout = models.ForeignKey(Readout, models.PROTECT, related_name="versions")
    parameter = models.CharField(_("parameter"), max_length=40)
    cells = models.JSONField()
    change = models.CharField(max_length=12, choices=ChangeKind, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.parameter} #{self.pk}"

    def sealed_value(self, name: str) -> Any:
        if name != "cells":
            return super().sealed_value(name)
        # As numbers rather than as JSON, which is ten times slower.
        series = Series.from_cells([self.cells], len(self.cells))
        return sha256((np.nan_to_num(series.numbers, nan=np.inf) + 0).astype("<f8").tobytes() + series.marks.tobytes())


class CountVersion(Version):
    """G9. `readouts` is a list of {hours, measured_on, failures}, with cumulative failures in ladder order."""

    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="count_versions")
    specimens = models.PositiveIntegerField(_("specimens"))
    readouts = models.JSONField(_("readouts"))
    modes = models.JSONField(_("failure modes"), default=dict)
    note = models.TextField(_("note"), blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"T-{self.test_id} #{self.pk}"
