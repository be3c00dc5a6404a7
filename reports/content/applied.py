"""The limits that applied at each readout of one test, where they depend on time or on the lot (G10, G12)."""

from itertools import groupby

from django.utils.translation import gettext as _

from common.blocks import Block, heading, table
from lots import describe, records
from lots.models import EnduranceTest
from lots.planning import planned_for


def applied_limits(test: EnduranceTest) -> list[Block]:
    specification = test.specification
    planned = dict(test.readouts.filter(voided=False).values_list("hours", "planned_hours"))
    planned = planned or {at: planned_for(at, test, []) for at in records.readout_dates(test)}
    rows = []
    for criterion in specification.ladder:
        for name, limit in criterion.limits.items():
            if not limit.later and not limit.rating_names:
                continue
            plain = {at: limit.at(planned[at] or at, test.lot.ratings) for at in sorted(planned)}
            rows += [
                (
                    describe.criterion_label(criterion.name),
                    describe.times_text(list(times), specification.unit),
                    describe.limit_text(name, one, specification.units[name]),
                )
                for one, times in groupby(plain, plain.__getitem__)
            ]
    header = (_("Criterion"), _("Readouts"), _("A specimen passes while"))
    return [heading(_("Limits that applied at each readout"), 2), table(header, rows, "stt")] if rows else []
