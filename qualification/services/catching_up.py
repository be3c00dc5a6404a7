from collections.abc import Collection, Sequence

from django.utils.translation import gettext as _

from common.errors import Conflict, Refused
from common.models import Role, User
from common.services.base import lock_installation, service
from lots.models import Specification
from lots.services.locking import lock_specification
from qualification.catching_up import catch_ups, fingerprint
from qualification.models import Decision
from qualification.services.decisions import decide


@service(Role.ENGINEER)
def record_catch_up(
    *, actor: User, specifications: Sequence[Specification], late_reason: str = "", seen: Collection[str] = ()
) -> list[Decision]:
    """All of the proposed decisions, or none. `seen` holds the fingerprints of the proposals that were shown."""
    # This takes several types' locks, so two such runs must not go side by side.
    lock_installation()
    proposals = catch_ups([lock_specification(one) for one in dict.fromkeys(specifications)])
    if seen and any(fingerprint(one) not in seen for one in proposals):
        raise Conflict(_("The evidence changed after the preview was made. Check the new preview, then sign."))
    if not proposals:
        raise Refused(_("There is no decision to catch up on."))
    return [
        decide(actor=actor, specification=one.specification, kind=step.kind, on=step.on, late_reason=late_reason)
        for one in proposals
        for step in one.steps
    ]
