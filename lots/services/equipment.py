"""Keeping the register of ovens and instruments. A calibration is corrected by a row that replaces it."""

from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.models import Role, User
from common.services.base import (
    assign,
    lock_installation,
    log,
    require_past,
    require_text,
    save_logged,
    service,
    snapshot,
)
from common.services.files import keep_file
from lots.calibration import Record
from lots.equipment import Use, record_of
from lots.models import Calibration, EnduranceTest, Equipment, Readout, Stretch

EQUIPMENT_FIELDS = ("name", "kind", "description", "places")
CALIBRATION_FIELDS = ("calibrated_on", "failed", "due_on", "certificate", "note")
MOST_CERTIFICATE_BYTES = 20 * 10**6
MOST_VALID_DAYS = 3653
# A file's name and content.
NamedFile = tuple[str, bytes]


@service(Role.TECHNICIAN)
def register_equipment(*, actor: User, **values: Any) -> Equipment:
    lock_installation()
    equipment = Equipment()
    assign(equipment, values, EQUIPMENT_FIELDS)
    _check_equipment(equipment)
    save_logged(actor, gettext_noop("Equipment added"), equipment)
    return equipment


@service(Role.TECHNICIAN)
def change_equipment(*, actor: User, equipment: Equipment, reason: str = "", **values: Any) -> Equipment:
    """Retired equipment leaves pickers and due work, and can be brought back."""
    lock_installation()
    equipment = Equipment.objects.get(pk=equipment.pk)
    before = snapshot(equipment)
    assign(equipment, values, (*EQUIPMENT_FIELDS, "retired"))
    if equipment.kind != before["kind"] and (equipment.tests.exists() or equipment.readouts.exists()):
        raise Refused(_("Tests or readouts name it, so its kind cannot change. Retire it instead."), field="kind")
    _check_equipment(equipment)
    if any(before[name] not in ("", None, value) for name, value in snapshot(equipment).items()):
        require_text(reason, "reason")
    save_logged(actor, gettext_noop("Equipment changed"), equipment, before, reason)
    return equipment


@service(Role.TECHNICIAN)
def record_calibration(
    *, actor: User, equipment: Equipment, file: NamedFile | None = None, reason: str = "", **values: Any
) -> Calibration:
    lock_installation()
    row = Calibration(equipment=equipment)
    assign(row, values, CALIBRATION_FIELDS)
    return _append(actor, gettext_noop("Calibration recorded"), row, reason, file)


@service(Role.TECHNICIAN)
def correct_calibration(
    *,
    actor: User,
    calibration: Calibration,
    reason: str,
    file: NamedFile | None = None,
    remove_file: bool = False,
    **values: Any,
) -> Calibration:
    """What is not given stays. The answer is the row that now holds."""
    row = _successor(calibration, reason)
    if row.voided:
        raise Refused(_("This calibration is voided. Restore it first."))
    assign(row, values, CALIBRATION_FIELDS)
    if row.failed and "due_on" not in values:
        row.due_on = None
    if remove_file:
        row.file = None
    if not file and _logged(row) == _logged(calibration):
        raise Refused(_("Nothing was changed."))
    return _append(actor, gettext_noop("Calibration corrected"), row, reason, file)


@service(Role.TECHNICIAN)
def void_calibration(*, actor: User, calibration: Calibration, reason: str) -> Calibration:
    """For one that never took place, or was another instrument's."""
    row = _successor(calibration, reason)
    if row.voided:
        raise Refused(_("This calibration is voided. Restore it first."))
    row.voided = True
    return _append(actor, gettext_noop("Calibration voided"), row, reason)


@service(Role.TECHNICIAN)
def restore_calibration(*, actor: User, calibration: Calibration, reason: str) -> Calibration:
    row = _successor(calibration, reason)
    if not row.voided:
        raise Refused(_("This calibration is not voided."))
    row.voided = False
    return _append(actor, gettext_noop("Calibration restored"), row, reason)


def _check_equipment(equipment: Equipment) -> None:
    equipment.name = " ".join(equipment.name.split())
    names = Equipment.objects.exclude(pk=equipment.pk).values_list("name", flat=True)
    if equipment.name.casefold() in map(str.casefold, names):
        raise Refused(_("There is already equipment of that name."), field="name")
    if equipment.places is not None and not equipment.is_oven:
        raise Refused(_("Only an oven has places."), field="places")


