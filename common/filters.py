"""Filters shared by the list pages and the API."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django import forms
from django.apps import apps
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from common.forms.fields import DateField
from common.models import AuditEvent, User

# Their events are in the history of what they belong to.
_UNLOGGED = ("common.storedfile", "qualification.decision", "qualification.exclusion")


class DateFilter(django_filters.DateFilter):
    field_class = DateField


class IdFilter(django_filters.Filter):
    """Narrows to one object, which a link names. A list of thousands would make a poor menu."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, widget=forms.HiddenInput, min_value=0, max_value=2**63 - 1, **kwargs)


class SearchFilter(django_filters.CharFilter):
    """Every word must be in one of the fields."""

    def __init__(self, *fields: str) -> None:
        super().__init__(label=_("Search"), max_length=200, widget=forms.SearchInput)
        self.searched = fields

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        return qs.filter(matching(value or "", self.searched))


def matching(text: str, fields: Sequence[str]) -> Q:
    found = Q()
    for word in text.split()[:8]:
        # SQLite ignores case in ASCII only, so the usual spellings of a word such as "őr" are tried too.
        spellings = {word} if word.isascii() else {word, word.lower(), word.upper(), word.capitalize()}
        found &= Q(*((f"{field}__icontains", one) for field in fields for one in spellings), _connector=Q.OR)
    return found


def _kinds_of_object() -> list[tuple[str, Any]]:
    kinds = [
        m._meta for m in apps.get_models() if hasattr(m, "get_absolute_url") and m._meta.label_lower not in _UNLOGGED
    ]
    return sorted(((kind.label_lower, kind.verbose_name) for kind in kinds), key=lambda choice: str(choice[1]))


class AuditFilter(django_filters.FilterSet):
    search = SearchFilter("object_label", "reason")
    actor = django_filters.ModelChoiceFilter(label=_("Who"), queryset=User.objects.all())
    object_type = django_filters.ChoiceFilter(label=_("Kind of object"), choices=_kinds_of_object)
    object_id = IdFilter()
    since = DateFilter("at", "date__gte", label=_("From"))
    until = DateFilter("at", "date__lte", label=_("To"))

    class Meta:
        model = AuditEvent
        fields: list[str] = []
