"""R2: the ovens and instruments of a report's tests, their calibrations, and every lapse."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, heading, text
from lots.calibration import Record
from lots.equipment import Use, lapses, records_of, uses_in
from lots.models import Calibration, EnduranceTest, Equipment
from reports.content import parts


def equipment_blocks(tests: Iterable[EnduranceTest]) -> list[Block]:
    """Nothing where no test names any. Three queries, if the tests come with their specifications."""
    if not (uses := uses_in(tests)):
        return []
    by_equipment: dict[Equipment, list[Use]] = defaultdict(list)
    for use in uses:
        by_equipment[use.equipment].append(use)
    records = records_of(by_equipment)
    rows = [row for one, own in by_equipment.items() for row in _rows(one, own, records[one.pk])]
    header = (_("Equipment"), _("Tests"), _("Calibrated on"), _("Valid until"), _("Certificate number"))
    warnings = [f"{test}: {sentence}" for test, sentence in lapses(uses, records)]
    warnings += [sentence for one, own in by_equipment.items() for sentence in _cleared(one, own, records[one.pk])]
    return [
        heading(_("Ovens and instruments"), 2),
        *parts.capped(header, rows, "ttsst"),
        *(text(sentence, "warning") for sentence in warnings),
    ]


def _named(uses: Iterable[Use]) -> str:
    return ", ".join(map(str, sorted({use.test for use in uses}, key=lambda test: test.pk)))


def _rows(equipment: Equipment, uses: Sequence[Use], record: Record) -> list[Sequence[object]]:
    name = ", ".join(filter(None, (f"{equipment} ({equipment.get_kind_display()})", equipment.description)))
    served: dict[Calibration | None, list[Use]] = defaultdict(list)
    for use in uses:
        bearing: Sequence[Calibration | None] = record.bearing_on(*use.days)
        for row in bearing or [None]:
            served[row].append(use)
    return [
        (
            cell(name, url=equipment.get_absolute_url()),
            _named(served[row]),
            *(
                (row.calibrated_on, row.due_on or _("failed calibration"), row.certificate)
                if row
                else (None, None, None)
            ),
        )
        for row in (None, *record.standing)
        if row in served
    ]


def _cleared(equipment: Equipment, uses: Sequence[Use], record: Record) -> Iterator[str]:
    """Each change of the register that took a warning from a test, once the work had been done."""
    earlier = {row.pk: row for row in record.rows}
    for row, before, after in record.explained_changes():
        days = ((use, use.days[0], min(use.days[1], row.recorded_on)) for use in uses)
        if not (cleared := [use for use, first, last in days if after.clears(before, first, last)]):
            continue
        old = earlier[row.replaces_id] if row.replaces_id else None
        sentence = _(
            "%(tests)s: a warning about %(name)s went when its calibrations were changed on %(day)s, from "
            "“%(before)s” to “%(after)s”. Reason: %(reason)s"
        )
        yield sentence % {
            "tests": _named(cleared),
            "name": equipment,
            "day": wording.day(row.recorded_on),
            "before": _stated(old),
            "after": _stated(row),
            "reason": row.reason,
        }


def _stated(row: Calibration | None) -> str:
    if row is None or row.voided:
        return _("no such calibration")
    sentence = _("failed on %(day)s") if row.failed else _("calibrated on %(day)s, valid until %(due)s")
    return sentence % {"day": wording.day(row.calibrated_on), "due": wording.day(row.due_on)}
