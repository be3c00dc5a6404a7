"""Recording readings. A change never overwrites: it adds a version."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Conflict, Refused
from common.models import Role, StoredFile, User
from common.services.base import log, require_past, require_text, service
from lots import records
from lots.models import ChangeKind, EnduranceTest, Entry, Equipment, EquipmentKind, ReadingVersion, Readout
from lots.planning import planned_for
from lots.services.disclosures import disclosing
from lots.services.locking import lock_unapproved
from lots.services.results import regrade
from lots.services.specifications import readout_times
from relstats.merging import Difference, widened
from relstats.readings import Cell, Readings, split_cell
from relstats.windows import stands_for

MOST_LOGGED = 50
MOST_CELLS = 10_000_000


@service(Role.TECHNICIAN)
def record_readout(
    *,
    actor: User,
    test: EnduranceTest,
    hours: float,
    readings: Mapping[str, Mapping[str, Cell]],
    measured_on: date | None = None,
    planned_hours: float | None = None,
    reason: str = "",
    change: str = ChangeKind.CORRECTED,
    seen_version: int | None = None,
    instrument: Equipment | None = None,
) -> Readout:
    """Create the readout at `hours`, or add to it. `readings` is {parameter: {serial: cell}}; None erases.

    With `seen_version`, nothing is saved if someone else has saved this readout since.
    """
    test = lock_unapproved(test)
    readout_times([hours], "hours")
    stored = records.load_readings(test)
    if seen_version is not None and seen_version != stored.version_of(hours):
        raise Conflict(_("Someone else saved this readout after you opened it."))
    merged = with_cells(stored.readings, hours, readings)
    readout = next((r for r in stored.readouts if r.hours == hours), None)
    if readout and (measured_on not in (None, readout.measured_on) or instrument not in (None, readout.instrument)):
        change_readout(actor=actor, readout=readout, measured_on=measured_on, instrument=instrument, reason=reason)
        stored = records.load_readings(test)
    if planned_hours is not None and not readout:
        _check_planned(test, hours, planned_hours)
    new = Readout(test=test, hours=hours, measured_on=measured_on, planned_hours=planned_hours, instrument=instrument)
    store(actor, test, stored, merged, [] if readout else [new], reason=reason, change=change)
    return next(r for r in stored.readouts if r.hours == hours)


def _check_planned(test: EnduranceTest, hours: float, planned_hours: float) -> None:
    """G10: naming a far-off planned time must not pick another limit for a readout."""
    if planned_hours in test.planned_hours and stands_for(hours, [planned_hours], test.specification.window):
        return
    limits = (limit for criterion in test.specification.ladder for limit in criterion.limits.values())
    if any(limit.stage_at(hours) != limit.stage_at(planned_hours) for limit in limits):
        message = _("A readout at %(hours)s cannot stand for one at %(planned)s, which has other limits (G10).")
        at, planned = (wording.hours(one, test.specification.unit) for one in (hours, planned_hours))
        raise Refused(message % {"hours": at, "planned": planned}, field="planned_hours")


def with_cells(stored: Readings, hours: float, cells: Mapping[str, Mapping[str, Cell]]) -> Readings:
    """A copy of the readings with these cells set at one readout."""
    if unknown := [name for name in cells if name not in stored.series]:
        raise Refused(_("The specification has no parameter %(name)s.") % {"name": unknown[0]}, field="readings")
    times = sorted({*stored.hours, hours})
    check_size(len(times), len(stored.serials), len(stored.series))
    merged = widened(stored, stored.serials, times, list(stored.series))
    row, column_of = times.index(hours), {serial: at for at, serial in enumerate(stored.serials)}
    if unknown := [serial for one in cells.values() for serial in one if serial not in column_of]:
        message = _("The test has no such specimens: %(serials)s.") % {"serials": ", ".join(unknown[:20])}
        raise Refused(message, field="readings")
    for name, one in cells.items():
        if one:
            columns = [column_of[serial] for serial in one]
            numbers, marks = zip(*map(split_cell, one.values()), strict=True)
            merged.series[name].numbers[row, columns], merged.series[name].marks[row, columns] = numbers, marks
    return merged


def check_size(readouts: int, specimens: int, parameters: int) -> None:
    if readouts * specimens * parameters > MOST_CELLS:
        raise Refused(_("A test holds at most 10 million readings, gaps included."))


def store(
    actor: User,
    test: EnduranceTest,
    stored: records.Stored,
    merged: Readings,
    new_readouts: Sequence[Readout],
    *,
    reason: str = "",
    change: str = ChangeKind.CORRECTED,
    source: StoredFile | None = None,
    action: str = "",
    renames: bool = False,
) -> Difference:
    """Write what differs between `stored` and `merged`, and bring `stored` up to date. The caller holds the lock.

    `action` names the audit event in place of the usual ones, and `renames` is as for `disclosing`.
    """
    if test.entry == Entry.COUNTS:
        raise Refused(_("This test is entered as counts, so it takes no readings."))
    merged = replace(merged, controls=test.sample.controls)
    difference = Difference.between(stored.readings, merged)
    touched = [
        (row, name) for name, mask in difference.changed.items() for row in np.flatnonzero(mask.any(axis=1)).tolist()
    ]
    if not touched and not new_readouts:
        if merged.controls:
            # A file may bring nothing new but the marks of its controls.
            regrade(test)
        return difference
    check_not_approved(test, min([merged.hours[row] for row, _name in touched] + [r.hours for r in new_readouts]))
    replacements = difference.replacements(MOST_LOGGED)
    if replacements:
        message = _("Stored values would change, such as that of specimen %(serial)s. Give a reason.")
        require_text(reason, "reason", message % {"serial": replacements[0].serial})

    stored.readouts = sorted([*stored.readouts, *new_readouts], key=lambda readout: readout.hours)
    check_dates(test, {readout.hours: readout.measured_on for readout in stored.readouts})
    for readout in new_readouts:
        _check_instrument(readout.instrument)
        if readout.planned_hours is None:
            readout.planned_hours = planned_for(readout.hours, test, stored.readouts)
        readout.save()
    for row, name in touched:
        replaces = difference.replaced(name)[row].any()
        stored.versions[merged.hours[row], name] = ReadingVersion.objects.create(
            readout=stored.readouts[row],
            parameter=name,
            cells=merged.series[name].cells(row),
            change=change if replaces else "",
            reason=reason,
            recorded_by=actor,
            source=source,
        ).pk
    stored.readings = merged
    test.entry = Entry.CHANGES if merged.as_change else Entry.VALUES
    actions: dict[str, str] = {
        ChangeKind.CORRECTED: gettext_noop("Readings corrected"),
        ChangeKind.REMEASURED: gettext_noop("Readings measured again"),
    }
    corrected = [test] if replacements else []
    with disclosing(actor, corrected, action or actions[change], reason, renames=renames, retyped=True):
        regrade(test, stored)

    places = {f"{r.serial}, {r.parameter} @ {r.hours:g}": r for r in replacements}
    facts = {
        gettext_noop("readouts"): sorted(
            {merged.hours[row] for row, _name in touched} | {r.hours for r in new_readouts}
        ),
        gettext_noop("readings added"): difference.added_count or None,
        gettext_noop("readings replaced"): difference.replaced_count or None,
        gettext_noop("file"): source and f"{source.name} ({source.sha256})",
        gettext_noop("instrument"): next((str(one.instrument) for one in new_readouts if one.instrument), None),
    }
    log(
        actor,
        action or (actions[change] if replacements else gettext_noop("Readings recorded")),
        test,
        before={place: r.before for place, r in places.items()},
        after=facts | {place: r.after for place, r in places.items()},
        reason=reason,
    )
    return difference


def plan_readouts(test: EnduranceTest) -> None:
    """After a change of plan or window: a readout that stood for a time no longer planned, or for none, looks again."""
    readouts = list(test.readouts.filter(voided=False))
    for readout in readouts:
        if readout.planned_hours not in test.planned_hours:
            readout.planned_hours = planned_for(readout.hours, test, readouts)
            readout.save(update_fields=["planned_hours"])


@service(Role.TECHNICIAN)
def change_readout(
    *,
    actor: User,
    readout: Readout,
    hours: float | None = None,
    measured_on: date | None = None,
    voided: bool = False,
    reason: str = "",
    instrument: Equipment | None = None,
    moved_to: EnduranceTest | None = None,
) -> Readout:
    """Correct a readout's hours, date or instrument, or void one that was entered by mistake or is `moved_to`."""
    test = lock_unapproved(readout.test)
    readout = Readout.objects.get(pk=readout.pk)
    before = _facts(readout)
    was_at, had_date = readout.hours, readout.measured_on
    readout.hours = was_at if hours is None else hours
    readout.measured_on, readout.voided = measured_on or had_date, voided or readout.voided
    _check_instrument(instrument)
    had_instrument, readout.instrument = readout.instrument, instrument or readout.instrument
    if _facts(readout) == before:
        return readout
    check_not_approved(test, was_at)
    replaced = had_date not in (None, readout.measured_on) or had_instrument not in (None, readout.instrument)
    if voided or readout.hours != was_at or replaced:
        require_text(reason, "reason")
    others = dict(test.readouts.filter(voided=False).exclude(pk=readout.pk).values_list("hours", "measured_on"))
    readout_times([readout.hours], "hours")
    if any(min(was_at, readout.hours) <= at <= max(was_at, readout.hours) for at in others):
        raise Refused(_("A readout must stay between the one before it and the one after it."), field="hours")
    if voided and test.stretches.filter(through_hours=was_at).exists():
        raise Refused(_("A stretch of the test was approved at this readout, so it cannot be voided."))
    check_dates(test, others if readout.voided else others | {readout.hours: readout.measured_on})
    if readout.hours != was_at:
        _plan_again(readout, was_at, test)
    readout.save()
    if readout.voided and not others and test.has_readings:
        test.entry = ""
    test.stretches.filter(through_hours=was_at).update(through_hours=readout.hours)
    action = gettext_noop("Readout voided") if voided else gettext_noop("Readout changed")
    if moved_to:
        action, reason = gettext_noop("Readout moved to another test"), f"{moved_to}: {reason}"
    with disclosing(actor, [test], action, reason, whole=voided):
        regrade(test)
    log(actor, action, test, before=before, after=_facts(readout) | {gettext_noop("readout"): was_at}, reason=reason)
    return readout


