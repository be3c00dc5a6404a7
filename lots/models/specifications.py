from typing import ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.models import AppendOnly, Recorded, RecordedManager
from lots.models.lots import ComponentType
from relstats import aql
from relstats.criteria import Criterion, ladder_from_data
from relstats.evidence import Terms, is_short
from relstats.levels import Level
from relstats.messages import Message
from relstats.stresses import Stress, Tolerance, factor_objection, is_at, overlap
from relstats.windows import Window

CONFIDENCES = [(0.6, "60%"), (0.9, "90%")]
NOT_NEGATIVE = [MinValueValidator(0)]
POSITIVE = [MinValueValidator(1e-6), MaxValueValidator(1e15)]


class Production(models.TextChoices):
    SERIES = "series", _("series")
    ISOLATED = "isolated", _("isolated lot")


class Standing(models.TextChoices):
    VERIFIED = "verified", _("verified")
    AGREED = "agreed", _("agreed")
    INFORMATIVE = "informative", _("informative")


class Conditions(Recorded):
    temperature_c = models.FloatField(
        _("ambient temperature, °C"), validators=[MinValueValidator(-273), MaxValueValidator(2000)]
    )
    load = models.FloatField(_("electrical load"))
    humidity_percent = models.FloatField(
        _("relative humidity, %"),
        null=True,
        blank=True,
        validators=[*NOT_NEGATIVE, MaxValueValidator(100)],
        help_text=_("Leave empty if it is not controlled."),
    )
    low_temperature_c = models.FloatField(
        _("cycled down to, °C"),
        null=True,
        blank=True,
        validators=[MinValueValidator(-273), MaxValueValidator(2000)],
        help_text=_("Only for temperature cycling."),
    )

    class Meta:
        abstract = True

    @property
    def stress(self) -> Stress:
        return Stress(self.temperature_c, self.load, self.humidity_percent, self.low_temperature_c)

    @property
    def is_cycling(self) -> bool:
        return self.low_temperature_c is not None

    def conditions_in(self, load_unit: str, duty_cycle_percent: float | None = None) -> str:
        heat = wording.number(self.temperature_c)
        if self.is_cycling:
            heat = gettext("%(low)s to %(high)s") % {"low": wording.number(self.low_temperature_c), "high": heat}
        load = f"{wording.number(self.load)}\u00a0{load_unit}" if self.load else gettext("no load")
        parts = [f"{heat}\u00a0°C", load]
        if duty_cycle_percent:
            parts.append(gettext("%(percent)s%% duty cycle") % {"percent": wording.number(duty_cycle_percent)})
        if self.humidity_percent is not None:
            parts.append(gettext("%(humidity)s%% humidity") % {"humidity": wording.number(self.humidity_percent)})
        return ", ".join(parts)


