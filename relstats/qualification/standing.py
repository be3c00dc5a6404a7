"""Whether a level stands (section U). `status_on` is the one judge of that."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from relstats.bounds import Result
from relstats.evidence import Case, Evidence, Kind, Outcome, Reason, Record, Suspension, Use
from relstats.qualification.history import level_of, state_on, steps
from relstats.qualification.results import Status, Support
from relstats.qualification.runs import lots_needed, lots_of, run_on, use_of
from relstats.qualification.verdicts import judge, plan_verdict, withdrawal_due

_KINDS = {Outcome.GRANTED: Kind.INITIAL, Outcome.MAINTAINED: Kind.MAINTENANCE, Outcome.EXTENDED: Kind.EXTENSION}


def status_on(case: Case, on: date) -> Status:
    """U1: the state on a day, and the first reason that applies for which its level is suspended."""
    status = state_on(case, on)
    if status.level is None:
        return status
    if due := withdrawal_due(case, status, on):
        failing = tuple(e.key for e in run_on(case, status, on).joined if e.failures)
        return replace(status, due=due, suspended_for=Suspension.WITHDRAWAL_DUE, causes=failing)
    found = supports(case, on)
    if is_unsupported(case, status, on, found):
        used = {key for one in found if not one.holds for key in one.record.used}
        return replace(status, suspended_for=Suspension.UNSUPPORTED, causes=tuple(sorted(used)))
    for keys, approved in _as_if_approved(case, status, on):
        then = supports(approved, on) if status.used & set(keys) else found
        if withdrawal_due(approved, status, on) or is_unsupported(approved, status, on, then):
            return replace(status, suspended_for=Suspension.PENDING, causes=keys)
    return status


def supports(case: Case, on: date) -> list[Support]:
    """U3: the favourable decisions since the last grant, the oldest first."""
    chain: list[tuple[Record, Status]] = []
    for record, before in steps(case, on):
        if record.outcome.is_positive:
            chain = [*([] if record.outcome is Outcome.GRANTED else chain), (record, before)]
    return [_support(case, record, before, on) for record, before in chain]


def _support(case: Case, record: Record, before: Status, on: date) -> Support:
    own = Case(case.terms, tuple(e for e in case.evidence if e.key in record.used))
    now = judge(own, _KINDS[record.outcome], on, before, level_of(case.terms, record))
    accepted = all(one.result is Result.ACCEPTED for one in (now.verdict, now.maintenance) if one)
    return Support(record, accepted and now.lots >= now.lots_needed, now)


def is_unsupported(case: Case, status: Status, on: date, found: list[Support]) -> bool:
    """U3."""
    if status.level is None or all(one.holds for one in found):
        return False
    if not found[-1].holds:
        return True
    terms, tests = case.terms, run_on(case, status, on).tests
    extended = any(one.record.outcome is Outcome.EXTENDED for one in found)
    confidence = terms.extension_confidence if extended else terms.initial_confidence
    whole = plan_verdict(terms, tests, status.level, status.level.acceptance_number, confidence, True)
    return whole.result is not Result.ACCEPTED or lots_of(terms, tests) < lots_needed(terms)


def _as_if_approved(case: Case, status: Status, on: date) -> Iterator[tuple[tuple[int, ...], Case]]:
    """U4: each test that waits alone, and then all together, each with the keys of what was taken as approved."""
    tests: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for e in case.evidence:
        if e.reopened or (not e.approved and use_of(case.terms, e, status, on) in (Use.UNAPPROVED, Use.RUNNING)):
            tests[e.owner].append(e.key)
    every = tuple(key for keys in tests.values() for key in keys)
    for keys in tests.values() if len(tests) > 1 else ():
        yield tuple(keys), _approving(case, keys, on)
    if every:
        yield every, replace(_approving(case, every, on), tightened=case.tightened + case.tightened_if_approved)


def _approving(case: Case, keys: Collection[int], on: date) -> Case:
    # A reopened test without a draft has been moved elsewhere, and leaves.
    drafts = {e.key: e for e in case.drafts}
    waiting = [drafts.get(e.key) if e.reopened else e for e in case.evidence if e.key in keys]
    others = [e for e in case.evidence if e.key not in keys]
    return replace(case, evidence=(*others, *(_approved(e, on) for e in waiting if e)))


def _approved(evidence: Evidence, on: date) -> Evidence:
    if evidence.finished_on is not None or evidence.started_on > on:
        return replace(evidence, approved=True)
    return replace(evidence, approved=True, finished_on=on, test_hours=math.inf, reached_hours=None)


def pending_withdrawal(case: Case, on: date) -> Reason | None:
    """The withdrawal that is due, or that results not yet approved would make due (U4)."""
    status = state_on(case, on)
    cases = [case, *(approved for _keys, approved in _as_if_approved(case, status, on))]
    return next(filter(None, (withdrawal_due(one, status, on) for one in cases)), None)


def lot_in_doubt(case: Case, on: date) -> bool:
    """Whether an isolated lot's level would be suspended once all its ended tests are approved."""
    ended = tuple(replace(e, approved=True) if e.finished_on else e for e in case.evidence)
    return case.terms.isolated and status_on(replace(case, evidence=ended), on).suspended_for is not None
