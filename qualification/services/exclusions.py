from datetime import date

from django.utils.translation import gettext as _

from common import wording
from common.errors import Problem, Refused
from common.models import Role, User
from common.presence import require_presence
from common.services.base import require_past, require_text, service
from common.services.files import keep_file
from lots.models import Lot, Result, Stretch
from lots.services.locking import lock_type
from lots.services.lots import reject_lot
from qualification.models import Decision, Exclusion


@service(Role.ENGINEER)
def exclude_lot(
    *,
    actor: User,
    lot: Lot,
    on: date,
    never_occurred_before: bool,
    cannot_recur: bool,
    analysis: str,
    attachment: tuple[str, bytes] | None = None,
) -> Exclusion:
    """Q9. `attachment` is a file's name and content."""
    require_presence()
    lock_type(lot.component_type_id)
    lot = Lot.objects.get(pk=lot.pk)
    if lot.rejected_on:
        raise Refused(_("This lot is already excluded."))
    if not Result.objects.filter(stretch__test__lot=lot, stretch__test__voided=False, failures__gt=0).exists():
        raise Refused(_("A lot without a failure cannot be excluded (Q9)."))
    statements = {"never_occurred_before": never_occurred_before, "cannot_recur": cannot_recur}
    if not all(statements.values()):
        message = _("A lot may be excluded only if you can sign this statement (Q9).")
        raise Refused(*(Problem(name, message) for name, signed in statements.items() if not signed))
    require_text(analysis, "analysis", _("Give the failure analysis."))
    require_past(on, "on")
    if not lot.tests.filter(started_on__lte=on).exists():
        raise Refused(_("No test of this lot had started by that date."), field="on")
    _check_no_later_decision(lot, on)
    exclusion = Exclusion(lot=lot, on=on, analysis=analysis, signed_by=actor, **statements)
    exclusion.attachment = keep_file(actor, *attachment) if attachment else None
    exclusion.full_clean()
    exclusion.save()
    reject_lot(actor=actor, lot=lot, on=on, reason=analysis)
    return exclusion


def _check_no_later_decision(lot: Lot, on: date) -> None:
    stretches = {str(pk) for pk in Stretch.objects.filter(test__lot=lot).values_list("pk", flat=True)}
    later = Decision.objects.filter(qualification__specification__component_type=lot.component_type_id, on__gt=on)
    for day, rested_on in later.filter(annulment=None).order_by("-on").values_list("on", "rested_on"):
        if stretches & set(rested_on):
            message = _("The decision of %(date)s counted this lot, so the exclusion cannot be dated before it.")
            raise Refused(message % {"date": wording.day(day)}, field="on")
