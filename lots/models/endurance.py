from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from common.models import Recorded
from lots.models.equipment import Equipment
from lots.models.lots import Lot
from lots.models.specifications import AccelerationFactor, Conditions, Specification


class Purpose(models.TextChoices):
    COMPLIANCE = "compliance", _("compliance")
    DETERMINATION = "determination", _("determination")


class Stage(models.TextChoices):
    INITIAL = "initial", _("initial qualification")
    MAINTENANCE = "maintenance", _("maintenance")


class Entry(models.TextChoices):
    VALUES = "values", _("measured values")
    CHANGES = "changes", _("changes in percent")
    COUNTS = "counts", _("failure counts only")


class Status(models.TextChoices):
    RUNNING = "running", _("running")
    FINISHED = "finished", _("finished")
    ABORTED = "aborted", _("aborted")


class EnduranceTest(Conditions):
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="tests", verbose_name=_("lot"))
    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="tests", verbose_name=_("specification")
    )
    purpose = models.CharField(
        _("purpose"),
        max_length=15,
        choices=Purpose,
        default=Purpose.COMPLIANCE,
        help_text=_("Compliance asks whether a stated rate is met; determination asks what the rate is."),
    )
    criterion = models.CharField(_("criterion"), max_length=40, blank=True)
    level_per_hour = models.FloatField(_("level"), null=True, blank=True)
    stage = models.CharField(_("counts towards"), max_length=12, choices=Stage, default=Stage.INITIAL)
    reference = models.CharField(_("your own test number"), max_length=100, blank=True)
    oven = models.ForeignKey(
        Equipment, models.PROTECT, null=True, blank=True, related_name="tests", verbose_name=_("oven")
    )
    equipment = models.CharField(_("equipment"), max_length=300, blank=True, help_text=_("Oven and instruments."))
    calibrated_on = models.DateField(_("calibrated on"), null=True, blank=True)
    started_on = models.DateField(_("started on"))
    planned_hours = models.JSONField(_("readout times"), default=list, blank=True)
    notes = models.TextField(_("notes"), max_length=10_000, blank=True)

    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.RUNNING)
    finished_on = models.DateField(_("ended on"), null=True, blank=True)
    approved = models.BooleanField(_("approved"), default=False)
    voided = models.BooleanField(_("voided"), default=False)
    void_reason = models.TextField(_("why it was voided"), blank=True)

    # Kept in step by the services, so that lists and pools need not open the readings.
    entry = models.CharField(_("results are"), max_length=10, choices=Entry, blank=True)
    at_nominal = models.BooleanField(_("at nominal conditions"), default=True)
    factor = models.ForeignKey(
        AccelerationFactor, models.PROTECT, null=True, blank=True, verbose_name=_("acceleration factor")
    )
    specimens = models.PositiveIntegerField(_("specimens"))
    hours = models.FloatField(_("run so far"), default=0)
    next_readout_hours = models.FloatField(_("next readout"), null=True, blank=True)
    next_readout_on = models.DateField(_("next readout due"), null=True, blank=True)
    # The same for tests whose first readings are the same (H2).
    likeness = models.CharField(max_length=64, blank=True, db_index=True, editable=False)
    # Renewed by each correction of what was fixed at the start, so that its fingerprints change too (K2, Q12).
    correction_mark = models.CharField(max_length=64, blank=True, editable=False)

    class Meta:
        verbose_name = _("endurance test")
        verbose_name_plural = _("endurance tests")
        ordering = ["-id"]
        indexes = [models.Index(fields=["approved", "status"])]
        constraints = [
            models.CheckConstraint(
                condition=Q(status=Status.RUNNING, finished_on=None, approved=False)
                | Q(status__in=[Status.FINISHED, Status.ABORTED], finished_on__isnull=False),
                name="test_ends_with_a_date",
            ),
            models.CheckConstraint(condition=Q(finished_on__gte=F("started_on")), name="test_ends_after_start"),
        ]

    def __str__(self) -> str:
        return f"T-{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("test", args=[self.pk])

    @property
    def is_running(self) -> bool:
        return self.status == Status.RUNNING

    @property
    def is_open(self) -> bool:
        """Whether its results can be entered and corrected."""
        return not (self.approved or self.voided)

    @property
    def has_readings(self) -> bool:
        return self.entry in (Entry.VALUES, Entry.CHANGES)

    @property
    def state(self) -> str:
        return "voided" if self.voided else "approved" if self.approved else self.status

    @property
    def state_label(self) -> StrOrPromise:
        if self.voided:
            return _("voided")
        if self.status == Status.ABORTED:
            return _("aborted, approved") if self.approved else _("aborted, awaits approval")
        return _("approved") if self.approved else _("running") if self.is_running else _("awaits approval")

    @property
    def conditions(self) -> str:
        return self.conditions_in(self.specification.load_unit, self.specification.duty_cycle_percent)

    @property
    def credited_factor(self) -> float | None:
        """Q1: what its hours are multiplied by; None off nominal conditions without a factor that counts."""
        if self.at_nominal:
            return 1.0
        return self.factor.value if self.factor and self.factor.counts else None


class Sample(Recorded):
    """A test's serial numbers, a line each, apart from the test so that lists never load them."""

    test = models.OneToOneField(EnduranceTest, models.PROTECT, primary_key=True, related_name="sample")
    lines = models.TextField(_("serial numbers"), blank=True, help_text=_("Empty for specimens numbered from 1."))
    size = models.PositiveIntegerField(_("specimens"))
    # Those of the serial numbers that are measured but not stressed. `size` includes them.
    control_lines = models.TextField(_("control specimens"), blank=True, default="")

    def __str__(self) -> str:
        return str(self.test)

    @property
    def controls(self) -> frozenset[str]:
        return frozenset(self.control_lines.split("\n") if self.control_lines else ())

    @property
    def serials(self) -> list[str]:
        return self.lines.split("\n") if self.lines else [str(number + 1) for number in range(self.size)]


class SpecimenNote(Recorded):
    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="specimen_notes")
    serial = models.CharField(_("specimen"), max_length=100)
    note = models.CharField(_("note"), max_length=1000, blank=True)
    removal_reason = models.CharField(_("why it left the test"), max_length=1000, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["test", "serial"], name="one_note_a_specimen")]

    def __str__(self) -> str:
        return self.serial
