"""The qualification rules (section Q): the state on any date, and what a decision would be."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from relstats.bounds import Result, Verdict, rate_bound, verdict
from relstats.evidence import Case, Evidence, Kind, Outcome, Reason, State, Terms, Total, Use, is_short
from relstats.levels import Level, add_months
from relstats.messages import InputError, Message

LATE_AFTER = timedelta(days=30)
_STATES = {Outcome.GRANTED: State.INITIAL, Outcome.MAINTAINED: State.MAINTAINED, Outcome.EXTENDED: State.EXTENDED}


@dataclass(frozen=True)
class Status:
    """A qualification on one day. `due` is the reason of a withdrawal that is due: it is then suspended."""

    state: State = State.NONE
    since: date | None = None
    level: Level | None = None
    valid_until: date | None = None
    reason: Reason | None = None
    due: Reason | None = None
    closed_on: date | None = None
    used: frozenset[int] = frozenset()

    @property
    def is_qualified(self) -> bool:
        return self.level is not None


@dataclass(frozen=True)
class Assessment:
    """What a decision would be, with every figure behind it.

    `verdict` is V2 on the run, or on the unused tests for a maintenance. An extension also
    carries the `maintenance` verdict at the level held. `uses` says, by key, what became of
    each piece of evidence, and `obstacle` why a decision is invalid or blocked.
    """

    kind: Kind
    on: date
    before: Status
    outcome: Outcome
    level: Level | None = None
    reason: Reason | None = None
    valid_until: date | None = None
    verdict: Verdict | None = None
    maintenance: Verdict | None = None
    collected: Total | None = None
    collected_per_hour: float | None = None
    lots: int = 0
    lots_needed: int = 0
    lots_lacking: int = 0
    uses: Mapping[int, Use] = field(default_factory=dict)
    obstacle: Message | None = None
    blocking: tuple[int, ...] = ()

    @property
    def run(self) -> frozenset[int]:
        return frozenset(key for key, use in self.uses.items() if use in (Use.COUNTS, Use.SHORT, Use.USED))

    @property
    def needs_corrective_action(self) -> bool:
        """Q2."""
        return self.kind is Kind.INITIAL and self.before.closed_on is not None


def status_on(case: Case, on: date) -> Status:
    """Replay the decisions dated up to a day, deriving each lapse on the way (Q6, Q7)."""
    status = Status()
    for record in case.records:
        if record.on > on:
            break
        status = _lapsed(case, status, record.on)
        if record.outcome is Outcome.REFUSED:
            status = replace(status, closed_on=record.on)
        elif record.outcome is Outcome.WITHDRAWN:
            status = Status(State.WITHDRAWN, record.on, reason=record.reason, closed_on=record.on, used=status.used)
        else:
            level = case.terms.level(record.rate_per_hour)
            if level is None:
                raise InputError(Message("That rate is not a level of the specification."), field="rate")
            until, used = _valid_until(case.terms, level, record.on), status.used | record.used
            status = Status(_STATES[record.outcome], record.on, level, until, closed_on=status.closed_on, used=used)
    status = _lapsed(case, status, on)
    return replace(status, due=_due(case, status, on))


def assess(case: Case, kind: Kind, on: date, today: date, rate_per_hour: float | None = None) -> Assessment:
    """Work out a decision in Q10's order: invalid, Q5's block, the verdict, Q8's block."""
    before = status_on(case, on)
    level = case.terms.level(rate_per_hour) if kind in (Kind.INITIAL, Kind.EXTENSION) else before.level
    obstacle = _invalid(case, kind, on, today, before, level)
    if obstacle or level is None:
        return Assessment(kind, on, before, Outcome.INVALID, obstacle=obstacle)
    if kind is Kind.WITHDRAWAL:
        uses = {e.key: use_of(case.terms, e, before, on) for e in case.evidence}
        return Assessment(kind, on, before, Outcome.WITHDRAWN, level, Reason.BY_DECISION, uses=uses)

    assessment = _judge(case, kind, on, before, level)
    if kind is Kind.EXTENSION and before.due:
        return _blocked(assessment, Message("A withdrawal is due, so the level cannot be extended (Q5)."))
    if not assessment.outcome.is_positive:
        return assessment
    unapproved = _pending(case, assessment, Use.UNAPPROVED)
    if unapproved:
        return _blocked(assessment, Message("A finished test that belongs here is not approved yet (Q8)."), unapproved)
    running = [e for e in _pending(case, assessment, Use.RUNNING) if e.failures]
    running += [
        replace(e, failures=e.failures_by_then) for e in _pending(case, assessment, Use.LATER) if e.failures_by_then
    ]
    if _judge_with(running, case, kind, on, before, level).outcome is not assessment.outcome:
        message = Message("Failures already entered in a running test would change the outcome (Q8).")
        return _blocked(assessment, message, running)
    return replace(assessment, valid_until=_valid_until(case.terms, level, on))


