"""The first edition of the rules, by which decisions signed under it are replayed (U7). It never changes."""

from dataclasses import replace
from datetime import date

from relstats.bounds import Result
from relstats.evidence import Case, Evidence, Kind, Outcome, Reason, State, Terms, Total, Use, is_short
from relstats.levels import Level
from relstats.qualification.decisions import invalid
from relstats.qualification.history import STATES, level_of, valid_until
from relstats.qualification.results import Assessment, Status
from relstats.qualification.runs import collected_rate, lots_needed, lots_of
from relstats.qualification.verdicts import is_tightened, plan_verdict


def assess(case: Case, kind: Kind, on: date, today: date, rate_per_hour: float | None = None) -> Assessment:
    """What the approved evidence gave. A blocked decision was never recorded, so the blocks are not asked again."""
    before = _state_on(case, on)
    level = case.terms.level(rate_per_hour) if kind in (Kind.INITIAL, Kind.EXTENSION) else before.level
    obstacle = invalid(case, kind, on, today, before, level)
    if obstacle or level is None:
        return Assessment(kind, on, before, Outcome.INVALID, obstacle=obstacle)
    uses = {e.key: _use_of(case.terms, e, before, on) for e in case.evidence}
    if kind is Kind.WITHDRAWAL:
        return Assessment(kind, on, before, Outcome.WITHDRAWN, level, Reason.BY_DECISION, uses=uses)
    found = _judge(case, Assessment(kind, on, before, Outcome.INSUFFICIENT, level, uses=uses), level)
    return replace(found, valid_until=valid_until(case.terms, level, on)) if found.outcome.is_positive else found


def _state_on(case: Case, on: date) -> Status:
    status = Status()
    for record in (one for one in case.records if one.on <= on):
        status = _lapsed(status, record.on)
        if record.outcome is Outcome.REFUSED:
            status = replace(status, closed_on=record.on)
        elif record.outcome is Outcome.WITHDRAWN:
            status = Status(State.WITHDRAWN, closed_on=record.on, used=status.used)
        else:
            level, used = level_of(case.terms, record), status.used | record.used
            until = valid_until(case.terms, level, record.on)
            status = Status(STATES[record.outcome], record.on, level, until, closed_on=status.closed_on, used=used)
    return _lapsed(status, on)


def _lapsed(status: Status, on: date) -> Status:
    last = status.valid_until
    return status if last is None or on <= last else Status(State.WITHDRAWN, closed_on=last, used=status.used)


def _use_of(terms: Terms, evidence: Evidence, status: Status, on: date) -> Use:
    if evidence.excluded_on and evidence.excluded_on <= on:
        return Use.EXCLUDED
    if evidence.factor is None:
        return Use.NO_FACTOR
    if evidence.finished_on is None or evidence.finished_on > on:
        return Use.LATER
    if status.closed_on and evidence.finished_on <= status.closed_on:
        return Use.CLOSED
    if not evidence.approved:
        return Use.UNAPPROVED
    if not evidence.compliance:
        return Use.DETERMINATION
    return Use.SHORT if is_short(evidence.test_hours, evidence.factor, terms.duration_hours) else Use.COUNTS


def _judge(case: Case, base: Assessment, level: Level) -> Assessment:
    terms, before = case.terms, base.before
    run = [e for e in case.evidence if base.uses[e.key] in (Use.COUNTS, Use.SHORT)]
    if base.kind is Kind.INITIAL:
        judged = plan_verdict(terms, run, level, level.acceptance_number, terms.initial_confidence, terms.by_exposure)
        base = replace(base, verdict=judged, lots=lots_of(terms, run), lots_needed=lots_needed(terms))
        if judged.result is Result.ACCEPTED and base.lots >= base.lots_needed:
            return replace(base, outcome=Outcome.GRANTED)
        return replace(base, outcome=Outcome.REFUSED) if judged.result is Result.REJECTED else base

    held, unused = before.level or level, [e for e in run if e.key not in before.used]
    upkeep = plan_verdict(
        terms, unused, held, held.maintenance_acceptance_number, terms.maintenance_confidence, terms.by_exposure
    )
    others = [e for e in case.evidence if base.uses[e.key] is Use.DETERMINATION]
    collected = Total.of(run + others, terms.duration_hours)
    rate, reason = collected_rate(terms, collected), None
    base = replace(base, collected=collected, collected_per_hour=rate)
    if upkeep.result is Result.REJECTED:
        reason = Reason.FAILED_MAINTENANCE
    elif upkeep.result is Result.ACCEPTED and rate is not None and rate > held.rate_per_hour * (1 + 1e-12):
        reason = Reason.COLLECTED_RATE
    elif is_tightened(case, before.since or base.on, base.on):
        reason = Reason.AQL_SWITCH
    maintains = upkeep.result is Result.ACCEPTED and reason is None
    if base.kind is Kind.MAINTENANCE:
        outcome = Outcome.MAINTAINED if maintains else Outcome.WITHDRAWN if reason else Outcome.INSUFFICIENT
        return replace(base, outcome=outcome, reason=reason, verdict=upkeep)
    judged = plan_verdict(terms, run, level, level.acceptance_number, terms.extension_confidence, True)
    outcome = Outcome.EXTENDED if maintains and judged.result is Result.ACCEPTED else Outcome.INSUFFICIENT
    return replace(base, outcome=outcome, verdict=judged, maintenance=upkeep)
