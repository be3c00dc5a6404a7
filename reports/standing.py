"""What has become of an issued report, and whether a PDF is one."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from common.hashing import sha256
from lots.evidence import Piece, Subject, load_pieces
from lots.models import AccelerationFactor, EnduranceTest, Specification
from lots.models import Standing as FactorStanding
from lots.reported import mostly_left
from qualification.dossiers import load_dossiers
from qualification.labels import REASONS
from qualification.models import Attempt, Discount, Qualification
from qualification.programmes import programme_of
from qualification.progress import Progress
from relstats import outlook
from relstats.evidence import Outcome, credit_of
from reports.content.programme import told
from reports.models import IssuedReport, Kind
from reports.render.pdf import MARK

Stretches = dict[str, dict[str, Any]]
# A revision's id, a criterion and a parameter.
_Subject = tuple[int, str, str]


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


class Standings:
    """What has become of some reports, found in a fixed number of queries, and as many again for each programme."""

    def __init__(self, reports: Iterable[IssuedReport], tests: QuerySet[EnduranceTest] | None = None) -> None:
        """With `tests`, only their evidence is loaded."""
        reports = list(reports)
        subjects = {_subject(one) for one in reports if one.criterion and one.specification_id}
        wanted = list(subjects | {_subject(one, then) for one in reports for then in one.evidence.values()})
        self._specifications = Specification.objects.in_bulk({pk for pk, _name, _part in wanted})
        loaded = load_pieces([Subject(self._specifications[pk], name, part) for pk, name, part in wanted], tests)
        self._pieces = {one: {str(p.evidence.key): p for p in own} for one, own in zip(wanted, loaded, strict=True)}
        factors = AccelerationFactor.objects.filter(specification__in=self._specifications)
        entered = factors.exclude(standing=FactorStanding.INFORMATIVE).select_related("specification")
        lower = list(factors.filter(value__lt=F("supersedes__value")))
        demoted = EnduranceTest.objects.filter(factor__in=[one for one in entered if not one.counts] + lower)
        self._demoted = set(demoted.values_list("pk", flat=True))
        certified = Qualification.objects.filter(decisions__in={one.decision_id for one in reports if one.decision_id})
        self._progress = {
            decision.pk: (decision, progress)
            for dossier in load_dossiers(list(certified.distinct().select_related("specification")))
            for progress in [Progress(dossier, timezone.localdate())]
            for decision in (*dossier.decisions, *dossier.annulled)
        }
        anchors = [one.specification_id for one in reports if one.kind == Kind.PROGRAMME and one.specification_id]
        owners = list(Specification.objects.filter(pk__in=anchors).select_related("component_type"))
        by_type = {one: told(programme_of(one)) for one in {one.component_type for one in owners}}
        self._programmes: dict[int | None, dict[str, Any]] = {one.pk: by_type[one.component_type] for one in owners}
        self._retracted = {
            (name, pk)
            for name, model in (("discounts", Discount), ("attempts", Attempt))
            for printed in [{pk for one in reports for pk in one.options.get(name, ())}]
            for pk in model.objects.filter(pk__in=printed, retraction__isnull=False).values_list("pk", flat=True)
        }

    def evidence(self, report: IssuedReport) -> Stretches:
        """Each stretch of the report's revision as it stands now, under the report's criterion."""
        return {key: self._figures(_subject(report), p) for key, p in self._pieces.get(_subject(report), {}).items()}

    def rested_on(self, report: IssuedReport) -> Stretches:
        """Each stretch that the report rested on as it stands now, unless it has left its revision."""
        subjects = {key: _subject(report, then) for key, then in report.evidence.items()}
        return {
            key: self._figures(one, self._pieces[one][key]) for key, one in subjects.items() if key in self._pieces[one]
        }

    def _figures(self, subject: _Subject, piece: Piece) -> dict[str, Any]:
        e, duration = piece.evidence, self._specifications[subject[0]].duration_hours
        return {
            "test": piece.test,
            "fingerprint": piece.signature,
            "failures": (piece.draft or piece).evidence.failures,
            "exposure": (piece.draft or piece).evidence.exposure_hours,
            "credit": 0.0 if e.voided or e.excluded_on else credit_of(e, duration).collected,
        }

    def corrections(self, report: IssuedReport) -> list[tuple[dict[str, Any], dict[str, Any]]]:
        """Q12: the old and new figures of each stretch that has changed, or lost hours, since the report."""
        present, found = self.rested_on(report), []
        for key, then in report.evidence.items():
            if key not in present:
                # The test has been moved to another revision, or its criterion has gone with it.
                found.append((then, then | {"fingerprint": "moved", "failures": 0, "exposure": 0, "lost_hours": True}))
                continue
            now = present[key]
            lost = now["credit"] < then["credit"] if "credit" in then else self._lost_hours(report, key)
            # A forecast also takes hours that had no credit to lose.
            lost |= now["test"] in report.options.get("forecast_tests", ()) and self._is_excluded(report, key)
            if lost or then["fingerprint"] != now["fingerprint"]:
                found.append((then, now | {"lost_hours": lost}))
        return found

    def _is_excluded(self, report: IssuedReport, key: str) -> bool:
        return self._pieces[_subject(report, report.evidence[key])][key].evidence.excluded_on is not None

    def _lost_hours(self, report: IssuedReport, key: str) -> bool:
        """For a report that kept no credit, because it is older than section H and A4."""
        subject = _subject(report)
        piece = self._pieces[subject][key]
        e, duration = piece.evidence, self._specifications[subject[0]].duration_hours
        excluded = e.excluded_on is not None and e.excluded_on > timezone.localdate(report.issued_at)
        return bool(e.flaws) or e.voided or excluded or piece.test in self._demoted or mostly_left(e, duration)

    def finding(self, report: IssuedReport) -> Finding:
        remarks = self._of_certificate(report.decision_id) if report.decision_id else []
        if newer := getattr(report, "replaced_by", None):
            text = _("It was replaced by %(number)s. Reason: %(reason)s") % {"number": newer, "reason": newer.reason}
            remarks.insert(0, ("replaced", text))
        if report.kind == Kind.PROGRAMME:
            remarks += [("review", text) for text in self._of_programme(report)]
        if any(pk in report.options.get(name, ()) for name, pk in self._retracted):
            remarks.append(("review", _("A discount or a new attempt that it prints has since been retracted.")))
        if self.corrections(report):
            text = _("A test that it rested on has since been reopened, corrected or voided, or has lost its hours.")
            remarks.append(("review", text))
        day = wording.day(timezone.localdate(report.issued_at))
        values = {"number": report, "date": day, "signer": report.issued_by}
        issued = _("%(number)s was issued here on %(date)s by %(signer)s.") % values
        return Finding(
            remarks[0][0] if remarks else "issued", [issued, *(text for _result, text in remarks)], report, newer
        )

    def _of_programme(self, report: IssuedReport) -> Iterator[str]:
        """T4: it tells every failure, so one in any test of the programme concerns it, even in a later test."""
        then, now = report.options["programme"], self._programmes[report.specification_id]
        if not set(then["passed"]) <= set(now["passed"]):
            yield _("A procedure that it gives as passed is no longer passed.")
        if now["setbacks"] != then["setbacks"]:
            yield _("A failure, a new attempt or a discount has since been entered or changed in its programme.")

    def _of_certificate(self, pk: int) -> list[tuple[str, str]]:
        decision, progress = self._progress[pk]
        # Only the last decision can be annulled, so none before the certificate's own goes unless that went first.
        if decision.annulled:
            text = _("The decision that it rested on was annulled on %(date)s. Reason: %(reason)s")
            day = wording.day(timezone.localdate(decision.annulment.recorded_at))
            return [("withdrawn", text % {"date": day, "reason": decision.annulment.reason})]
        later = (one for one in progress.dossier.decisions if one.pk > pk)
        ends = [(one.on, one.withdrawn_for) for one in later if one.outcome == Outcome.WITHDRAWN]
        periods = outlook.periods(progress.case, progress.on)
        ends += [(p.last + outlook.DAY, p.lapsed) for p in periods if p.lapsed and p.last and p.last >= decision.on]
        if ends:
            on, why = min(ends)
            text = _("The qualification was withdrawn on %(date)s, because %(why)s.")
            return [("withdrawn", text % {"date": wording.day(on), "why": REASONS[why]})]
        if progress.status.suspended_for:
            return [("suspended", progress.text)]
        if decision.valid_until and decision.valid_until < progress.on:
            return [("expired", _("Its period has ended. The qualification goes on under a later decision."))]
        return []


def _subject(report: IssuedReport, stretch: dict[str, Any] | None = None) -> _Subject:
    own: dict[str, Any] = {"specification": report.specification_id, "criterion": report.criterion, **(stretch or {})}
    return own["specification"], own["criterion"], report.parameter


def stretch_figures(report: IssuedReport, tests: QuerySet[EnduranceTest] | None = None) -> Stretches:
    return Standings([report], tests).rested_on(report)


def current_evidence(report: IssuedReport) -> Stretches:
    return Standings([report]).evidence(report)


def corrections(report: IssuedReport) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    return Standings([report]).corrections(report)


def standing_of(report: IssuedReport) -> Finding:
    # Read again, since a report remembers that it had no replacement when it was last asked.
    return Standings([report]).finding(IssuedReport.objects.select_related("replaced_by").get(pk=report.pk))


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
