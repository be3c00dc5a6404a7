"""The rows of the register and of due work, and the days on which they hold."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Generic, TypeVar

from django.urls import reverse
from django.utils.translation import gettext as _

from lots.describe import criterion_label
from qualification.due import Task
from qualification.progress import shown_state
from relstats.qualification import Status

Row = TypeVar("Row")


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
    retired: bool = False
    procedure: str = ""
    # The verdict of the type's programme (T4), on the row of a type without a qualification.
    programme: str = ""

    @property
    def state(self) -> str:
        return shown_state(self.status)

    @property
    def rate_per_hour(self) -> float | None:
        return self.status.level.rate_per_hour if self.status.level else None

    @property
    def scope(self) -> str:
        lot = _("lot %(number)s") % {"number": self.lot} if self.lot else ""
        return ", ".join(filter(None, (self.procedure, criterion_label(self.criterion), self.parameter, lot)))

    def get_absolute_url(self) -> str:
        if self.qualification:
            return reverse("qualification", args=[self.qualification])
        return reverse("type", args=[self.component_type])


@dataclass
class OfType:
    """A type on one day. The tasks `ahead` are known, but not shown yet."""

    stamp: int
    name: str
    standings: list[Standing]
    tasks: list[Task]
    ahead: list[Task] = field(default_factory=list)

    def add(self, task: Task, day: date) -> None:
        (self.tasks if task.shown_from <= day else self.ahead).append(task.shown_on(day))


@dataclass
class Overview:
    stamps: list[tuple[int, int]]
    by_type: dict[int, OfType]

    @cached_property
    def standings(self) -> list[Standing]:
        rows = [standing for one in self.by_type.values() for standing in one.standings]
        return sorted(rows, key=lambda row: row.name.casefold())

    @cached_property
    def tasks(self) -> list[Task]:
        return sorted((task for one in self.by_type.values() for task in one.tasks), key=lambda task: task.urgency)

    def due_between(self, today: date, until: date) -> list[Task]:
        """With late work, in no order. Of a test's missed readouts, only the first is listed.

        A period that is ending stays whatever the horizon, since by its own day nothing could be done about it.
        """
        found = []
        for one in self.by_type.values():
            found += [task for task in one.tasks if task.due_on <= until or task.kind == "period_ending"]
            found += [task for task in one.ahead if today <= task.due_on <= until]
        return found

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

    def named(self, tasks: Iterable[Task]) -> list[tuple[Task, str]]:
        return [(task, self.by_type[task.component_type].name) for task in tasks]


def in_order(tasks: Iterable[tuple[Task, str]], leading: Collection[str] = ()) -> list[tuple[Task, str]]:
    return sorted(tasks, key=lambda named: (named[0].kind not in leading, named[0].urgency, named[0].component_type))


@dataclass(frozen=True)
class Summary:
    """What the home page shows: the register's rows counted by state, and the first tasks with their types' names."""

    counts: dict[str, int]
    task_count: int
    tasks: list[tuple[Task, str]]


@dataclass(frozen=True)
class Span(Generic[Row]):
    first_day: date
    last_day: date
    row: Row


@dataclass
class Timeline:
    """A type over a range of days, if nothing more is entered. It says nothing of the days after `until`."""

    stamp: int
    name: str
    until: date
    standings: list[Span[Standing]] = field(default_factory=list)
    tasks: list[Span[Task]] = field(default_factory=list)

    def on(self, day: date) -> OfType:
        standings = [one.row for one in self.standings if one.first_day <= day <= one.last_day]
        found = OfType(self.stamp, self.name, standings, [])
        for one in self.tasks:
            if one.first_day <= day <= one.last_day:
                found.add(one.row, day)
        return found
