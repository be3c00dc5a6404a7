"""Checks everything that is derived or hashed against what it was made from."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist

from common.chain.checking import Head, Trail, check_head
from common.chain.coverage import covered
from common.hashing import sha256
from common.models import AuditEvent, Link, StoredFile, WaitingLink
from common.triggers import append_only_models, missing_triggers
from lots.models import EnduranceTest
from lots.outcomes import FAILURE_COLUMNS, REACH_COLUMNS, RESULT_COLUMNS, STRETCH_COLUMNS, work_out
from qualification.models import Attempt, Discount, Exclusion, Qualification
from qualification.previews import replayed, stored_case
from qualification.programmes.services import DISCOUNTED, OPENED
from reports.models import IssuedReport

Findings = Iterator[str]


@dataclass(frozen=True)
class Stage:
    name: str
    count: int
    items: Iterable[Any]
    check: Callable[[Any], Findings]


def stages(heads: Sequence[Head] = ()) -> Iterator[Stage]:
    """Check them in this order: the tables are compared with what the links before them gave."""

    def stage(name: str, rows: Any, check: Callable[[Any], Findings], chunk: int = 200) -> Stage:
        return Stage(name, rows.count(), rows.order_by("pk").iterator(chunk), check)

    yield Stage("triggers", 1, [None], _triggers)
    models = covered(apps.get_models())
    trail = Trail(models)
    yield stage("links of the chain", Link.objects.all(), trail.follow)
    if WaitingLink.objects.exists():
        yield stage("links still waiting", WaitingLink.objects.all(), trail.follow_waiting)
    if heads:
        yield Stage("given heads", len(heads), heads, check_head)
    yield Stage("tables against the chain", len(models), models, trail.compare)
    yield stage("tests", EnduranceTest.objects.select_related("specification", "sample", "lot"), _test, 20)
    yield stage("qualifications", Qualification.objects.all(), _decisions)
    yield stage("reports", IssuedReport.objects.all(), _report)
    yield stage("files", StoredFile.objects.all(), _file)
    yield stage("exclusions", Exclusion.objects.select_related("lot"), _exclusion)
    yield stage("logged records", AuditEvent.objects.filter(action__in=_LOGGED), _logged)
    for model in (model for model in append_only_models() if model is not Link):
        chunk = 5 if model._meta.model_name == "readingversion" else 200
        yield stage(f"seals of {model._meta.db_table}", model._default_manager.all(), _seal, chunk)


def findings(stage: Stage, item: Any) -> list[str]:
    """A record so damaged that it cannot be worked out is a finding too."""
    found: list[str] = []
    try:
        found.extend(stage.check(item))
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, ObjectDoesNotExist) as error:
        table = item._meta.db_table
        name = table if isinstance(item, type) else f"{table} {item.pk}"
        found.append(f"{name} cannot be worked out: {error!r}")
    return found


def _triggers(nothing: None) -> Findings:
    return (f"The trigger {name} is missing. `lotbook migrate` puts it back." for name in missing_triggers())


def _seal(row: Any) -> Findings:
    if row.seal != row.content_hash():
        yield f"{row._meta.db_table} {row.pk} was changed after it was written."


def _file(file: StoredFile) -> Findings:
    if sha256(StoredFile.objects.get(pk=file.pk).read()) != file.sha256:
        yield f"The file {file.name} ({file.pk}) does not match its SHA-256."


def _test(test: EnduranceTest) -> Findings:
    outcome = work_out(test)
    if (test.specimens, test.hours) != (outcome.specimens, outcome.hours):
        yield f"{test}: its specimens or hours are not those of its results."
    if test.likeness != outcome.likeness:
        yield f"{test}: the mark that tells copied readings is not that of its readings."
    marked = _events(test, "Test voided").count() > _events(test, "Test restored").count()
    if test.voided != marked:
        yield f"{test}: whether it is voided does not follow from the audit trail."
    if test.stretches.filter(approved_by=None, ever_approved=True, last_approvals=None).exists():
        yield f"{test}: it was reopened, but its last approved figures are gone."
    if test.at_nominal != test.specification.alike(test, test.specification):
        yield f"{test}: whether it ran at nominal conditions does not follow from its conditions."
    if test.approved and test.stretches.filter(approved_by=None).exists():
        yield f"{test}: it is marked approved, but nobody signed all of it."
    for found in outcome.stretches():
        stored = list(found.stretch.results.values_list(*RESULT_COLUMNS, *REACH_COLUMNS))
        if stored != found.rows:
            pairs = [(old, new) for old, new in zip(stored, found.rows, strict=False) if old != new]
            yield f"{test}: the stored totals differ from a fresh grading (stored, graded): {pairs[:3]}"
        elif any(getattr(found.stretch, name) != getattr(found, name) for name in STRETCH_COLUMNS):
            yield f"{test}: its readings, counts or dates are not those that were graded."
    if list(test.failures.values_list(*FAILURE_COLUMNS)) != outcome.failure_rows():
        yield f"{test}: the stored failures differ from a fresh grading."
    yield from _has_event(test, "Test started")


def _decisions(qualification: Qualification) -> Findings:
    decisions = list(qualification.decisions.select_related("annulment"))
    terms = qualification.specification.terms
    for index, decision in enumerate(decisions):
        name, case = (
            f"Decision {decision.pk} ({qualification}, {decision.on})",
            stored_case(decision, decisions[:index]),
        )
        if decision.sha256 != decision.signed_hash():
            yield f"{name} does not match its SHA-256."
        again = replayed(decision, decisions[:index])
        if differing := [field for field, value in again.items() if not _same(value, getattr(decision, field))]:
            yield f"{name}: replaying its evidence gives another {', '.join(differing)}."
        if not set(case.terms.levels) <= set(terms.levels) or vars(case.terms) | {"levels": ()} != vars(terms) | {
            "levels": ()
        }:
            yield f"{name} was judged by other terms than its specification has now."
    yield from _has_event(qualification, "Decision recorded", len(decisions))
    yield from _has_event(qualification, "Decision annulled", sum(one.annulled for one in decisions))


def _same(one: Any, other: Any) -> bool:
    """Another version of scipy may move the last digits of a bound."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, float) and isinstance(other, int | float):
        return abs(one - other) <= 1e-9 * abs(one)
    return bool(one == other)


