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
    require_role,
    require_text,
    save_logged,
    service,
    snapshot,
)
from lots.evidence import Subject, load_pieces
from lots.models import ComponentType, Lot, Specification
from lots.services.limit_changes import follow_ratings
from lots.services.locking import lock_type
from relstats.evidence import Flaw
from relstats.ratings import checked_ratings

TYPE_FIELDS = ("name", "maker", "technology", "ratings")
LOT_FIELDS = ("number", "made_on", "size", "sampling", "notes")


@service(Role.ENGINEER)
def create_type(*, actor: User, **values: Any) -> ComponentType:
    lock_installation()
    component_type = ComponentType()
    assign(component_type, values, TYPE_FIELDS)
    save_logged(actor, gettext_noop("Type created"), component_type)
    return component_type


@service(Role.ENGINEER)
def change_type(*, actor: User, component_type: ComponentType, reason: str = "", **values: Any) -> ComponentType:
    lock_installation()
    component_type = lock_type(component_type.pk)
    before = snapshot(component_type)
    assign(component_type, values, TYPE_FIELDS)
    replaced = any(
        before[name] not in ("", getattr(component_type, name)) for name in ("maker", "technology", "ratings")
    )
    if replaced and component_type.specifications.filter(tests__isnull=False).exists():
        message = _("This type has tests, so give a reason. A change of design or process needs a new revision (S8).")
        require_text(reason, "reason", message)
    save_logged(actor, gettext_noop("Type changed"), component_type, before, reason)
    return component_type


@service(Role.ENGINEER)
def retire_type(*, actor: User, component_type: ComponentType, reason: str) -> ComponentType:
    """K7."""
    return _set_retired(actor, component_type, True, reason, gettext_noop("Type retired"))


@service(Role.ENGINEER)
def restore_type(*, actor: User, component_type: ComponentType, reason: str) -> ComponentType:
    return _set_retired(actor, component_type, False, reason, gettext_noop("Type brought back"))


def _set_retired(actor: User, component_type: ComponentType, retired: bool, reason: str, action: str) -> ComponentType:
    component_type = lock_type(component_type.pk)
    if component_type.retired == retired:
        raise Refused(_("This type is already retired.") if retired else _("This type is not retired."))
    require_text(reason, "reason")
    component_type.retired = retired
    component_type.save()
    log(actor, action, component_type, before={"retired": not retired}, after={"retired": retired}, reason=reason)
    return component_type


def lock_lot(lot: Lot) -> Lot:
    """The lot as it is now, under its type's lock."""
    lock_type(lot.component_type_id)
    if found := Lot.objects.filter(pk=lot.pk, component_type=lot.component_type_id).first():
        return found
    raise Conflict(_("Someone else has just moved this lot to another type. Open it again."))


@service(Role.TECHNICIAN)
def register_lot(*, actor: User, component_type: ComponentType, **values: Any) -> Lot:
    lot = Lot(component_type=lock_type(component_type.pk))
    assign(lot, values, (*LOT_FIELDS, "ratings"))
    check_lot(lot)
    save_logged(actor, gettext_noop("Lot registered"), lot)
    return lot


@service(Role.TECHNICIAN)
def change_lot(*, actor: User, lot: Lot, reason: str = "", **values: Any) -> Lot:
    lot = lock_lot(lot)
    before = snapshot(lot)
    assign(lot, values, (*LOT_FIELDS, "ratings"))
    check_lot(lot)
    if not lot.size and lot.tests.filter(specification__sampling="aql").exists():
        raise Refused(_("Sampling by AQL needs the lot’s size. Enter it on the lot’s page."), field="size")
    if lot.size and lot.tests.filter(specimens__gt=lot.size, voided=False).exists():
        raise Refused(_("A test of this lot has more specimens than that."), field="size")
    if _moves_evidence(lot, before):
        require_role(actor, Role.ENGINEER)
        require_text(reason, "reason", _("The lot’s size or place in production enters decisions, so give a reason."))
    if before != snapshot(lot) and lot.was_approved:
        require_text(reason, "reason", _("This lot has approved results, so a change needs a reason."))
        numbers = dict.fromkeys([*lot.former_numbers, before["number"]])
        lot.former_numbers = [number for number in numbers if number != lot.number]
    flawed = _approved_flaws(lot)
    save_logged(actor, gettext_noop("Lot changed"), lot, before, reason)
    follow_ratings(actor, lot, before["ratings"], reason)
    if _approved_flaws(lot) != flawed and not actor.has_role(Role.ENGINEER):
        raise PermissionDenied(_("This would change which approved hours count, so it takes an engineer."))
    return lot


@service(Role.ENGINEER)
def reject_lot(*, actor: User, lot: Lot, on: date, reason: str) -> None:
    """For good (Q9). Only an exclusion calls this, under its lock."""
    before = snapshot(lot)
    lot.rejected_on = on
    save_logged(actor, gettext_noop("Lot rejected and excluded"), lot, before, reason)


def _moves_evidence(lot: Lot, before: dict[str, Any]) -> bool:
    """An AQL plan goes by the lot's size, and consecutive lots by their dates (S6)."""
    approved = Specification.objects.filter(component_type=lot.component_type_id, tests__stretches__ever_approved=True)
    resized = before["size"] != lot.size and approved.filter(sampling="aql", tests__lot=lot).exists()
    return resized or (
        before["made_on"] != lot.made_on.isoformat() and approved.filter(lot_selection="consecutive").exists()
    )


def _approved_flaws(lot: Lot) -> dict[int, tuple[Flaw, ...]]:
    """H1 and H2 go by the lot's date and size."""
    revisions = Specification.objects.filter(component_type=lot.component_type_id)
    pieces = load_pieces([Subject(one, one.criterion, lot_id=lot.pk) for one in revisions])
    return {piece.evidence.key: piece.evidence.flaws for own in pieces for piece in own if piece.evidence.approved}


def check_lot(lot: Lot) -> None:
    lot.ratings = checked_ratings(lot.ratings)
    lot.clean_fields()
    require_past(lot.made_on, "made_on")
    twin = Lot.objects.filter(component_type=lot.component_type_id, number=lot.number).exclude(pk=lot.pk).first()
    if twin and twin.voided:
        raise Refused(_("This type has a voided lot of that number. Restore it, or renumber it."), field="number")
    if twin:
        raise Refused(_("This type already has a lot of that number."), field="number")
