"""What was worked out for the home page and the register. It is no record: backups leave it out."""

from datetime import date

from django.db import models

from lots.models import ComponentType


class StoredOverview(models.Model):
    """A type's rows hold from `since` through `until`, while the type has this stamp and Lotbook these rules."""

    component_type = models.OneToOneField(ComponentType, models.PROTECT, primary_key=True, related_name="overview")
    stamp = models.BigIntegerField()
    rules = models.CharField(max_length=16)
    since = models.DateField()
    until = models.DateField()

    def __str__(self) -> str:
        return str(self.component_type)


class StoredRow(models.Model):
    """`content` holds the whole row. The other columns are there to choose, count and sort by."""

    overview = models.ForeignKey(StoredOverview, models.PROTECT, related_name="+")
    first_day = models.DateField()
    last_day = models.DateField()
    content = models.TextField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.overview}, {self.first_day} – {self.last_day}"


class StoredStanding(StoredRow):
    state = models.CharField(max_length=20)

    class Meta:
        indexes = [models.Index(fields=["state", "last_day", "first_day", "overview"], name="stored_standing_days")]


class StoredTask(StoredRow):
    """Without `due_on`, it is due on whichever day it is shown. From `known_from` until `first_day` it lies ahead."""

    kind = models.CharField(max_length=20)
    rank = models.PositiveSmallIntegerField()
    due_on = models.DateField(null=True)
    known_from = models.DateField(default=date.min)

    class Meta:
        indexes = [
            models.Index(
                fields=["rank", "due_on", "overview", "last_day", "first_day", "kind"], name="stored_task_order"
            )
        ]