def _successor(calibration: Calibration, reason: str) -> Calibration:
    lock_installation()
    if Calibration.objects.filter(replaces=calibration).exists():
        raise Conflict(_("This calibration has been changed since. Open its equipment to see it as it is now."))
    require_text(reason, "reason")
    kept = (*CALIBRATION_FIELDS, "equipment", "file", "voided")
    return Calibration(replaces=calibration, **{name: getattr(calibration, name) for name in kept})


def _append(actor: User, action: str, row: Calibration, reason: str, file: NamedFile | None = None) -> Calibration:
    before = record_of(row.equipment)
    row.recorded_by, row.reason = actor, reason.strip()
    row.clean_fields()
    _check_calibration(row, before)
    if file:
        if len(file[1]) > MOST_CERTIFICATE_BYTES:
            raise Refused(_("A certificate’s file can be up to 20 MB."), field="file")
        row.file = keep_file(actor, *file)
    row.save()
    if tests := _approved_and_cleared(row.equipment, before, Record([*before.rows, row])):
        named = {"tests": ", ".join(map(str, tests[:10])) + (", …" if tests[10:] else "")}
        if not actor.has_role(Role.ENGINEER):
            message = _("This would take a warning from approved results (%(tests)s), so it takes an engineer.")
            raise PermissionDenied(message % named)
        message = _("This takes a warning from approved results (%(tests)s). Give a reason; their reports print it.")
        require_text(reason, "reason", message % named)
    # An event keeps only what differs, so this says which calibration it is about.
    which = {gettext_noop("calibration"): row.replaces.calibrated_on} if row.replaces else {}
    new = {name: value for name, value in _logged(row).items() if row.replaces or value}
    old = _logged(row.replaces) if row.replaces else None
    log(actor, action, row.equipment, before=old, after=new | which, reason=reason)
    return row


def _logged(row: Calibration) -> dict[str, Any]:
    return {
        gettext_noop("calibrated on"): row.calibrated_on,
        gettext_noop("failed calibration"): row.failed,
        gettext_noop("valid until"): row.due_on,
        gettext_noop("certificate number"): row.certificate,
        gettext_noop("certificate file"): row.file and f"{row.file.name} ({row.file.sha256})",
        gettext_noop("note"): row.note,
        gettext_noop("voided"): row.voided,
    }


def _check_calibration(row: Calibration, record: Record) -> None:
    require_past(row.calibrated_on, "calibrated_on")
    if row.failed and row.due_on:
        raise Refused(_("A failed calibration is valid for no day. Leave this empty."), field="due_on")
    if not row.failed:
        _check_due(row.calibrated_on, row.due_on)
    same = (row.calibrated_on, row.failed, row.certificate)
    others = (one for one in record.standing if one.pk != row.replaces_id)
    if not row.voided and any((one.calibrated_on, one.failed, one.certificate) == same for one in others):
        raise Refused(_("This calibration is already recorded. Correct that one if it is wrong."))


def _check_due(calibrated_on: date, due_on: date | None) -> None:
    if due_on is None:
        raise Refused(_("Give the last day on which the calibration is valid."), field="due_on")
    if due_on < calibrated_on:
        raise Refused(_("This date is before the calibration."), field="due_on")
    if (due_on - calibrated_on).days > MOST_VALID_DAYS:
        raise Refused(_("This is more than ten years after the calibration. Check the year."), field="due_on")


def _approved_and_cleared(equipment: Equipment, before: Record, after: Record) -> list[EnduranceTest]:
    """Voided tests and readouts are among them, since they can be restored."""
    approved = Stretch.objects.filter(ever_approved=True).values("test")
    readouts = Readout.objects.filter(instrument=equipment, test__in=approved).select_related("test")
    uses = [Use(equipment, test) for test in equipment.tests.filter(pk__in=approved)]
    uses += [Use(equipment, readout.test, readout) for readout in readouts]
    return sorted({use.test for use in uses if after.clears(before, *use.days)}, key=lambda test: test.pk)
