"""The sample that a specification asks for, and the severity of an AQL plan from lot to lot (S6, P6)."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common import wording
from common.errors import Refused
from lots import records
from lots.evidence import Piece, Subject, load_pieces
from lots.models import EnduranceTest, Lot, Specification, Stage
from relstats.aql import AqlPlan, Inspection, aql_plan, covered_plan
from relstats.bounds import exposure_needed, specimens_needed
from relstats.evidence import credit_of, is_short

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
    return aql_plan(lot.size, specification.inspection_level, specification.aql_percent or 0, _table(severity))


def _table(severity: str) -> str:
    return "normal" if severity == "normal" else "tightened"


def inspected_lots(
    specifications: Iterable[Specification], unapproved_too: bool = False
) -> defaultdict[int, list[InspectedLot]]:
    """By specification, in the order in which the tests ended.

    A lot is judged once, by its first approved compliance test that settles it: too many failures reject it, but
    only a full sample for the full duration accepts it. An excluded lot stays a rejected one. A larger sample
    is judged by the plan that it covers (H7). With `unapproved_too`, running tests come last, and can only reject.
    """
    by_aql = list({one.pk: one for one in specifications if one.sampling == "aql"}.values())
    tests = EnduranceTest.objects.filter(specification__in=by_aql).select_related("lot").in_bulk()
    lots = Lot.objects.filter(component_type__in={one.component_type_id for one in by_aql}).in_bulk()
    found: defaultdict[int, list[InspectedLot]] = defaultdict(list)
    for one, pieces in zip(by_aql, load_pieces([Subject(one, one.criterion) for one in by_aql]), strict=True):
        taken = [p.draft or p for p in pieces] if unapproved_too else [p for p in pieces if p.evidence.approved]
        found[one.pk] = _inspect(one, taken, tests, lots)
    return found


def _inspect(
    specification: Specification, pieces: Iterable[Piece], tests: Mapping[int, EnduranceTest], lots: Mapping[int, Lot]
) -> list[InspectedLot]:
    found: dict[int, InspectedLot] = {}
    inspection, failures, last_day = Inspection(), Counter[int](), date.min
    for piece in sorted(pieces, key=lambda piece: (piece.evidence.finished_on or date.max, piece.evidence.key)):
        e, lot = piece.evidence, lots[piece.lot]
        credit = credit_of(e, specification.duration_hours)
        if e.voided or not e.compliance or not credit.counts or lot.pk in found:
            continue
        failures[piece.test] += e.failures
        own, is_full = plan_for(specification, lot, inspection.severity), bool(e.finished_on and credit.verdict)
        sample, lost = _stayed(specification, piece, tests.get(piece.test), own) if is_full else (piece.specimens, 0)
        plan = covered_plan(own, sample, specification.aql_percent or 0, _table(inspection.severity))
        accepted = failures[piece.test] <= plan.acceptance_number
        # Where the sample is the whole lot, nothing can replace a specimen that was dead at the start (G7).
        if accepted and not (is_full and sample >= min(own.specimens, (lot.size or 0) - lost)):
            continue
        inspection, last_day = inspection.after(accepted), e.finished_on or max(e.started_on, last_day)
        found[lot.pk] = InspectedLot(lot, last_day, plan, failures[piece.test], accepted, inspection.severity)
    return list(found.values())


def _stayed(specification: Specification, piece: Piece, test: EnduranceTest | None, plan: AqlPlan) -> tuple[int, int]:
    """The specimens that reached the duration or failed, and those that were dead at the start."""
    lacks_few = test and piece.specimens < (test.lot.size or 0) <= plan.specimens
    if test is None or not test.has_readings or not (piece.removed or lacks_few):
        return piece.specimens - piece.removed, 0
    readings = records.load_readings(test).readings.through(piece.through_hours or math.inf)
    grading = records.grade_readings(test, readings)
    left = grading.removed_good(specification.criterion_names.index(specification.criterion)).values()
    factor, allowed = piece.evidence.factor or 1, piece.evidence.early_hours
    early = sum(is_short(at, factor, specification.duration_hours, allowed) for at in left)
    return piece.specimens - early, len(grading.left_out)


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
    if specification.is_counted:
        return Proposal(
            specification.specimens_per_lot, gettext("The procedure asks for this many specimens of each lot.")
        )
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
