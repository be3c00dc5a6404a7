"""Issuing: the next number, the files and their hashes, in one transaction."""

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.models import Role, User
from common.services.base import lock_installation, log, require_text, service
from common.services.files import keep_file
from lots.models import Stretch
from lots.services.locking import lock_specification
from reports.drafts import Order, Signature, make_draft
from reports.models import IssuedReport
from reports.render.files import formats_of, render_file
from reports.standing import current_evidence


@service(Role.ENGINEER)
def issue_report(
    *, actor: User, order: Order, replaces: IssuedReport | None = None, reason: str = "", seen: str = ""
) -> IssuedReport:
    """With `seen`, a draft's fingerprint, nothing is issued unless the figures are still the same."""
    lock_installation()
    specification = lock_specification(order.specification)
    if replaces:
        _check_replacement(replaces, order, specification.component_type_id, reason)
    draft = make_draft(order)
    if seen and seen != draft.fingerprint:
        raise Conflict(_("The figures changed after this draft was made. Check the new draft, then issue."))
    if draft.obstacles:
        raise Refused(*draft.obstacles)
    sequence = (IssuedReport.objects.aggregate(last=Max("sequence"))["last"] or 0) + 1
    report = IssuedReport(
        sequence=sequence,
        number=f"R-{sequence:05}",
        kind=order.kind,
        language=order.language,
        subject=draft.document.subject,
        specification=specification,
        replaces=replaces,
        reason=reason if replaces else "",
        logo=draft.installation.logo,
        issued_by=actor,
        issued_at=timezone.now(),
        **draft.document.fields,
    )
    now = current_evidence(report)
    versions = dict(Stretch.objects.filter(pk__in=list(draft.document.rested_on)).values_list("pk", "versions"))
    report.evidence = {key: now[key] | {"versions": versions[int(key)]} for key in draft.document.rested_on}
    report.evidence_sha256 = report.evidence_hash()
    content = draft.content(
        Signature(report.number, actor, report.issued_at, report.evidence_sha256, replaces, report.reason)
    )
    for name in formats_of(order.kind):
        setattr(report, name, keep_file(actor, f"{report}.{name}", render_file(draft, content, name, report.issued_at)))
    report.save()
    after = {"kind": report.kind, "subject": report.subject} | {
        name.upper(): f.sha256 for name, f in report.files.items()
    }
    log(actor, gettext_noop("Report issued"), report, after=after, reason=report.reason)
    if replaces:
        log(
            actor,
            gettext_noop("Report replaced"),
            replaces,
            after={gettext_noop("replaced by"): report.number},
            reason=reason,
        )
    return report


def _check_replacement(replaces: IssuedReport, order: Order, component_type: int, reason: str) -> None:
    require_text(reason, "reason", _("Say why the earlier report is replaced (R7)."))
    if (replaces.kind, replaces.specification.component_type_id) != (order.kind, component_type):
        raise Refused(_("A report replaces one of the same kind, on the same type."), field="replaces")
    if newer := IssuedReport.objects.filter(replaces=replaces).first():
        raise Refused(_("That report was already replaced by %(number)s.") % {"number": newer}, field="replaces")
