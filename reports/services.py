"""Issuing: gather and render from a snapshot, then lock, check that nothing has changed, and store.

The files print the next number, but only storing takes it, so a rendering that fails or is thrown away leaves no gap.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.database import consistent_reading
from common.errors import Conflict, Refused
from common.models import Role, User
from common.presence import require_presence
from common.services.base import lock_installation, log, require_role, require_text, service
from common.services.files import keep_file
from common.watching import Watch, watching
from common.writing import UNLOCKED_TRIES, Outdated, slow_service, writing
from lots.models import ComponentType, EnduranceTest, Stretch
from lots.services.locking import lock_type
from qualification.models import Family
from reports.content.document import Document
from reports.drafts import Draft, Signature, make_draft
from reports.models import IssuedReport, Kind
from reports.orders import Order
from reports.render.files import formats_of, render_file
from reports.standing import Stretches, stretch_figures

MOST_TRIES = 20
MOST_CHANGES = 3


@dataclass(frozen=True)
class _Issue:
    """A report that is ready but for its files, and is not stored yet."""

    report: IssuedReport
    draft: Draft
    content: dict[str, Any]
    read: Watch

    @property
    def printed(self) -> tuple[Any, ...]:
        tests = [(test.pk, through) for test, through in self.draft.document.tests]
        return self.content, self.report.issued_at, self.report.logo_id, tests


@dataclass(frozen=True)
class _Rendering:
    issue: _Issue
    files: dict[str, bytes]
    read: Watch

    def shows(self, issue: _Issue) -> bool:
        return issue.printed == self.issue.printed and self.read.unchanged()


@slow_service(Role.ENGINEER)
def issue_report(
    *, actor: User, order: Order, replaces: IssuedReport | None = None, reason: str = "", seen: str = ""
) -> IssuedReport:
    """With `seen`, a draft's fingerprint, nothing is issued unless the figures are still the same."""
    gather = partial(_gather, actor, order.for_user(actor), replaces, reason, seen)
    rendering: _Rendering | None = None
    changes = false_alarms = 0
    for _try in range(MOST_TRIES):
        with consistent_reading():
            issue = gather(rendering)
            if rendering and rendering.shows(issue):
                false_alarms += 1
            else:
                # Losing the number to another issuer is no change: one of them always gets on.
                changes += bool(rendering and rendering.issue.report.number == issue.report.number)
                if changes == MOST_CHANGES:
                    break
                rendering = _render(issue)
        with suppress(Outdated), writing():
            lock_installation()
            _lock(order)
            if not issue.read.unchanged():
                if false_alarms < UNLOCKED_TRIES or _next_sequence() != issue.report.sequence:
                    raise Outdated
                # Writes that the report does not print, such as a rig's on a running test, must not hold it off.
                issue = gather(rendering)
            if not rendering.shows(issue):
                raise Outdated
            return _store(actor=actor, report=issue.report, files=rendering.files)
    raise Conflict(_("The records kept changing while the report was made, so it was not issued. Try again."))


def _next_sequence() -> int:
    return (IssuedReport.objects.aggregate(last=Max("sequence"))["last"] or 0) + 1


def _gather(
    actor: User, order: Order, replaces: IssuedReport | None, reason: str, seen: str, earlier: _Rendering | None
) -> _Issue:
    """It keeps the time of an `earlier` rendering with the same number and day, whose files may still serve."""
    with watching() as read:
        sequence, at, signer = _next_sequence(), timezone.now(), User.objects.get(pk=actor.pk)
        require_role(signer, Role.ENGINEER)
        if replaces:
            _check_replacement(replaces, order, reason)
        draft = make_draft(order)
        if seen and seen != draft.fingerprint:
            raise Conflict(_("The figures changed after this draft was made. Check the new draft, then issue."))
        require_presence()
        if draft.obstacles:
            raise Refused(*draft.obstacles)
        then = earlier.issue.report if earlier else None
        if then and then.sequence == sequence and timezone.localdate(then.issued_at) == timezone.localdate(at):
            at = then.issued_at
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
            # A copy, or the caller's would remember a replacement that was never stored.
            replaces=IssuedReport.objects.get(pk=replaces.pk) if replaces else None,
            reason=reason if replaces else "",
            logo=draft.installation.logo,
            issued_by=signer,
            issued_at=at,
            **fields,
        )
        report.evidence = _evidence(report, draft.document)
        report.evidence_sha256 = report.evidence_hash()
        content = draft.content(Signature(report.number, signer, at, report.evidence_sha256, replaces, report.reason))
    return _Issue(report, draft, content, read)


def _render(issue: _Issue) -> _Rendering:
    document, at = issue.draft.document, issue.report.issued_at
    with watching() as read:
        # The workbook prints more of its tests than the content does, so they are read again, under this watch.
        tests = EnduranceTest.objects.select_related("specification", "sample", "lot__component_type")
        fresh = tests.in_bulk([test.pk for test, _through in document.tests])
        document = replace(document, tests=[(fresh[test.pk], through) for test, through in document.tests])
        draft = replace(issue.draft, document=document)
        files = {name: render_file(draft, issue.content, name, at) for name in formats_of(issue.report.kind)}
    return _Rendering(issue, files, read)


@service(Role.ENGINEER)
def _store(*, actor: User, report: IssuedReport, files: dict[str, bytes]) -> IssuedReport:
    for name, content in files.items():
        setattr(report, name, keep_file(actor, f"{report}.{name}", content))
    report.save()
    after = {"kind": report.kind, "subject": report.subject} | {
        name.upper(): f.sha256 for name, f in report.files.items()
    }
    log(actor, gettext_noop("Report issued"), report, after=after, reason=report.reason)
    if report.replaces:
        log(
            actor,
            gettext_noop("Report replaced"),
            report.replaces,
            after={gettext_noop("replaced by"): report.number},
            reason=report.reason,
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
    # A test's report reads no other test's results, so that work on those does not outdate it.
    only = EnduranceTest.objects.filter(pk=report.test_id) if report.test_id else None
    return {key: figures | found[key] for key, figures in stretch_figures(report, only).items()}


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
