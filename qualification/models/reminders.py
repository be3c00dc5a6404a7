from django.db import models

from common.models import User


class Reminder(models.Model):
    """A digest that was mailed, so that a second run on the same day sends nothing."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    on = models.DateField()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["user", "on"], name="one_reminder_a_day")]

    def __str__(self) -> str:
        return f"{self.user}, {self.on}"