def pending_withdrawal(case: Case, on: date) -> Reason | None:
    """Q8: the withdrawal that failures not yet approved would make due. No certificate is issued meanwhile."""
    status = status_on(case, on)
    if status.level is None or case.terms.isolated:
        return None
    now = _judge(case, Kind.MAINTENANCE, on, status, status.level)
    pending = _pending(case, now, Use.UNAPPROVED) + _pending(case, now, Use.RUNNING)
    return _judge_with(pending, case, Kind.MAINTENANCE, on, status, status.level).reason


def lot_in_doubt(case: Case, on: date) -> bool:
    """An isolated lot has no maintenance, so only an engineer can withdraw it. This says when one should look:
    the lot was excluded, or its failures as now entered would refuse the level."""
    status = status_on(case, on)
    if status.level is None or not case.terms.isolated:
        return False
    # A test that has ended brings its hours along with its failures, or merely reopening it would raise a doubt.
    case = replace(case, evidence=tuple(replace(e, approved=True) for e in case.evidence))
    now = _judge(case, Kind.INITIAL, on, status, status.level)
    judged = _judge(case, Kind.INITIAL, on, status, status.level, _pending(case, now, Use.RUNNING))
    return Use.EXCLUDED in now.uses.values() or judged.outcome is Outcome.REFUSED


def is_tightened(case: Case, since: date, on: date) -> bool:
    """Q7: whether inspection was not normal on some day of a span."""
    return any(first <= on and (last is None or since <= last) for first, last in case.tightened)


def use_of(terms: Terms, evidence: Evidence, status: Status, on: date) -> Use:
    """Q1 and Q2 for one piece of evidence."""
    if evidence.excluded_on and evidence.excluded_on <= on:
        return Use.EXCLUDED
    if evidence.factor is None:
        return Use.NO_FACTOR
    if evidence.finished_on is None:
        return Use.RUNNING if evidence.started_on <= on else Use.LATER
    if evidence.finished_on > on:
        return Use.LATER
    if status.closed_on and evidence.finished_on <= status.closed_on:
        return Use.CLOSED
    if not evidence.approved:
        return Use.UNAPPROVED
    if not evidence.compliance:
        return Use.DETERMINATION
    return Use.SHORT if is_short(evidence.test_hours, evidence.factor, terms.duration_hours) else Use.COUNTS


def _invalid(case: Case, kind: Kind, on: date, today: date, before: Status, level: Level | None) -> Message | None:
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


def _judge(
    case: Case, kind: Kind, on: date, before: Status, level: Level, pending: Sequence[Evidence] = ()
) -> Assessment:
    """Q3 to Q5 on approved evidence, plus the failures (and no hours) of `pending`."""
    terms = case.terms
    uses = {e.key: use_of(terms, e, before, on) for e in case.evidence}
    extra = [replace(e, exposure_hours=0.0) for e in pending]
    run = [e for e in case.evidence if uses[e.key] in (Use.COUNTS, Use.SHORT)] + [e for e in extra if e.compliance]
    base = Assessment(kind, on, before, Outcome.INSUFFICIENT, level, uses=uses)

    if kind is Kind.INITIAL:
        judged = _verdict(terms, run, level, level.acceptance_number, terms.initial_confidence, terms.by_exposure)
        lots, needed = _lots(terms, run), 1 if terms.isolated else terms.min_lots
        if judged.result is Result.REJECTED:
            base = replace(base, outcome=Outcome.REFUSED)
        elif judged.result is Result.ACCEPTED and lots >= needed:
            base = replace(base, outcome=Outcome.GRANTED)
        lacking = max(0, needed - lots)
        if lacking and terms.consecutive_lots:
            lacking = _lacking_in_a_row(terms, run, {e.lot_order for e in case.evidence if uses[e.key] is Use.EXCLUDED})
        return replace(base, verdict=judged, lots=lots, lots_needed=needed, lots_lacking=lacking)

    held = before.level or level
    unused = [e for e in run if e.key not in before.used]
    upkeep = _verdict(
        terms, unused, held, held.maintenance_acceptance_number, terms.maintenance_confidence, terms.by_exposure
    )
    others = [e for e in case.evidence if uses[e.key] is Use.DETERMINATION] + [e for e in extra if not e.compliance]
    collected = Total.of(run + others, terms.duration_hours)
    rate = collected_rate(terms, collected)
    base = replace(base, collected=collected, collected_per_hour=rate)
    reason = None
    if upkeep.result is Result.REJECTED:
        reason = Reason.FAILED_MAINTENANCE
    elif upkeep.result is Result.ACCEPTED and rate is not None and rate > held.rate_per_hour * (1 + 1e-12):
        reason = Reason.COLLECTED_RATE
    elif is_tightened(case, before.since or on, on):
        reason = Reason.AQL_SWITCH
    maintains = upkeep.result is Result.ACCEPTED and reason is None

    if kind is Kind.MAINTENANCE:
        spent = {key: Use.USED for key in before.used if uses.get(key) in (Use.COUNTS, Use.SHORT)}
        outcome = Outcome.MAINTAINED if maintains else Outcome.WITHDRAWN if reason else Outcome.INSUFFICIENT
        return replace(base, outcome=outcome, reason=reason, verdict=upkeep, uses=uses | spent)
    judged = _verdict(terms, run, level, level.acceptance_number, terms.extension_confidence, by_exposure=True)
    outcome = Outcome.EXTENDED if maintains and judged.result is Result.ACCEPTED else Outcome.INSUFFICIENT
    return replace(base, outcome=outcome, verdict=judged, maintenance=upkeep)


