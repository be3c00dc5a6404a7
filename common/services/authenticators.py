"""Setting up, using and losing a second factor. No event holds a key or a code."""

import math
import secrets

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.models import Authenticator, Role, User
from common.models.authenticators import recovery_hash
from common.presence import require_presence
from common.second_factor import is_demanded_of
from common.services.base import log, require_text, service

SET_UP = gettext_noop("Second factor set up")
REMOVED = gettext_noop("Second factor removed")
RESET = gettext_noop("Second factor reset")
RECOVERY_CODES = 10
# 32 signs, without those that are misread on paper. Sixteen of them are 80 bits.
_SIGNS = "abcdefghijkmnpqrstuvwxyz23456789"


def _locked(user: User) -> Authenticator | None:
    """Locks the user's row, since there may be no authenticator yet."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    return Authenticator.objects.filter(user=user).first()


def _existing(user: User) -> Authenticator:
    if (found := _locked(user)) is None:
        raise Refused(_("%(user)s has no second factor.") % {"user": user})
    return found


def _new_codes(authenticator: Authenticator) -> list[str]:
    def group() -> str:
        return "".join(secrets.choice(_SIGNS) for _sign in range(4))

    codes = ["-".join(group() for _group in range(4)) for _code in range(RECOVERY_CODES)]
    authenticator.recovery_hashes = [recovery_hash(code) for code in codes]
    authenticator.save()
    return codes


@service(Role.VIEWER)
def set_up(
    *, actor: User, key: str, one_time_code: str, replaces: int | None = None
) -> tuple[Authenticator, list[str]]:
    """With its recovery codes. `replaces` is the authenticator whose code the caller has seen."""
    require_presence(always=True)
    old, new = _locked(actor), Authenticator(user=actor, key=key)
    if old and old.pk != replaces:
        raise Conflict(_("A second factor was set up for you meanwhile. Sign in again."))
    if not new.spend_app_code(one_time_code):
        message = _("That is not the app’s code. Check that it holds the key shown here, and that its clock is right.")
        raise Refused(message, field="one_time_code")
    if old:
        old.delete()
        log(actor, REMOVED, actor)
    codes = _new_codes(new)
    log(actor, SET_UP, actor)
    return new, codes


def check_code(*, actor: User, one_time_code: str) -> Authenticator:
    """Takes the app's code or a recovery code, each once. Call it outside any transaction that a refusal undoes."""
    outcome = _try_code(actor=actor, code=one_time_code)
    if isinstance(outcome, str):
        raise Refused(outcome, field="one_time_code")
    return outcome


@service(Role.VIEWER)
def _try_code(*, actor: User, code: str) -> Authenticator | str:
    """Returns its refusal: raising it would take back the count of wrong codes."""
    authenticator = _existing(actor)
    allowed, why = authenticator.verify_is_allowed()
    if not allowed:
        seconds = math.ceil((why["locked_until"] - timezone.now()).total_seconds())
        message = _("Too many wrong codes. Wait %(seconds)s s, then try again. This code was not checked.")
        return message % {"seconds": max(seconds, 1)}
    if authenticator.spend_recovery_code(code):
        log(actor, gettext_noop("Recovery code used"), actor)
    elif not authenticator.spend_app_code(code):
        authenticator.throttle_increment()
        return _("That code is wrong, or has been used. Wait for the app’s next one.")
    authenticator.throttle_reset()
    return authenticator


@service(Role.VIEWER)
def renew_recovery_codes(*, actor: User) -> list[str]:
    require_presence(always=True)
    codes = _new_codes(_existing(actor))
    log(actor, gettext_noop("Recovery codes renewed"), actor)
    return codes


@service(Role.VIEWER)
def remove(*, actor: User) -> None:
    require_presence(always=True)
    if is_demanded_of(actor):
        raise Refused(_("Your administrator demands a second factor. You can move it to another app."))
    _existing(actor).delete()
    log(actor, REMOVED, actor)


@service(Role.ADMINISTRATOR)
def reset(*, actor: User, user: User, reason: str) -> None:
    """For a user who has lost both app and codes. It ends the sessions that the app opened."""
    require_presence(always=True)
    if user == actor:
        raise Refused(_("Change your own second factor under “Your account”."))
    _reset(actor, user, reason)


@service(None)
def reset_by_command(*, user: User, reason: str) -> None:
    """A command has no user of its own, so the event stands under the name of the user, and says how it came."""
    require_text(reason, "reason")
    _reset(user, user, f"lotbook resetfactor: {reason}")


def _reset(actor: User, user: User, reason: str) -> None:
    require_text(reason, "reason")
    _existing(user).delete()
    log(actor, RESET, user, reason=reason)
