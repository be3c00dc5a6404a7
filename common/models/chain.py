from django.db import models

from common.chain.links import seal_of
from common.models.audit import AppendOnly


class Link(AppendOnly):
    """What one service changed, its audit events included. The ids count from 1 without a gap.

    `changes` is JSON, kept as text so that its bytes are the same in every database.
    """

    previous = models.CharField(max_length=64, blank=True)
    changes = models.TextField()

    def __str__(self) -> str:
        return f"{self.pk}:{self.seal}"

    def content_hash(self) -> str:
        return seal_of(self.pk, self.previous, self.changes)


class WaitingLink(models.Model):
    """On PostgreSQL, a service's changes between its commit and their link."""

    changes = models.TextField()

    def __str__(self) -> str:
        return str(self.pk)
