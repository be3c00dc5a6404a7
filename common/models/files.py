from typing import ClassVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.models.audit import AppendOnly
from common.models.recorded import RecordedManager
from common.models.users import User


class WithoutContent(RecordedManager["StoredFile"]):
    def get_queryset(self) -> models.QuerySet["StoredFile"]:
        return super().get_queryset().defer("content")


class StoredFile(AppendOnly):
    name = models.CharField(_("name"), max_length=255)
    size = models.PositiveBigIntegerField(_("size"))
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    stored_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    stored_at = models.DateTimeField(_("when"), default=timezone.now)
    content = models.BinaryField()

    objects: ClassVar[WithoutContent] = WithoutContent()

    class Meta:
        verbose_name = _("file")
        verbose_name_plural = _("files")
        base_manager_name = "objects"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("file", args=[self.pk])

    def read(self) -> bytes:
        return bytes(self.content)
