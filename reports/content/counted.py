"""The first page of the test report, where its procedure is judged by count (T2, T3)."""

from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, heading, table, text
from lots.models import EnduranceTest
from lots.summary import Summary
from qualification.programmes import Row, rows_of
from reports.content import parts
from reports.content.programme_setbacks import attempt_blocks


def counted_answer(summary: Summary, warnings: list[str]) -> list[Block]:
    test, row = summary.test, summary.headline
    answer = _(
        "%(failures)s of %(specimens)s specimens failed in %(hours)s at %(conditions)s, by the criterion "
        "“%(criterion)s”."
    ) % {
        "failures": row.failures,
        "specimens": wording.amount(test.specimens),
        "hours": wording.hours(test.hours, summary.unit),
        "conditions": test.conditions,
        "criterion": row.label,
    }
    names = [name for name, _count in row.by_parameter]
    counts = [
        [
            one.label,
            test.specimens,
            cell(one.failures, url=parts.readings_url(test, one.criterion)),
            *(count for _name, count in one.by_parameter),
        ]
        for one in summary.rates
    ]
    header = (_("Criterion"), _("Specimens"), _("Failures, cumulative"), *names)
    return [
        text(answer, "answer"),
        text(f"{summary.count_plan} {_('Its verdict rests on all its tests, and is in the programme report.')}"),
        *(text(warning, "warning") for warning in warnings),
        table(header, counts, "s" + "n" * (len(header) - 1)),
    ]


class Setbacks:
    """T3: the test's discounted failures, which are not among its procedure's, and the procedure's failed attempts."""

    def __init__(self, test: EnduranceTest) -> None:
        self.test, self.rows = test, rows_of([test.specification])
        self.discounts = [one for row in self.rows for one in row.discounts if one.test.pk == test.pk and one.failures]

    def kept(self) -> dict[str, list[int]]:
        """The signed records that the report leans on, so that it notices when one is retracted."""
        found = {
            "discounts": [one.record.pk for one in self.discounts],
            "attempts": [one.pk for row in self.rows for one in row.attempts if not one.retracted],
        }
        return {name: ids for name, ids in found.items() if ids}

    def blocks(self) -> list[Block]:
        return self._discounts() + [block for row in self.rows if row.attempts for block in self._attempts(row)]

    def _discounts(self) -> list[Block]:
        rows = [
            (
                one.record.serial or wording.MISSING,
                one.failures,
                wording.hours(one.record.found_hours, self.test.specification.unit),
                f"{one.record.analysis}: {one.record.reason}",
                str(one.record.signed_by),
            )
            for one in self.discounts
        ]
        header = (_("Specimen"), _("Failures"), _("Found"), _("Analysis"), _("Signed by"))
        return [heading(_("Discounted as handling damage (T3)"), 2), table(header, rows, "snntt")] if rows else []

    def _attempts(self, row: Row) -> list[Block]:
        own = [one.number for one in row.rounds if self.test.pk in one.judgement.parts]
        said = [text(_("This test belongs to attempt %(number)s.") % {"number": number}, "lead") for number in own]
        return [heading(_("Failed attempts")), *said, *attempt_blocks(row)]


def counted_method() -> list[Block]:
    method = _(
        "The procedure is judged by counting specimens and failures, after the practice of AEC-Q200 and AEC-Q101. "
        "Conformity with either is not claimed, and no failure rate is stated. Marks such as T2 refer to the rules in "
        "Lotbook’s manual."
    )
    return [heading(_("Method")), text(method, "small")]
