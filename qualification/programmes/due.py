"""The work that a programme asks for, beyond the readouts and approvals of its tests."""

from collections.abc import Iterator
from datetime import date

from qualification.due import Task
from qualification.programmes.results import Programme
from relstats.messages import Message
from relstats.programmes import Verdict


def programme_tasks(programme: Programme, today: date) -> Iterator[Task]:
    """A programme that nobody has begun asks for nothing."""
    for row in programme.rows if programme.is_begun else ():
        judgement, one = row.judgement, row.specification
        name = one.procedure or Message("Endurance test")
        count = judgement.lots_to_start * judgement.plan.specimens_per_lot
        count += sum(lot.to_start for lot in judgement.nearest)
        if row.verdict is Verdict.FAILED:
            kind = "failed_procedure"
            message = Message("%(name)s has failed. Record the cause and corrective action (T3).", name=name)
        elif count:
            kind = "programme_test"
            message = Message("%(name)s lacks specimens. Still to start: %(count)s.", name=name, count=count)
        else:
            continue
        yield Task(kind, today, one.component_type_id, message, "verdict", one.pk, at_once=True)
