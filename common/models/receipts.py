from django.db import models
from django.utils import timezone


class Receipt(models.Model):
    """The answer that a writing request got, so that its repetition gets the same and writes nothing."""

    key = models.CharField(max_length=64, unique=True)
    request_hash = models.CharField(max_length=64)
    answer = models.JSONField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.key
