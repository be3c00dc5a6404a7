"""What an engineer signs after a failure, and the way back (T3)."""

import math
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Any, TypeVar

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
from common.models import Role, User
from common.presence import require_presence
from common.services.base import log, require_past, require_text, service, snapshot
from lots.models import EnduranceTest, Entry, Specification
from lots.services.locking import check_not_voided, lock_specification, lock_test
from qualification.models import Attempt, Discount, Retraction
from qualification.programmes.loading import rows_of
from qualification.programmes.results import Found, Row
from relstats.programmes import Verdict

Record = TypeVar("Record", Attempt, Discount)

OPENED, DISCOUNTED = gettext_noop("New attempt opened"), gettext_noop("Failure discounted")
RETRACTED = {Attempt: gettext_noop("New attempt retracted"), Discount: gettext_noop("Discount retracted")}
# For `lotbook verify`: what must be stored for an audit event, by the id of its object.
LOGGED: dict[str, Callable[[int], Any]] = {
    OPENED: lambda pk: Attempt.objects.filter(pk=pk),
    DISCOUNTED: lambda pk: Discount.objects.filter(pk=pk),
    RETRACTED[Attempt]: lambda pk: Retraction.objects.filter(attempt=pk),
    RETRACTED[Discount]: lambda pk: Retraction.objects.filter(discount=pk),
}


def counted_row(specification: Specification) -> Row:
    if not specification.is_counted:
        raise Refused(_("%(name)s is not judged by count (T2).") % {"name": specification})
    return rows_of([specification])[0]


@service(Role.ENGINEER)
def open_attempt(
    *, actor: User, specification: Specification, cause: str, corrective_action: str, on: date | None = None
) -> Attempt:
    """The new attempt is on tests that are entered after this record, and start on or after `on`."""
    require_presence()
    row, on = counted_row(lock_specification(specification)), on or timezone.localdate()
    if row.verdict is not Verdict.FAILED:
        raise Refused(_("A new attempt can follow only a failed one, and this one has not failed (T3)."))
    require_text(cause, "cause", _("Give the cause of the failure."))
    require_text(corrective_action, "corrective_action", _("Say what was done about the cause."))
    require_past(on, "on")
    if on < (earliest := max(_earliest_days(row))):
        message = _("The corrective action cannot be dated before the failure. The earliest date is %(date)s.")
        raise Refused(message % {"date": wording.day(earliest)}, field="on")
    attempt = Attempt(specification=row.specification, on=on, cause=cause, corrective_action=corrective_action)
    attempt.closes = _closed(row, on)
    return _sign(actor, OPENED, attempt)


def _earliest_days(row: Row) -> Iterator[date]:
    """On which the attempt began, and on which each of its failures can have been found."""
    yield from (one.closed_by.on for one in row.rounds if one.closed_by)
    for trial in (trial for lot in row.judgement.lots for trial in lot.trials if trial.failures):
        yield trial.started_on
        for found in row.found[trial.test]:
            days = math.ceil(found.hours / 24) - 1 if row.specification.unit == "hours" else math.inf
            last = trial.finished_on or (timezone.localdate() if days < math.inf else trial.started_on)
            yield found.on or trial.started_on + timedelta(min(days, (last - trial.started_on).days))


def _closed(row: Row, on: date) -> list[int]:
    """Every test so far. But a record that is signed again with its date, to mend its words, keeps its new tests."""
    trials = [trial for lot in row.judgement.lots for trial in lot.trials]
    if row.attempts and (last := row.attempts[-1]).retracted and last.on == on:
        trials = [one for one in trials if one.test in last.closes or one.started_on < on]
    if later := [one for one in trials if one.started_on > on]:
        latest = max(later, key=lambda one: one.started_on)
        message = _(
            "%(test)s was started on %(date)s, before this record is signed, so it belongs to the failed attempt. "
            "The record cannot be dated earlier than that (T3)."
        )
        raise Refused(message % {"test": f"T-{latest.test}", "date": wording.day(latest.started_on)}, field="on")
    return [one.test for one in trials]


@service(Role.ENGINEER)
def discount_failure(
    *,
    actor: User,
    test: EnduranceTest,
    analysis: str,
    reason: str,
    serial: str = "",
    count: int = 1,
    found_hours: float | None = None,
) -> Discount:
    """Name a specimen or, in a test that has only counts, how many of the failures that one readout found."""
    require_presence()
    test = lock_test(test)
    check_not_voided(test)
    row = counted_row(test.specification)
    require_text(analysis, "analysis", _("Name the analysis that shows handling damage."))
    require_text(reason, "reason")
    found = _chosen(row, test, serial, found_hours)
    if not 1 <= count <= found.failures:
        raise Refused(_("Give a number from 1 to %(most)s.") % {"most": found.failures}, field="count")
    values = {"serial": serial, "count": count, "found_hours": found.hours, "analysis": analysis, "reason": reason}
    return _sign(actor, DISCOUNTED, Discount(specification=test.specification, test=test, **values))


def _chosen(row: Row, test: EnduranceTest, serial: str, hours: float | None) -> Found:
    if not (left := row.found.get(test.pk)):
        raise Refused(_("This test has no failure left to discount."), field="test")
    if bool(serial) == (test.entry == Entry.COUNTS):
        message = _("This test has only counts, so it names no specimens.") if serial else _("Name the specimen.")
        raise Refused(message, field="serial")
    if not (left := [one for one in left if one.serial == serial]):
        message = _("Specimen %(serial)s has not failed, or is discounted already.")
        raise Refused(message % {"serial": serial}, field="serial")
    if len(chosen := [one for one in left if hours in (None, one.hours)]) != 1:
        times = "; ".join(wording.hours(one.hours, test.specification.unit) for one in left)
        raise Refused(_("Name the readout that found it: %(times)s.") % {"times": times}, field="found_hours")
    return chosen[0]


def _sign(actor: User, action: str, record: Record) -> Record:
    record.signed_by = actor
    record.full_clean()
    record.save()
    log(actor, action, record, after={name: value for name, value in snapshot(record).items() if name != "closes"})
    return record


@service(Role.ENGINEER)
def retract(*, actor: User, record: Record, reason: str) -> Record:
    """The failures count again. The record stays printed, with this reason."""
    require_presence()
    lock_specification(record.specification)
    record = type(record).objects.get(pk=record.pk)
    require_text(reason, "reason")
    if record.retracted:
        raise Refused(_("This record is already retracted."))
    retraction = Retraction(reason=reason, signed_by=actor)
    if isinstance(record, Discount):
        retraction.discount = record
    elif record.specification.attempts.filter(pk__gt=record.pk, retraction=None).exists():
        raise Refused(_("Retract the record of the later attempt first."))
    else:
        retraction.attempt = record
    retraction.full_clean()
    retraction.save()
    log(actor, RETRACTED[type(record)], record, reason=reason)
    return record
