from django.db import models
from django.utils import timezone

from common.models import Recorded, User


class CalendarFeed(Recorded):
    """An address that gives its user's due work and nothing else. Only the hash of its key is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True)
    # That of the page on which it was made: a user who has chosen none has only their browser's.
    language = models.CharField(max_length=10)
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["user"], condition=models.Q(revoked_at=None), name="one_feed_a_user")
        ]

    def __str__(self) -> str:
        return str(self.user)
