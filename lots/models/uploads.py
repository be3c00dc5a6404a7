from collections.abc import Mapping, Sequence

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.models import Recorded, StoredFile
from lots.models.endurance import EnduranceTest


class Upload(Recorded):
    """A file on its way in: readings for a test or, without one, a summary sheet of earlier tests."""

    test = models.ForeignKey(EnduranceTest, models.PROTECT, null=True, blank=True, related_name="uploads")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name=_("file"))
    options = models.JSONField(_("how it was read"), default=dict, blank=True)
    accepted_at = models.DateTimeField(_("accepted"), null=True, blank=True)

    class Meta:
        verbose_name = _("upload")
        verbose_name_plural = _("uploads")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.file.name

    def get_absolute_url(self) -> str:
        """Files that were uploaded together are previewed together."""
        return preview_url(self.options.get("uploads") or [self.pk], of_readings=bool(self.test_id))


def preview_url(uploads: Sequence[int], of_readings: bool = True, fields: Mapping[str, str] | None = None) -> str:
    query = {"with": uploads[1:], **(fields or {})}
    return reverse("upload" if of_readings else "history-upload", args=uploads[:1], query=query)


class SavedMapping(Recorded):
    """How the files of one instrument or sheet are read."""

    name = models.CharField(_("name"), max_length=100, unique=True)
    options = models.JSONField(_("how it was read"), default=dict, blank=True)

    class Meta:
        verbose_name = _("saved mapping")
        verbose_name_plural = _("saved mappings")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
