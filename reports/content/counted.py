"""The first page of the test report, where its procedure is judged by count (T2, T3)."""

from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, heading, table, text
from lots.summary import Summary
from qualification.programmes import rows_of
from reports.content import parts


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


def discounted(summary: Summary) -> list[Block]:
    """T3: they are among the test's failures, but not among the procedure's."""
    rows = [
        (
            one.record.serial or wording.MISSING,
            one.failures,
            wording.hours(one.record.found_hours, summary.unit),
            f"{one.record.analysis}: {one.record.reason}",
            str(one.record.signed_by),
        )
        for procedure in rows_of([summary.specification])
        for one in procedure.discounts
        if one.test.pk == summary.test.pk and one.failures
    ]
    header = (_("Specimen"), _("Failures"), _("Found"), _("Analysis"), _("Signed by"))
    return [heading(_("Discounted as handling damage (T3)"), 2), table(header, rows, "snntt")] if rows else []


def counted_method() -> list[Block]:
    method = _(
        "The procedure is judged by counting specimens and failures, after the practice of AEC-Q200 and AEC-Q101. "
        "Conformity with either is not claimed, and no failure rate is stated. Marks such as T2 refer to the rules in "
        "Lotbook’s manual."
    )
    return [heading(_("Method")), text(method, "small")]
