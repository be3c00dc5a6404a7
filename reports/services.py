"""Issuing: the next number, the files and their hashes, in one transaction."""

from typing import Any

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.models import Role, User
from common.services.base import lock_installation, log, require_text, service
from common.services.files import keep_file
from lots.models import ComponentType, Stretch
from lots.services.locking import lock_type
from qualification.models import Family
from reports.content.document import Document
from reports.drafts import Signature, make_draft
from reports.models import IssuedReport, Kind
from reports.orders import Order
from reports.render.files import formats_of, render_file
from reports.standing import Stretches, stretch_figures


@service(Role.ENGINEER)
def issue_report(
    *, actor: User, order: Order, replaces: IssuedReport | None = None, reason: str = "", seen: str = ""
) -> IssuedReport:
    """With `seen`, a draft's fingerprint, nothing is issued unless the figures are still the same."""
    lock_installation()
    _lock(order)
    if replaces:
        _check_replacement(replaces, order, reason)
    draft = make_draft(order.for_user(actor))
    if seen and seen != draft.fingerprint:
        raise Conflict(_("The figures changed after this draft was made. Check the new draft, then issue."))
    if draft.obstacles:
        raise Refused(*draft.obstacles)
    sequence = (IssuedReport.objects.aggregate(last=Max("sequence"))["last"] or 0) + 1
    fields: dict[str, Any] = {"specification": order.specification, **draft.document.fields}
    fields["options"] = draft.order.options | fields.get("options", {})
    if order.kind == Kind.FAMILY:
        fields |= {"family": order.find(), "criterion": order.criterion}
    report = IssuedReport(
        sequence=sequence,
        number=f"R-{sequence:05}",
        kind=order.kind,
        language=order.language,
        subject=draft.document.subject,
        replaces=replaces,
        reason=reason if replaces else "",
        logo=draft.installation.logo,
        issued_by=actor,
        issued_at=timezone.now(),
        **fields,
    )
    report.evidence = _evidence(report, draft.document)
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


def _lock(order: Order) -> None:
    """Every type whose evidence the document reads."""
    subject = order.find()
    if isinstance(subject, Family):
        family = Family.objects.select_for_update().get(pk=subject.pk)
        types = set(family.memberships.values_list("component_type", flat=True))
    elif isinstance(subject, ComponentType):
        types = {subject.pk}
    else:
        types = {getattr(subject, "specification", subject).component_type_id}
    for pk in sorted(types):
        lock_type(pk)


def _evidence(report: IssuedReport, document: Document) -> Stretches:
    """A stretch that is not under the report's own revision and criterion names those that it was judged by."""
    stretches = Stretch.objects.filter(pk__in=list(document.rested_on)).select_related("test__specification")
    found: Stretches = {}
    for stretch in stretches:
        under = stretch.test.specification
        asked = report.criterion if report.criterion in under.criterion_names else under.criterion
        criterion = document.criteria.get(under.pk, asked)
        own = under.pk == report.specification_id and criterion == report.criterion
        found[str(stretch.pk)] = {"versions": stretch.versions}
        found[str(stretch.pk)] |= {} if own else {"specification": under.pk, "criterion": criterion}
    report.evidence = found
    return {key: figures | found[key] for key, figures in stretch_figures(report).items()}


def same_series(order: Order) -> QuerySet[IssuedReport]:
    """The reports that this one could replace. A test may have been moved to another procedure since its report."""
    reports, specification = IssuedReport.objects.filter(kind=order.kind), order.specification
    if specification is None:
        return reports.filter(
            **{"family" if order.kind == Kind.FAMILY else "specification__component_type": order.subject}
        )
    reports = reports.filter(specification__component_type=specification.component_type_id)
    return reports if order.kind == Kind.TEST else reports.filter(specification__procedure=specification.procedure)


def _check_replacement(replaces: IssuedReport, order: Order, reason: str) -> None:
    require_text(reason, "reason", _("Say why the earlier report is replaced (R7)."))
    if not same_series(order).filter(pk=replaces.pk).exists():
        text = _("A report replaces one of the same kind, on the same type and procedure, or on the same family.")
        raise Refused(text, field="replaces")
    if newer := IssuedReport.objects.filter(replaces=replaces).first():
        raise Refused(_("That report was already replaced by %(number)s.") % {"number": newer}, field="replaces")
