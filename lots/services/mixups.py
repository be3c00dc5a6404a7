"""Readings that were entered under the wrong specimen, or in the wrong test (K2)."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
from common.models import Role, User
from common.services.base import require_text, service
from lots import records
from lots.models import EnduranceTest, Entry, Readout
from lots.services.corrections import lock_together, require_engineer_once_run
from lots.services.locking import lock_unapproved
from lots.services.readings import change_readout, store, with_cells
from relstats.merging import widened
from relstats.readings import Cell, Readings

SWAPPED = gettext_noop("Specimens swapped")


@service(Role.TECHNICIAN)
def swap_specimens(
    *, actor: User, test: EnduranceTest, first: str, second: str, reason: str, hours: Sequence[float] | None = None
) -> EnduranceTest:
    """Give each of two specimens the other's readings, at these readouts or at all."""
    test = lock_unapproved(test)
    require_engineer_once_run(actor, test)
    require_text(reason, "reason")
    stored = records.load_readings(test)
    old = stored.readings
    for field, serial in (("first", first), ("second", second)):
        if serial not in old.serials:
            raise Refused(_("The test has no such specimens: %(serials)s.") % {"serials": serial}, field=field)
    if first == second:
        raise Refused(_("Name two different specimens."), field="second")
    if stray := set(hours or ()) - set(old.hours):
        when = wording.hours(min(stray), test.specification.unit)
        raise Refused(_("The test has no readout at %(hours)s.") % {"hours": when}, field="hours")

    swapped = widened(old, old.serials, old.hours, list(old.series))
    pair = [old.serials.index(first), old.serials.index(second)]
    for row, at in enumerate(old.hours):
        if hours is None or at in hours:
            for series in swapped.series.values():
                series.numbers[row, pair], series.marks[row, pair] = (
                    series.numbers[row, pair[::-1]],
                    series.marks[row, pair[::-1]],
                )
    difference = store(actor, test, stored, swapped, [], reason=reason, action=SWAPPED, renames=True)
    if not any(mask.any() for mask in difference.changed.values()):
        raise Refused(_("The two specimens have the same readings there, so there is nothing to swap."))
    return test


@service(Role.TECHNICIAN)
def move_readout(*, actor: User, readout: Readout, test: EnduranceTest, reason: str) -> Readout:
    """Void the readout where it is, and record it in `test`. Returns it as it stands there.

    Readings go by serial number if that test has them all, and otherwise row by row.
    """
    lock_together(readout.test, test.specification.component_type_id)
    source = lock_unapproved(readout.test)
    if test.pk == source.pk:
        raise Refused(_("The readout is in that test already."), field="test")
    try:
        target = lock_unapproved(test)
    except Refused as error:
        raise Refused(f"{test}: {error}", field="test") from error
    require_engineer_once_run(actor, source, target)
    require_text(reason, "reason")
    readout = Readout.objects.get(pk=readout.pk)
    if readout.voided:
        raise Refused(_("This readout is voided."))
    readings, stored = records.load_readings(source).readings, records.load_readings(target)
    cells = _cells_for(target, source, readings, readout.hours)
    there = next((one for one in stored.readouts if one.hours == readout.hours), None)
    if there:
        message = _("%(test)s has a readout at %(hours)s already. Void that one, or correct its time, first.")
        at = wording.hours(readout.hours, target.specification.unit)
        raise Refused(message % {"test": target, "hours": at}, field="test")

    failed = target.failures.count()
    stored.readings = replace(stored.readings, as_change=readings.as_change)
    new = Readout(test=target, hours=readout.hours, measured_on=readout.measured_on, instrument=readout.instrument)
    change_readout(actor=actor, readout=readout, voided=True, reason=reason, moved_to=target)
    merged = with_cells(stored.readings, readout.hours, cells)
    newest = readout.versions.exclude(source=None).last()
    action = gettext_noop("Readout taken over from another test")
    store(
        actor,
        target,
        stored,
        merged,
        [new],
        reason=f"{source}: {reason}",
        source=newest.source if newest else None,
        action=action,
    )
    if target.lot.rejected_on and target.lot_id != source.lot_id and target.failures.count() > failed:
        message = _("Lot %(lot)s is excluded from the evidence, so a readout with failures cannot move there (Q9).")
        raise Refused(message % {"lot": target.lot}, field="test")
    return new


def _cells_for(
    target: EnduranceTest, source: EnduranceTest, readings: Readings, hours: float
) -> dict[str, dict[str, Cell]]:
    row, old, new = readings.hours.index(hours), source.specification, target.specification
    given = {name: series.cells(row) for name, series in readings.series.items() if series.given[row].any()}
    if old.unit != new.unit or target.entry not in ("", source.entry):
        raise Refused(_("The results of %(test)s are of another kind.") % {"test": target}, field="test")
    for name in given:
        if name not in new.units or (new.units[name] != old.units[name] and source.entry == Entry.VALUES):
            message = _("%(test)s does not measure %(name)s, or does so in another unit.")
            raise Refused(message % {"test": target, "name": name}, field="test")
    serials, theirs = readings.serials, target.sample.serials
    measured = {
        serial for cells in given.values() for serial, cell in zip(serials, cells, strict=True) if cell is not None
    }
    if not measured <= set(theirs):
        if len(theirs) != len(serials):
            message = _("%(test)s has neither these serial numbers nor the same number of specimens.")
            raise Refused(message % {"test": target}, field="test")
        serials = theirs
    return {
        name: {serial: cell for serial, cell in zip(serials, cells, strict=True) if cell is not None}
        for name, cells in given.items()
    }
