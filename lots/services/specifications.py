from collections.abc import Sequence
from copy import copy
from dataclasses import asdict
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Problem, Refused
from common.models import Role, User
from common.services.base import assign, require_text, save_logged, service, snapshot
from lots.models import ComponentType, Specification
from lots.services import parameters, procedure_names, revising
from lots.services.factors import rebase_factors
from lots.services.locking import lock_specification, lock_type
from lots.services.lots import TYPE_FIELDS, create_type
from relstats.criteria import check_ladder
from relstats.levels import check_levels
from relstats.messages import InputError
from relstats.plans import two_risk_plan

SPECIFICATION_FIELDS = tuple(
    f.name for f in Specification._meta.concrete_fields if f.name not in ("id", "component_type", "revision")
)
COUNT_FIELDS = ("lots_required", "specimens_per_lot", "failures_allowed")
MOST_PARAMETERS = MOST_CRITERIA = 20
MOST_READOUTS = 2000


@service(Role.ENGINEER)
def create_specified_type(*, actor: User, **values: Any) -> Specification:
    """A type and its first revision, both or neither."""
    component_type = create_type(actor=actor, **{name: values.pop(name) for name in TYPE_FIELDS if name in values})
    return create_revision(actor=actor, component_type=component_type, **values)


@service(Role.ENGINEER)
def create_revision(*, actor: User, component_type: ComponentType, reason: str = "", **values: Any) -> Specification:
    component_type = lock_type(component_type.pk)
    specification = Specification(component_type=component_type)
    assign(specification, values, SPECIFICATION_FIELDS)
    specification.procedure = procedure_names.name_in(component_type, specification.procedure)
    specification.revision = component_type.specifications.filter(procedure=specification.procedure).count() + 1
    complete(specification)
    if specification.revision > 1:
        require_text(reason, "reason", _("Say what calls for a new revision."))
    save_logged(actor, gettext_noop("Revision created"), specification, reason=reason)
    return specification


@service(Role.ENGINEER)
def add_procedure(*, actor: User, component_type: ComponentType, **values: Any) -> Specification:
    """The first revision of a procedure that the type does not have yet (T1)."""
    procedure_names.check_free(lock_type(component_type.pk), values.get("procedure", ""))
    return create_revision(actor=actor, component_type=component_type, **values)


@service(Role.ENGINEER)
def change_specification(
    *,
    actor: User,
    specification: Specification,
    reason: str = "",
    unit_change: str = "",
    keep_counts: bool = False,
    tests_follow: bool = False,
    **values: Any,
) -> Specification:
    """Anything until a test is approved (K4); after that only the wording and further levels (S8).

    `revising.Answers` explains the three answers that a correction may need.
    """
    specification = lock_specification(specification)
    old, before = copy(specification), snapshot(specification)
    assign(specification, values, SPECIFICATION_FIELDS)
    if specification.procedure != old.procedure:
        specification.procedure = procedure_names.name_in(old.component_type, specification.procedure, without=old.pk)
    if "criteria" not in values:
        specification.parameters = _stored_parameters(specification)
        specification.criteria = parameters.renamed_limits(old, specification)
    if specification.criteria and specification.criterion == old.criterion:
        specification.criterion = revising.new_names(old, specification).get(old.criterion, old.criterion)
    complete(specification)
    if unit_change == parameters.WITH_LIMITS:
        specification.criteria = parameters.converted_limits(old, specification)
        complete(specification)
    after = snapshot(specification)
    if after == before:
        return specification
    if specification.is_frozen:
        _check_amendment(before, after)
        require_text(reason, "reason")
        save_logged(actor, gettext_noop("Specification amended"), specification, before, reason)
        return specification
    if specification.procedure != old.procedure:
        procedure_names.check_renaming(old, specification.procedure)
    tested = specification.tests.exists()
    if tested:
        require_text(reason, "reason")
    action = revising.CORRECTED if tested else gettext_noop("Specification changed")
    save_logged(actor, action, specification, before, reason)
    if revising.conditions_differ(old, specification):
        rebase_factors(actor, specification, old, reason)
    if tested and before | {"wording": ""} != after | {"wording": ""}:
        revising.carry_tests(
            actor, old, specification, reason, revising.Answers(unit_change, keep_counts, tests_follow)
        )
    return specification


def _check_amendment(before: dict[str, Any], after: dict[str, Any]) -> None:
    frozen = [name for name in after if after[name] != before[name] and name not in ("wording", "levels")]
    if any(level not in after["levels"] for level in before["levels"]):
        frozen.append("levels")
    if frozen:
        message = _("A test was approved under this revision, so this is frozen. Make a new revision (S8).")
        raise Refused(*(Problem(name, message) for name in frozen))


