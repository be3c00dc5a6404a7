from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common import wording
from common.tables import NOWRAP, NumberColumn, Table
from common.templatetags.lotbook import badge
from lots.describe import procedure_label
from lots.models import EnduranceTest, Lot, Purpose, Specification
from lots.summary import verdict_label
from lots.verdicts import counted_failures, verdicts_of
from relstats.bounds import Verdict


class ComponentTypeTable(Table):
    name = tables.Column(_("Type"), linkify=True)
    maker = tables.Column(_("Maker"))
    technology = tables.Column(_("Technology"))
    ratings = tables.Column(_("Ratings"))


class LotTable(Table):
    number = tables.Column(_("Lot"), linkify=True)
    component_type = tables.Column(_("Type"), linkify=True, attrs=NOWRAP, order_by="component_type__name")
    made_on = tables.Column(_("Made on"), attrs=NOWRAP)
    size = NumberColumn(_("Lot size"))
    rejected_on = tables.Column(_("Excluded on"), attrs=NOWRAP)


class LotChoiceTable(LotTable):
    """Each lot leads to the form that starts a test, with the plan that the address holds."""

    number = tables.Column(_("Lot"))

    def render_number(self, record: Lot) -> str:
        url = reverse("test-start", args=[record.pk], query=self.request.GET)
        return format_html('<a href="{}">{}</a>', url, record)

    def value_number(self, value: str) -> str:
        return value


class EnduranceTestTable(Table):
    id = tables.Column(_("Test"), linkify=True, attrs=NOWRAP)
    component_type = tables.Column(
        _("Type"), "lot__component_type", linkify=True, attrs=NOWRAP, order_by="lot__component_type__name"
    )
    lot = tables.Column(_("Lot"), linkify=True, attrs=NOWRAP, order_by="lot__number")
    procedure = tables.Column(_("Procedure"), "specification__procedure", empty_values=())
    purpose = tables.Column(_("Purpose"))
    specimens = NumberColumn(_("Specimens"))
    hours = NumberColumn(_("Run so far"))
    started_on = tables.Column(_("Started on"), attrs=NOWRAP)
    finished_on = tables.Column(_("Ended on"), attrs=NOWRAP)
    state = tables.Column(_("State"), order_by=("approved", "status"))
    verdict = tables.Column(_("Verdict"), empty_values=(), orderable=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """An export has a column for the procedure only where some procedure has a name."""
        if not Specification.objects.exclude(procedure="").exists():
            kwargs["exclude"] = [*kwargs.get("exclude", ()), "procedure"]
        super().__init__(*args, **kwargs)

    def render_procedure(self, record: EnduranceTest) -> str:
        return procedure_label(record.specification)

    def before_render(self, request: HttpRequest) -> None:
        """A page has no room for the column, so there a procedure's name stands for the purpose."""
        self.columns.hide("procedure")

    def render_purpose(self, record: EnduranceTest, value: str) -> str:
        procedure = record.specification.procedure
        if procedure and record.purpose != Purpose.COMPLIANCE:
            return f"{procedure} ({value})"
        return procedure or value

    def value_purpose(self, value: str) -> str:
        return value

    @cached_property
    def verdicts(self) -> dict[int, Verdict]:
        return verdicts_of(self._shown())

    @cached_property
    def failures(self) -> dict[int, int]:
        return counted_failures(self._shown())

    def _shown(self) -> list[EnduranceTest]:
        return [row.record for row in (self.rows if self.is_export else self.paginated_rows)]

    def _count(self, test: EnduranceTest) -> str:
        if test.pk not in self.failures:
            return wording.MISSING
        return _("failures: %(count)s") % {"count": wording.amount(self.failures[test.pk])}

    def render_verdict(self, record: EnduranceTest) -> str:
        verdict = self.verdicts.get(record.pk)
        return (
            badge(verdict.result, verdict_label(verdict.result))
            if verdict
            else format_html('<span class="nowrap">{}</span>', self._count(record))
        )

    def value_verdict(self, record: EnduranceTest) -> str:
        verdict = self.verdicts.get(record.pk)
        return verdict_label(verdict.result) if verdict else self._count(record)

    def render_id(self, record: EnduranceTest) -> str:
        return str(record)

    def render_hours(self, record: EnduranceTest) -> str:
        return wording.hours(record.hours, record.specification.unit)

    def value_hours(self, record: EnduranceTest) -> float:
        return record.hours

    def render_state(self, record: EnduranceTest) -> str:
        return badge(record.state, str(record.state_label))

    def value_state(self, record: EnduranceTest) -> str:
        return str(record.state_label)