def _report(report: IssuedReport) -> Findings:
    if report.evidence_sha256 != report.evidence_hash():
        yield f"{report} does not match the SHA-256 of its evidence."
    if report.sequence > 1 and not IssuedReport.objects.filter(sequence=report.sequence - 1).exists():
        yield f"The report before {report} is missing."
    yield from _has_event(report, "Report issued")


def _exclusion(exclusion: Exclusion) -> Findings:
    if exclusion.lot.rejected_on != exclusion.on:
        yield f"Lot {exclusion.lot} is not marked as its exclusion says."


def _events(target: Any, action: str) -> Any:
    return AuditEvent.objects.filter(object_type=target._meta.label_lower, object_id=target.pk, action=action)


def _has_event(target: Any, action: str, count: int = 1) -> Findings:
    if (found := _events(target, action).count()) != count:
        yield f"{target} has {found} events “{action}” where its records need {count}."


_LOGGED: dict[str, Callable[[int], Any]] = {
    "Test started": lambda pk: EnduranceTest.objects.filter(pk=pk),
    "Decision recorded": lambda pk: Qualification.objects.filter(pk=pk),
    OPENED: lambda pk: Attempt.objects.filter(pk=pk),
    DISCOUNTED: lambda pk: Discount.objects.filter(pk=pk),
    "Report issued": lambda pk: IssuedReport.objects.filter(pk=pk),
    "Lot rejected and excluded": lambda pk: Exclusion.objects.filter(lot=pk),
}


def _logged(event: AuditEvent) -> Findings:
    if not _LOGGED[event.action](event.object_id).exists():
        yield f"The audit trail has “{event.action}” for {event.object_label}, but that record is gone."
