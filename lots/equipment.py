"""What the register of equipment says about tests: lapsed calibrations, full ovens, and what falls due."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from lots.calibration import Cause, Gap, Record
from lots.models import Calibration, EnduranceTest, Equipment, Readout


@dataclass(frozen=True)
class Use:
    """A test in its oven, or a readout with its instrument. An undated readout may be from any day of its test."""

    equipment: Equipment
    test: EnduranceTest
    readout: Readout | None = None

    @property
    def days(self) -> tuple[date, date]:
        if self.readout and self.readout.measured_on:
            return self.readout.measured_on, self.readout.measured_on
        return self.test.started_on, self.test.finished_on or max(self.test.started_on, timezone.localdate())


def records_of(equipment: Iterable[Equipment]) -> dict[int, Record]:
    rows: dict[int, list[Calibration]] = {one.pk: [] for one in equipment}
    for row in Calibration.objects.filter(equipment__in=list(rows)).select_related("file").defer("file__content"):
        rows[row.equipment_id].append(row)
    return {pk: Record(own) for pk, own in rows.items()}


def record_of(equipment: Equipment) -> Record:
    return records_of([equipment])[equipment.pk]


def uses_in(tests: Iterable[EnduranceTest]) -> list[Use]:
    """At most two queries, however many tests."""
    by_pk = {test.pk: test for test in tests}
    ovens = Equipment.objects.in_bulk({test.oven_id for test in by_pk.values() if test.oven_id})
    readouts = Readout.objects.filter(test__in=list(by_pk), voided=False).exclude(instrument=None)
    return [Use(ovens[test.oven_id], test) for test in by_pk.values() if test.oven_id] + [
        Use(one.instrument, by_pk[one.test_id], one) for one in readouts.select_related("instrument") if one.instrument
    ]


def gap_text(equipment: Equipment, gap: Gap) -> str:
    texts = {
        Cause.NONE: _("%(name)s has no calibration on record for that time."),
        Cause.EXPIRED: _("The calibration of %(name)s was valid only until %(day)s."),
        Cause.FAILED: _("%(name)s failed its calibration on %(day)s."),
        Cause.DOUBTED: _("%(name)s failed its next calibration, on %(day)s."),
    }
    return texts[gap.cause] % {"name": equipment, "day": wording.day(gap.day)}


def calibration_warning(equipment: Equipment | None, day: date | None) -> str:
    """Empty if it was in calibration on that day, which is today unless given."""
    gap = equipment and record_of(equipment).invalid_on(day or timezone.localdate())
    return gap_text(equipment, gap) if equipment and gap else ""


def lapses(uses: Sequence[Use], records: dict[int, Record]) -> list[tuple[EnduranceTest, str]]:
    """A sentence for each gap that a test met. Readouts that met the same gap share one."""
    found = []
    readouts: dict[tuple[EnduranceTest, bool, str], list[float]] = defaultdict(list)
    for use in uses:
        for gap in records[use.equipment.pk].gaps(*use.days):
            cause = gap_text(use.equipment, gap)
            if use.readout:
                readouts[use.test, bool(use.readout.measured_on), cause].append(use.readout.hours)
                continue
            text = (
                _("The oven is in doubt from %(first)s to %(last)s: %(cause)s")
                if gap.cause == Cause.DOUBTED
                else _("The oven was out of calibration from %(first)s to %(last)s: %(cause)s")
            )
            values = {"first": wording.day(gap.first), "last": wording.day(gap.last), "cause": cause}
            found.append((use.test, text % values))
    for (test, dated, cause), hours in readouts.items():
        text = (
            _("Measured at %(times)s with an instrument that no good calibration vouches for: %(cause)s")
            if dated
            else _("The readings at %(times)s have no date, and may have been taken out of calibration: %(cause)s")
        )
        times = "; ".join(map(wording.amount, hours)) + wording.NBSP + wording.unit_symbol(test.specification.unit)
        found.append((test, text % {"times": times, "cause": cause}))
    return found


def places_warning(oven: Equipment, test: EnduranceTest) -> str:
    """The places of a test that ends are free again on the same day."""
    if not oven.places:
        return ""
    first, last = Use(oven, test).days
    others = oven.tests.filter(Q(finished_on=None) | Q(finished_on__gt=first), voided=False).exclude(pk=test.pk)
    others = others.filter(started_on__lt=last) if test.finished_on else others
    stays = list(others.values_list("started_on", "finished_on", "specimens"))
    taken = {
        day: test.specimens + sum(count for start, end, count in stays if start <= day < (end or date.max))
        for day in sorted({first, *(max(first, start) for start, _end, _count in stays)})
    }
    day = max(taken, key=taken.__getitem__)
    if taken[day] <= oven.places:
        return ""
    text = _("%(name)s has %(places)s places, but on %(day)s its tests had %(taken)s specimens.")
    counts = {"places": wording.amount(oven.places), "taken": wording.amount(taken[day])}
    return text % {"name": oven, "day": wording.day(day), **counts}


def warnings_for(test: EnduranceTest) -> list[str]:
    """One query for a test that names no equipment, and at most four."""
    if test.voided or not (uses := uses_in([test])):
        return []
    found = [text for _test, text in lapses(uses, records_of(use.equipment for use in uses))]
    return found + [text for use in uses if not use.readout and (text := places_warning(use.equipment, test))]


def due_calibrations(until: date) -> list[tuple[Equipment, date]]:
    """Equipment in service with its last valid day, or the day on which it failed, if that is no later than `until`."""
    equipment = list(Equipment.objects.filter(retired=False))
    records = records_of(equipment)
    due = [(one, day) for one in equipment if (day := records[one.pk].due_on) and day <= until]
    return sorted(due, key=lambda pair: pair[1])
