"""The last good backup, the last verification, and what is wrong with them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from common.models import Upkeep
from reliability_site.backups.plan import Plan

# With the server's daily schedule, and otherwise: a weekly one is then in time.
OLD_DAYS_ON_SCHEDULE, OLD_DAYS = 2, 8


@dataclass(frozen=True)
class Complaint:
    text: str
    cause: str = ""


def _ended(kind: str) -> QuerySet[Upkeep]:
    return Upkeep.objects.filter(kind=kind).exclude(outcome=Upkeep.Outcome.UNFINISHED).order_by("pk")


def last_good_backup() -> Upkeep | None:
    return _ended(Upkeep.Kind.BACKUP).filter(outcome=Upkeep.Outcome.GOOD).last()


def last_verification() -> Upkeep | None:
    return _ended(Upkeep.Kind.VERIFICATION).last()


def complaints(plan: Plan | None, now: datetime) -> list[Complaint]:
    old = timedelta(days=OLD_DAYS_ON_SCHEDULE if plan and plan.at is not None else OLD_DAYS)
    return [*_of_backups(plan, now, old), *_of_verifications(now, old)]


def _of_backups(plan: Plan | None, now: datetime, old: timedelta) -> Iterator[Complaint]:
    ended = _ended(Upkeep.Kind.BACKUP)
    # A backup by hand does not mend the schedule.
    scheduled, last = ended.filter(scheduled=True).last() if plan else None, ended.last()
    if scheduled and not scheduled.good:
        yield Complaint(_("The last scheduled backup failed."), scheduled.problem)
    elif scheduled and scheduled.problem:
        yield Complaint(_("Older backups could not be removed."), scheduled.problem)
    if last and not last.good and last != scheduled:
        yield Complaint(_("The last backup failed."), last.problem)
    if (good := last_good_backup()) is None:
        yield Complaint(_("There is no good backup yet."))
    elif (age := now - good.started_at) > old:
        yield Complaint(_("The last good backup is %(days)s days old.") % {"days": age.days})


def _of_verifications(now: datetime, old: timedelta) -> Iterator[Complaint]:
    last = last_verification()
    # It may have been given a head that a trial restore knows nothing of, so only another one by hand clears it.
    by_hand = _ended(Upkeep.Kind.VERIFICATION).filter(scheduled=False).last()
    if last and not last.good:
        yield Complaint(_("The last verification found differences."), last.problem)
    elif by_hand and not by_hand.good:
        yield Complaint(_("The last verification by hand found differences."), by_hand.problem)
    if last is None:
        yield Complaint(_("The records have not been verified yet."))
    elif (age := now - last.started_at) > old:
        yield Complaint(_("The last verification is %(days)s days old.") % {"days": age.days})
