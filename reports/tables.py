from functools import cached_property

import django_tables2 as tables
from django.utils.translation import get_language_info, gettext
from django.utils.translation import gettext_lazy as _

from common.tables import NOWRAP, Table
from common.templatetags.lotbook import badge
from reports.models import IssuedReport
from reports.standing import Standings


class ReportTable(Table):
    number = tables.Column(_("Number"), linkify=True, order_by="sequence", attrs=NOWRAP)
    kind = tables.Column(_("Document"))
    subject = tables.Column(_("Subject"))
    language = tables.Column(_("Language"))
    issued_at = tables.Column(_("Issued"), attrs=NOWRAP)
    issued_by = tables.Column(_("Signed by"), order_by="issued_by__name")
    remark = tables.Column(_("Remark"), empty_values=(), orderable=False)

    @cached_property
    def standings(self) -> Standings:
        return Standings(row.record for row in (self.rows if self.is_export else self.paginated_rows))

    def render_language(self, value: str) -> str:
        return str(get_language_info(value)["name_local"]).capitalize()

    def _remark(self, record: IssuedReport) -> tuple[str, str]:
        finding = self.standings.finding(record)
        if finding.replaced_by:
            return "review", f"{gettext('replaced by')} {finding.replaced_by}"
        return finding.result, "" if finding.result == "issued" else finding.label

    def value_remark(self, record: IssuedReport) -> str:
        return self._remark(record)[1]

    def render_remark(self, record: IssuedReport) -> str:
        state, remark = self._remark(record)
        return remark and badge(state, remark)
