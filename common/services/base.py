"""What every service shares: a role, a transaction, checked fields and an audit event."""

from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from functools import wraps
from typing import Any, ParamSpec, TypeVar, cast

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from common.chain.recording import is_recording, recording
from common.characters import entered
from common.errors import Refused
from common.hashing import plain
from common.models import AuditEvent, Installation, Role, User
from relstats.messages import InputError

P = ParamSpec("P")
R = TypeVar("R")
_UNLOGGED = ("password", "last_login", "content", "stamp", "seal", "likeness")
EARLIEST = date(1900, 1, 1)


def require_role(user: User, role: Role) -> None:
    if not user.has_role(role):
        raise PermissionDenied(_("This needs the role “%(role)s”.") % {"role": role.label})


def service(role: Role | None) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Run a write in one chained transaction, for an `actor` with the role. Bad input leaves as `Refused`."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            if role:
                require_role(cast(User, kwargs["actor"]), role)
            try:
                with recording():
                    return function(*args, **kwargs)
            except (InputError, ValidationError) as error:
                raise Refused.of(error) from error

        return run

    return decorate


def _chained() -> AbstractContextManager[None]:
    """For what is called outside a service too."""
    return nullcontext() if is_recording() else recording()


def lock_installation() -> Installation:
    """Serialise writes that have no row of their own to lock."""
    with _chained():
        Installation.objects.get_or_create(pk=1)
    return Installation.objects.select_for_update().get()


def snapshot(instance: models.Model) -> dict[str, Any]:
    fields = [f for f in instance._meta.concrete_fields if not f.primary_key and f.name not in _UNLOGGED]
    return dict(plain({f.name: getattr(instance, f.attname) for f in fields}))


def log(
    actor: User,
    action: str,
    target: models.Model,
    *,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    reason: str = "",
) -> AuditEvent:
    """Record an event in the target's history, keeping only the values that differ."""
    old, new = plain(before or {}), plain(after or {})
    changed = [name for name in old | new if old.get(name) != new.get(name) and (name in old or new[name] != "")]
    event = AuditEvent(
        actor=actor,
        action=action,
        object_type=target._meta.label_lower,
        object_id=target.pk,
        object_label=str(target),
        before={name: old[name] for name in changed if name in old},
        after={name: new[name] for name in changed if name in new},
        reason=reason,
    )
    with _chained():
        event.save()
    return event


def assign(instance: models.Model, values: Mapping[str, Any], allowed: Collection[str]) -> None:
    """Set fields to what a user entered, without the characters that are not text."""
    if unknown := set(values) - set(allowed):
        raise TypeError(f"These fields cannot be set here: {sorted(unknown)}")
    prose = {field.name for field in instance._meta.concrete_fields if isinstance(field, models.TextField)}
    for name, value in values.items():
        setattr(instance, name, entered(value, vars(instance).get(name), lines=name in prose))


def save_logged(
    actor: User, action: str, instance: models.Model, before: Mapping[str, Any] | None = None, reason: str = ""
) -> None:
    """Validate, save and log. Saving what is already stored leaves no event."""
    instance.full_clean()
    if before != snapshot(instance):
        instance.save()
        log(actor, action, instance, before=before, after=snapshot(instance), reason=reason)


def require_text(value: str, field: str, message: str = "") -> None:
    if not value.strip():
        raise Refused(message or _("Give a reason."), field=field)


def require_past(value: date, field: str) -> None:
    if value > timezone.localdate():
        raise Refused(_("This date is in the future."), field=field)
    if value < EARLIEST:
        raise Refused(_("This date is before 1900. Check the year."), field=field)
