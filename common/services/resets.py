"""A new password for a user who can read the account's mail."""

from datetime import timedelta

from django.contrib.auth.tokens import default_token_generator
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import AuditEvent, Role, User
from common.services.base import log, save_logged, service, snapshot
from common.services.users import store_password

LINKS_AN_HOUR = 3
# Anyone may ask, and an event needs a user: it stands under the account's name, so its words say who asked.
ASKED = gettext_noop("Password link asked for on the sign-in page")


def may_reset(user: User) -> bool:
    return user.is_active and user.has_usable_password() and not (user.signs_on or user.email_unconfirmed)


@service(None)
def allow_link(*, user: User, address: str) -> bool:
    """Whether a link may go out now. The events are the count, so that all web processes share it."""
    user = User.objects.select_for_update().get(pk=user.pk)
    asked = AuditEvent.objects.filter(object_type=user._meta.label_lower, object_id=user.pk, action=ASKED)
    if not may_reset(user) or asked.filter(at__gt=timezone.now() - timedelta(hours=1)).count() >= LINKS_AN_HOUR:
        return False
    log(user, ASKED, user, after={gettext_noop("network address"): address})
    return True


@service(None)
def reset_password(*, user: User, token: str, password: str) -> User:
    user = User.objects.select_for_update().get(pk=user.pk)
    if not may_reset(user) or not default_token_generator.check_token(user, token):
        raise Refused(_("This link no longer works"))
    return store_password(user, gettext_noop("Password changed through a mailed link"), user, password)


@service(Role.VIEWER)
def confirm_email(*, actor: User, email: str, present: str) -> None:
    user = User.objects.select_for_update().get(pk=actor.pk)
    if not user.check_password(present):
        raise Refused(_("That is not your present password."), field="present")
    before = snapshot(user)
    user.email, user.email_unconfirmed = email, False
    save_logged(actor, gettext_noop("Email address confirmed"), user, before)
