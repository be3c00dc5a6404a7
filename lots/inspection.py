"""The sample that a specification asks for, and the severity of an AQL plan from lot to lot (S6, P6)."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import F
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.errors import Refused
from lots import records
from lots.models import EnduranceTest, Lot, Purpose, Result, Specification, Stage
from relstats.aql import AqlPlan, Inspection, aql_plan
from relstats.bounds import exposure_needed, specimens_needed
from relstats.evidence import Total, is_short

SEVERITIES = {"normal": _("normal"), "tightened": _("tightened"), "discontinued": _("discontinued")}


@dataclass(frozen=True)
class InspectedLot:
    lot: Lot
    on: date
    plan: AqlPlan
    failures: int
    accepted: bool
    severity_after: str

    @property
    def severity_label(self) -> str:
        return str(SEVERITIES[self.severity_after])


def plan_for(specification: Specification, lot: Lot, severity: str) -> AqlPlan:
    if not lot.size:
        raise Refused(gettext("Sampling by AQL needs the lot’s size. Enter it on the lot’s page."), field="size")
    table = "normal" if severity == "normal" else "tightened"
    return aql_plan(lot.size, specification.inspection_level, specification.aql_percent or 0, table)


def inspected_lots(
    specifications: Iterable[Specification], unapproved_too: bool = False
) -> defaultdict[int, list[InspectedLot]]:
    """By specification, in the order in which the tests ended.

    A lot is judged once, by its first approved compliance test that settles it: too many failures reject it, but
    only a full sample for the full duration accepts it. An excluded lot stays a rejected one. With `unapproved_too`,
    running tests come last, and can only reject.
    """
    by_aql = {one.pk: one for one in specifications if one.sampling == "aql"}
    results = Result.objects.filter(
        stretch__test__specification__in=by_aql,
        stretch__test__purpose=Purpose.COMPLIANCE,
        criterion=F("stretch__test__specification__criterion"),
        parameter="",
    ).select_related("stretch__test__lot", "stretch__test__factor")
    if not unapproved_too:
        results = results.exclude(stretch__approved_by=None)
    found: defaultdict[int, list[InspectedLot]] = defaultdict(list)
    states: defaultdict[int, Inspection] = defaultdict(Inspection)
    totals: defaultdict[int, Total] = defaultdict(Total)
    judged = set()
    for result in results.order_by(F("stretch__ended_on").asc(nulls_last=True), "stretch"):
        test, ended_on = result.stretch.test, result.stretch.ended_on
        test.specification = one = by_aql[test.specification_id]
        if test.credited_factor is None or (one.pk, test.lot_id) in judged:
            continue
        before, plan = totals[test.pk], plan_for(one, test.lot, states[one.pk].severity)
        totals[test.pk] = total = Total(before.failures + result.failures, before.exposure_hours + result.nominal_hours)
        accepted, hours = total.failures <= plan.acceptance_number, result.stretch.through_hours or test.hours
        if accepted and not (ended_on and _ran_in_full(test, plan, hours, total.exposure_hours)):
            continue
        judged.add((one.pk, test.lot_id))
        states[one.pk] = states[one.pk].after(accepted)
        on = ended_on or max([test.started_on, *(lot.on for lot in found[one.pk][-1:])])
        found[one.pk].append(InspectedLot(test.lot, on, plan, total.failures, accepted, states[one.pk].severity))
    return found


def _ran_in_full(test: EnduranceTest, plan: AqlPlan, hours: float, nominal_hours: float) -> bool:
    one, factor, size = test.specification, test.credited_factor or 1, test.lot.size or 0
    if is_short(test.hours, factor, one.duration_hours):
        return False
    some_left = not math.isclose(nominal_hours, test.specimens * hours, rel_tol=1e-12)
    if not test.has_readings or not (some_left or test.specimens < size <= plan.specimens):
        return test.specimens >= plan.specimens
    grading = records.grade_readings(test, records.load_readings(test).readings.through(hours))
    left = grading.removed_good(one.criterion_names.index(one.criterion)).values()
    early = sum(is_short(at, factor, one.duration_hours) for at in left)
    # Where the sample is the whole lot, nothing can replace a specimen that was dead at the start (G7).
    return test.specimens - early >= min(plan.specimens, size - len(grading.left_out))


def tightened_spans(lots: Iterable[InspectedLot]) -> tuple[tuple[date, date | None], ...]:
    """The first and last day of each time in which inspection was not normal; no last day if it still is not."""
    spans: list[tuple[date, date | None]] = []
    for lot in lots:
        is_open = bool(spans) and spans[-1][1] is None
        if lot.severity_after != "normal" and not is_open:
            spans.append((lot.on, None))
        elif lot.severity_after == "normal" and is_open:
            spans[-1] = (spans[-1][0], lot.on - date.resolution)
    return tuple(spans)


def severity_now(specification: Specification) -> str:
    lots = inspected_lots([specification])[specification.pk]
    return lots[-1].severity_after if lots else "normal"


@dataclass(frozen=True)
class Proposal:
    specimens: int | None
    why: str


def proposed_sample(
    specification: Specification, lot: Lot, rate_per_hour: float | None = None, stage: str = Stage.INITIAL
) -> Proposal:
    terms = specification.terms
    level = terms.level(rate_per_hour) or next(iter(terms.levels), None)
    if specification.sampling == "fixed":
        return Proposal(specification.sample_size, gettext("The specification’s fixed sample size."))
    if specification.sampling == "aql":
        severity = severity_now(specification)
        plan = plan_for(specification, lot, severity)
        text = gettext("By the AQL plan. Inspection: %(severity)s; failures allowed: %(allowed)s.")
        return Proposal(plan.specimens, text % {"severity": SEVERITIES[severity], "allowed": plan.acceptance_number})
    if level is None:
        wanted = specification.determination_exposure_hours
        text = gettext("One test of this size collects the exposure wanted for determination.")
        return Proposal(specimens_needed(wanted, terms.duration_hours), text) if wanted else Proposal(None, "")
    upkeep = stage == Stage.MAINTENANCE
    allowed = level.maintenance_acceptance_number if upkeep else level.acceptance_number
    needed = exposure_needed(
        level.rate_per_hour, allowed, terms.maintenance_confidence if upkeep else terms.initial_confidence
    )
    count = specimens_needed(needed, terms.duration_hours)
    text = gettext(
        "The plan for %(level)s needs %(count)s specimens at nominal conditions. Failures allowed: %(allowed)s."
    )
    values = {
        "level": wording.level(level.rate_per_hour, specification.unit),
        "count": wording.amount(count),
        "allowed": allowed,
    }
    return Proposal(min(count, lot.size or count), text % values)