def _plan_again(readout: Readout, was_at: float, test: EnduranceTest) -> None:
    """Corrected hours may stand for another planned readout. One that the user named outright is kept otherwise."""
    others = list(test.readouts.filter(voided=False).exclude(pk=readout.pk))
    found = planned_for(readout.hours, test, others)
    if found is not None or readout.planned_hours == planned_for(was_at, test, others):
        readout.planned_hours = found


# Events of earlier releases name the hours so.
gettext_noop("really run")


def _facts(readout: Readout) -> dict[str, object]:
    return {
        gettext_noop("time on test"): readout.hours,
        gettext_noop("measured on"): readout.measured_on,
        gettext_noop("voided"): readout.voided,
        gettext_noop("instrument"): readout.instrument and str(readout.instrument),
    }


def _check_instrument(instrument: Equipment | None) -> None:
    if instrument and instrument.kind != EquipmentKind.INSTRUMENT:
        raise Refused(_("%(name)s is not an instrument.") % {"name": instrument}, field="instrument")


def check_measured(test: EnduranceTest, hours: float) -> None:
    """A readout without a single reading must not lend a test its hours."""
    if not test.has_readings or not hours:
        return
    readings = records.load_readings(test).readings
    row, stressed = readings.hours.index(hours), readings.stressed
    if not any(series.given[row, stressed].any() for series in readings.series.values()):
        message = _("The readout at %(hours)s has no reading. Enter its readings, or void it.")
        if any(series.given[row].any() for series in readings.series.values()):
            message = _("The readout at %(hours)s has readings only of control specimens. Enter the rest, or void it.")
        raise Refused(message % {"hours": wording.hours(hours, test.specification.unit)})


def approved_through(test: EnduranceTest) -> float | None:
    through = test.stretches.exclude(approved_by=None).aggregate(hours=Max("through_hours"))["hours"]
    return None if through is None else float(through)


def check_not_approved(test: EnduranceTest, hours: float) -> None:
    through = approved_through(test)
    if through is not None and hours <= through:
        raise Refused(
            _("The results up to %(hours)s are approved. An engineer must reopen the test before they change.")
            % {"hours": wording.hours(through, test.specification.unit)}
        )


def check_dates(test: EnduranceTest, dates: Mapping[float, date | None], field: str = "measured_on") -> None:
    """Readouts are dated in the order of their hours, between the start and the end."""
    earliest = test.started_on
    for hours, day in sorted(dates.items()):
        if day is None:
            continue
        require_past(day, field)
        where = {"hours": wording.hours(hours, test.specification.unit), "date": wording.day(earliest)}
        if day < earliest:
            message = _("The readout at %(hours)s cannot be dated before %(date)s, the start or an earlier readout.")
            raise Refused(message % where, field=field)
        if test.finished_on and day > test.finished_on:
            raise Refused(_("The readout at %(hours)s is dated after the end of the test.") % where, field=field)
        earliest = day
