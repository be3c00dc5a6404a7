from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.hashing import digest
from common.models import AppendOnly, StoredFile, User
from lots.models import EnduranceTest, Specification
from qualification.models import Decision

FORMATS = ("pdf", "xlsx", "json", "html")


class Kind(models.TextChoices):
    TEST = "test", _("Test report")
    DATA = "data", _("Reliability data report")
    CERTIFICATE = "certificate", _("Qualification certificate")
    CLAUSE = "clause", _("Reliability clause")


def _file(null: bool = False) -> "models.ForeignKey[StoredFile, StoredFile]":
    return models.ForeignKey(StoredFile, models.PROTECT, null=null, blank=null, related_name="+")


class IssuedReport(AppendOnly):
    """Its files are stored, never rendered again (R7); the JSON file holds its content.

    `evidence` has, by stretch, the fingerprint, versions and figures that the report rested on.
    """

    sequence = models.PositiveIntegerField(unique=True)
    number = models.CharField(_("number"), max_length=20, unique=True)
    kind = models.CharField(_("document"), max_length=12, choices=Kind)
    language = models.CharField(_("language"), max_length=5)
    subject = models.TextField(_("subject"))
    specification = models.ForeignKey(Specification, models.PROTECT, related_name="+", verbose_name=_("specification"))
    test = models.ForeignKey(EnduranceTest, models.PROTECT, null=True, blank=True, related_name="+")
    decision = models.ForeignKey(Decision, models.PROTECT, null=True, blank=True, related_name="+")
    criterion = models.CharField(_("criterion"), max_length=40, blank=True)
    parameter = models.CharField(_("parameter"), max_length=40, blank=True)
    since = models.DateField(null=True, blank=True)
    until = models.DateField(null=True, blank=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replaced_by", verbose_name=_("replaces")
    )
    reason = models.TextField(_("reason"), blank=True)
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("signed by"))
    issued_at = models.DateTimeField(_("issued"))
    evidence = models.JSONField(default=dict)
    evidence_sha256 = models.CharField(max_length=64)
    pdf = _file()
    xlsx = _file(null=True)
    json = _file()
    html = _file()
    logo = _file(null=True)

    class Meta:
        verbose_name = _("issued report")
        verbose_name_plural = _("issued reports")
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def files(self) -> dict[str, StoredFile]:
        return {name: file for name in FORMATS if (file := getattr(self, name))}

    def evidence_hash(self) -> str:
        return digest([self.evidence, self.decision.sha256 if self.decision else None])
