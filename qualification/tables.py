from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.tables import NOWRAP, Table
from common.templatetags.lotbook import badge
from qualification.labels import REASONS, STATES, SUSPENSIONS
from qualification.overview import Standing
from qualification.programmes import VERDICTS
from relstats.programmes import Verdict


class RegisterTable(Table):
    name = tables.Column(_("Type"), attrs=NOWRAP, linkify=lambda record: reverse("type", args=[record.component_type]))
    maker = tables.Column(_("Maker"))
    revision = tables.Column(_("Revision"))
    scope = tables.Column(_("Criterion"), linkify=True)
    state = tables.Column(_("State"))
    rate_per_hour = tables.Column(_("Level"), attrs=NOWRAP)
    since = tables.Column(_("Since"), "status__since", attrs=NOWRAP)
    valid_until = tables.Column(_("Valid until"), "status__valid_until", attrs=NOWRAP)
    remark = tables.Column(_("Remark"), empty_values=(), orderable=False)

    def render_state(self, value: str) -> str:
        return badge(value, str(STATES[value]))

    def value_state(self, value: str) -> str:
        return str(STATES[value])

    def render_rate_per_hour(self, value: float, record: Standing) -> str:
        return wording.level(value, record.unit)

    def value_rate_per_hour(self, value: float) -> float:
        return value

    def value_remark(self, record: Standing) -> str:
        status = record.status
        reason = REASONS.get(status.due or status.reason or "") or SUSPENSIONS.get(status.suspended_for or "", "")
        review = gettext("needs review") if record.needs_review else ""
        programme = record.programme and f"{gettext('Stress programme')}: {VERDICTS[Verdict(record.programme)]}"
        return "; ".join(filter(None, (gettext("retired") if record.retired else "", str(reason), review, programme)))

    def render_remark(self, record: Standing) -> Any:
        return format_html("<small>{}</small>", self.value_remark(record))
