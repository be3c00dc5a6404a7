"""A lot under the wrong type, or one that should never have been registered (K3)."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import Role, User
from common.services.base import lock_installation, log, require_role, require_text, service
from lots.describe import procedure_label
from lots.models import ComponentType, Lot, Specification
from lots.services.corrections import correct_test, reassign_test
from lots.services.locking import lock_type
from lots.services.lots import change_lot, check_lot, lock_lot


@service(Role.TECHNICIAN)
def correct_lot(
    *,
    actor: User,
    lot: Lot,
    component_type: ComponentType | None = None,
    specification: Specification | None = None,
    tests_follow: bool = False,
    reason: str = "",
    **values: Any,
) -> Lot:
    """Takes whatever `change_lot` does, and another type.

    Each test goes under its procedure's newest revision there. `specification` takes the place of that for the tests of
    its own procedure, or for all where they are of one procedure.
    `tests_follow` says that those started at the old type's nominal conditions ran at the new one's.
    """
    target = component_type.pk if component_type else specification.component_type_id if specification else None
    if target in (None, lot.component_type_id):
        if specification:
            message = _("The lot stays with its type. Correct the revision of each test on the test’s page.")
            raise Refused(message, field="specification")
        return change_lot(actor=actor, lot=lot, reason=reason, **values)
    lock_installation()
    owners = {pk: lock_type(pk) for pk in sorted({lot.component_type_id, target})}
    lot = change_lot(actor=actor, lot=lot, reason=reason, **values)
    if lot.was_approved:
        raise Refused(
            _("A test of this lot has been approved, so the lot stays with its type (K3)."), field="component_type"
        )
    require_text(reason, "reason")
    revisions = owners[target].specifications
    chosen = revisions.filter(pk=specification.pk).first() if specification else None
    if specification and not chosen:
        raise Refused(_("The lot’s type has no such specification."), field="specification")
    _guard_the_order(actor, *owners)
    before = {gettext_noop("type"): lot.component_type.name}
    lot.component_type = owners[target]
    check_lot(lot)
    lot.save()
    tests = list(lot.tests.select_related("specification").order_by("pk"))
    procedures = {test.specification.procedure for test in tests}
    for test in tests:
        procedure = test.specification.procedure
        takes_chosen = chosen and (chosen.procedure == procedure or len(procedures) == 1)
        revision = chosen if takes_chosen else owners[target].newest(procedure)
        if revision is None and not revisions.exists():
            raise Refused(_("This type has no specification yet, so no test can start."), field="component_type")
        if revision is None:
            message = _("That type has no procedure “%(procedure)s” for %(test)s to go under (T1).")
            values = {"procedure": procedure_label(test.specification), "test": test}
            raise Refused(message % values, field="component_type")
        follows = tests_follow and test.at_nominal and not test.voided
        moved = reassign_test(actor=actor, test=test, lot=lot, specification=revision, reason=reason)
        if follows and not moved.at_nominal:
            correct_test(actor=actor, test=moved, reason=reason, **revision.stress._asdict())
    after = {"type": lot.component_type.name}
    log(actor, gettext_noop("Lot moved to another type"), lot, before=before, after=after, reason=reason)
    return lot


@service(Role.TECHNICIAN)
def void_lot(*, actor: User, lot: Lot, reason: str) -> Lot:
    lot = lock_lot(lot)
    if lot.voided:
        raise Refused(_("This lot is already voided."))
    if not lot.can_be_voided:
        raise Refused(_("This lot has tests. Void them or move them to another lot first; an approved one stays (K3)."))
    return _set(actor, lot, True, reason, gettext_noop("Lot voided"))


@service(Role.TECHNICIAN)
def restore_lot(*, actor: User, lot: Lot, reason: str) -> Lot:
    lot = lock_lot(lot)
    if not lot.voided:
        raise Refused(_("This lot is not voided."))
    return _set(actor, lot, False, reason, gettext_noop("Lot restored"))


def _set(actor: User, lot: Lot, voided: bool, reason: str, action: str) -> Lot:
    require_text(reason, "reason")
    _guard_the_order(actor, lot.component_type_id)
    lot.voided = voided
    lot.save()
    log(actor, action, lot, before={"voided": not voided}, after={"voided": voided}, reason=reason)
    return lot


def _guard_the_order(actor: User, *types: int) -> None:
    """A lot that comes or goes opens or closes a gap among consecutive lots (S6)."""
    consecutive = Specification.objects.filter(component_type__in=types, lot_selection="consecutive")
    if consecutive.filter(tests__stretches__ever_approved=True).exists():
        require_role(actor, Role.ENGINEER)
