"""Accounts that the OpenID provider vouches for. An account belongs to an issuer and a subject, and to nothing else."""

import re

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import Role, User
from common.presence import require_presence
from common.services.base import lock_installation, require_text, save_logged, service, snapshot
from common.services.users import require_an_administrator
from common.sign_on.provider import Person


@service(None)
def follow_provider(*, person: Person, role: str | None) -> User | None:
    """The person's account as their groups leave it, which may be switched off. Without a role, none is created."""
    own = User.objects.select_for_update(no_key=True).filter(
        sign_on_issuer=person.issuer, sign_on_subject=person.subject
    )
    if (user := own.first()) is None:
        # Only a newcomer waits for this lock, which an import of history holds for long.
        lock_installation()
        user = own.first()
    if user is None:
        return _create(person, role) if role else None
    if user.is_active or user.lost_groups:
        before = snapshot(user)
        user.role, user.is_active, user.lost_groups = role or user.role, bool(role), not role
        if not role:
            # A new unusable password ends the sessions for good: they do not come back with the groups.
            user.set_unusable_password()
        save_logged(user, gettext_noop("Access changed by the provider’s groups"), user, before)
    return user


def _create(person: Person, role: str) -> User:
    if not User.objects.exists():
        raise Refused(_("Lotbook is not set up yet. Create the first administrator by the link in the server’s log."))
    username = re.sub(r"[^\w.@+-]", "_", User.normalize_username(person.username or person.email or person.subject))
    user = User(username=username[:150], name=(person.name or username)[:150], email=_valid(person.email), role=role)
    namesakes = Q(username__iexact=user.username) | (Q(email__iexact=user.email) if user.email else Q())
    if User.objects.filter(namesakes).exists():
        raise Refused(
            _(
                "Lotbook already has an account with your user name or email address. If it is yours, ask an "
                "administrator to link it to your identifier."
            )
        )
    user.sign_on_issuer, user.sign_on_subject = person.issuer, person.subject
    user.set_unusable_password()
    save_logged(user, gettext_noop("User created"), user)
    return user


def _valid(email: str) -> str:
    try:
        validate_email(email)
    except ValidationError:
        return ""
    return email if len(email) <= 254 else ""


@service(Role.ADMINISTRATOR)
def link_user(*, actor: User, user: User, issuer: str, subject: str) -> User:
    """The password goes, and with it the user's sessions."""
    require_presence()
    require_text(subject, "subject", _("Give the identifier that the user was shown."))
    lock_installation()
    user = User.objects.select_for_update().get(pk=user.pk)
    if holder := User.objects.filter(sign_on_issuer=issuer, sign_on_subject=subject).exclude(pk=user.pk).first():
        message = _("The user %(name)s has this identifier. Unlink that account first.") % {"name": holder.username}
        raise Refused(message, field="subject")
    before = snapshot(user)
    user.sign_on_issuer, user.sign_on_subject, user.email_unconfirmed = issuer, subject, False
    user.set_unusable_password()
    save_logged(actor, gettext_noop("Linked to single sign-on"), user, before)
    require_an_administrator()
    return user


@service(Role.ADMINISTRATOR)
def unlink_user(*, actor: User, user: User) -> User:
    """The user is switched off, until an administrator lets them in with a password."""
    require_presence()
    lock_installation()
    user = User.objects.select_for_update().get(pk=user.pk)
    if user.signs_on:
        before = snapshot(user)
        user.sign_on_issuer, user.sign_on_subject, user.lost_groups = "", "", False
        # Nobody answers for the account's groups now, and its tokens would no longer lapse.
        user.is_active = False
        user.set_unusable_password()
        save_logged(actor, gettext_noop("Unlinked from single sign-on"), user, before)
    return user
