import json
from collections.abc import Iterator
from typing import Any

import django_tables2 as tables
from django.template.loader import render_to_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.history import audited_model, changes, history_path
from common.models import AuditEvent

NOWRAP = {"td": {"class": "nowrap"}}


class NumberColumn(tables.Column):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "number"}}, **kwargs)

    def render(self, value: float) -> str:
        return wording.amount(value)

    def value(self, value: float) -> float:
        return value


class Table(tables.Table):
    is_export = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, default=wording.MISSING, **kwargs)


def table_rows(table: Table) -> Iterator[list[Any]]:
    """The header and every row, with plain values in place of markup."""
    table.is_export = True
    yield [column.header for column in table.columns]
    for row in table.rows:
        values = (row.get_cell_value(column.name) for column in table.columns)
        yield [None if value == wording.MISSING else value for value in values]


class HistoryTable(Table):
    at = tables.Column(_("When"), attrs=NOWRAP)
    actor = tables.Column(_("Who"), order_by="actor__name")
    action = tables.Column(_("What"))
    change = tables.Column(_("Before and after"), empty_values=(), orderable=False)
    reason = tables.Column(_("Why"), orderable=False)

    def render_action(self, value: str) -> str:
        return gettext(value)

    def render_change(self, record: AuditEvent) -> str:
        found = changes(audited_model(record.object_type), record.before, record.after)
        return render_to_string("common/changes.html", {"changes": found})

    def value_change(self, record: AuditEvent) -> str:
        return json.dumps({"before": record.before, "after": record.after}, ensure_ascii=False)


class AuditTable(HistoryTable):
    object_label = tables.Column(_("Object"), linkify=lambda record: history_path(record.object_type, record.object_id))

    class Meta:
        sequence = ("at", "actor", "object_label", "...")
