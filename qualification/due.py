"""Work that is due or soon will be, derived from the records alone."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from django.db.models import F, Max, OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from common import wording
from common.hashing import digest
from common.models import Role, User
from lots.models import EnduranceTest, Lot, Readout, Specification, Status
from qualification.dossiers import Dossier
from qualification.labels import REASONS, SUSPENSIONS
from relstats import outlook
from relstats.evidence import Kind, Outcome, Suspension, Use
from relstats.levels import add_months
from relstats.messages import Message
from relstats.qualification import Assessment, assess
from relstats.qualification import Status as QualificationStatus

READOUT_NOTICE = timedelta(days=7)
TEST_NOTICE = timedelta(days=30)

TASKS = {
    "withdrawal": _("withdrawal due"),
    "suspended": _("suspended"),
    "period_ending": _("period ending"),
    "failed_procedure": _("procedure failed"),
    "review": _("needs review"),
    "readout": _("readout"),
    "incomplete": _("readout to complete"),
    "finish": _("test to finish"),
    "approval": _("approval"),
    "periodic_test": _("test to start"),
    "programme_test": _("programme lacks tests"),
    "calibration": _("calibration"),
}
# The other kinds take an engineer.
BENCH_WORK = ("readout", "incomplete", "finish", "periodic_test", "programme_test", "calibration")
# The `component_type` of work on equipment.
NO_TYPE = 0
_FIRST = ("withdrawal", "suspended", "period_ending")


@dataclass(frozen=True)
class Task:
    """`route` and `pk` name the page on which the work is done; a readout's page also needs its `test`.

    It is listed from `shown_from` on, and before that only within a horizon. One that is to be done `at_once` is due on
    whichever day it is shown. `key` tells it from other work, where its kind and page do not.
    """

    kind: str
    due_on: date
    component_type: int
    message: Message
    route: str
    pk: int
    shown_from: date = date.min
    at_once: bool = False
    key: str = ""
    test: int | None = None

    def shown_on(self, day: date) -> "Task":
        return replace(self, due_on=day) if self.at_once else self

    @property
    def urgency(self) -> tuple[int, date]:
        """What puts a false rate on a data sheet comes first; the rest goes by date."""
        return _FIRST.index(self.kind) if self.kind in _FIRST else len(_FIRST), self.due_on

    @property
    def identity(self) -> str:
        """The same for the same work, however its day and its words change."""
        return f"{self.kind}-{self.key or f'{self.route}-{self.pk}'}"

    @property
    def role(self) -> Role:
        return Role.TECHNICIAN if self.kind in BENCH_WORK else Role.ENGINEER

    @property
    def is_alarm(self) -> bool:
        """Whether a level has stopped standing, as against work that is merely late."""
        return self.kind in ("withdrawal", "suspended")

    @property
    def label(self) -> str:
        return str(TASKS[self.kind])

    @property
    def text(self) -> str:
        return wording.translate(self.message)

    @property
    def url(self) -> str:
        return reverse(self.route, args=[self.test, self.pk] if self.test else [self.pk])

    def url_for(self, user: User) -> str:
        """A viewer may not open a grid."""
        return reverse("test", args=[self.test]) if self.test and not user.is_technician else self.url


def of_procedure(specification: Specification, message: Message) -> Message:
    name = specification.procedure
    return Message("%(procedure)s: %(what)s", procedure=name, what=message) if name else message


def qualification_tasks(dossier: Dossier, status: QualificationStatus, today: date) -> Iterator[Task]:
    return (task for task in qualification_tasks_ahead(dossier, status, today) if task.shown_from <= today)


def qualification_tasks_ahead(dossier: Dossier, status: QualificationStatus, today: date) -> Iterator[Task]:
    """With the test to start and the end of the period, even if they are not shown yet."""
    specification, until = dossier.qualification.specification, status.valid_until

    def task(kind: str, due_on: date | None, message: Message, shown_from: date = date.min) -> Task:
        owner, page = specification.component_type_id, ("qualification", dossier.qualification.pk)
        message = of_procedure(specification, message)
        return Task(kind, due_on or today, owner, message, *page, shown_from, at_once=due_on is None)

    if dossier.corrected():
        yield task(
            "review",
            None,
            Message("A test that a decision rested on was reopened or corrected, or counts differently."),
        )
    if status.suspended_for:
        # The label's English, which is translated when the task is shown.
        with translation.override(None):
            why = Message(str(REASONS[status.due] if status.due else SUSPENSIONS[status.suspended_for]))
        kind = "withdrawal" if status.suspended_for is Suspension.WITHDRAWAL_DUE else "suspended"
        yield task(kind, None, Message("The level is suspended, because %(why)s.", why=why))
        # Pending results may prove harmless, and the period runs meanwhile. Otherwise the usual plan would not do.
        if status.suspended_for is not Suspension.PENDING:
            return
    in_hours = specification.unit == "hours"
    run_time = _run_time(specification)
    if until is None:
        return
    start_by = until - run_time
    upkeep = assess(dossier.case, Kind.MAINTENANCE, today, today)
    lack, values = outlook.shortfall(dossier.case.terms, upkeep, in_hours), {"end": until}
    count = max(0, lack.specimens - _under_way(dossier, upkeep, until)) if lack else 0
    ending = start_by < today or not in_hours
    if not ending:
        yield task("period_ending", until, Message("The period ends on %(end)s.", **values), start_by + outlook.DAY)
    if count and not (ending and in_hours):
        message = Message("To keep the level past %(end)s, start %(count)s specimens.", count=count, **values)
    elif count:
        message = Message(
            "The period ends on %(end)s, and maintenance lacks %(count)s specimens. "
            "Only a running or accelerated test can still end in time.",
            count=count,
            **values,
        )
    elif not ending:
        return
    elif upkeep.outcome is Outcome.MAINTAINED:
        message = Message("The evidence is enough. Sign the maintenance by %(end)s.", **values)
    else:
        message = Message("The period ends on %(end)s. Maintenance waits for tests to end and be approved.", **values)
    kind, due_on = ("period_ending", until) if ending else ("periodic_test", start_by)
    yield task(kind, due_on, message, start_by - TEST_NOTICE)


def turning_days(dossier: Dossier, status: QualificationStatus) -> list[date]:
    """The days on which `qualification_tasks` changes for a status: the notice, the last start missed, the lapse."""
    if status.valid_until is None:
        return []
    start_by = status.valid_until - _run_time(dossier.qualification.specification)
    return [start_by - TEST_NOTICE, start_by + outlook.DAY, status.valid_until + outlook.DAY]


def _run_time(specification: Specification) -> timedelta:
    return outlook.days_to_run(specification.duration_hours if specification.unit == "hours" else 0)


def _under_way(dossier: Dossier, upkeep: Assessment, until: date) -> int:
    """What compliance tests that can end and be approved within the period will add, in specimens."""
    specification, specimens = dossier.qualification.specification, 0.0
    duration = specification.duration_hours
    hours = duration if specification.unit == "hours" else 0
    for piece in dossier.pieces:
        e, use = piece.evidence, upkeep.uses.get(piece.evidence.key)
        if not e.compliance or not e.factor or e.flaws or e.key in upkeep.before.used:
            continue
        if use is Use.UNAPPROVED:
            specimens += e.credited_hours(duration) / duration
        elif use is Use.RUNNING and e.started_on + outlook.days_to_run(hours / e.factor) <= until:
            specimens += piece.specimens
    return int(specimens)


def open_test_tasks(types: Sequence[int], today: date) -> Iterator[Task]:
    return (task for task in open_test_tasks_ahead(types, today) if task.shown_from <= today)


def open_test_tasks_ahead(types: Sequence[int], today: date) -> Iterator[Task]:
    """With the readouts that are not shown yet."""
    tests = EnduranceTest.objects.filter(approved=False, voided=False, specification__component_type__in=types)
    latest = Readout.objects.filter(test=OuterRef("pk"), voided=False).order_by("-hours").values("pk")[:1]
    columns = ("status", "finished_on", "next_readout_on", "next_readout_hours", "planned_hours", "lot__number")
    owners = ("lot__component_type", "specification__procedure")
    rows = list(tests.order_by("-pk").values_list("pk", *owners, *columns, Subquery(latest)))
    lacking = Readout.objects.filter(test__in=tests, awaited__gt=0).in_bulk()
    for pk, owner, procedure, status, ended, due_on, hours, planned, lot, last_readout in rows:
        where = {"test": f"T-{pk} ({procedure})" if procedure else f"T-{pk}", "lot": lot}
        if half := lacking.get(last_readout):
            message = Message(
                "%(test)s, lot %(lot)s: the last readout is not complete. Specimens still to measure: %(count)s.",
                count=half.awaited,
                **where,
            )
            day = half.measured_on
            yield Task("incomplete", day or today, owner, message, "readout", half.pk, at_once=not day, test=pk)
        if status != Status.RUNNING and ended:
            message = Message("%(test)s, lot %(lot)s, awaits approval.", **where)
            yield Task("approval", ended, owner, message, "test", pk)
        elif hours is None and not half:
            message = Message("%(test)s, lot %(lot)s, has had its last readout.", **where)
            yield Task("finish", today, owner, message, "test", pk, at_once=True)
        elif hours is not None and due_on:
            for at, day, shown_from in _readouts_ahead(planned, hours, due_on):
                message = Message("%(test)s, lot %(lot)s: the readout at %(hours)s h.", hours=at, **where)
                yield Task("readout", day, owner, message, "test", pk, shown_from, key=f"test-{pk}-{at!r}")


def _readouts_ahead(planned: Sequence[float], hours: float, due_on: date) -> Iterator[tuple[float, date, date]]:
    """The next readout, and those after it if it is taken on its day. Only the next is ever shown without a horizon."""
    yield hours, due_on, due_on - READOUT_NOTICE
    for at in planned:
        if 0 < (days := math.ceil((at - hours) / 24)) <= (date.max - due_on).days:
            yield float(at), due_on + timedelta(days), date.max


def periodic_tasks(newest: Sequence[Specification], qualified: set[int], today: date) -> Iterator[Task]:
    """S6, under each procedure's newest revision."""
    for specification, lots in series_lots(newest):
        tasks = periodic_tasks_ahead(specification, lots, specification.component_type_id in qualified)
        yield from (task for task in tasks if task.shown_from <= today)


