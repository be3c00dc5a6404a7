"""Taking out a test that never ran as entered, and bringing it back (K1)."""

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import Role, User
from common.services.base import log, require_text, service
from lots import records
from lots.models import EnduranceTest, LastApproval
from lots.services.disclosures import disclosing
from lots.services.endurance import check_fits_lot, check_lot_stands
from lots.services.locking import lock_test, lock_twins


@service(Role.TECHNICIAN)
def void_test(*, actor: User, test: EnduranceTest, reason: str, no_real_result: bool = False) -> EnduranceTest:
    """One with results takes an engineer, who states by `no_real_result` that they never came about as entered."""
    test = lock_test(test)
    if test.voided:
        raise Refused(_("This test is already voided."))
    if _needs_engineer(actor, test) and not no_real_result:
        message = _("Confirm that this is no real result. A bad lot can leave the evidence only by exclusion (Q9).")
        raise Refused(message, field="no_real_result")
    return _set(actor, test, True, reason, gettext_noop("Test voided"))


@service(Role.TECHNICIAN)
def restore_test(*, actor: User, test: EnduranceTest, reason: str) -> EnduranceTest:
    test = lock_test(test)
    if not test.voided:
        raise Refused(_("This test is not voided."))
    _needs_engineer(actor, test)
    check_lot_stands(test.lot)
    check_fits_lot(test.lot, test.specimens)
    return _set(actor, test, False, reason, gettext_noop("Test restored"))


def _needs_engineer(actor: User, test: EnduranceTest) -> bool:
    needs = records.ever_had_results(test) or test.stretches.filter(ever_approved=True).exists()
    if needs and not actor.has_role(Role.ENGINEER):
        raise PermissionDenied(_("This test has had results after the start, so this takes an engineer."))
    return needs


def _set(actor: User, test: EnduranceTest, voided: bool, reason: str, action: str) -> EnduranceTest:
    require_text(reason, "reason")
    lock_twins(test, *(one.figures["likeness"] for one in LastApproval.objects.filter(stretch__test=test)))
    test.voided, test.void_reason = voided, reason if voided else ""
    with disclosing(actor, [test], action, reason, whole=True):
        test.save()
    log(actor, action, test, before={"voided": not voided}, after={"voided": voided}, reason=reason)
    return test
