"""Due work as one user gets it: with the equipment's, up to a horizon, and their own work first."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils import timezone

from common.models import User
from lots.equipment import due_calibrations
from qualification.due import BENCH_WORK, NO_TYPE, TEST_NOTICE, Task
from qualification.overview import overview, summary
from qualification.overview.rows import Summary, in_order
from relstats.messages import Message

MOST_DAYS = 730


@dataclass(frozen=True)
class Line:
    """A task on a user's page. `for_others` marks what a technician must leave to an engineer."""

    task: Task
    name: str
    url: str
    overdue: bool
    for_others: bool


def due_work(user: User | None = None, days: int | None = None) -> list[tuple[Task, str]]:
    """Each task with the name of its type or equipment. Without `days`, each kind of work has its own notice."""
    found, today = overview(), timezone.localdate()
    until = today + (TEST_NOTICE if days is None else timedelta(days))
    tasks = found.tasks if days is None else found.due_between(today, until)
    return in_order(found.named(tasks) + _calibrations(until), _leading(user))


def first_work(user: User, most: int) -> Summary:
    """The beginning of `due_work`, without loading the rest."""
    found, calibrations = summary(most, _leading(user)), _calibrations(timezone.localdate() + TEST_NOTICE)
    tasks = in_order(found.tasks + calibrations, _leading(user))
    return Summary(found.counts, found.task_count + len(calibrations), tasks[:most])


def lines(user: User, tasks: Iterable[tuple[Task, str]]) -> list[Line]:
    today, leading = timezone.localdate(), _leading(user)
    return [
        Line(task, name, task.url_for(user), task.due_on < today, bool(leading) and task.kind not in leading)
        for task, name in tasks
    ]


def _leading(user: User | None) -> Collection[str]:
    """An engineer can do everything and a viewer nothing, so only a technician's list has two parts."""
    return BENCH_WORK if user and user.is_technician and not user.is_engineer else ()


def _calibrations(until: date) -> list[tuple[Task, str]]:
    message = Message("Have it calibrated, and record the result.")
    return [
        (Task("calibration", day, NO_TYPE, message, "equipment-page", one.pk), one.name)
        for one, day in due_calibrations(until)
    ]
