from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models import AppendOnly, User
from lots.models.endurance import EnduranceTest
from lots.models.specifications import Specification


class Disclosure(AppendOnly):
    """K8: a correction that documents must tell. `specification` is the revision that the test was under before it.

    `lost` counts, by criterion, the failures that it took away. `changes` lists the limits, plans, purpose or
    conditions that it changed once there were results, each as its label in English, the old and the new value.
    Unless `public`, only the test's own report tells it. One on a whole revision names no test.
    `from_verdict` is how many failures it took from a verdict by count (T4), whatever the criterion is called later.
    """

    specification = models.ForeignKey(Specification, models.PROTECT, related_name="disclosures")
    test = models.ForeignKey(EnduranceTest, models.PROTECT, null=True, blank=True, related_name="disclosures")
    action = models.CharField(_("what"), max_length=100)
    lost = models.JSONField(default=dict, blank=True)
    changes = models.JSONField(default=list, blank=True)
    from_verdict = models.PositiveIntegerField(default=0)
    public = models.BooleanField(default=False)
    reason = models.TextField(_("reason"))
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    recorded_at = models.DateTimeField(_("when"), default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.action
