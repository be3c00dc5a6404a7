"""A test's control specimens (G7). The section is absent where there are none."""

from django.urls import reverse
from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, heading, text
from lots import controls, records
from lots.models import EnduranceTest
from lots.planning import plan_of
from relstats.controls import movements, only_controls
from reports.content import parts


def control_blocks(test: EnduranceTest) -> list[Block]:
    if not controls.serials_of(test):
        return []
    readings, unit = records.load_readings(test).readings, test.specification.unit
    own, index = only_controls(readings), {serial: at for at, serial in enumerate(readings.serials)}
    moved: dict[str, list[str]] = {serial: [] for serial in own.serials}
    for one in movements(own, records.ladder_of(test), plan_of(test)):
        for serial in one.serials:
            moved[serial].append(f"{wording.hours(one.hours, unit)} ({one.parameter})")
    rows = [
        (
            cell(serial, url=reverse("specimen", args=[test.pk, index[serial]])),
            sum(any(one.given[row, at] for one in own.series.values()) for row in range(len(own.hours))),
            "; ".join(moved[serial]) or wording.MISSING,
        )
        for at, serial in enumerate(own.serials)
    ]
    return [
        heading(_("Control specimens"), 2),
        text(_("These were not stressed. They are in none of this report’s counts, hours, statistics or charts (G7).")),
        *parts.capped((_("Specimen"), _("Readouts measured"), _("Moved at")), rows, "snt"),
    ]
