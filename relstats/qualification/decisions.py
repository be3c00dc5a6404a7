"""What may be recorded (Q8, Q10), and what may be annulled (K6)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from relstats.evidence import COLLECTED, Case, Evidence, Kind, Outcome, Reason, Record, Use
from relstats.levels import Level
from relstats.messages import Message
from relstats.qualification.history import state_on, valid_until
from relstats.qualification.results import Assessment, Status
from relstats.qualification.runs import run_on, use_of
from relstats.qualification.standing import is_unsupported, status_on, supports
from relstats.qualification.verdicts import judge

LATE_AFTER = timedelta(days=30)


def assess(case: Case, kind: Kind, on: date, today: date, rate_per_hour: float | None = None) -> Assessment:
    """Work out a decision in Q10's order: invalid, Q5's block, the verdict, Q8's block, U3's block."""
    before = status_on(case, on)
    level = case.terms.level(rate_per_hour) if kind in (Kind.INITIAL, Kind.EXTENSION) else before.level
    obstacle = invalid(case, kind, on, today, before, level)
    if obstacle or level is None:
        return Assessment(kind, on, before, Outcome.INVALID, obstacle=obstacle)
    if kind is Kind.WITHDRAWAL:
        uses = run_on(case, before, on).uses
        return Assessment(kind, on, before, Outcome.WITHDRAWN, level, Reason.BY_DECISION, uses=uses)

    assessment = judge(case, kind, on, before, level)
    if kind is Kind.EXTENSION and before.due:
        return _blocked(assessment, Message("A withdrawal is due, so the level cannot be extended (Q5)."))
    if assessment.outcome is Outcome.REFUSED:
        milder = (one for one in case.terms.levels if one.rate_per_hour > level.rate_per_hour)
        hopeless = all(judge(case, kind, on, before, one).outcome is Outcome.REFUSED for one in milder)
        return replace(assessment, closes=hopeless and not case.terms.isolated)
    if not assessment.outcome.is_positive:
        return assessment
    return _parked(case, assessment, level) or _unsupported(case, assessment) or _valid(case, assessment, level)


def _valid(case: Case, assessment: Assessment, level: Level) -> Assessment:
    return replace(assessment, valid_until=valid_until(case.terms, level, assessment.on))


def invalid(case: Case, kind: Kind, on: date, today: date, before: Status, level: Level | None) -> Message | None:
    if on > today:
        return Message("A decision cannot be dated in the future (Q10).")
    if case.records and on < case.records[-1].on:
        return Message("A decision cannot be dated before the last one, of %(date)s (Q10).", date=case.records[-1].on)
    if kind is Kind.INITIAL and before.is_qualified:
        return Message("It is already qualified on that date (Q10).")
    if kind is not Kind.INITIAL and not before.is_qualified:
        return Message("It is not qualified on that date, so only an initial decision is possible (Q10).")
    if case.terms.isolated and kind in (Kind.MAINTENANCE, Kind.EXTENSION):
        return Message("An isolated lot has no maintenance or extension (Q11).")
    if level is None:
        return Message("That rate is not a level of the specification.")
    if kind is Kind.EXTENSION and before.level and level.rate_per_hour >= before.level.rate_per_hour:
        return Message("An extension must be to a lower rate than the one held (Q10).")
    return None


def _parked(case: Case, assessment: Assessment, level: Level) -> Assessment | None:
    """Q8."""
    kind, on, before = assessment.kind, assessment.on, assessment.before
    waiting = [replace(e, approved=False) for e in (*case.evidence, *case.drafts) if e.reopened or not e.approved]
    belonging = [
        e
        for e in waiting
        if use_of(case.terms, e, before, on) is Use.UNAPPROVED and (e.compliance or kind is not Kind.INITIAL)
    ]
    if belonging:
        return _blocked(assessment, Message("A finished test that belongs here is not approved yet (Q8)."), belonging)
    entered = list(_entered_failures(case, assessment))
    # Taken as short, they add no hours, and contradict a level only if their own rate is above it (U2).
    unused = min((e.key for e in (*case.evidence, *case.drafts)), default=0) - 1
    added = [
        replace(e, key=unused - at, test=0, approved=True, finished_on=on, test_hours=0.0, reached_hours=None)
        for at, e in enumerate(entered)
    ]
    worse = replace(case, evidence=(*case.evidence, *added), tightened=case.tightened + case.tightened_if_approved)
    if judge(worse, kind, on, before, level).outcome is assessment.outcome:
        return None
    message = Message("Failures already entered in a running test would change the outcome (Q8).")
    if any(e.finished_on and e.finished_on <= on for e in entered):
        message = Message("Failures already entered in an unapproved test would change the outcome (Q8).")
    return _blocked(assessment, message, entered)


def _entered_failures(case: Case, assessment: Assessment) -> Iterator[Evidence]:
    """The failures known by the decision's date that its figures do not contain."""
    counted = {e.key: e.failures for e in case.evidence if assessment.uses[e.key] in COLLECTED}
    for e in (*case.evidence, *case.drafts):
        use = use_of(case.terms, e, assessment.before, assessment.on)
        known = e.failures if use in (Use.RUNNING, Use.UNAPPROVED) else e.failures_by_then if use is Use.LATER else 0
        if known > counted.get(e.key, 0):
            yield replace(e, failures=known - counted.get(e.key, 0))
            counted[e.key] = known


def _unsupported(case: Case, assessment: Assessment) -> Assessment | None:
    """U3's block."""
    after, on = replace(case, records=(*case.records, assessment.record)), assessment.on
    if not is_unsupported(after, state_on(after, on), on, supports(after, on)):
        return None
    message = Message(
        "An earlier decision no longer holds, and all tests of the run together do not yet show the level (U3)."
    )
    return _blocked(assessment, message)


def _blocked(assessment: Assessment, obstacle: Message, blocking: Sequence[Evidence] = ()) -> Assessment:
    keys = tuple(dict.fromkeys(e.key for e in blocking))
    return replace(assessment, outcome=Outcome.BLOCKED, obstacle=obstacle, blocking=keys)


def annulment_obstacle(case: Case) -> Message | None:
    """K6: why the last decision cannot be annulled."""
    if not case.records:
        return Message("There is no decision to annul.")
    last, earlier = case.records[-1], replace(case, records=case.records[:-1])
    if last.outcome.is_positive:
        tests = [e for e in (*case.evidence, *case.drafts) if not e.voided]
        since = {e.owner for e in tests if _is_after(e, last)}
        if any(e.failures for e in tests if e.owner in since):
            return Message(
                "A test that ended after this decision, or still runs, has a failure. Annulling the decision "
                "would dilute it with hours that are used up (K6)."
            )
        return None
    if last.reason is Reason.BY_DECISION:
        return None
    kind = Kind.INITIAL if last.outcome is Outcome.REFUSED else Kind.MAINTENANCE
    if assess(earlier, kind, last.on, last.on, last.rate_per_hour).outcome is last.outcome:
        return Message(
            "The approved evidence still gives this decision. Correct the test and approve it again, or void it, "
            "first (K6)."
        )
    return None


def _is_after(evidence: Evidence, record: Record) -> bool:
    """A compliance test that ended on the decision's own day, and that it did not use, ended after it."""
    unseen = evidence.compliance and evidence.key not in record.used
    return (
        evidence.finished_on is None
        or evidence.finished_on > record.on
        or (unseen and evidence.finished_on == record.on)
    )
