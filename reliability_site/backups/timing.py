"""Whether a scheduled backup is due."""

from datetime import UTC, datetime, time, timedelta

from django.utils import timezone

from common.models import Upkeep
from reliability_site.backups.plan import Plan


def is_due(plan: Plan, now: datetime) -> bool:
    """Once since the time of day last came round, however many days were missed."""
    if plan.at is None:
        return False
    # Ending at `now` keeps an entry from a clock that ran ahead from holding up the backups until then.
    since = Upkeep.objects.filter(
        kind=Upkeep.Kind.BACKUP, scheduled=True, started_at__range=(_last_came_round(plan.at, now), now)
    )
    tries = list(since.order_by("pk"))
    # An archive that fails its trial is kept, so trying again and again would fill the disk.
    if any(one.outcome in (Upkeep.Outcome.GOOD, Upkeep.Outcome.UNPROVEN) for one in tries):
        return False
    return not tries or now - tries[-1].started_at >= timedelta(minutes=min(2 ** (len(tries) - 1), 60))


def _last_came_round(at: time, now: datetime) -> datetime:
    zone = timezone.get_default_timezone()
    days = (now.astimezone(zone).date() - timedelta(days=back) for back in range(3))
    # In UTC, since times of one zone compare by their clock faces, which repeat when summer time ends.
    return next(moment for day in days if (moment := datetime.combine(day, at, zone).astimezone(UTC)) <= now)
