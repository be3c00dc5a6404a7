"""Types' timelines in the database, where every process finds them.

Nearly every timeline reaches to the end of the calendar, so that a write or a new Lotbook outdates it, but no new day.
"""

import hashlib
from collections.abc import Collection
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from common.commands import progress
from common.database import consistent_reading
from lots.models import ComponentType
from qualification.models import StoredOverview, StoredStanding, StoredTask
from qualification.overview.packing import pack, unpack
from qualification.overview.rows import OfType, Span, Summary, Timeline
from qualification.overview.timelines import work_out

TYPES_AT_ONCE = 50
_PACKAGES = ("qualification", "lots", "common", "relstats")


@cache
def rules() -> str:
    """A hash of the code that rows come from, migrations included, so that nobody has a number to raise."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for path in (path for package in _PACKAGES for path in sorted((root / package).rglob("*.py"))):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _covering(day: date) -> QuerySet[StoredOverview]:
    return StoredOverview.objects.filter(rules=rules(), since__lte=day, until__gte=day)


def outdated(today: date) -> list[tuple[int, int]]:
    """The id and stamp of each type whose stored rows, if it has any, must not be shown."""
    current = _covering(today).filter(pk=OuterRef("pk"), stamp=OuterRef("stamp"))
    return sorted(ComponentType.objects.filter(~Exists(current)).order_by().values_list("pk", "stamp"))


def refresh() -> int:
    """Stores the timeline of each outdated type, and says how many it stored."""
    today, stored = timezone.localdate(), 0
    types = [pk for pk, _stamp in outdated(today)]
    for at in progress(range(0, len(types), TYPES_AT_ONCE), "working out due work"):
        with consistent_reading():
            timelines = work_out(types[at : at + TYPES_AT_ONCE], today, date.max)
        stored += save(timelines, today)
    return stored


def save(timelines: dict[int, Timeline], since: date) -> int:
    """A type that changed meanwhile is left for the next time, and so is one that another process holds."""
    standings, tasks = [], []
    for pk, timeline in timelines.items():
        for held in timeline.standings:
            standings.append(StoredStanding(**_columns(pk, held), state=held.row.state))
        for span in timeline.tasks:
            task, (rank, due_on) = span.row, span.row.urgency
            days = {"known_from": span.first_day, "first_day": max(span.first_day, task.shown_from)}
            columns = _columns(pk, span) | days
            tasks.append(StoredTask(**columns, kind=task.kind, rank=rank, due_on=None if task.at_once else due_on))
    with transaction.atomic():
        free = ComponentType.objects.filter(pk__in=timelines).select_for_update(skip_locked=True, no_key=True)
        stamps = {pk: stamp for pk, stamp in free.values_list("pk", "stamp") if stamp == timelines[pk].stamp}
        StoredOverview.objects.bulk_create(
            [
                StoredOverview(component_type_id=pk, stamp=stamp, rules=rules(), since=since, until=timelines[pk].until)
                for pk, stamp in stamps.items()
            ],
            update_conflicts=True,
            unique_fields=["component_type"],
            update_fields=["stamp", "rules", "since", "until"],
        )
        _replace(StoredStanding, standings, stamps)
        _replace(StoredTask, tasks, stamps)
    return len(stamps)


def _columns(pk: int, span: Span[Any]) -> dict[str, Any]:
    return {"overview_id": pk, "first_day": span.first_day, "last_day": span.last_day, "content": pack(span.row)}


def _replace(model: Any, rows: list[Any], types: Collection[int]) -> None:
    """The ids keep the order of a type's rows."""
    model.objects.filter(overview__in=types).delete()
    model.objects.bulk_create([row for row in rows if row.overview_id in types], batch_size=1000)


def _on(model: Any, day: date) -> QuerySet[Any]:
    rows: QuerySet[Any] = model.objects.filter(first_day__lte=day, last_day__gte=day)
    return rows


def load(types: Collection[int], day: date, with_tasks: bool) -> dict[int, OfType]:
    """Those of the types whose rows are current and cover the day."""
    rows = _covering(day).filter(pk__in=types)
    columns = ("pk", "stamp", "component_type__stamp", "component_type__name")
    found = {pk: OfType(stamp, name, [], []) for pk, stamp, now, name in rows.values_list(*columns) if stamp == now}

    def contents(rows: QuerySet[Any]) -> Any:
        return rows.filter(overview__in=found).order_by("pk").values_list("overview", "content")

    for pk, content in contents(_on(StoredStanding, day)):
        found[pk].standings.append(unpack(content))
    known = StoredTask.objects.filter(known_from__lte=day, last_day__gte=day)
    for pk, content in contents(known) if with_tasks else ():
        found[pk].add(unpack(content), day)
    return found


def summarise(today: date, most: int, without: Collection[int], leading: Collection[str] = ()) -> Summary:
    """Of all types but those named. Its unordered tasks hold the first `most` of all and of the `leading` kinds."""
    standings = _on(StoredStanding, today).exclude(overview__in=without)
    tasks = _on(StoredTask, today).exclude(overview__in=without)
    first = tasks.order_by("rank", "due_on", "overview_id", "pk").values("pk")
    # Dated tasks and those due at once are each in the index's order, which a sort by the day shown would not be.
    chosen = Q()
    for part in (first, first.filter(kind__in=leading)) if leading else (first,):
        chosen |= Q(pk__in=part.filter(due_on__isnull=False)[:most]) | Q(pk__in=part.filter(due_on=None)[:most])
    rows = StoredTask.objects.filter(chosen).order_by("pk").values_list("content", "overview__component_type__name")
    return Summary(
        dict(standings.values_list("state").annotate(Count("pk"))),
        tasks.count(),
        [(unpack(content).shown_on(today), name) for content, name in rows],
    )
