"""What the data reports of a type and of a family say of a rate at use conditions (F2)."""

import math
from collections.abc import Collection, Sequence
from itertools import compress

from django.utils.translation import gettext as _

from common import blocks, wording
from common.blocks import Block, cell, heading, table, text
from lots.models import EnduranceTest, Stretch
from qualification.families import RateAtUse, UseConditions, content
from relstats.messages import Message
from reports.content import parts
from reports.orders import Order

TABULATED_CELSIUS = (25, 40, 55, 70, 85, 100, 125, 150, 175)


def use_of_order(order: Order) -> UseConditions | None:
    if order.use_celsius is None:
        return None
    confidence = UseConditions.confidence if order.confidence is None else order.confidence
    return UseConditions(order.use_celsius, order.use_load, order.ea_ev, confidence, order.criterion)


def obstacles(result: RateAtUse) -> list[Message]:
    return period_obstacles(
        bool(result.pooled), bool(result.rate.exposure_hours or result.rate.failures), result.waiting
    )


def period_obstacles(has_tests: bool, has_figures: bool, waiting: Sequence[str]) -> list[Message]:
    """Why a report on a period can only be a draft."""
    found = [] if has_tests else [Message("No approved test ended in this period.")]
    if has_tests and not has_figures:
        found.append(Message("The tests that ended in this period added neither hours nor failures."))
    if waiting:
        found.append(
            Message("These tests ended in the period and are not approved yet: %(tests)s.", tests=", ".join(waiting))
        )
    return found


def further_tests(result: RateAtUse, known: Sequence[tuple[EnduranceTest, float]]) -> list[tuple[EnduranceTest, float]]:
    """Those that count only at use conditions, each with the readout up to which the workbook has its readings."""
    pooled = Stretch.objects.filter(pk__in=list(result.rested_on)).exclude(test__in=[test for test, _through in known])
    through: dict[EnduranceTest, float] = {}
    for one in pooled.select_related("test").order_by("test_id"):
        through[one.test] = max(through.get(one.test, 0), math.inf if one.through_hours is None else one.through_hours)
    return list(through.items())


def curve(result: RateAtUse) -> list[Block]:
    """With some of its points as numbers, which the workbook has in place of the chart."""
    rows = [
        (
            cell(wording.number(celsius), celsius),
            blocks.rate(rate.upper_per_hour, "hours"),
            cell(wording.amount(rate.mttf_hours and float(f"{rate.mttf_hours:.3g}")), rate.mttf_hours),
        )
        for celsius, rate in result.curve
        if celsius in (*TABULATED_CELSIUS, result.use.celsius)
    ]
    bound = f"{_('Upper bound')}, {wording.percent(result.use.confidence)}"
    header = (f"{_('Temperature in use')}, °C", bound, _("MTTF at least, h"))
    return [*content.curve(result), table(header, rows, "nnn")] if rows else []


def capped(found: Sequence[Block], without: Collection[str] = ()) -> list[Block]:
    """With each long table cut short in print, and `without` the columns that the document tells elsewhere."""
    shown = []
    for one in found:
        if one["type"] != "table":
            shown.append(one)
            continue
        kept = [name not in without for name in one["header"]]
        header, columns, *rows = (list(compress(line, kept)) for line in (one["header"], one["columns"], *one["rows"]))
        shown += parts.capped(header, rows, "".join(columns))
    return shown


def factors_set_aside(result: RateAtUse) -> list[Block]:
    note = _("At use conditions the assumed activation energy carries the hours, not a verified or agreed factor.")
    return [text(note, "small")] if result.assumed and result.factors else []


def use_section(result: RateAtUse, at_nominal: Collection[int]) -> list[Block]:
    """For a type's data report, whose other sections rest on the tests `at_nominal`."""
    under = [*curve(result), *capped(content.tests(result), [_("Type")]), *factors_set_aside(result)]
    note = _("The sections below are at nominal conditions.")
    if only := dict.fromkeys(one.name for one in result.pooled if one.piece.test not in at_nominal):
        note += " " + _("These tests count only at use conditions: %(tests)s.") % {"tests": ", ".join(only)}
    return [
        heading(_("At use conditions")),
        *content.answer(result),
        *content.basis(result),
        *(one | {"level": 2} if one["type"] == "heading" else one for one in under),
        text(note),
    ]
