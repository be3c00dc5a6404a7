"""Every type's standing and due work, for the register and the home page.

Each process remembers what it worked out for a type under that type's stamp, which every write
renews. So a page recomputes only what changed, and can never show an outdated state.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from lots.describe import criterion_label
from lots.models import ComponentType, Specification
from qualification import due
from qualification.dossiers import load_dossiers
from qualification.models import Qualification
from qualification.progress import shown_state
from relstats.qualification import Status, lot_in_doubt, status_on

MOST_DAYS_KEPT = 4


@dataclass(frozen=True)
class Standing:
    """A row of the register: a qualification, or a type that has none."""

    component_type: int
    name: str
    maker: str
    status: Status = field(default_factory=Status)
    qualification: int | None = None
    revision: int | None = None
    criterion: str = ""
    parameter: str = ""
    lot: str = ""
    unit: str = "hours"
    needs_review: bool = False

    @property
    def state(self) -> str:
        return shown_state(self.status)

    @property
    def rate_per_hour(self) -> float | None:
        return self.status.level.rate_per_hour if self.status.level else None

    @property
    def scope(self) -> str:
        lot = _("lot %(number)s") % {"number": self.lot} if self.lot else ""
        return ", ".join(filter(None, (criterion_label(self.criterion), self.parameter, lot)))

    def get_absolute_url(self) -> str:
        if self.qualification:
            return reverse("qualification", args=[self.qualification])
        return reverse("type", args=[self.component_type])


@dataclass
class _OfType:
    stamp: int
    name: str
    standings: list[Standing]
    tasks: list[due.Task]


@dataclass
class Overview:
    stamps: list[tuple[int, int]]
    by_type: dict[int, _OfType]

    @cached_property
    def standings(self) -> list[Standing]:
        rows = [standing for one in self.by_type.values() for standing in one.standings]
        return sorted(rows, key=lambda row: row.name.casefold())

    @cached_property
    def tasks(self) -> list[due.Task]:
        return sorted((task for one in self.by_type.values() for task in one.tasks), key=lambda task: task.urgency)

    @cached_property
    def states(self) -> dict[str, list[Standing]]:
        rows = defaultdict(list)
        for standing in self.standings:
            rows[standing.state].append(standing)
        return dict(rows)

    def search(self, text: str = "", state: str = "") -> list[Standing]:
        rows = self.states.get(state, []) if state else self.standings
        for word in text.casefold().split():
            rows = [row for row in rows if word in f"{row.name} {row.maker}".casefold()]
        return rows

    def named(self, tasks: Iterable[due.Task]) -> list[tuple[due.Task, str]]:
        return [(task, self.by_type[task.component_type].name) for task in tasks]


_kept: dict[tuple[date, date], Overview] = {}


def forget() -> None:
    _kept.clear()


def overview(on: date | None = None) -> Overview:
    """Only today's has tasks."""
    today = timezone.localdate()
    key = (on or today, today)
    # The stamps are read first: a write in between then only causes one more recomputation.
    stamps = list(ComponentType.objects.order_by("pk").values_list("pk", "stamp"))
    kept = _kept.get(key) or Overview([], {})
    if kept.stamps != stamps:
        by_type = {
            pk: kept.by_type[pk] for pk, stamp in stamps if pk in kept.by_type and kept.by_type[pk].stamp == stamp
        }
        stale = {pk: stamp for pk, stamp in stamps if pk not in by_type}
        kept = Overview(stamps, dict(sorted((by_type | _work_out(stale, *key)).items())))
    for other in [other for other in list(_kept) if other != (today, today)][: 1 - MOST_DAYS_KEPT]:
        _kept.pop(other, None)
    _kept[key] = kept
    return kept


def _work_out(stamps: dict[int, int], on: date, today: date) -> dict[int, _OfType]:
    types = ComponentType.objects.in_bulk(stamps)
    found = {pk: _OfType(stamp, types[pk].name, [], []) for pk, stamp in stamps.items()}
    # Qualifications are read before specifications, so that none can name one that was not read.
    qualifications = list(Qualification.objects.filter(specification__component_type__in=stamps).select_related("lot"))
    specifications = {
        one.pk: one for one in Specification.objects.filter(component_type__in=stamps).order_by("revision")
    }
    for one in qualifications:
        one.specification = specifications[one.specification_id]
    tasks: list[due.Task] = []
    for dossier in load_dossiers(qualifications):
        one, status = dossier.qualification, status_on(dossier.case, on)
        owner = types[one.specification.component_type_id]
        if dossier.decisions and dossier.decisions[0].on <= on:
            scope = (one.criterion, one.parameter, one.lot.number if one.lot else "", one.specification.unit)
            found[owner.pk].standings.append(
                Standing(
                    owner.pk, owner.name, owner.maker, status, one.pk, one.specification.revision, *scope,
                    needs_review=bool(dossier.corrected()) or lot_in_doubt(dossier.case, on),
                )
            )  # fmt: skip
        if on == today:
            tasks += due.qualification_tasks(dossier, status, today)
    if on == today:
        tasks += _test_tasks(found, list(specifications.values()), today)
    for task in tasks:
        found[task.component_type].tasks.append(task)
    for pk, of_type in found.items():
        of_type.standings = of_type.standings or [Standing(pk, types[pk].name, types[pk].maker)]
    return found


def _test_tasks(found: dict[int, _OfType], specifications: Sequence[Specification], today: date) -> list[due.Task]:
    newest = list({one.component_type_id: one for one in specifications}.values())
    qualified = {pk for pk, one in found.items() if any(row.status.level for row in one.standings)}
    return [*due.open_test_tasks(list(found), today), *due.periodic_tasks(newest, qualified, today)]
