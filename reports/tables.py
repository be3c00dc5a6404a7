from functools import cached_property

import django_tables2 as tables
from django.utils.translation import get_language_info, gettext
from django.utils.translation import gettext_lazy as _

from common.tables import NOWRAP, Table
from common.templatetags.lotbook import badge
from lots.models import Stretch
from reports.models import IssuedReport


class ReportTable(Table):
    number = tables.Column(_("Number"), linkify=True, order_by="sequence", attrs=NOWRAP)
    kind = tables.Column(_("Document"))
    subject = tables.Column(_("Subject"))
    language = tables.Column(_("Language"))
    issued_at = tables.Column(_("Issued"), attrs=NOWRAP)
    issued_by = tables.Column(_("Signed by"), order_by="issued_by__name")
    remark = tables.Column(_("Remark"), empty_values=(), orderable=False)

    @cached_property
    def approved(self) -> dict[int, str]:
        """The fingerprints of the approved stretches behind the reports shown."""
        rows = self.rows if self.is_export else self.paginated_rows
        stretches = Stretch.objects.filter(test__specification__in={row.record.specification_id for row in rows})
        return dict(stretches.exclude(approved_by=None).values_list("pk", "fingerprint"))

    def render_language(self, value: str) -> str:
        return str(get_language_info(value)["name_local"]).capitalize()

    def value_remark(self, record: IssuedReport) -> str:
        if newer := getattr(record, "replaced_by", None):
            return f"{gettext('replaced by')} {newer}"
        changed = any(self.approved.get(int(key)) != then["fingerprint"] for key, then in record.evidence.items())
        return gettext("needs review") if changed else ""

    def render_remark(self, record: IssuedReport) -> str:
        remark = self.value_remark(record)
        return remark and badge("review", remark)