def series_lots(newest: Sequence[Specification]) -> list[tuple[Specification, list[Any]]]:
    """Each series with its type's lots in the order of production, and the day on which each was last tested.

    S6 is for the endurance test and for other procedures with levels, unless they are judged by count. A test of one
    procedure does not stand in for another's (T1).
    """
    series = [one for one in newest if not (one.is_isolated or one.is_counted) and (one.levels or not one.procedure)]
    rows = Lot.objects.filter(component_type__in={one.component_type_id for one in series}, voided=False)
    columns = ("pk", "component_type", "number", "made_on", "size")
    last_start = Max("tests__started_on", filter=Q(tests__voided=False))
    grouped = rows.values(*columns, procedure=F("tests__specification__procedure")).annotate(tested_on=last_start)
    lots: defaultdict[int, dict[int, Any]] = defaultdict(dict)
    tested = {}
    for row in grouped.order_by("made_on", "id"):
        lots[row["component_type"]][row["pk"]] = row
        tested[row["pk"], row["procedure"]] = row["tested_on"]
    return [
        (one, [row | {"tested_on": tested.get((pk, one.procedure))} for pk, row in lots[one.component_type_id].items()])
        for one in series
    ]


def periodic_tasks_ahead(specification: Specification, lots: Sequence[Any], qualified: bool) -> Iterator[Task]:
    """The test that a series is to start next, even if it is not shown yet."""
    mark = f"-{digest(specification.procedure)[:8]}" if specification.procedure else ""
    for task in _next_test(specification, lots, qualified):
        yield replace(task, message=of_procedure(specification, task.message), key=task.key + mark)


