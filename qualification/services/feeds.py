import secrets

from django.utils import timezone
from django.utils.translation import get_language, gettext_noop
from django.utils.translation import gettext as _

from common.errors import Refused
from common.hashing import sha256
from common.models import Role, User
from common.services.base import log, service
from qualification.models import CalendarFeed


def feed_of(user: User) -> CalendarFeed | None:
    return CalendarFeed.objects.filter(user=user, revoked_at=None).first()


def feed_with(key: str) -> CalendarFeed | None:
    working = CalendarFeed.objects.filter(revoked_at=None, user__is_active=True)
    return working.filter(sha256=sha256(key.encode())).select_related("user").first()


@service(Role.VIEWER)
def create_feed(*, actor: User, replaces: int | None = None) -> str:
    """Returns the key. The feed that it ends must be named, so that reloading the page cannot end one unnoticed."""
    User.objects.select_for_update().get(pk=actor.pk)
    if (present := feed_of(actor)) and present.pk != replaces:
        raise Refused(_("You already have an address, and it still works. If you have lost it, replace it."))
    revoke_feed(actor=actor)
    key = secrets.token_urlsafe(32)
    CalendarFeed.objects.create(user=actor, sha256=sha256(key.encode()), language=get_language() or "")
    log(actor, gettext_noop("Calendar address created"), actor)
    return key


@service(Role.VIEWER)
def revoke_feed(*, actor: User) -> None:
    if CalendarFeed.objects.filter(user=actor, revoked_at=None).update(revoked_at=timezone.now()):
        log(actor, gettext_noop("Calendar address revoked"), actor)
