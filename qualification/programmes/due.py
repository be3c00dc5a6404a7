"""The work that a programme asks for, beyond the readouts and approvals of its tests."""

from collections.abc import Iterator
from datetime import date

from qualification.due import Task, of_procedure
from qualification.programmes.results import Programme
from relstats.messages import Message
from relstats.programmes import Verdict


def programme_tasks(programme: Programme, today: date) -> Iterator[Task]:
    """A programme that nobody has begun asks for nothing."""
    for row in programme.rows if programme.is_begun else ():
        judgement = row.judgement
        lots = judgement.lots_to_start + sum(bool(one.to_start) for one in judgement.nearest)
        if row.verdict is Verdict.FAILED:
            kind, message = "failed_procedure", Message("It has failed. Record the cause and corrective action (T3).")
        elif lots:
            count = judgement.lots_to_start * judgement.plan.specimens_per_lot
            count += sum(one.to_start for one in judgement.nearest)
            kind = "programme_test"
            message = Message("Specimens still to start: %(count)s. Lots: %(lots)s.", count=count, lots=lots)
        else:
            continue
        one = row.specification
        yield Task(kind, today, one.component_type_id, of_procedure(one, message), "verdict", one.pk, at_once=True)
