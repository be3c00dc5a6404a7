"""All that went against a type, under every revision, as a certificate must list it (U6)."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from lots.evidence import Piece
from lots.models import EnduranceTest, Specification
from qualification.dossiers import Dossier, load_dossiers
from qualification.models import Qualification
from relstats import outlook
from relstats.evidence import Case, Outcome, Use
from relstats.levels import Level
from relstats.qualification import state_on, status_on, use_of
from relstats.qualification.setbacks import unasked_refusals

ANNULLED, SUSPENDED, UNASKED, LEFT_OUT = "annulled", "suspended", "unasked_refusal", "left_out"
OTHER_REVISION, OTHER_LOT, NOT_DECIDED, REOPENED = "other_revision", "other_lot", "not_decided", "reopened"
OTHER_PROCEDURE = "other_procedure"


@dataclass(frozen=True)
class Setback:
    """`kind` is refused, withdrawn, annulled, suspended, unasked_refusal or left_out.

    `cause` is the code of the reason, and `note` what an engineer wrote. A suspension and a running test have no date.
    """

    kind: str
    on: date | None
    revision: int
    unit: str
    criterion: str
    parameter: str = ""
    lot: str = ""
    rate: float | None = None
    cause: str = ""
    note: str = ""
    decision: int | None = None
    test: int | None = None
    failures: int | None = None
    specimens: int | None = None
    exposure: float | None = None
    procedure: str = ""


def setbacks(own: Dossier, level: Level, in_figures: Collection[int], on: date) -> list[Setback]:
    """Oldest first, for a certificate at this level whose figures contain the stretches `in_figures`."""
    subject = own.qualification
    owner = subject.specification.component_type_id
    stored = Qualification.objects.filter(specification__component_type=owner).select_related("specification", "lot")
    decided = load_dossiers(list(stored))
    found = [one for dossier in decided for one in _of_decisions(dossier, on)]
    voided = EnduranceTest.objects.filter(specification__component_type=owner, voided=True)
    reasons = dict(voided.values_list("pk", "void_reason"))
    revisions = Specification.objects.filter(component_type=owner).order_by("revision")
    for whole in load_dossiers([_counterpart(subject, revision) for revision in revisions]):
        # T1: another procedure's failures are told, but its hours say nothing of this level.
        other, mine = whole.qualification.specification, subject.specification
        if (other.procedure, other.unit) == (mine.procedure, mine.unit):
            found += _unasked(whole, decided, level, on)
        found += _left_out(whole, own, in_figures, reasons, on)
    return sorted(found, key=lambda one: one.on or date.max)


def _setback(subject: Qualification, kind: str, on: date | None, **values: Any) -> Setback:
    where = (subject.specification.revision, subject.specification.unit, subject.criterion, subject.parameter)
    values.setdefault("lot", subject.lot.number if subject.lot else "")
    return Setback(kind, on, *where, procedure=subject.specification.procedure, **values)


def _of_decisions(dossier: Dossier, on: date) -> Iterator[Setback]:
    subject = dossier.qualification
    for one in dossier.decisions:
        if one.outcome in (Outcome.REFUSED, Outcome.WITHDRAWN):
            values = {"rate": one.rate_per_hour, "cause": one.withdrawn_for, "note": one.reason}
            yield _setback(subject, one.outcome, one.on, decision=one.pk, **values)
    for one in dossier.annulled:
        values = {"rate": one.rate_per_hour, "cause": one.outcome, "note": one.annulment.reason}
        yield _setback(subject, ANNULLED, one.on, decision=one.pk, **values)
    for period in outlook.periods(dossier.case, on):
        if period.lapsed and period.last:
            day = period.last + outlook.DAY
            yield _setback(subject, str(Outcome.WITHDRAWN), day, rate=period.rate_per_hour, cause=str(period.lapsed))
    status = status_on(dossier.case, on)
    if status.level and status.suspended_for:
        yield _setback(subject, SUSPENDED, None, rate=status.level.rate_per_hour, cause=str(status.suspended_for))


def _counterpart(subject: Qualification, revision: Specification) -> Qualification:
    """The same question under any revision, for all its lots.

    A criterion is known by its limits, since a name can be changed or reused. Where none has the same limits the
    strictest stands in, for all parameters, so that no failure is missed.
    """
    if revision.pk == subject.specification_id:
        return Qualification(specification=revision, criterion=subject.criterion, parameter=subject.parameter)
    if revision.procedure != subject.specification.procedure:
        return Qualification(specification=revision, criterion=revision.criterion)
    limits = next(one.limits for one in subject.specification.ladder if one.name == subject.criterion)
    same = next((one.name for one in revision.ladder if one.limits == limits), None)
    narrowed = same and subject.parameter in revision.units and len(revision.units) > 1
    criterion = same or revision.criterion_names[0]
    return Qualification(specification=revision, criterion=criterion, parameter=subject.parameter if narrowed else "")


def _unasked(whole: Dossier, decided: Sequence[Dossier], level: Level, on: date) -> Iterator[Setback]:
    subject, specification = whole.qualification, whole.qualification.specification
    records = {
        one.lot_id: dossier.case.records
        for dossier in decided
        if (one := dossier.qualification).specification_id == specification.pk
        and (one.criterion, one.parameter) == (subject.criterion, subject.parameter)
    }
    by_lot: defaultdict[int | None, list[Piece]] = defaultdict(list)
    for piece in whole.pieces:
        by_lot[piece.lot if specification.is_isolated else None].append(piece)
    for lot, pieces in by_lot.items():
        case = Case(whole.case.terms, tuple(piece.evidence for piece in pieces), records.get(lot, ()))
        for refusal in unasked_refusals(case, level, on):
            assert refusal.verdict
            against = refusal.verdict if refusal.verdict.result == "rejected" else refusal.contradiction
            assert against
            values = {"failures": against.failures, "exposure": against.exposure_hours, "rate": level.rate_per_hour}
            yield _setback(subject, UNASKED, refusal.on, lot=pieces[0].evidence.lot if lot else "", **values)


def _left_out(
    whole: Dossier, own: Dossier, in_figures: Collection[int], reasons: dict[int, str], on: date
) -> list[Setback]:
    """One for each test and cause, however many stretches it has."""
    subject, status = own.qualification, state_on(own.case, on)
    found: dict[tuple[int, str], Setback] = {}
    for piece in whole.pieces:
        e = piece.evidence
        entered = max(e.failures, piece.draft.evidence.failures if piece.draft else 0)
        failures = entered - (e.failures if e.key in in_figures else 0)
        if not failures:
            continue
        use = use_of(whole.case.terms, e, status, on)
        if use in (Use.VOIDED, Use.EXCLUDED):
            cause = str(use)
        elif whole.qualification.specification.procedure != subject.specification.procedure:
            cause = OTHER_PROCEDURE
        elif whole.qualification.specification_id != subject.specification_id:
            cause = OTHER_REVISION
        elif subject.lot_id not in (None, piece.lot):
            cause = OTHER_LOT
        elif entered > e.failures:
            cause = REOPENED
        elif use in (Use.NO_FACTOR, Use.CLOSED, Use.RUNNING, Use.UNAPPROVED, Use.DETERMINATION):
            cause = str(use)
        else:
            cause = NOT_DECIDED
        values = {"lot": e.lot, "cause": cause, "note": reasons.get(piece.test, ""), "specimens": piece.specimens}
        row = _setback(whole.qualification, LEFT_OUT, e.finished_on, test=piece.test, **values)
        earlier = found.get((piece.test, cause), row)
        found[piece.test, cause] = replace(row, failures=failures + (earlier.failures or 0))
    return list(found.values())
