import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.hashing import sha256
from common.models import ApiToken, Role, User
from common.presence import require_presence
from common.services.base import assign, lock_installation, log, require_text, save_logged, service, snapshot

PROFILE_FIELDS = ("email", "language", "rate_unit")
USER_FIELDS = ("username", "name", "email", "role", "is_active")


def setup_token() -> str:
    return salted_hmac("lotbook.setup", "first administrator", algorithm="sha256").hexdigest()[:32]


def setup_is_open(token: str) -> bool:
    return constant_time_compare(token, setup_token()) and not User.objects.exists()


@service(None)
def create_first_administrator(*, token: str, password: str, **values: Any) -> User:
    lock_installation()
    if not setup_is_open(token):
        raise PermissionDenied(_("This link has been used. Sign in instead."))
    user = User(role=Role.ADMINISTRATOR)
    assign(user, values, ("username", "name", "email"))
    _set_password(user, password)
    save_logged(user, gettext_noop("User created"), user)
    return user


@service(Role.ADMINISTRATOR)
def create_user(*, actor: User, password: str, **values: Any) -> User:
    require_presence()
    lock_installation()
    user = User()
    assign(user, values, USER_FIELDS)
    _set_password(user, password)
    save_logged(actor, gettext_noop("User created"), user)
    return user


@service(Role.ADMINISTRATOR)
def change_user(*, actor: User, user: User, password: str = "", **values: Any) -> User:
    require_presence()
    lock_installation()
    user = User.objects.select_for_update().get(pk=user.pk)
    before = snapshot(user)
    assign(user, values, USER_FIELDS)
    if user.signs_on and user.role != before["role"]:
        raise Refused(_("This user’s role follows their groups at the sign-on provider."), field="role")
    if user.username != before["username"] and not password and user.check_password(user.username):
        raise Refused(_("With this user name, the user needs a new password too."), field="password")
    if user.is_active and not (before["is_active"] or user.signs_on or password or user.has_usable_password()):
        raise Refused(_("This account has no password. Give it one to switch it on."), field="password")
    if user.email != before["email"]:
        user.email_unconfirmed = False
    if "is_active" in values:
        user.lost_groups = False
    save_logged(actor, gettext_noop("User changed"), user, before)
    require_an_administrator("role")
    return set_password(actor=actor, user=user, password=password) if password else user


@service(Role.VIEWER)
def set_password(*, actor: User, user: User, password: str) -> User:
    if actor != user and not actor.is_staff:
        raise PermissionDenied
    return store_password(actor, gettext_noop("Password changed"), user, password)


@service(None)
def set_password_at_the_server(*, user: User, password: str) -> User:
    """Whoever runs a command is no user of Lotbook, so the event stands under the account's own name."""
    return store_password(user, gettext_noop("Password changed by a command on the server"), user, password)


@service(Role.VIEWER)
def change_profile(*, actor: User, **values: Any) -> User:
    user = User.objects.select_for_update().get(pk=actor.pk)
    before = snapshot(user)
    assign(user, values, PROFILE_FIELDS)
    if user.email != before["email"]:
        # Or else an API token, or a browser left open, would be enough to have a password link sent elsewhere.
        user.email_unconfirmed = bool(settings.RESET_BY_MAIL and user.email and not user.signs_on)
    save_logged(actor, gettext_noop("User changed"), user, before)
    return user


@service(Role.VIEWER)
def create_token(*, actor: User, name: str) -> str:
    require_presence()
    require_text(name, "name", _("Name the program that will use the token."))
    if actor.tokens.filter(name=name, revoked_at=None).exists():
        raise Refused(_("You already have a token of this name. Revoke it, or choose another name."), field="name")
    secret = "lb_" + secrets.token_urlsafe(32)
    token = ApiToken(user=actor, name=name, sha256=sha256(secret.encode()))
    token.full_clean()
    token.save()
    log(actor, gettext_noop("API token created"), actor, after={"name": name})
    return secret


@service(Role.VIEWER)
def revoke_token(*, actor: User, token: ApiToken) -> None:
    if token.user_id != actor.pk:
        raise PermissionDenied
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        log(actor, gettext_noop("API token revoked"), actor, before={"name": token.name})


@service(Role.VIEWER)
def log_access(*, actor: Any, action: str) -> None:
    log(actor, action, actor)


def require_an_administrator(field: str = "") -> None:
    """One who has a password, so that neither a change of groups nor the provider's absence locks everyone out."""
    administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
    if not administrators.exists():
        raise Refused(_("Lotbook needs at least one administrator who may sign in."), field=field)
    if not administrators.filter(sign_on_subject="").exists():
        message = _("Lotbook needs at least one administrator with a password, for when single sign-on fails.")
        raise Refused(message, field=field)


def require_local(user: User) -> None:
    if user.signs_on:
        raise Refused(_("This account uses single sign-on, and has no password in Lotbook."), field="password")


def store_password(actor: User, action: str, user: User, password: str) -> User:
    stored = User.objects.select_for_update().get(pk=user.pk)
    require_local(stored)
    _set_password(stored, password)
    stored.save(update_fields=["password"])
    user.password = stored.password
    log(actor, action, stored)
    return user


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refused(*error.messages, field="password") from error
    user.set_password(password)
