"""Which planned readout a real one stands for. Limits that change with time go by it (G10)."""

from collections.abc import Sequence

from lots.models import EnduranceTest, Readout
from relstats.limits import Plan
from relstats.windows import stands_for


def planned_for(hours: float, test: EnduranceTest, readouts: Sequence[Readout]) -> float | None:
    """The planned readout that one at 497 h stands for, among those that the other `readouts` do not hold."""
    held = {one.planned_hours for one in readouts} | {one.hours for one in readouts if one.hours != hours}
    return stands_for(hours, (at for at in test.planned_hours if at not in held), test.specification.window)


def changes_with_time(test: EnduranceTest) -> bool:
    return any(limit.later for one in test.specification.ladder for limit in one.limits.values())


def plan_of(test: EnduranceTest, coming: Sequence[float] = ()) -> Plan:
    """For grading, and so empty where no limit needs it. Hours in `coming` count as if they were saved."""
    if not changes_with_time(test):
        return {}
    stored = list(test.readouts.filter(voided=False))
    new = [Readout(hours=at) for at in sorted(set(coming) - {one.hours for one in stored})]
    for one in new:
        one.planned_hours = planned_for(one.hours, test, stored + new)
    return {one.hours: one.planned_hours for one in stored + new}
