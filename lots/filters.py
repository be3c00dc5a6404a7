"""Filters shared by the list pages and the API."""

from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from common.filters import DateFilter, IdFilter, SearchFilter, matching
from lots.models import ComponentType, EnduranceTest, Lot, Purpose, Specification, Status


def _yes_or_no(either: Any, yes: Any, no: Any) -> forms.NullBooleanSelect:
    widget = forms.NullBooleanSelect()
    widget.choices = [("unknown", either), ("true", yes), ("false", no)]
    return widget


def formerly_numbered(text: str) -> Q:
    """K3. Few lots have a former number, and SQLite keeps JSON with its accents escaped."""
    words = text.casefold().split()
    renumbered = Lot.objects.exclude(former_numbers=[]).values_list("pk", "former_numbers")
    return Q(pk__in=[pk for pk, numbers in renumbered if all(word in " ".join(numbers).casefold() for word in words)])


class LotSearchFilter(SearchFilter):
    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        return qs.filter(matching(value, self.searched) | formerly_numbered(value)) if value else qs


class ComponentTypeFilter(django_filters.FilterSet):
    search = SearchFilter("name", "maker", "technology")
    retired = django_filters.BooleanFilter(
        label=_("State"), widget=_yes_or_no(_("in use or retired"), _("retired"), _("in use"))
    )

    class Meta:
        model = ComponentType
        fields: list[str] = []


class SpecificationFilter(django_filters.FilterSet):
    component_type = IdFilter()

    class Meta:
        model = Specification
        fields = ["production", "procedure"]


class LotFilter(django_filters.FilterSet):
    search = LotSearchFilter("number", "component_type__name")
    component_type = IdFilter()
    since = DateFilter("made_on", "gte", label=_("Made from"))
    until = DateFilter("made_on", "lte", label=_("To"))
    voided = django_filters.BooleanFilter(label=_("Voided lots instead"), widget=forms.CheckboxInput)

    class Meta:
        model = Lot
        fields: list[str] = []

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return super().filter_queryset(queryset).filter(voided=bool(self.form.cleaned_data.get("voided")))


class EnduranceTestFilter(django_filters.FilterSet):
    search = SearchFilter(
        "lot__number", "lot__component_type__name", "specification__procedure", "reference", "equipment"
    )
    state = django_filters.ChoiceFilter(
        label=_("State"),
        method="in_state",
        choices=[
            ("running", _("running")),
            ("unapproved", _("awaits approval")),
            ("approved", _("approved")),
            ("voided", _("voided")),
        ],
    )
    purpose = django_filters.ChoiceFilter(label=_("Purpose"), choices=Purpose.choices)
    component_type = IdFilter("lot__component_type")
    lot = IdFilter()
    specification = IdFilter()
    procedure = django_filters.CharFilter("specification__procedure", widget=forms.HiddenInput)
    since = DateFilter("started_on", "gte", label=_("Started from"))
    until = DateFilter("started_on", "lte", label=_("To"))

    class Meta:
        model = EnduranceTest
        fields: list[str] = []

    def in_state(self, tests: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        tests = tests.filter(voided=state == "voided")
        if state == "voided":
            return tests
        if state == "running":
            return tests.filter(approved=False, status=Status.RUNNING)
        return tests.filter(approved=state == "approved").exclude(status=Status.RUNNING)
