"""Where a piece of equipment was used, and what an oven holds now."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Q, QuerySet

from lots.models import EnduranceTest, Equipment, Readout, Status


@dataclass(frozen=True)
class Stay:
    """`until` is the day of the last planned readout: None for cycles, and once that readout is taken."""

    test: EnduranceTest
    until: date | None


def running_tests() -> QuerySet[EnduranceTest]:
    return EnduranceTest.objects.filter(status=Status.RUNNING, voided=False)


def contents(oven: Equipment) -> list[Stay]:
    """The first to leave comes first."""
    tests = running_tests().filter(oven=oven).select_related("lot__component_type", "specification")
    stays = [Stay(test, _planned_end(test)) for test in tests]
    return sorted(stays, key=lambda stay: (stay.until or date.max, stay.test.pk))


def _planned_end(test: EnduranceTest) -> date | None:
    if test.next_readout_on is None or test.next_readout_hours is None:
        return None
    further_hours = max([test.next_readout_hours, *test.planned_hours]) - test.next_readout_hours
    return test.next_readout_on + timedelta(days=min(math.ceil(further_hours / 24), 100_000))


def readouts_since(instrument: Equipment, since: date | None) -> QuerySet[Readout]:
    """An undated readout is listed unless its test had ended before that day. Voided ones are listed too."""
    found = instrument.readouts.select_related("test__lot__component_type", "test__specification")
    if since:
        open_then = Q(test__finished_on=None) | Q(test__finished_on__gte=since)
        found = found.filter(Q(measured_on__gte=since) | Q(measured_on=None) & open_then)
    return found.order_by("-test", "-hours", "-pk")


def tests_since(oven: Equipment, since: date | None) -> QuerySet[EnduranceTest]:
    """Those that were in the oven on that day or later."""
    found = oven.tests.select_related("lot__component_type", "specification")
    return found.filter(Q(finished_on=None) | Q(finished_on__gte=since)) if since else found
