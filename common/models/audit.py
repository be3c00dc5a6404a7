from datetime import datetime
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.hashing import digest
from common.models.recorded import Recorded
from common.models.users import User


class AppendOnly(Recorded):
    """Evidence: rows are added, and never changed or removed.

    Triggers enforce that, and `seal` shows a change that was made behind them.
    """

    seal = models.CharField(max_length=64, editable=False, blank=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.seal = self.content_hash()
        super().save(*args, **kwargs)

    def sealed_value(self, name: str) -> Any:
        value = getattr(self, name)
        return value.timestamp() if isinstance(value, datetime) else value

    def content_hash(self) -> str:
        """Empty values are left out, so that a field added later breaks no seal."""
        names = (field.attname for field in self._meta.concrete_fields if field.name not in ("id", "seal", "content"))
        return digest({name: value for name in names if (value := self.sealed_value(name))})


class AuditEvent(AppendOnly):
    """`action` is kept in English and translated for display."""

    at = models.DateTimeField(_("when"), default=timezone.now, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    action = models.CharField(_("what"), max_length=100)
    object_type = models.CharField(_("kind of object"), max_length=60)
    object_id = models.BigIntegerField(_("object number"))
    object_label = models.TextField(_("object"))
    before = models.JSONField(_("before"), default=dict)
    after = models.JSONField(_("after"), default=dict)
    reason = models.TextField(_("reason"), blank=True)

    class Meta:
        verbose_name = _("audit event")
        verbose_name_plural = _("audit events")
        ordering = ["-id"]
        indexes = [models.Index(fields=["object_type", "object_id"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.object_label}"
