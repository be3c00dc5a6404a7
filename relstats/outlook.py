"""What follows from the qualification rules: the periods so far, and what a decision still lacks."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

from relstats.bounds import Result, exposure_needed, rate_bound, specimens_needed
from relstats.evidence import Case, Kind, Outcome, Reason, State, Terms, Total
from relstats.levels import Level, add_months
from relstats.qualification import Assessment, run_on, state_on

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Shortfall:
    """What would do, if nothing more fails. `start_by` is the last day on which such a test can start.

    `for_collected_rate` says that the collected rate (Q4), not the plan, sets the exposure.
    """

    exposure_hours: float
    specimens: int
    lots: int
    start_by: date | None
    for_collected_rate: bool = False


def days_to_run(hours: float) -> timedelta:
    return timedelta(days=min(math.ceil(hours / 24), 100_000))


def shortfall(terms: Terms, assessment: Assessment, in_hours: bool = True) -> Shortfall | None:
    """None unless the decision is insufficient, or would withdraw a contradicted level that lacks its maintenance
    tests. A test in cycles takes an unknown time, so it has no `start_by`."""
    verdict, until = assessment.verdict, assessment.before.valid_until
    if verdict is None:
        return None
    untested = assessment.reason is Reason.COLLECTED_RATE and verdict.result is Result.INSUFFICIENT
    if assessment.outcome is not Outcome.INSUFFICIENT and not untested:
        return None
    # An extension can outgrow its failures, since its acceptance number rises with the exposure.
    allowed = max(verdict.plan_acceptance_number, verdict.failures if verdict.by_exposure else 0)
    missing = max(0.0, exposure_needed(verdict.rate_per_hour, allowed, verdict.confidence) - verdict.exposure_hours)
    if assessment.maintenance:
        missing = max(missing, assessment.maintenance.missing_hours)
    to_dilute, lots = _to_dilute(terms, assessment), assessment.lots_lacking
    start_by = until - days_to_run(terms.duration_hours) if until and in_hours else None
    specimens = max(specimens_needed(max(missing, to_dilute), terms.duration_hours), lots)
    return Shortfall(max(missing, to_dilute), specimens, lots, start_by, to_dilute > missing)


def _to_dilute(terms: Terms, assessment: Assessment) -> float:
    """The further exposure that brings the collected rate down to the level held."""
    collected, held = assessment.collected, assessment.before.level
    if collected is None or held is None:
        return 0.0
    needed = collected.failures / held.rate_per_hour
    if terms.collected_as_bound:
        needed = exposure_needed(held.rate_per_hour, collected.failures, terms.initial_confidence)
    return needed - collected.exposure_hours


def next_level(terms: Terms, held: Level | None) -> Level | None:
    stricter = [level for level in terms.levels if held is None or level.rate_per_hour < held.rate_per_hour]
    return max(stricter, key=lambda level: level.rate_per_hour, default=None)


def aged(case: Case, assessment: Assessment) -> list[int]:
    """Q3: the keys of counted evidence that is older than the level's period."""
    level = assessment.level
    if assessment.kind is not Kind.INITIAL or level is None or case.terms.isolated:
        return []
    return [
        e.key
        for e in case.evidence
        if e.key in assessment.run and e.finished_on and add_months(e.finished_on, level.period_months) < assessment.on
    ]


@dataclass(frozen=True)
class Period:
    """`lapsed` holds the reason, where the period ran out with no decision after it."""

    first: date
    last: date | None
    rate_per_hour: float
    lapsed: Reason | None = None


def periods(case: Case, on: date) -> list[Period]:
    """Each span in which a level was held, up to the decision or lapse that ended it."""
    found = []
    records = [record for record in case.records if record.on <= on]
    for record, following in zip(records, [*records[1:], None], strict=False):
        level = case.terms.level(record.rate_per_hour)
        if not record.outcome.is_positive or level is None:
            continue
        last = None if case.terms.isolated else add_months(record.on, level.period_months)
        if following and (last is None or following.on <= last):
            found.append(Period(record.on, following.on, level.rate_per_hour))
        elif last and last < on:
            earlier = replace(case, records=tuple(r for r in records if r.on <= last))
            found.append(Period(record.on, last, level.rate_per_hour, state_on(earlier, last + DAY).reason))
        else:
            found.append(Period(record.on, last, level.rate_per_hour))
    return found


@dataclass(frozen=True)
class Collected:
    on: date
    state: State
    total: Total
    observed_per_hour: float
    upper_per_hour: float


def collected_over_time(case: Case, on: date, most: int = 120) -> list[Collected]:
    """Q4's collected rate, and its bound at the initial confidence, on the last `most` days that changed it."""
    days = {day for e in case.evidence for day in (e.finished_on, e.excluded_on) if day and e.approved and day <= on}
    found = []
    for day in sorted(days)[-most:]:
        status = state_on(case, day)
        total = run_on(case, status, day).collected
        if total.exposure_hours:
            bound = rate_bound(total.failures, total.exposure_hours, case.terms.initial_confidence)
            found.append(Collected(day, status.state, total, bound.observed_per_hour, bound.upper_per_hour))
    return found
