"""T4: each parameter's limits, extremes, mean, deviation and Cpk, by lot and readout."""

import math
from collections import Counter
from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _

from common import blocks, wording
from common.blocks import Block, cell, text
from lots import records
from lots.charts import time_label
from lots.models import EnduranceTest
from qualification.programmes import Row
from relstats.capability import Capability, Scale, capabilities
from relstats.programmes import Part
from reports.content import parts


class Statistics:
    """Of the tests whose specimens count in a procedure's present attempt, as far as they are approved."""

    def __init__(self, row: Row) -> None:
        self.row, specification = row, row.specification
        criterion = specification.criterion_names.index(specification.criterion)
        counting = [row.tests[pk] for pk, part in row.judgement.parts.items() if part is Part.COUNTS]
        self.tests = [(test, through) for test in counting if (through := approved_through(row, test))]
        self.lines: list[tuple[EnduranceTest, Capability]] = []
        self.discounted = False
        for test, through in self.tests:
            if test.has_readings:
                gone = {one.record.serial for one in row.discounts if one.failures and one.test.pk == test.pk}
                grading = records.grade_readings(test, records.load_readings(test).readings.through(through))
                self.lines += [(test, one) for one in capabilities(grading, criterion, gone)]
                self.discounted |= bool(gone)
        names, scales = list(specification.units), list(Scale)
        self.lines.sort(key=lambda line: (names.index(line[1].parameter), scales.index(line[1].scale)))

    def figures(self) -> list[dict[str, Any]]:
        return [{"test": test.pk, "lot": test.lot.number} | asdict(one) for test, one in self.lines]

    def blocks(self) -> list[Block]:
        found = self._table() + [text(" ".join(self._notes()), "small")] * bool(self._notes()) if self.lines else []
        if counted := [f"{test} ({test.lot})" for test, _through in self.tests if not test.has_readings]:
            note = _("Entered as failure counts, and so without parameter data or Cpk: %(tests)s.")
            found.append(text(note % {"tests": ", ".join(counted)}))
        return found or [text(_("No approved test has readings that count."))]

    def _table(self) -> list[Block]:
        header = (
            *(_("Parameter"), _("Lot"), time_label(self.row.specification.unit), "n", _("Low limit"), _("High limit")),
            *(_("Least"), _("Greatest"), _("Mean"), "s", "Cpk"),
        )
        tests_of = Counter(test.lot_id for test, _through in self.tests)
        rows = [
            [
                self._quantity(one),
                cell(f"{test.lot}, {test}" if tests_of[test.lot_id] > 1 else test.lot, url=test.get_absolute_url()),
                blocks.amount(one.hours),
                cell(wording.amount(one.count) + "*" * bool(one.unmeasured), one.count),
                *(cell(wording.number(side), side) for side in (one.low, one.high)),
                *(blocks.rounded(value, _digits(one)) for value in (one.least, one.most, one.mean)),
                blocks.rounded(one.deviation),
                blocks.rounded(one.cpk),
            ]
            for test, one in self.lines
        ]
        figures, *cut = parts.capped(header, rows, "ssnnnnnnnnn")
        return [figures | {"title": f"{self.row.name}: {_('parameters by lot and readout')}"}, *cut]

    def _quantity(self, one: Capability) -> str:
        if one.scale is Scale.VALUE:
            return ", ".join(filter(None, (one.parameter, self.row.specification.units[one.parameter])))
        return f"Δ{one.parameter}, %" + "†" * (one.scale is Scale.SHARE)

    def _notes(self) -> list[str]:
        lines = [one for _test, one in self.lines]
        notes = [
            (
                any(one.unmeasured for one in lines),
                _(
                    "* Other readings gave no number here, such as a total failure or a mere bound. The figures and "
                    "Cpk leave them out, and may look better than the lot is."
                ),
            ),
            (
                any(one.scale is Scale.SHARE for one in lines),
                _(
                    "† The allowed change differs between specimens, so each change is given in percent of the "
                    "specimen’s own limit."
                ),
            ),
            (
                any(one.deviation == 0 and (one.low, one.high) != (None, None) for one in lines),
                _("Where s is 0, the readings do not resolve the spread, and Cpk cannot be stated."),
            ),
            (self.discounted, _("Discounted specimens are left out of these figures.")),
        ]
        return [note for applies, note in notes if applies]


def approved_through(row: Row, test: EnduranceTest) -> float:
    """0 for a test that was reopened, since its readings are no longer the approved ones."""
    pieces = [piece for piece in row.pieces if piece.test == test.pk]
    if any(piece.evidence.reopened for piece in pieces):
        return 0
    return max((piece.through_hours or math.inf for piece in pieces if piece.evidence.approved), default=0)


def _digits(one: Capability) -> int:
    """Values that differ only in their fourth digit need more than three."""
    if not one.deviation:
        return 6 if one.scale is Scale.VALUE else 3
    return min(8, int(2 + math.log10(abs(one.mean or 0) / one.deviation + 10)))
