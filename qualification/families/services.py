"""F1. Every event goes into the family's history, and nothing is deleted."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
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
from lots.models import ComponentType
from qualification.models import Family, Membership


@service(Role.ENGINEER)
def create_family(
    *, actor: User, name: str, likeness: str, types: Iterable[ComponentType] = (), joined_on: date | None = None
) -> Family:
    lock_installation()
    family = Family()
    assign(family, {"name": name, "likeness": likeness}, ("name", "likeness"))
    _check(family)
    save_logged(actor, gettext_noop("Family created"), family)
    join_family(actor=actor, family=family, types=types, joined_on=joined_on)
    return family


@service(Role.ENGINEER)
def correct_family(*, actor: User, family: Family, reason: str, **values: str) -> Family:
    lock_installation()
    require_text(reason, "reason")
    family = Family.objects.get(pk=family.pk)
    before = snapshot(family)
    assign(family, values, ("name", "likeness"))
    _check(family)
    save_logged(actor, gettext_noop("Family corrected"), family, before, reason)
    return family


def _check(family: Family) -> None:
    family.name = family.name.strip()
    require_text(family.likeness, "likeness", _("Say what makes its types alike."))


@service(Role.ENGINEER)
def join_family(
    *, actor: User, family: Family, types: Iterable[ComponentType], joined_on: date | None = None
) -> list[Membership]:
    lock_installation()
    joined_on = joined_on or timezone.localdate()
    found = [Membership(family=family, component_type=one, joined_on=joined_on) for one in dict.fromkeys(types)]
    for membership in found:
        _save(actor, gettext_noop("Type joined the family"), membership)
    return found


@service(Role.ENGINEER)
def leave_family(*, actor: User, membership: Membership, reason: str, left_on: date | None = None) -> Membership:
    membership = _locked(membership)
    if membership.left_on:
        raise Refused(_("This type has already left the family."))
    before = _terms(membership)
    membership.left_on, membership.reason = left_on or timezone.localdate(), reason
    require_text(reason, "reason")
    _save(actor, gettext_noop("Type left the family"), membership, before, reason)
    return membership


@service(Role.ENGINEER)
def correct_membership(*, actor: User, membership: Membership, reason: str, **values: Any) -> Membership:
    """Takes `joined_on`, `left_on` and `why_left`. A `left_on` of None takes the leaving back."""
    membership = _locked(membership)
    require_text(reason, "reason")
    before = _terms(membership)
    membership.reason = values.pop("why_left", membership.reason)
    assign(membership, values, ("joined_on", "left_on"))
    if membership.left_on:
        require_text(membership.reason, "why_left")
    else:
        membership.reason = ""
    if _terms(membership) != before:
        _save(actor, gettext_noop("Membership corrected"), membership, before, reason)
    return membership


def _locked(membership: Membership) -> Membership:
    lock_installation()
    return Membership.objects.select_related("family", "component_type").get(pk=membership.pk)


def _terms(membership: Membership) -> dict[str, Any]:
    return {"joined on": membership.joined_on, "left on": membership.left_on, "why it left": membership.reason}


def _save(
    actor: User, action: str, membership: Membership, before: dict[str, Any] | None = None, reason: str = ""
) -> None:
    require_past(membership.joined_on, "joined_on")
    if membership.left_on:
        require_past(membership.left_on, "left_on")
        if membership.left_on < membership.joined_on:
            text = _("It joined on %(date)s, and cannot have left before that.")
            raise Refused(text % {"date": wording.day(membership.joined_on)}, field="left_on")
    others = membership.family.memberships.filter(component_type=membership.component_type)
    for other in others.exclude(pk=membership.pk):
        if other.joined_on < (membership.left_on or date.max) and membership.joined_on < (other.left_on or date.max):
            text = _("%(type)s is already a member, since %(since)s.")
            if other.left_on:
                text = _("%(type)s was already a member from %(since)s to %(until)s.")
            dates = {"since": wording.day(other.joined_on), "until": wording.day(other.left_on)}
            raise Refused(text % {"type": membership.component_type, **dates})
    membership.full_clean()
    membership.save()
    after = {"type": membership.component_type.name, **_terms(membership)}
    log(actor, action, membership.family, before=before, after=after, reason=reason)