def _next_test(specification: Specification, lots: Sequence[Any], qualified: bool) -> Iterator[Task]:
    owner, size = specification.component_type_id, specification.test_interval_size or 0
    last = max((at for at, lot in enumerate(lots) if lot["tested_on"]), default=-1)
    since, key = lots[last + 1 :], f"type-{owner}"
    if specification.test_interval == "lot" and (untested := [lot for lot in lots if not lot["tested_on"]]):
        message = Message("Every lot is to be tested (S6). Lots without a test: %(count)s.", count=len(untested))
        yield Task("periodic_test", untested[0]["made_on"], owner, message, "lot", untested[0]["pk"], key=key)
    elif specification.test_interval == "months" and lots and (since or qualified):
        tested_on = max((lot["tested_on"] for lot in lots if lot["tested_on"]), default=None)
        due_on = add_months(tested_on, size) if tested_on else lots[0]["made_on"]
        message = Message("A test is to start every %(count)s months (S6).", count=size)
        route, pk = ("lot", lots[-1]["pk"]) if since else ("type", owner)
        yield Task("periodic_test", due_on, owner, message, route, pk, due_on - TEST_NOTICE, key=key)
    elif specification.test_interval == "parts":
        made = 0
        for lot in since:
            if (made := made + (lot["size"] or 0)) >= size:
                message = Message("A test is to start every %(count)s parts, and so many were made (S6).", count=size)
                yield Task("periodic_test", lot["made_on"], owner, message, "lot", lot["pk"], key=key)
                break
