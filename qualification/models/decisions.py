from typing import Any
from urllib.parse import urlencode

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.hashing import digest
from common.models import AppendOnly, User
from lots.describe import criterion_label
from lots.models import Lot, Specification
from qualification.labels import KINDS, OUTCOMES, REASONS, as_choices
from relstats.evidence import Outcome, Reason, Record
from relstats.qualification import LATE_AFTER


class Qualification(AppendOnly):
    """What is qualified. It is stored with its first decision; its state is always derived."""

    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="qualifications", verbose_name=_("specification")
    )
    criterion = models.CharField(_("criterion"), max_length=40)
    parameter = models.CharField(_("parameter"), max_length=40, blank=True)
    lot = models.ForeignKey(Lot, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("lot"))

    class Meta:
        verbose_name = _("qualification")
        verbose_name_plural = _("qualifications")
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["specification", "criterion", "parameter"], condition=Q(lot=None), name="series_qualified_once"
            ),
            models.UniqueConstraint(
                fields=["specification", "criterion", "parameter", "lot"], name="lot_qualified_once"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.specification}: {self.scope}"

    def get_absolute_url(self) -> str:
        return reverse("qualification", args=[self.pk])

    @property
    def scope(self) -> str:
        lot = gettext("lot %(number)s") % {"number": self.lot} if self.lot_id else ""
        return ", ".join(filter(None, (criterion_label(self.criterion), self.parameter, lot)))

    @property
    def decide_url(self) -> str:
        query = {"criterion": self.criterion, "parameter": self.parameter, "lot": self.lot_id or ""}
        return f"{reverse('decide', args=[self.specification_id])}?{urlencode(query)}"


class Decision(AppendOnly):
    """`basis` holds the terms and every test as they stood, and `figures` what the rules made of them.

    `used` lists the stretches that the decision used up (Q6). `rested_on` has the fingerprint of each
    stretch that entered a figure, so that a later correction shows (Q12). `edition` is that of the rules, and empty
    for the first; `closes` says whether a refusal closed the run (Q2).
    """

    qualification = models.ForeignKey(
        Qualification, models.PROTECT, related_name="decisions", verbose_name=_("qualification")
    )
    kind = models.CharField(_("decision"), max_length=12, choices=as_choices(KINDS))
    on = models.DateField(_("dated"))
    outcome = models.CharField(_("outcome"), max_length=12, choices=as_choices(OUTCOMES))
    withdrawn_for = models.CharField(_("withdrawn because"), max_length=20, choices=as_choices(REASONS), blank=True)
    rate_per_hour = models.FloatField(_("level"), null=True, blank=True)
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    corrective_action = models.TextField(_("corrective action"), blank=True)
    late_reason = models.TextField(_("why it is entered late"), blank=True)
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("signed by"))
    signer_name = models.CharField(_("signed by"), max_length=150)
    recorded_at = models.DateTimeField(_("entered"), default=timezone.now)
    is_late = models.BooleanField(_("entered late"), default=False)
    edition = models.PositiveSmallIntegerField(null=True, blank=True)
    closes = models.BooleanField(default=False)
    basis = models.JSONField()
    figures = models.JSONField()
    used = models.JSONField(default=list)
    rested_on = models.JSONField(default=dict)
    sha256 = models.CharField("SHA-256", max_length=64)

    class Meta:
        verbose_name = _("decision")
        verbose_name_plural = _("decisions")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(outcome__in=[str(one) for one in Outcome if one.is_recorded]), name="outcome_is_recorded"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_outcome_display()}, {wording.day(self.on)}"

    def get_absolute_url(self) -> str:
        return reverse("decision", args=[self.pk])

    @property
    def record(self) -> Record:
        reason = Reason(self.withdrawn_for) if self.withdrawn_for else None
        used = frozenset(self.used)
        return Record(self.on, Outcome(self.outcome), self.rate_per_hour, reason, used, self.closes, self.edition or 1)

    @property
    def annulled(self) -> bool:
        return hasattr(self, "annulment")

    @property
    def would_be_late(self) -> bool:
        return timezone.localdate() - self.on > LATE_AFTER

    def evidence_hash(self) -> str:
        """Over the evidence and the result: all that a preview shows."""
        return self._hash(_JUDGED)

    def signed_hash(self) -> str:
        return self._hash(_JUDGED + _SIGNED)

    def _hash(self, names: tuple[str, ...]) -> str:
        values: dict[str, Any] = {name: getattr(self, name) for name in names}
        return digest(values | ({"edition": self.edition, "closes": self.closes} if self.edition else {}))


_JUDGED = ("kind", "on", "outcome", "withdrawn_for", "rate_per_hour", "valid_until", "basis", "figures", "used")
_SIGNED = ("rested_on", "qualification_id", "reason", "corrective_action", "late_reason", "is_late", "signer_name")


class Annulment(AppendOnly):
    """K6: the decision stays on record, and the state is as if it had never been made."""

    decision = models.OneToOneField(Decision, models.PROTECT, related_name="annulment")
    reason = models.TextField(_("reason"))
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("signed by"))
    signer_name = models.CharField(_("signed by"), max_length=150)
    recorded_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.decision)


class Review(AppendOnly):
    """Q12: an engineer has looked at corrected tests. `seen` has their fingerprints by stretch."""

    qualification = models.ForeignKey(Qualification, models.PROTECT, related_name="reviews")
    conclusion = models.TextField(_("conclusion"))
    seen = models.JSONField()
    reviewed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    reviewed_at = models.DateTimeField(_("when"), default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.conclusion[:80]
