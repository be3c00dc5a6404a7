"""What the recorded decisions, and the lapses between them, have left by a day (Q2, Q6, Q7)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from relstats.evidence import Case, Outcome, Reason, Record, State, Terms
from relstats.levels import Level, add_months
from relstats.messages import InputError, Message
from relstats.qualification.results import Status
from relstats.qualification.verdicts import withdrawal_due

STATES = {Outcome.GRANTED: State.INITIAL, Outcome.MAINTAINED: State.MAINTAINED, Outcome.EXTENDED: State.EXTENDED}


def state_on(case: Case, on: date) -> Status:
    """The state alone. Whether its level stands is `status_on`'s to say."""
    status = Status()
    for record, before in steps(case, on):
        status = _after(case.terms, before, record)
    return _lapsed(case, status, on)


def steps(case: Case, on: date) -> Iterator[tuple[Record, Status]]:
    """Each decision dated up to a day, with the state that it found."""
    status = Status()
    for record in case.records:
        if record.on > on:
            return
        status = _lapsed(case, status, record.on)
        if record.edition == 1 and record.outcome.is_positive:
            # Its run was made of the tests that had ended since the closing, whenever they started.
            status = replace(status, started_after=None)
        yield record, status
        status = _after(case.terms, status, record)


def _after(terms: Terms, status: Status, record: Record) -> Status:
    if record.outcome.is_positive:
        level = level_of(terms, record)
        until, used = valid_until(terms, level, record.on), status.used | record.used
        state = STATES[record.outcome]
        return replace(status, state=state, since=record.on, level=level, valid_until=until, reason=None, used=used)
    if record.outcome is Outcome.WITHDRAWN:
        status = _withdrawn(status, record.on, record.reason)
    elif record.edition == 1:
        # U7: it closes what it closed then.
        return replace(status, closed_on=record.on)
    elif not record.closes:
        return status
    return status if terms.isolated else replace(status, closed_on=record.on, started_after=record.on)


def level_of(terms: Terms, record: Record) -> Level:
    level = terms.level(record.rate_per_hour)
    if level is None:
        raise InputError(Message("That rate is not a level of the specification."), field="rate")
    return level


def valid_until(terms: Terms, level: Level, on: date) -> date | None:
    return None if terms.isolated else add_months(on, level.period_months)


def _withdrawn(status: Status, since: date, reason: Reason | None) -> Status:
    return replace(status, state=State.WITHDRAWN, since=since, level=None, valid_until=None, reason=reason)


def _lapsed(case: Case, status: Status, on: date) -> Status:
    last = status.valid_until
    if last is None or on <= last:
        return status
    reason = withdrawal_due(case, status, last) or Reason.LAPSED
    return replace(
        _withdrawn(status, last + timedelta(days=1), reason),
        closed_on=last,
        lapsed_on=last,
        used_before_lapse=status.used,
    )
