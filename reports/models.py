from typing import cast

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from common.hashing import digest
from common.models import AppendOnly, Recorded, StoredFile, User
from lots.models import EnduranceTest, Lot, Specification
from qualification.models import Decision, Family

FORMATS = ("pdf", "xlsx", "json", "html")


class Kind(models.TextChoices):
    TEST = "test", _("Test report")
    DATA = "data", _("Reliability data report")
    CERTIFICATE = "certificate", _("Qualification certificate")
    CLAUSE = "clause", _("Reliability clause")
    PROGRAMME = "programme", _("Programme report")
    FAMILY = "family", _("Family data report")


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
    specification = models.ForeignKey(
        Specification, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("specification")
    )
    family = models.ForeignKey(
        Family, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("family")
    )
    options = models.JSONField(default=dict, blank=True)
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


class Specimen(Recorded):
    """A specimen that has attachments. Its serial number follows corrections, which an attachment's row cannot.

    It is emptied when the specimen was taken off the list, and another is given its number.
    """

    test = models.ForeignKey(EnduranceTest, models.PROTECT, related_name="+")
    serial = models.CharField(_("specimen"), max_length=100, blank=True)

    def __str__(self) -> str:
        return self.serial


class Attachment(AppendOnly):
    """A photograph or document on a lot, a test, or one specimen of a test.

    `picture` is a photograph drawn anew, upright and smaller; only that reaches a page or a report.
    """

    lot = models.ForeignKey(Lot, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("lot"))
    test = models.ForeignKey(EnduranceTest, models.PROTECT, null=True, blank=True, related_name="+")
    specimen = models.ForeignKey(Specimen, models.PROTECT, null=True, blank=True, related_name="+")
    file = _file()
    picture = _file(null=True)
    caption = models.CharField(_("caption"), max_length=300, blank=True)
    attached_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    attached_at = models.DateTimeField(_("when"), default=timezone.now)

    class Meta:
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(lot=None, test__isnull=False)
                | models.Q(lot__isnull=False, test=None, specimen=None),
                name="attachment_has_one_owner",
            )
        ]

    def __str__(self) -> str:
        return self.caption or self.file.name

    @property
    def owner(self) -> EnduranceTest | Lot:
        return cast(EnduranceTest | Lot, self.test or self.lot)

    @property
    def serial(self) -> str:
        return self.specimen.serial if self.specimen else ""


class Withdrawal(AppendOnly):
    attachment = models.OneToOneField(Attachment, models.PROTECT, related_name="withdrawal")
    reason = models.TextField(_("reason"))
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("who"))
    withdrawn_at = models.DateTimeField(_("when"), default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.attachment)
