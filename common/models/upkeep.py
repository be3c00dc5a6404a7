from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Upkeep(models.Model):
    """One backup or verification of this database. It is a log and no record: it is neither chained nor backed up."""

    class Kind(models.TextChoices):
        BACKUP = "backup", _("Backup")
        VERIFICATION = "verification", _("Verification")

    class Outcome(models.TextChoices):
        UNFINISHED = "unfinished"
        GOOD = "good"
        FAILED = "failed"
        # The archive was written, but did not pass its trial restore.
        UNPROVEN = "unproven"

    kind = models.CharField(max_length=20, choices=Kind)
    outcome = models.CharField(max_length=20, choices=Outcome, default=Outcome.UNFINISHED)
    scheduled = models.BooleanField(default=False)
    started_at = models.DateTimeField(default=timezone.now)
    file = models.TextField(blank=True)
    size_bytes = models.BigIntegerField(null=True)
    head = models.TextField(blank=True)
    problem = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    @property
    def good(self) -> bool:
        return self.outcome == self.Outcome.GOOD
