import django_filters
from django.utils.translation import gettext_lazy as _

from common.filters import DateFilter, IdFilter, SearchFilter
from reports.models import Kind


class ReportFilter(django_filters.FilterSet):
    search = SearchFilter("number", "subject")
    kind = django_filters.ChoiceFilter(label=_("Document"), choices=Kind.choices)
    component_type = IdFilter("specification__component_type")
    test = IdFilter()
    family = IdFilter()
    since = DateFilter("issued_at", "date__gte", label=_("From"))
    until = DateFilter("issued_at", "date__lte", label=_("To"))
