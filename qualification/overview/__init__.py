"""Every type's standing and due work, for the register and the home page.

What is worked out for a type is kept under that type's stamp, which every write renews: in the database, by `keeper`,
and in each process. So a page works out only what has just changed, and can never show an outdated state.
"""

from collections import Counter
from collections.abc import Collection
from datetime import date
from typing import Literal

from django.utils import timezone

from common.database import consistent_reading
from lots.models import ComponentType
from qualification.overview import store
from qualification.overview.rows import Overview, Standing, Summary, in_order
from qualification.overview.timelines import work_out

__all__ = ["MOST_DAYS_KEPT", "Overview", "Standing", "Summary", "forget", "overview", "summary"]

MOST_DAYS_KEPT = 4

_Part = Literal["all", "standings", "unstored types"]
# By the day asked about, today, and the part.
_kept: dict[tuple[date, date, _Part], Overview] = {}


def forget() -> None:
    """Empties this process's memory. What is stored stays."""
    _kept.clear()


def overview(on: date | None = None, with_tasks: bool = True) -> Overview:
    """Only today's has tasks. A caller that needs none gets its answer sooner by saying so."""
    today = timezone.localdate()
    with consistent_reading():
        stamps = list(ComponentType.objects.order_by("pk").values_list("pk", "stamp"))
        return _remembered(stamps, on or today, today, "all" if with_tasks and on in (None, today) else "standings")


def summary(most: int, leading: Collection[str] = ()) -> Summary:
    """Today's counts and its `most` first tasks, without loading the rest. Tasks of the `leading` kinds go first."""
    today = timezone.localdate()
    with consistent_reading():
        rest = _remembered(store.outdated(today), today, today, "unstored types")
        stored = store.summarise(today, most, list(rest.by_type), leading)
    tasks = stored.tasks + rest.named(rest.tasks)
    return Summary(
        dict(Counter(stored.counts) + Counter({state: len(rows) for state, rows in rest.states.items()})),
        stored.task_count + len(rest.tasks),
        in_order(tasks, leading)[:most],
    )


def _remembered(stamps: list[tuple[int, int]], on: date, today: date, part: _Part) -> Overview:
    key, with_tasks = (on, today, part), part != "standings"
    kept = _kept.get(key) or Overview([], {})
    if kept.stamps != stamps:
        known = [_kept.get(other, kept).by_type for other in (key, (on, today, "all"), (on, today, "unstored types"))]
        by_type = {pk: one[pk] for one in known for pk, stamp in stamps if pk in one and one[pk].stamp == stamp}
        by_type |= store.load([pk for pk, _stamp in stamps if pk not in by_type], on, with_tasks)
        timelines = work_out([pk for pk, _stamp in stamps if pk not in by_type], on, on, with_tasks)
        by_type |= {pk: timeline.on(on) for pk, timeline in timelines.items()}
        kept = Overview(stamps, dict(sorted(by_type.items())))
    for other in [other for other in list(_kept) if other[:2] != (today, today)][: 1 - MOST_DAYS_KEPT]:
        _kept.pop(other, None)
    _kept[key] = kept
    return kept