class Specification(Conditions):
    """One revision: everything that judges a test (S1 to S8)."""

    component_type = models.ForeignKey(
        ComponentType, models.PROTECT, related_name="specifications", verbose_name=_("type")
    )
    procedure = models.CharField(
        _("procedure"), max_length=100, blank=True, default="", help_text=_("Empty for the endurance test.")
    )
    revision = models.PositiveIntegerField(_("revision"), editable=False)
    wording = models.TextField(
        _("wording"), max_length=10_000, blank=True, help_text=_("Free text for the reliability clause.")
    )
    production = models.CharField(_("production"), max_length=10, choices=Production, default=Production.SERIES)
    unit = models.CharField(
        _("life is counted in"),
        max_length=10,
        default="hours",
        choices=[("hours", _("hours")), ("cycles", _("cycles"))],
    )

    temperature_tolerance_c = models.FloatField(_("temperature tolerance, ± °C"), default=2, validators=NOT_NEGATIVE)
    load_unit = models.CharField(
        _("unit of the load"), max_length=40, default="%", help_text=_("Such as W, V or % Pn.")
    )
    load_tolerance = models.FloatField(_("load tolerance, ± in that unit"), default=0, validators=NOT_NEGATIVE)
    humidity_tolerance_percent = models.FloatField(_("humidity tolerance, ± %"), default=3, validators=NOT_NEGATIVE)
    # S9: where one of these is given, the tolerance above is only the upper one.
    temperature_tolerance_below_c = models.FloatField(
        _("temperature tolerance below, °C"), null=True, blank=True, validators=NOT_NEGATIVE
    )
    load_tolerance_below = models.FloatField(_("load tolerance below"), null=True, blank=True, validators=NOT_NEGATIVE)
    humidity_tolerance_below_percent = models.FloatField(
        _("humidity tolerance below, %"), null=True, blank=True, validators=NOT_NEGATIVE
    )
    duty_cycle_percent = models.FloatField(
        _("duty cycle, % on"), null=True, blank=True, validators=[MinValueValidator(1e-6), MaxValueValidator(100)]
    )
    duration_hours = models.FloatField(_("test duration"), validators=POSITIVE)
    readout_hours = models.JSONField(_("readout times"), default=list, blank=True)
    readout_window_hours = models.JSONField(_("readout window"), default=list, blank=True)
    early_failures_end_hours = models.FloatField(_("early failures end at"), null=True, blank=True, validators=POSITIVE)
    wear_out_start_hours = models.FloatField(_("wear-out starts at"), null=True, blank=True, validators=POSITIVE)
    determination_exposure_hours = models.FloatField(
        _("exposure to collect for determination"), null=True, blank=True, validators=POSITIVE
    )
    determination_months = models.PositiveSmallIntegerField(_("months to collect it in"), null=True, blank=True)

    parameters = models.JSONField(_("parameters"), blank=True)
    criteria = models.JSONField(_("criteria"), blank=True)
    criterion = models.CharField(
        _("criterion for the levels"),
        max_length=40,
        blank=True,
        help_text=_("The one that tests and qualifications use unless they name another."),
    )
    levels = models.JSONField(_("levels"), default=list, blank=True)

    lots_required = models.PositiveSmallIntegerField(
        _("lots required"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    specimens_per_lot = models.PositiveIntegerField(
        _("specimens of each lot"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    failures_allowed = models.PositiveIntegerField(_("failures allowed"), null=True, blank=True)

    initial_confidence = models.FloatField(_("confidence, initial"), choices=CONFIDENCES, default=0.6)
    maintenance_confidence = models.FloatField(
        _("confidence, maintenance"), choices=[(0.1, "10%"), *CONFIDENCES], default=0.6
    )
    extension_confidence = models.FloatField(_("confidence, extension"), choices=CONFIDENCES, default=0.9)
    acceptance = models.CharField(
        _("acceptance number"),
        max_length=12,
        blank=True,
        choices=[("by_exposure", _("grows with the exposure")), ("fixed", _("fixed"))],
        help_text=_("Left open, it is fixed for an isolated lot and grows for a series (V2)."),
    )
    collected_rate = models.CharField(
        _("collected rate"),
        max_length=12,
        default="observed",
        choices=[("observed", _("observed rate")), ("upper_bound", _("upper bound"))],
        help_text=_("What maintenance compares with the level (Q4)."),
    )
    exposure_rule = models.CharField(
        _("exposure of a failed specimen"),
        max_length=12,
        default="nominal",
        choices=[("nominal", _("nominal: the whole test")), ("conservative", _("conservative: while last good"))],
    )
    test_interval = models.CharField(
        _("a series is tested"),
        max_length=10,
        default="lot",
        choices=[("lot", _("every lot")), ("months", _("every so many months")), ("parts", _("every so many parts"))],
    )
    test_interval_size = models.PositiveIntegerField(_("months or parts between tests"), null=True, blank=True)
    lot_selection = models.CharField(
        _("initial qualification rests on"),
        max_length=12,
        default="selected",
        choices=[("selected", _("selected lots")), ("consecutive", _("consecutive lots"))],
    )
    min_lots = models.PositiveSmallIntegerField(
        _("lots needed, at least"), default=1, validators=[MinValueValidator(1)]
    )
    sampling = models.CharField(
        _("samples are sized"),
        max_length=10,
        default="plan",
        choices=[
            ("plan", _("by the level’s plan")),
            ("two_risks", _("by two risks")),
            ("fixed", _("by a fixed number")),
            ("aql", _("by AQL")),
        ],
    )
    sample_size = models.PositiveIntegerField(_("fixed sample size"), null=True, blank=True)
    aql_percent = models.FloatField("AQL, %", null=True, blank=True, choices=[(one, f"{one:g}") for one in aql.AQLS])
    inspection_level = models.CharField(
        _("inspection level"), max_length=3, default="II", choices=[(one, one) for one in aql.LEVELS]
    )
    discrimination = models.FloatField(
        _("two risks: level over good rate"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1.05), MaxValueValidator(1000)],
        help_text=_("The acceptance numbers then follow from P3, with 1 − confidence as the consumer’s risk."),
    )
    producer_risk = models.FloatField(
        _("two risks: producer’s risk"), default=0.1, validators=[MinValueValidator(0.001), MaxValueValidator(0.5)]
    )

    class Meta:
        verbose_name = _("specification")
        verbose_name_plural = _("specifications")
        ordering = ["component_type_id", "procedure", "-revision"]
        constraints = [
            models.UniqueConstraint(fields=["component_type", "procedure", "revision"], name="revision_unique"),
            models.CheckConstraint(condition=models.Q(duration_hours__gt=0), name="duration_positive"),
        ]

    def __str__(self) -> str:
        name = f"{self.component_type}, {self.procedure}" if self.procedure else self.component_type
        return gettext("%(type)s, revision %(number)s") % {"type": name, "number": self.revision}

    def get_absolute_url(self) -> str:
        return reverse("specification", args=[self.pk])

    @property
    def is_isolated(self) -> bool:
        return self.production == Production.ISOLATED

    @property
    def is_counted(self) -> bool:
        """T2."""
        return None not in (self.lots_required, self.specimens_per_lot, self.failures_allowed)

    @property
    def is_frozen(self) -> bool:
        """S8: whether a test was ever approved under it, even one that has been reopened and moved since."""
        reopened = self._meta.apps.get_model("lots", "LastApproval").objects.filter(specification=self)
        return self.tests.filter(stretches__approved_by__isnull=False).exists() or reopened.exists()

    @property
    def units(self) -> dict[str, str]:
        """Each parameter's unit, by name."""
        return {one["name"]: one["unit"] for one in self.parameters}

    @property
    def ladder(self) -> tuple[Criterion, ...]:
        return ladder_from_data(self.criteria)

    @property
    def criterion_names(self) -> list[str]:
        return [one["name"] for one in self.criteria]

    @property
    def conditions(self) -> str:
        return self.conditions_in(self.load_unit, self.duty_cycle_percent)

    @property
    def tolerance(self) -> Tolerance:
        above = (self.temperature_tolerance_c, self.load_tolerance, self.humidity_tolerance_percent)
        given = (self.temperature_tolerance_below_c, self.load_tolerance_below, self.humidity_tolerance_below_percent)
        below = (up if down is None else down for up, down in zip(above, given, strict=True))
        return Tolerance(*above, Stress(*below))

    @property
    def window(self) -> Window | None:
        """S9."""
        return Window(*self.readout_window_hours) if self.readout_window_hours else None

    @property
    def early_hours(self) -> float:
        """S9: how long before the duration a last readout may be taken."""
        return self.window.before_hours if self.window else 0.0

    def is_reached_by(self, hours: float, factor: float | None = 1.0) -> bool:
        """Q1, S9: whether so many hours on test have reached the duration."""
        return not is_short(hours, factor or 1, self.duration_hours, self.early_hours)

    @property
    def takes_compliance_tests(self) -> bool:
        return bool(self.levels) or self.is_counted

    @property
    def terms(self) -> Terms:
        return Terms(
            levels=tuple(Level(**level) for level in self.levels),
            duration_hours=self.duration_hours,
            initial_confidence=self.initial_confidence,
            maintenance_confidence=self.maintenance_confidence,
            extension_confidence=self.extension_confidence,
            by_exposure=self.acceptance == "by_exposure",
            collected_as_bound=self.collected_rate == "upper_bound",
            min_lots=self.min_lots,
            consecutive_lots=self.lot_selection == "consecutive",
            isolated=self.is_isolated,
        )

    def factor_for(self, conditions: Conditions) -> "AccelerationFactor | None":
        """Conditions that leave the humidity open can match several factors. The least that counts is taken then, or
        else the newest."""
        found = [
            factor for factor in self.factors.reverse() if not factor.superseded and self.alike(conditions, factor)
        ]
        return min((one for one in found if one.counts), key=lambda one: one.value, default=next(iter(found), None))

    def alike(self, one: Conditions, other: Conditions, tolerances: int = 1) -> bool:
        """Whether the one is at the other's conditions. With 0 they are the same, and with 2 they overlap."""
        judge = overlap if tolerances > 1 else is_at
        return judge(one.stress, other.stress, self.tolerance if tolerances else Tolerance(0, 0))


class FactorManager(RecordedManager["AccelerationFactor"]):
    def get_queryset(self) -> models.QuerySet["AccelerationFactor"]:
        successors = super().get_queryset().filter(supersedes=models.OuterRef("pk"))
        return super().get_queryset().annotate(superseded=models.Exists(successors))  # type: ignore[no-redef]


class AccelerationFactor(Conditions, AppendOnly):
    """It applies to every test run at its conditions (A2), until another supersedes it (K5).

    The manager sets `superseded`. A factor reached through a test needs no such mark: the services move the tests on.
    """

    superseded = False

    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="factors", verbose_name=_("specification")
    )
    value = models.FloatField(_("acceleration factor"), validators=POSITIVE)
    model = models.JSONField(_("model"), default=dict, blank=True)
    interval = models.JSONField(_("90% interval"), default=list, blank=True)
    standing = models.CharField(_("standing"), max_length=12, choices=Standing)
    reference = models.TextField(
        _("evidence or agreement"),
        max_length=10_000,
        blank=True,
        help_text=_("What verifies the factor, or where maker and user agreed on it."),
    )
    supersedes = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="successor", verbose_name=_("supersedes")
    )

    objects: ClassVar[FactorManager] = FactorManager()

    class Meta:
        verbose_name = _("acceleration factor")
        verbose_name_plural = _("acceleration factors")
        ordering = ["id"]
        constraints = [models.CheckConstraint(condition=models.Q(value__gt=0), name="factor_positive")]

    def __str__(self) -> str:
        standing = self.get_standing_display() if self.objection is None else Standing.INFORMATIVE.label
        return f"×{wording.rounded(self.value, 4)} ({standing})"

    @property
    def objection(self) -> Message | None:
        """A4: why it can only be informative."""
        nominal, ea_ev = self.specification, self.model.get("arrhenius", {}).get("ea_ev")
        return factor_objection(self.value, self.stress, nominal.stress, nominal.tolerance, ea_ev)

    @property
    def counts(self) -> bool:
        return self.standing != Standing.INFORMATIVE and not self.superseded and self.objection is None

    @property
    def conditions(self) -> str:
        return self.conditions_in(self.specification.load_unit, self.specification.duty_cycle_percent)
