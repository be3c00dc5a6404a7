"""The limits that applied at each readout of one test, where they depend on time or on the lot (G10, G12)."""

from itertools import groupby

from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, heading, table, text
from lots import describe, records
from lots.models import EnduranceTest
from lots.planning import planned_for


def applied_limits(test: EnduranceTest) -> list[Block]:
    specification = test.specification
    planned = dict(test.readouts.filter(voided=False).values_list("hours", "planned_hours"))
    planned = planned or {at: planned_for(at, test, []) for at in records.readout_dates(test)}
    rows, moved = [], set()
    for criterion in specification.ladder:
        if not any(limit.later or limit.rating_names for limit in criterion.limits.values()):
            continue
        for name, limit in criterion.limits.items():
            moved |= {at for at in planned if limit.stage_at(at) != limit.stage_at(planned[at] or at)}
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
    note = _("The readout at %(hours)s was planned for %(planned)s, and goes by the limits for that time (G10).")
    unit = specification.unit
    notes = [
        text(note % {"hours": wording.hours(at, unit), "planned": wording.hours(planned[at] or at, unit)}, "small")
        for at in sorted(moved)
    ]
    return [heading(_("Limits that applied at each readout"), 2), table(header, rows, "stt"), *notes] if rows else []
