"""Works out types' standing and due work over a range of days, asking the rules only on days that can differ."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from django.utils import timezone

from lots.models import ComponentType, Specification
from qualification import due
from qualification.dossiers import Dossier, load_dossiers
from qualification.models import Qualification
from qualification.overview.rows import Span, Standing, Timeline
from qualification.programmes import programmes_of
from qualification.programmes.due import programme_tasks
from relstats.evidence import Evidence, Flaw, Record
from relstats.outlook import DAY, days_to_run
from relstats.qualification import Status, status_on


def work_out(types: Collection[int], first: date, last: date, with_tasks: bool = True) -> dict[int, Timeline]:
    """To be called inside `consistent_reading`, so that each timeline belongs to its stamp."""
    owners = ComponentType.objects.in_bulk(types)
    found = {pk: Timeline(owner.stamp, owner.name, last) for pk, owner in owners.items()}
    qualifications = list(
        Qualification.objects.filter(specification__component_type__in=types).select_related("lot").order_by("pk")
    )
    specifications = {
        one.pk: one for one in Specification.objects.filter(component_type__in=types).order_by("revision")
    }
    for one in qualifications:
        one.specification = specifications[one.specification_id]
    for dossier in load_dossiers(qualifications):
        owner = owners[dossier.qualification.specification.component_type_id]
        if first < last:
            until = _holds_until(dossier.case.evidence + dossier.case.drafts, dossier.case.records, first)
            found[owner.pk].until = min(found[owner.pk].until, until)
        for span in _statuses(dossier, first, last):
            if dossier.decisions and dossier.decisions[0].on <= span.first_day:
                found[owner.pk].standings.append(
                    Span(span.first_day, span.last_day, _standing(owner, dossier, span.row))
                )
            if with_tasks and not owner.retired:
                for task in due.qualification_tasks_ahead(dossier, span.row, span.first_day):
                    found[owner.pk].tasks.append(Span(span.first_day, span.last_day, task))
    # A verdict is as the records stand now, so the register of another day has none.
    counted = {one.component_type_id for one in specifications.values() if one.is_counted}
    programmes = programmes_of(list(counted)) if last >= timezone.localdate() else {}
    for pk, programme in programmes.items():
        if first < last:
            found[pk].until = min(found[pk].until, _holds_until([one.evidence for one in programme.pieces], (), first))
        if with_tasks and not owners[pk].retired:
            found[pk].tasks += [Span(first, last, task) for task in programme_tasks(programme, first)]
    for pk, timeline in found.items():
        decided = min((span.first_day for span in timeline.standings), default=None)
        if decided != first:
            verdict = programmes[pk].verdict.value if pk in programmes and programmes[pk].rows else ""
            bare = Standing(pk, owners[pk].name, owners[pk].maker, retired=owners[pk].retired, programme=verdict)
            timeline.standings.append(Span(first, decided - DAY if decided else last, bare))
    if with_tasks:
        in_use = {pk: timeline for pk, timeline in found.items() if not owners[pk].retired}
        _add_test_tasks(
            in_use, [one for one in specifications.values() if one.component_type_id in in_use], first, last
        )
    return found


def _standing(owner: ComponentType, dossier: Dossier, status: Status) -> Standing:
    one = dossier.qualification
    scope = (one.criterion, one.parameter, one.lot.number if one.lot else "", one.specification.unit)
    marks = (bool(dossier.corrected()), owner.retired, one.specification.procedure)
    return Standing(owner.pk, owner.name, owner.maker, status, one.pk, one.specification.revision, *scope, *marks)


def _statuses(dossier: Dossier, first: date, last: date) -> Iterator[Span[Status]]:
    """Within each span neither the status nor the tasks change. On the same evidence, only a lapse changes a status."""
    status = status_on(dossier.case, first)
    while True:
        following = min((day for day in due.turning_days(dossier, status) if first < day <= last), default=None)
        yield Span(first, following - DAY if following else last, status)
        if following is None:
            return
        first = following
        if status.valid_until and status.valid_until < first:
            status = status_on(dossier.case, first)


def _holds_until(evidence: Sequence[Evidence], records: Sequence[Record], first: date) -> date:
    """The last day before time alone changes the evidence itself, so that it must be loaded anew.

    Both causes are rare. A running test's hours come to fit the calendar (H1), or a date lies ahead because a clock or
    a time zone was set back.
    """
    ahead = (e for e in evidence if e.finished_on is None and Flaw.CALENDAR in e.flaws)
    days = [e.started_on + days_to_run(e.test_hours) - DAY for e in ahead]
    days += [value for one in (*evidence, *records) for value in vars(one).values() if isinstance(value, date)]
    return min((day - DAY for day in days if day > first), default=date.max)


def _add_test_tasks(
    found: dict[int, Timeline], specifications: Collection[Specification], first: date, last: date
) -> None:
    for task in due.open_test_tasks_ahead(list(found), first):
        found[task.component_type].tasks.append(Span(first, last, task))
    newest = list({(one.component_type_id, one.procedure): one for one in specifications}.values())
    for specification, lots in due.series_lots(newest):
        timeline = found[specification.component_type_id]
        for span in _qualified(timeline, specification.procedure, first, last):
            for task in due.periodic_tasks_ahead(specification, lots, span.row):
                timeline.tasks.append(Span(span.first_day, span.last_day, task))


def _qualified(timeline: Timeline, procedure: str, first: date, last: date) -> Iterator[Span[bool]]:
    """Whether the type holds any level under the procedure."""
    held = [span for span in timeline.standings if span.row.status.level and span.row.procedure == procedure]
    starts = {
        first,
        *(span.first_day for span in held),
        *(span.last_day + DAY for span in held if span.last_day < last),
    }
    days = sorted(starts)
    for day, end in zip(days, [*(day - DAY for day in days[1:]), last], strict=True):
        yield Span(day, end, any(span.first_day <= day <= span.last_day for span in held))