def _judge_with(
    pending: Sequence[Evidence], case: Case, kind: Kind, on: date, before: Status, level: Level
) -> Assessment:
    """Q8: as if the pending failures stood, and with them any switch of inspection that they would cause."""
    case = replace(case, tightened=case.tightened + case.tightened_if_approved)
    return _judge(case, kind, on, before, level, pending)


def collected_rate(terms: Terms, collected: Total) -> float | None:
    """Q4: d/T or its upper bound, as the specification says; None without exposure."""
    if not collected.exposure_hours:
        return None
    bound = rate_bound(collected.failures, collected.exposure_hours, terms.initial_confidence)
    return bound.upper_per_hour if terms.collected_as_bound else bound.observed_per_hour


def _verdict(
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


def _lots(terms: Terms, run: Sequence[Evidence]) -> int:
    """The lots that add hours; where they must be consecutive, the longest unbroken row of them (S6)."""
    adding = [e for e in run if e.credited_hours(terms.duration_hours) > 0]
    if not terms.consecutive_lots:
        return len({e.lot for e in adding})
    rows: dict[int, int] = {}
    for order in sorted({e.lot_order for e in adding}):
        rows[order] = rows.get(order - 1, 0) + 1
    return max(rows.values(), default=0)


def _lacking_in_a_row(terms: Terms, run: Sequence[Evidence], excluded: set[int]) -> int:
    """The fewest further lots that would complete a row. An excluded lot breaks one for good."""
    have, size = {e.lot_order for e in run if e.credited_hours(terms.duration_hours) > 0}, terms.min_lots
    starts = {max(1, order - back) for order in have for back in range(size)}
    rows = (set(range(start, start + size)) for start in starts)
    return min((len(row - have) for row in rows if not row & excluded), default=size)


def _pending(case: Case, assessment: Assessment, use: Use) -> list[Evidence]:
    return [
        e
        for e in case.evidence
        if assessment.uses[e.key] is use and (e.compliance or assessment.kind is not Kind.INITIAL)
    ]


def _blocked(assessment: Assessment, obstacle: Message, blocking: Sequence[Evidence] = ()) -> Assessment:
    return replace(assessment, outcome=Outcome.BLOCKED, obstacle=obstacle, blocking=tuple(e.key for e in blocking))


def _valid_until(terms: Terms, level: Level, on: date) -> date | None:
    return None if terms.isolated else add_months(on, level.period_months)


def _due(case: Case, status: Status, on: date) -> Reason | None:
    if status.level is None or case.terms.isolated:
        return None
    return _judge(case, Kind.MAINTENANCE, on, status, status.level).reason


def _lapsed(case: Case, status: Status, on: date) -> Status:
    last = status.valid_until
    if last is None or on <= last:
        return status
    reason = _due(case, status, last) or Reason.LAPSED
    return Status(State.WITHDRAWN, last + timedelta(days=1), reason=reason, closed_on=last, used=status.used)
