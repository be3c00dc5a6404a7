"""The data report of a family: its members' endurance tests, pooled at use conditions (F1, F2)."""

from datetime import date

from django.utils.translation import gettext as _

from common import blocks, rate_units, wording
from common.blocks import Block, cell, facts, heading, text
from lots import describe
from lots.models import Specification
from qualification.families import RateAtUse, UseConditions, content, rate_at_use
from qualification.families.data import rate_data
from qualification.models import Exclusion, Family
from relstats.levels import add_months
from reports.content import parts, use
from reports.content.corrections import Corrections
from reports.content.document import Document
from reports.orders import Order


def family_report(family: Family, order: Order) -> Document:
    result = rate_at_use(family, use.use_of_order(order) or UseConditions(), order.since, order.until)
    judged = {one.specification: one.criterion for one in result.pooled}
    named = [one for member in (*result.members, *result.left, *result.later) for one in member.stretches]
    # Also a revision that has no test left, since a correction may have moved its failures away.
    revisions = Specification.objects.filter(component_type__memberships__family=family, procedure="")
    corrections = Corrections.of_revisions(
        {*revisions, *(one.specification for one in named)}, (one.piece.lot for one in named)
    )
    # F2: in FIT, unless another unit was chosen.
    with rate_units.override(rate_units.active() if order.rate_unit else rate_units.FIT):
        found = [
            *content.answer(result),
            *_short_period(result),
            facts([(_("Family"), family.name), (_("What makes its types alike"), family.likeness)]),
            *content.basis(result),
            *[parts.caution()] * bool(result.rate.exposure_hours),
            *use.capped(content.members(result), [_("Revisions"), _("Criterion"), _("Tests")]),
            *content.former_members(result),
            *use.curve(result),
            *content.trend(result),
            *_terms(judged),
            *use.capped([*content.tests(result), *content.left_out(result)]),
            *_excluded_lots(result),
            *_factors(result),
            *use.factors_set_aside(result),
            *corrections.blocks(),
            *_method(),
        ]
    identity = {"family": family.pk, "name": family.name, "likeness": family.likeness}
    return Document(
        title=_("Family reliability data report"),
        subject=f"{family}, {wording.day(result.first_day)} – {wording.day(result.until)}",
        blocks=found,
        figures=identity | rate_data(result) | corrections.figures(),
        rested_on=result.rested_on,
        obstacles=use.obstacles(result),
        fields={"since": result.first_day, "until": result.until, "criterion": order.criterion},
        criteria={one.pk: criterion for one, criterion in judged.items()},
    )


def _short_period(result: RateAtUse) -> list[Block]:
    if result.pooled and add_months(result.first_day, 6) > result.until + date.resolution:
        return [text(_("The period is shorter than the advised six months."), "warning")]
    return []


def _terms(judged: dict[Specification, str]) -> list[Block]:
    """Revisions with the same terms share a row, since a family's often do."""
    alike: dict[tuple[str, str], list[Specification]] = {}
    for one, name in judged.items():
        criterion = next(own for own in one.ladder if own.name == name)
        duration = wording.hours(one.duration_hours, one.unit)
        limits = f"{describe.criterion_label(name)}: {describe.criterion_text(criterion, one)}"
        alike.setdefault((f"{describe.nominal_conditions(one)}; {duration}", limits), []).append(one)
    rows = [("; ".join(map(str, revisions)), *terms) for terms, revisions in alike.items()]
    header = (_("Specification"), _("Nominal conditions"), _("A specimen passes while"))
    return [heading(_("Failure criteria")), *parts.capped(header, rows, "ttt")] if rows else []


def _excluded_lots(result: RateAtUse) -> list[Block]:
    """R4."""
    found = Exclusion.objects.filter(
        lot__in={one.piece.lot for one in result.left_out if one.piece.evidence.excluded_on}
    )
    rows = [
        (one.lot.component_type, cell(one.lot.number, url=one.get_absolute_url()), one.on, one.analysis, one.signed_by)
        for one in found.select_related("lot__component_type", "signed_by")
    ]
    header = (_("Type"), _("Lot"), _("Excluded on"), _("Failure analysis"), _("Signed by"))
    return [heading(_("Excluded lots")), *parts.capped(header, rows, "tssts")] if rows else []


def _factors(result: RateAtUse) -> list[Block]:
    rows = [
        (
            cell(one.specification, url=one.specification.get_absolute_url()),
            one.conditions,
            blocks.rounded(one.value, 4),
            describe.model_text(one),
            describe.standing_text(one),
            one.reference,
        )
        for one in result.factors
    ]
    header = (_("Specification"), _("Conditions"), _("Factor"), _("Model"), _("Standing"), _("Evidence or agreement"))
    return [heading(_("Acceleration factors")), *parts.capped(header, rows, "ttnttt")] if rows else []


def _method() -> list[Block]:
    formulas = _(
        "Nobody picks the tests: every approved endurance test of a member that ended in the period is pooled, or "
        "named with the reason. With d failures in the exposure T at use conditions, the observed rate is d/T, and its "
        "upper bound at the confidence C is χ²(C; 2d + 2)/2T. This assumes a constant failure rate that the members "
        "share. One FIT is one failure in 10⁹ component-hours."
    )
    scope = _(
        "A family is for reporting: it qualifies none of its members. The readings are in each type’s own data "
        "report. Marks such as F2 refer to the rules in Lotbook’s manual."
    )
    return [heading(_("Method")), text(formulas), text(scope, "small")]
