"""What an engineer signs after a failure in a procedure that is judged by count (T3)."""

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import AppendOnly, User
from lots.models import EnduranceTest, Specification


class Signed(AppendOnly):
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("signed by"))
    recorded_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        abstract = True


class Retractable(Signed):
    specification = models.ForeignKey(
        Specification, models.PROTECT, related_name="%(class)ss", verbose_name=_("specification")
    )

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse("verdict", args=[self.specification_id])

    @property
    def retracted(self) -> "Retraction | None":
        return getattr(self, "retraction", None)


class Attempt(Retractable):
    """The record that opens a new attempt. `closes` lists the tests that stay with the attempts before it."""

    on = models.DateField(_("corrective action taken on"))
    cause = models.TextField(_("cause of the failure"), max_length=10_000)
    corrective_action = models.TextField(_("corrective action"), max_length=10_000)
    closes = models.JSONField(default=list, editable=False)

    class Meta:
        verbose_name = _("new attempt")
        verbose_name_plural = _("new attempts")
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.specification}, {self.on}"


class Discount(Retractable):
    """Handling damage: one specimen, or so many failures of a test that has only counts. It holds only while the test
    has that failure at `found_hours`, so that it cannot come to cover another."""

    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="discounts", verbose_name=_("test"))
    serial = models.CharField(_("specimen"), max_length=100, blank=True)
    count = models.PositiveIntegerField(_("failures"), default=1)
    found_hours = models.FloatField(_("found failed"))
    analysis = models.CharField(_("reference of the failure analysis"), max_length=300)
    reason = models.TextField(_("reason"), max_length=10_000)

    class Meta:
        verbose_name = _("discounted failure")
        verbose_name_plural = _("discounted failures")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(condition=Q(count=1) | Q(serial="", count__gt=1), name="discount_counts_failures")
        ]

    def __str__(self) -> str:
        return f"T-{self.test_id}: {self.serial or self.count}"


class Retraction(Signed):
    """Takes an attempt or a discount back. Both stay printed."""

    attempt = models.OneToOneField(Attempt, models.PROTECT, null=True, blank=True, related_name="retraction")
    discount = models.OneToOneField(Discount, models.PROTECT, null=True, blank=True, related_name="retraction")
    reason = models.TextField(_("reason"), max_length=10_000)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(attempt=None, discount__isnull=False) | Q(discount=None, attempt__isnull=False),
                name="retraction_of_one_record",
            )
        ]

    def __str__(self) -> str:
        return str(self.attempt or self.discount)
