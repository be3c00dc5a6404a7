"""The register of equipment, and each piece's work, as tables."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import django_tables2 as tables
from django.db.models import Sum
from django.utils import timezone
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.tables import NOWRAP, NumberColumn, Table
from common.templatetags.lotbook import badge
from lots.calibration import Cause, Record
from lots.equipment import Use, records_of
from lots.equipment_use import running_tests
from lots.models import EnduranceTest, Equipment, Readout

SOON = timedelta(days=30)


@dataclass(frozen=True)
class Standing:
    """A piece of equipment as it is today."""

    equipment: Equipment
    record: Record
    taken: int | None

    @property
    def state(self) -> str:
        gap = self.record.invalid_on(timezone.localdate())
        return "retired" if self.equipment.retired else gap.cause.value if gap else "valid"

    @property
    def valid_until(self) -> date | None:
        return self.record.last.due_on if self.record.last else None

    @property
    def label(self) -> str:
        return self._shown()[1]

    @property
    def badge(self) -> str:
        return badge(*self._shown())

    def _shown(self) -> tuple[str, str]:
        if self.state == "valid" and self.valid_until and self.valid_until <= timezone.localdate() + SOON:
            return "soon", gettext("calibration due soon")
        return {
            "valid": ("verified", gettext("in calibration")),
            "retired": ("retired", gettext("retired")),
            Cause.NONE: ("blocked", gettext("no calibration")),
            Cause.EXPIRED: ("overdue", gettext("calibration expired")),
            Cause.FAILED: ("rejected", gettext("failed calibration")),
        }[self.state]


def standings(equipment: Iterable[Equipment]) -> list[Standing]:
    equipment = list(equipment)
    records = records_of(equipment)
    in_ovens = running_tests().filter(oven__in=[one for one in equipment if one.is_oven])
    taken = dict(in_ovens.order_by().values_list("oven").annotate(Sum("specimens")))
    return [Standing(one, records[one.pk], taken.get(one.pk, 0) if one.is_oven else None) for one in equipment]


class EquipmentTable(Table):
    name = tables.Column(_("Name"), "equipment", linkify=True, order_by="equipment__name")
    kind = tables.Column(_("Kind"), "equipment__kind")
    description = tables.Column(_("Description"), "equipment__description")
    state = tables.Column(_("State"))
    valid_until = tables.Column(_("Valid until"), attrs=NOWRAP)
    taken = NumberColumn(_("Places taken"))
    places = NumberColumn(_("Places"), "equipment__places")

    def render_state(self, record: Standing) -> str:
        return record.badge

    def value_state(self, record: Standing) -> str:
        return record.label


class _WorkTable(Table):
    def __init__(self, rows: Any, equipment: Equipment, record: Record) -> None:
        super().__init__(rows, orderable=False)
        self.equipment, self.calibrations = equipment, record

    def _calibration(self, use: Use) -> str:
        words = {
            Cause.NONE: gettext("no calibration"),
            Cause.EXPIRED: gettext("calibration expired"),
            Cause.FAILED: gettext("failed calibration"),
            Cause.DOUBTED: gettext("failed the next calibration"),
        }
        found = dict.fromkeys(words[gap.cause] for gap in self.calibrations.gaps(*use.days))
        if not found:
            return gettext("in calibration")
        return (
            "; ".join(found)
            if self.is_export
            else format_html_join(" ", "{}", ((badge("review", one),) for one in found))
        )


class InstrumentWorkTable(_WorkTable):
    test = tables.Column(_("Test"), linkify=True, attrs=NOWRAP)
    component_type = tables.Column(_("Type"), "test__lot__component_type", linkify=True, attrs=NOWRAP)
    lot = tables.Column(_("Lot"), "test__lot", linkify=True, attrs=NOWRAP)
    hours = NumberColumn(_("Readout"))
    measured_on = tables.Column(_("Measured on"), empty_values=())
    state = tables.Column(_("State"), "test__state")
    calibration = tables.Column(_("Calibration"), empty_values=())

    def render_hours(self, record: Readout) -> str:
        return wording.hours(record.hours, record.test.specification.unit)

    def value_hours(self, record: Readout) -> str:
        return self.render_hours(record)

    def render_measured_on(self, record: Readout) -> date | str:
        first, last = map(wording.day, Use(self.equipment, record.test, record).days)
        return record.measured_on or gettext("undated: %(first)s to %(last)s") % {"first": first, "last": last}

    def render_state(self, record: Readout) -> str:
        return badge("voided" if record.voided else record.test.state, self.value_state(record))

    def value_state(self, record: Readout) -> str:
        return gettext("readout voided") if record.voided else str(record.test.state_label)

    def render_calibration(self, record: Readout) -> str:
        return self._calibration(Use(self.equipment, record.test, record))


class OvenWorkTable(_WorkTable):
    id = tables.Column(_("Test"), linkify=True, attrs=NOWRAP)
    component_type = tables.Column(_("Type"), "lot__component_type", linkify=True, attrs=NOWRAP)
    lot = tables.Column(_("Lot"), linkify=True, attrs=NOWRAP)
    specimens = NumberColumn(_("Specimens"))
    started_on = tables.Column(_("Started on"), attrs=NOWRAP)
    finished_on = tables.Column(_("Ended on"), attrs=NOWRAP)
    state = tables.Column(_("State"))
    calibration = tables.Column(_("Calibration"), empty_values=())

    def render_id(self, record: EnduranceTest) -> str:
        return str(record)

    def render_state(self, record: EnduranceTest) -> str:
        return badge(record.state, str(record.state_label))

    def value_state(self, record: EnduranceTest) -> str:
        return str(record.state_label)

    def render_calibration(self, record: EnduranceTest) -> str:
        return self._calibration(Use(self.equipment, record))
