"""What the approved evidence comes to in each kind of decision (Q3 to Q5), before anything blocks it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from relstats.bounds import Result, Verdict, verdict
from relstats.evidence import JUDGED, Case, Evidence, Kind, Outcome, Reason, Terms, Total, Use
from relstats.levels import Level
from relstats.qualification.results import Assessment, Status
from relstats.qualification.runs import Run, collected_rate, lacking_in_a_row, lots_needed, lots_of, run_on

# H6: how long before a period began hours may have been run, and still maintain it.
GRACE = timedelta(days=30)


def judge(case: Case, kind: Kind, on: date, before: Status, level: Level) -> Assessment:
    run = run_on(case, before, on)
    base = Assessment(kind, on, before, Outcome.INSUFFICIENT, level, uses=run.uses)
    if kind is Kind.INITIAL:
        return _initial(case, run, base, level)
    upkeep = _maintenance(case, run, base, before.level or level)
    if kind is Kind.MAINTENANCE:
        return upkeep
    judged = plan_verdict(case.terms, run.tests, level, level.acceptance_number, case.terms.extension_confidence, True)
    against = run.contradiction(level.rate_per_hour)
    extends = upkeep.outcome is Outcome.MAINTAINED and judged.result is Result.ACCEPTED and not against
    return replace(
        upkeep,
        outcome=Outcome.EXTENDED if extends else Outcome.INSUFFICIENT,
        reason=None,
        verdict=judged,
        maintenance=upkeep.verdict,
        uses=run.uses,
        contradiction=against,
    )


def _initial(case: Case, run: Run, base: Assessment, level: Level) -> Assessment:
    terms = case.terms
    judged = plan_verdict(terms, run.tests, level, level.acceptance_number, terms.initial_confidence, terms.by_exposure)
    lots, needed, against = lots_of(terms, run.tests), lots_needed(terms), run.contradiction(level.rate_per_hour)
    if judged.result is Result.REJECTED:
        base = replace(base, outcome=Outcome.REFUSED)
    elif judged.result is Result.ACCEPTED and lots >= needed:
        base = replace(base, outcome=Outcome.REFUSED if against else Outcome.GRANTED)
    lacking = max(0, needed - lots)
    if lacking and terms.consecutive_lots:
        excluded = {e.lot_order for e in case.evidence if run.uses[e.key] is Use.EXCLUDED}
        lacking = lacking_in_a_row(terms, run.tests, excluded)
    return replace(base, verdict=judged, lots=lots, lots_needed=needed, lots_lacking=lacking, contradiction=against)


def _maintenance(case: Case, run: Run, base: Assessment, held: Level) -> Assessment:
    terms, before, since = case.terms, base.before, base.before.since or base.on
    unused = [e for e in run.tests if e.key not in before.used]
    old = {e.key for e in unused if since - e.hours_on > GRACE}
    unused = [replace(e, exposure_hours=0.0) if e.key in old else e for e in unused]
    judged = plan_verdict(
        terms, unused, held, held.maintenance_acceptance_number, terms.maintenance_confidence, terms.by_exposure
    )
    rate, against = collected_rate(terms, run.collected), run.contradiction(held.rate_per_hour)
    accepted, reason = judged.result is Result.ACCEPTED, None
    if judged.result is Result.REJECTED:
        reason = Reason.FAILED_MAINTENANCE
    elif against or (accepted and rate is not None and rate > held.rate_per_hour * (1 + 1e-12)):
        reason = Reason.COLLECTED_RATE
    elif is_tightened(case, since, base.on):
        reason = Reason.AQL_SWITCH
    uses = {key: Use.OLD for key in old if run.uses[key] is Use.COUNTS}
    uses |= {key: Use.USED for key in before.used if run.uses.get(key) in JUDGED}
    return replace(
        base,
        outcome=Outcome.WITHDRAWN if reason else Outcome.MAINTAINED if accepted else Outcome.INSUFFICIENT,
        reason=reason,
        verdict=judged,
        collected=run.collected,
        collected_per_hour=rate,
        uses={**run.uses, **uses},
        contradiction=against,
    )


def withdrawal_due(case: Case, status: Status, on: date) -> Reason | None:
    """Q4, and U1 for an isolated lot."""
    if status.level is None:
        return None
    if not case.terms.isolated:
        return judge(case, Kind.MAINTENANCE, on, status, status.level).reason
    now = judge(case, Kind.INITIAL, on, status, status.level)
    if now.verdict and now.verdict.result is Result.REJECTED:
        return Reason.LOT_REJECTED
    return Reason.COLLECTED_RATE if now.contradiction else None


def is_tightened(case: Case, since: date, on: date) -> bool:
    """Q7: whether inspection was not normal on some day of a span."""
    return any(first <= on and (last is None or since <= last) for first, last in case.tightened)


def plan_verdict(
    terms: Terms, evidence: Sequence[Evidence], level: Level, allowed: int, confidence: float, by_exposure: bool
) -> Verdict:
    total = Total.of(evidence, terms.duration_hours)
    return verdict(
        failures=total.failures,
        exposure_hours=total.exposure_hours,
        rate_per_hour=level.rate_per_hour,
        acceptance_number=allowed,
        confidence=confidence,
        by_exposure=by_exposure,
    )
