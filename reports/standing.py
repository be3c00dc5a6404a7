"""What has become of an issued report, and whether a PDF is one."""

import re
from dataclasses import dataclass, field
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from common.hashing import sha256
from qualification.dossiers import load_dossier, load_pieces
from qualification.labels import REASONS
from qualification.models import Qualification
from qualification.progress import LOT_IN_DOUBT
from relstats import outlook
from relstats.evidence import Outcome
from relstats.qualification import lot_in_doubt, status_on
from reports.models import IssuedReport
from reports.render.pdf import MARK


def current_evidence(report: IssuedReport) -> dict[str, dict[str, Any]]:
    """Each stretch of the report's revision as it stands now, under the report's criterion."""
    if not report.criterion:
        return {}
    subject = Qualification(specification=report.specification, criterion=report.criterion, parameter=report.parameter)
    return {
        str(piece.evidence.key): {
            "test": piece.test,
            "fingerprint": piece.signature,
            "failures": piece.evidence.failures,
            "exposure": piece.evidence.exposure_hours,
        }
        for piece in load_pieces([subject])[0]
    }


def corrections(report: IssuedReport) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Q12: the old and new figures of each test that was reopened or corrected after the report."""
    now = current_evidence(report)
    return [(then, now[key]) for key, then in report.evidence.items() if then["fingerprint"] != now[key]["fingerprint"]]


@dataclass
class Finding:
    """`result` is issued, replaced, withdrawn, suspended, expired, review, altered, draft or unknown."""

    result: str
    sentences: list[str] = field(default_factory=list)
    report: IssuedReport | None = None
    replaced_by: IssuedReport | None = None

    @property
    def label(self) -> str:
        return {
            "issued": _("issued here"),
            "replaced": _("replaced"),
            "withdrawn": _("withdrawn"),
            "suspended": _("suspended"),
            "expired": _("expired"),
            "review": _("needs review"),
            "altered": _("altered"),
            "draft": _("draft"),
            "unknown": _("not issued here"),
        }[self.result]


def standing_of(report: IssuedReport) -> Finding:
    values = {"number": report, "date": wording.day(timezone.localdate(report.issued_at)), "signer": report.issued_by}
    remarks = _of_certificate(report)
    if newer := IssuedReport.objects.filter(replaces=report).first():
        text = _("It was replaced by %(number)s. Reason: %(reason)s") % {"number": newer, "reason": newer.reason}
        remarks.insert(0, ("replaced", text))
    if corrections(report):
        remarks.append(("review", _("A test that it rested on was reopened or corrected afterwards (Q12).")))
    issued = _("%(number)s was issued here on %(date)s by %(signer)s.") % values
    return Finding(
        remarks[0][0] if remarks else "issued", [issued, *(text for _result, text in remarks)], report, newer
    )


def _of_certificate(report: IssuedReport) -> list[tuple[str, str]]:
    decision, today = report.decision, timezone.localdate()
    if decision is None:
        return []
    dossier = load_dossier(decision.qualification)
    ends = [(d.on, d.withdrawn_for) for d in dossier.decisions if d.pk > decision.pk and d.outcome == Outcome.WITHDRAWN]
    periods = outlook.periods(dossier.case, today)
    ends += [(p.last + outlook.DAY, p.lapsed) for p in periods if p.lapsed and p.last and p.last >= decision.on]
    if ends:
        day, why = min(ends)
        text = _("The qualification was withdrawn on %(date)s, because %(why)s.")
        return [("withdrawn", text % {"date": wording.day(day), "why": REASONS[why]})]
    if status_on(dossier.case, today).due:
        return [("suspended", _("A withdrawal is due, so the qualification is suspended (Q4)."))]
    if lot_in_doubt(dossier.case, today):
        return [("review", wording.translate(LOT_IN_DOUBT))]
    if decision.valid_until and decision.valid_until < today:
        return [("expired", _("Its period has ended. The qualification goes on under a later decision."))]
    return []


def check_pdf(content: bytes) -> Finding:
    if report := IssuedReport.objects.filter(pdf__sha256=sha256(content)).first():
        return standing_of(report)
    mark = re.search(MARK.encode() + rb"(draft|R-\d{1,10})", content)
    if mark and mark[1] == b"draft":
        return Finding("draft", [_("This is a draft. It was never issued.")])
    if mark and (report := IssuedReport.objects.filter(number=mark[1].decode()).first()):
        text = _("This file says that it is %(number)s, but it differs from the one issued here. Do not rely on it.")
        return Finding("altered", [text % {"number": report}], report)
    return Finding(
        "unknown", [_("No report issued here is this file. It comes from elsewhere, or it was printed or saved anew.")]
    )
