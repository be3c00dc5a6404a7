"""From an order for a document to its finished content."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from common import blocks, wording
from common.hashing import digest, plain
from common.models import Installation, User
from reports.content.certificate import certificate
from reports.content.clause import reliability_clause
from reports.content.data import data_report
from reports.content.document import Document
from reports.content.endurance import endurance_report
from reports.content.family import family_report
from reports.content.photographs import add_photographs, chosen_photographs
from reports.content.programme import programme_report
from reports.content.use import use_of_order
from reports.models import IssuedReport, Kind
from reports.orders import SUBJECTS, Order

__all__ = ["FORMAT_VERSION", "SUBJECTS", "Draft", "Order", "Signature", "make_draft"]

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Signature:
    number: str
    signer: User
    at: datetime
    evidence_sha256: str
    replaces: IssuedReport | None = None
    reason: str = ""


@dataclass(frozen=True)
class Draft:
    order: Order
    document: Document
    installation: Installation

    @property
    def obstacles(self) -> list[str]:
        """In the user's language, which need not be the document's."""
        found = list(map(wording.translate, self.document.obstacles))
        if not self.installation.issuer_name:
            found.append(_("An administrator must enter the issuer’s name in the settings."))
        if settings.SIGNING_CERTIFICATE and (obstacle := settings.SIGNING_CERTIFICATE.obstacle):
            found.append(obstacle)
        return found

    @property
    def fingerprint(self) -> str:
        return digest([self.document.figures, self.document.rested_on])

    @property
    def logo(self) -> bytes:
        return self.installation.logo.read() if self.installation.logo else b""

    def content(self, signature: Signature | None = None) -> dict[str, Any]:
        """What every format renders. Without a signature it is marked as a draft."""
        with self.order.wording():
            number = signature.number if signature else _("DRAFT")
            content = {
                "format": FORMAT_VERSION,
                "kind": self.order.kind,
                "language": self.order.language,
                "draft": signature is None,
                "number": number,
                "title": self.document.title,
                "subject": self.document.subject,
                "issuer": {"name": self.installation.issuer_name, "address": self.installation.issuer_address},
                "blocks": [*_front(signature), *self.document.blocks, *self._signing(signature)],
                "figures": self.document.figures,
                "evidence_sha256": signature and signature.evidence_sha256,
                "page_label": _("page {x} of {y}"),
                "end": _("End of the document") + (f" {number}" if signature else ""),
            }
        return dict(plain(content))

    def _signing(self, signature: Signature | None) -> list[blocks.Block]:
        if self.order.kind != Kind.CERTIFICATE:
            return []
        labels, values = (_("Name"), _("Role"), _("Date"), _("Signature")), ["", "", "", ""]
        if signature:
            day = wording.day(timezone.localdate(signature.at))
            values = [str(signature.signer), signature.signer.get_role_display(), day, ""]
        return [blocks.signature(zip(labels, values, strict=True))]


def _front(signature: Signature | None) -> list[blocks.Block]:
    found = [blocks.text(_("Simulated data. This document describes no real component."), "warning")] * settings.DEMO
    if signature is None:
        return [
            *found,
            blocks.text(
                _("Draft of %(date)s: not issued, not signed.") % {"date": wording.day(timezone.localdate())}, "small"
            ),
        ]
    values = {"date": wording.day(timezone.localdate(signature.at)), "signer": signature.signer}
    found.append(blocks.text(_("Issued on %(date)s and signed by %(signer)s.") % values))
    if signature.replaces:
        text = _("This document replaces %(number)s. Reason: %(reason)s")
        found.append(blocks.text(text % {"number": signature.replaces, "reason": signature.reason}, "warning"))
    return found


def make_draft(order: Order) -> Draft:
    subject, order = order.find(), order.completed()
    chosen = chosen_photographs(subject, order.photographs) if order.photographs else []
    with order.wording():
        document = _document(subject, order)
        add_photographs(document, chosen)
    return Draft(order, document, Installation.current())


def _document(subject: Any, order: Order) -> Document:
    if order.kind == Kind.DATA:
        asked = (order.since, order.until, order.criterion, order.annexes, order.tolerance_percent)
        return data_report(subject, *asked, use_of_order(order), order.forecast_inputs)
    if order.kind == Kind.FAMILY:
        return family_report(subject, order)
    builders: dict[str, Callable[[Any], Document]] = {
        Kind.TEST: endurance_report,
        Kind.CERTIFICATE: certificate,
        Kind.CLAUSE: reliability_clause,
        Kind.PROGRAMME: programme_report,
    }
    return builders[order.kind](subject)
