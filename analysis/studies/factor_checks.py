"""The check of each acceleration factor against the tests at nominal conditions (A3)."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from analysis import fits
from analysis.leading import leading_rule
from analysis.scope import Scope
from common import blocks
from common.blocks import Block
from lots.summary import Rates, Summary
from relstats.acceleration import check_factor
from relstats.life.fitting import Estimate


def factor_checks(scope: Scope, index: int, confidence: float) -> list[dict[str, Any]]:
    """A check's own figures count exposure as the specification does, and those under `leading` by V5."""
    rates: dict[Any, list[Rates]] = defaultdict(list)
    for test in (member.test for member in scope.members if member.test.at_nominal or member.test.factor):
        rates[test.factor].append(Summary(test).rates[index])
    totals = {factor: _total(rows) for factor, rows in rates.items()}
    nominal, found = totals.pop(None, None), []
    for factor, own in totals.items():
        if nominal and (stated := _check(nominal, own, own.rule, factor.value, confidence)):
            rule = leading_rule(nominal, own)
            led = {"leads": rule, "leading": _check(nominal, own, rule, factor.value, confidence)}
            if nominal.optimistic or own.optimistic:
                led["nominal"] = _check(nominal, own, "nominal", factor.value, confidence)
            found.append({"factor": factor.pk, "conditions": factor.conditions, "value": factor.value} | stated | led)
    return found


def _total(rows: list[Rates]) -> Rates:
    return replace(
        rows[0],
        failures=sum(row.failures for row in rows),
        nominal_hours=sum(row.nominal_hours for row in rows),
        conservative_hours=sum(row.conservative_hours for row in rows),
    )


def _check(nominal: Rates, own: Rates, rule: str, factor: float, confidence: float) -> dict[str, Any] | None:
    slow, fast = ((row.failures, replace(row, rule=rule).exposure_hours) for row in (nominal, own))
    return vars(check_factor(slow, fast, factor, confidence)) if slow[1] and fast[1] else None


def _cells(check: dict[str, Any] | None) -> list[Any]:
    if check is None:
        return [blocks.rounded(None), blocks.rounded(None), _("cannot tell: all had failed by the first readout")]
    bounds = fits.estimate_cells(Estimate(0, check["lower"], check["upper"]))[1:]
    return [*bounds, _("yes") if check["consistent"] else _("no")]


def checks_table(checks: list[dict[str, Any]]) -> list[Block]:
    rows = []
    for one in checks:
        rows.append([one["conditions"], blocks.rounded(one["value"]), *_cells(one["leading"])])
        if "nominal" in one:
            rows.append([_("the same, by the nominal count"), "", *_cells(one["nominal"])])
    header = (_("Conditions"), _("Factor"), _("Lower bound"), _("Upper bound"), _("The factor agrees with the tests"))
    notes = [_("The bounds are those of the ratio of the two rates, each taken as constant (A3).")]
    if len(rows) > len(checks):
        notes.append(
            _(
                "Where two rows are shown, so many failed that the nominal count understates a rate. The first row "
                "counts each failed specimen only up to its last good readout (V5)."
            )
        )
    table = [blocks.heading(_("Check of an acceleration factor")), blocks.table(header, rows, "snnns")]
    return [*table, *(blocks.text(note, "small") for note in notes)] if rows else []