def complete(specification: Specification) -> None:
    """Fill in the defaults, put the lists in their stored form, and refuse with every fault at once."""
    one = specification
    counts = [name for name in COUNT_FIELDS if getattr(one, name) is not None]
    if getattr(one, "load", None) is None:
        if not one.procedure and not counts:
            raise Refused(_("Give the electrical load, or 0 if there is none."), field="load")
        one.load = 0.0
    one.clean_fields(exclude=["component_type", "revision"])
    problems = _parameter_problems(one) + _window_problems(one)
    if counts:
        message = _("To judge by count, give all three: the lots, the specimens of each, and the failures allowed.")
        problems += [Problem(name, message) for name in COUNT_FIELDS if name not in counts]
    for check in (lambda: check_ladder(one.ladder, list(one.units)), lambda: check_levels(one.terms.levels)):
        try:
            check()
        except InputError as error:
            problems += Refused.of(error).problems
    one.criteria = [criterion.as_data() for criterion in one.ladder]
    one.levels = [asdict(level) for level in sorted(one.terms.levels, key=lambda level: -level.rate_per_hour)]
    one.readout_hours = readout_times([*one.readout_hours, one.duration_hours], "readout_hours")
    one.criterion = one.criterion or next(iter(one.criterion_names), "")
    one.acceptance = one.acceptance or ("fixed" if one.is_isolated else "by_exposure")
    if one.sampling in ("fixed", "aql"):
        one.acceptance = "by_exposure"
    if one.sampling == "two_risks" and one.discrimination and not problems:
        _set_two_risk_numbers(one, one.discrimination)

    early, wear_out = one.early_failures_end_hours, one.wear_out_start_hours
    specimens = (one.lots_required or 0) * (one.specimens_per_lot or 0)
    faults = [
        (
            one.low_temperature_c is not None and one.low_temperature_c >= one.temperature_c,
            "low_temperature_c",
            _("The low temperature of a cycle must be below the high one."),
        ),
        (
            specimens and (one.failures_allowed or 0) >= specimens,
            "failures_allowed",
            _("Allow fewer failures than there are specimens."),
        ),
        (one.criteria and one.criterion not in one.criterion_names, "criterion", _("That is not one of the criteria.")),
        (
            early and wear_out and wear_out <= early,
            "wear_out_start_hours",
            _("Wear-out starts after early failures end."),
        ),
        (
            one.test_interval != "lot" and not one.test_interval_size,
            "test_interval_size",
            _("Say how many months or parts."),
        ),
        (
            one.test_interval == "months" and (one.test_interval_size or 0) > 240,
            "test_interval_size",
            _("Give at most 240 months."),
        ),
        (one.sampling == "fixed" and not one.sample_size, "sample_size", _("Give the number of specimens.")),
        (one.sampling == "aql" and not one.aql_percent, "aql_percent", _("Choose the AQL.")),
        (
            one.sampling == "two_risks" and not one.discrimination,
            "discrimination",
            _("Say how many times lower the good rate is."),
        ),
    ]
    problems += [Problem(field, message) for faulty, field, message in faults if faulty]
    if problems:
        raise Refused(*problems)


def _set_two_risk_numbers(specification: Specification, discrimination: float) -> None:
    """With the level as the rejectable rate, P3 is V1's plan at the number that holds the producer's risk."""
    confidences = {
        "acceptance_number": specification.initial_confidence,
        "maintenance_acceptance_number": specification.maintenance_confidence,
    }
    for name, confidence in confidences.items():
        if specification.producer_risk >= confidence:
            raise Refused(_("The producer’s risk must be below each confidence."), field="producer_risk")
        allowed = two_risk_plan(1, discrimination, specification.producer_risk, 1 - confidence).acceptance_number
        specification.levels = [level | {name: allowed} for level in specification.levels]


def readout_times(hours: Sequence[float], field: str) -> list[float]:
    """Sorted, and always beginning with the initial readout."""
    if len(hours) > MOST_READOUTS or not all(0 <= at <= 1e15 for at in hours):
        raise Refused(_("Give up to 2000 readout times, none of them negative."), field=field)
    return sorted({0.0, *map(float, hours)})


def _window_problems(specification: Specification) -> list[Problem]:
    """S9."""
    window = specification.readout_window_hours = specification.readout_window_hours or []
    if not window:
        return []
    if len(window) != 2 or not all(0 <= side <= 1e15 for side in window):
        message = _("Give how much earlier and how much later a readout may be, neither of them negative.")
    elif window[0] >= specification.duration_hours:
        message = _("A readout cannot be early by the whole duration of the test.")
    else:
        specification.readout_window_hours = [float(side) for side in window]
        return []
    return [Problem("readout_window_hours", message)]


def _stored_parameters(specification: Specification) -> list[dict[str, str]]:
    return [{"name": one["name"], "unit": one.get("unit", "")} for one in specification.parameters or []]


def _parameter_problems(specification: Specification) -> list[Problem]:
    specification.parameters = _stored_parameters(specification)
    specification.criteria = specification.criteria or []
    names = [parameter["name"] for parameter in specification.parameters]
    problems = []
    if not 1 <= len(names) <= MOST_PARAMETERS:
        problems.append(Problem("parameters", _("Give 1 to 20 parameters.")))
    if len(set(names)) < len(names) or not all(names):
        problems.append(Problem("parameters", _("Every parameter needs a name of its own.")))
    if len(specification.criteria) > MOST_CRITERIA:
        raise Refused(_("Give at most 20 criteria."), field="criteria")
    return problems
