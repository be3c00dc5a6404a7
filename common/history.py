"""Audit events as people read them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext as _

from common import wording
from common.models import AuditEvent, User


@dataclass(frozen=True)
class Change:
    label: str
    before: str
    after: str


def events_for(user: User) -> models.QuerySet[AuditEvent]:
    """Events about accounts are for administrators only."""
    events = AuditEvent.objects.select_related("actor")
    return events if user.is_staff else events.exclude(object_type="common.user")


@cache
def audited_model(object_type: str) -> type[models.Model] | None:
    """Every object that has a page has a history."""
    return next(
        (m for m in apps.get_models() if m._meta.label_lower == object_type and hasattr(m, "get_absolute_url")), None
    )


def history_path(object_type: str, pk: int) -> str | None:
    return reverse("history", args=[object_type, pk]) if audited_model(object_type) else None


def changes(model: type[models.Model] | None, before: dict[str, Any], after: dict[str, Any]) -> list[Change]:
    found = []
    for name in before | after:
        # Names that are no field of the model were logged as English phrases.
        label, choices = _(name), {}
        try:
            field = model._meta.get_field(name) if model else None
        except FieldDoesNotExist:
            field = None
        if isinstance(field, models.Field):
            label, choices = str(field.verbose_name), {str(key): str(text) for key, text in field.flatchoices}
        old, new = (choices.get(str(side.get(name))) or describe(side.get(name)) for side in (before, after))
        found.append(Change(label, old, new))
    return found


def describe(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, float):
        return wording.number(value)
    if isinstance(value, dict):
        return ", ".join(f"{key}: {describe(item)}" for key, item in value.items())
    if isinstance(value, list):
        return (
            "[" + "; ".join(describe(item) or wording.MISSING for item in value[:30]) + ("; …]" if value[30:] else "]")
        )
    return str(value)
