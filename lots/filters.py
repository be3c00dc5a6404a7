"""Filters shared by the list pages and the API."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common.filters import DateFilter, IdFilter, SearchFilter
from lots.models import ComponentType, EnduranceTest, Lot, Purpose, Specification, Status


class ComponentTypeFilter(django_filters.FilterSet):
    search = SearchFilter("name", "maker", "technology")

    class Meta:
        model = ComponentType
        fields: list[str] = []


class SpecificationFilter(django_filters.FilterSet):
    component_type = IdFilter()

    class Meta:
        model = Specification
        fields = ["production"]


class LotFilter(django_filters.FilterSet):
    search = SearchFilter("number", "component_type__name")
    component_type = IdFilter()
    since = DateFilter("made_on", "gte", label=_("Made from"))
    until = DateFilter("made_on", "lte", label=_("To"))

    class Meta:
        model = Lot
        fields: list[str] = []


class EnduranceTestFilter(django_filters.FilterSet):
    search = SearchFilter("lot__number", "lot__component_type__name", "reference", "equipment")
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
