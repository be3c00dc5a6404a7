"""The reliability clause of a specification, ready for a data sheet."""

from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, facts, heading, table, text
from lots import describe
from lots.api.specifications import SpecificationSerializer
from lots.models import Specification
from relstats.criteria import rating_names
from reports.content import parts
from reports.content.document import Document


def reliability_clause(specification: Specification) -> Document:
    values = {
        "conditions": specification.conditions,
        "criterion": describe.criterion_label(specification.criterion),
        "levels": ", ".join(wording.level(one.rate_per_hour, specification.unit) for one in specification.terms.levels),
    }
    answer = _(
        "The failure rate of this type is determined by endurance tests at %(conditions)s. No level is specified."
    )
    if specification.levels:
        answer = _(
            "This type can be qualified at %(levels)s, by endurance tests at %(conditions)s and the criterion "
            "“%(criterion)s”. The level held, if any, is stated by a certificate."
        )
    rated = bool(specification.levels) or not specification.is_counted
    answers = [answer % values] if rated else []
    if specification.is_counted:
        answers.insert(0, _counted_answer(specification))
    content = [
        text(" ".join(answers), "answer"),
        *([text(specification.wording)] if specification.wording else []),
        heading(_("Terms")),
        facts([*parts.component(specification), *describe.specification_facts(specification)]),
        heading(_("Failure criteria")),
        *parts.criteria(specification),
        *_limit_notes(specification),
        *parts.factors(factor for factor in specification.factors.all() if factor.counts),
        *(_levels(specification) + _rules(specification) if specification.levels else []),
        *(_count_rules() if specification.is_counted else []),
        *([*parts.method(specification), parts.caution()] if rated else []),
    ]
    return Document(
        _("Reliability clause"), str(specification), content, dict(SpecificationSerializer(specification).data)
    )


def _counted_answer(specification: Specification) -> str:
    answer = _(
        "“%(procedure)s” is judged by count, under the criterion “%(criterion)s”, after %(duration)s (%(conditions)s). "
        "It takes %(count)s. The verdict is stated by a programme report."
    )
    return answer % {
        "procedure": describe.procedure_label(specification),
        "criterion": describe.criterion_label(specification.criterion),
        "duration": wording.hours(specification.duration_hours, specification.unit),
        "conditions": describe.nominal_conditions(specification),
        "count": describe.count_text(specification),
    }


def _limit_notes(specification: Specification) -> list[Block]:
    notes = []
    if any(limit.later for one in specification.ladder for limit in one.limits.values()):
        notes.append(_("A limit “after” a time replaces the earlier one at every readout planned for later than that."))
    if names := rating_names(specification.ladder):
        notes.append(_("Each lot states these ratings, which the limits use: %(names)s.") % {"names": ", ".join(names)})
    if window := describe.window_text(specification):
        note = _("A last readout within %(window)s of the duration has reached it, with the time that was really run.")
        notes.append(note % {"window": window})
    return [text(" ".join(notes), "small")] if notes else []


def _count_rules() -> list[Block]:
    rules = (
        _(
            "The procedure is passed when each required lot has its specimens that reached the duration or failed, in "
            "approved tests at these conditions, and no ended test awaits approval. It is failed as soon as more "
            "failures are entered than are allowed. Otherwise it is incomplete. A verdict does not lapse."
        ),
        _(
            "After a failure, a record of its cause and of the corrective action opens a new attempt, on tests started "
            "afterwards. A failure that analysis shows to be handling damage can be discounted, and its specimen with "
            "it. Reports print both."
        ),
    )
    return [heading(_("Judging by count")), *map(text, rules)]


def _levels(specification: Specification) -> list[Block]:
    terms, rows = specification.terms, []
    for index, needs in enumerate(describe.level_needs(specification)):
        level = needs.level
        plans = [(_("initial qualification"), terms.initial_confidence, level.acceptance_number, needs.initial)]
        if not terms.isolated:
            plans.append(
                (_("maintenance"), terms.maintenance_confidence, level.maintenance_acceptance_number, needs.maintenance)
            )
            plans += [(_("extension"), terms.extension_confidence, level.acceptance_number, needs.extension)] * bool(
                index
            )
        rows += [
            (
                wording.level(level.rate_per_hour, specification.unit),
                name,
                wording.percent(confidence),
                allowed,
                need.exposure,
                need.specimens,
                None if terms.isolated else level.period_months,
            )
            for name, confidence, allowed, need in plans
        ]
    header = (
        _("Level"),
        _("Decision"),
        _("Confidence"),
        _("Acceptance number"),
        f"{_('Exposure needed')}, {wording.exposure_unit(specification.unit)}",
        _("Specimens"),
        _("Period in months"),
    )
    note = _("Specimens are for one test of %(duration)s; tests of a series add up.")
    duration = wording.hours(specification.duration_hours, specification.unit)
    return [
        heading(_("Levels and sample sizes")),
        table(header, rows, "ssnnnnn"),
        text(note % {"duration": duration}, "small"),
    ]


def _rules(specification: Specification) -> list[Block]:
    initial = _(
        "A level is granted when the approved compliance tests reach the exposure needed, with no more failures "
        "than the acceptance number. More failures refuse it. No test may be left out."
    )
    if specification.is_isolated:
        alone = _("A lot is qualified on its own test and for itself only, with no period, maintenance or extension.")
        return [heading(_("Rules")), text(f"{initial} {alone}")]
    if specification.acceptance == "by_exposure":
        initial += " " + _("With more exposure, the acceptance number rises to the largest whose plan is covered.")
    rules = {
        _("Initial qualification"): initial,
        _("Maintenance"): _(
            "Within each period, tests that no earlier decision used must meet the maintenance plan, and the rate "
            "collected over all tests must not exceed the level. A new period then begins."
        ),
        _("Extension"): _(
            "The qualification moves to a lower rate when new tests would maintain the level held, and all tests "
            "together meet the extension plan of the new level."
        ),
        _("Withdrawal"): _(
            "The qualification is withdrawn when the maintenance tests have too many failures, when the collected "
            "rate exceeds the level, when a period ends without maintenance, or by a reasoned decision. Qualifying "
            "again takes a corrective action and new tests."
        ),
        _("Suspension"): _(
            "A level is suspended, and gets no certificate, while its withdrawal is due, while the tests that it was "
            "signed on no longer show it, or while results that await approval speak against it."
        ),
        _("Exclusion"): _(
            "A nonconforming lot may be left out only if its failure mechanism never occurred before and cannot "
            "recur. The lot is rejected, and every report names it."
        ),
    }
    if specification.sampling == "aql":
        rules[_("Withdrawal")] += " " + _(
            "So is it when two of five consecutive lots are rejected, which tightens inspection."
        )
    return [heading(_("Rules")), *(block for name, rule in rules.items() for block in (heading(name, 2), text(rule)))]
