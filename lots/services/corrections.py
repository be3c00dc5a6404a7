"""Correcting what was fixed when a test started: its lot, revision, purpose, conditions and sample (K2)."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.hashing import digest
from common.models import Role, User
from common.services.base import assign, lock_installation, log, require_text, service
from lots import records
from lots.applied import ratings_used
from lots.cycling import check_cycle
from lots.models import EnduranceTest, Entry, Lot, Purpose, Result, Specification
from lots.planning import changes_with_time
from lots.services import endurance
from lots.services.disclosures import disclose_changes, disclosing
from lots.services.locking import lock_test, lock_type, lock_unapproved
from lots.services.readings import check_not_approved, plan_readouts
from lots.services.results import regrade
from lots.services.samples import SampleChange

CORRECTED = gettext_noop("Test corrected")


@service(Role.TECHNICIAN)
def correct_test(
    *,
    actor: User,
    test: EnduranceTest,
    reason: str = "",
    lot: Lot | None = None,
    specification: Specification | None = None,
    procedure: str | None = None,
    specimens: int | None = None,
    serials: Sequence[str] | None = None,
    **values: Any,
) -> EnduranceTest:
    """Takes whatever `change_test` does, too. A lot of another type brings its newest revision of the procedure.

    Serial numbers rename the specimens in their order, and the readings stay where they are.
    """
    lock_together(test, *([lot.component_type_id] if lot else []))
    test = lock_unapproved(test)
    lot = Lot.objects.get(pk=lot.pk if lot else test.lot_id)
    if specification is None:
        own = test.specification
        procedure = own.procedure if procedure is None else procedure
        specification = own if (lot.component_type_id, procedure) == (own.component_type_id, own.procedure) else None
    specification = endurance.revision_for(lot.component_type, specification, procedure)
    if lot.pk != test.lot_id:
        endurance.check_takes_tests(lot)
    fixed = {name: values.pop(name) for name in endurance.FIXED_FIELDS if name in values}
    # Dates first: who may correct them goes by what they alone would do.
    test = endurance.change_test(actor=actor, test=test, reason=reason, **values)
    return _correct(actor, test, lot, specification, fixed, SampleChange(test, specimens, serials), reason)


@service(Role.TECHNICIAN)
def reassign_test(
    *, actor: User, test: EnduranceTest, lot: Lot, specification: Specification, reason: str
) -> EnduranceTest:
    """Put a test, even a voided one, under a revision of the type that `lot` is stored with by now (K3)."""
    lock_together(test, specification.component_type_id)
    test = lock_test(test)
    if test.approved:
        raise Refused(_("This test is approved. An engineer must reopen it before anything changes."))
    return _correct(actor, test, Lot.objects.get(pk=lot.pk), specification, {}, SampleChange(test), reason)


def lock_together(test: EnduranceTest, *types: int) -> None:
    """The test's type and these, in the order that every writer keeps."""
    every = {test.specification.component_type_id, *types}
    if len(every) > 1:
        lock_installation()
    for pk in sorted(every):
        lock_type(pk)


def require_engineer_once_run(actor: User, *tests: EnduranceTest) -> None:
    if not actor.has_role(Role.ENGINEER) and any(map(records.ever_had_results, tests)):
        raise PermissionDenied(_("This test has had results after the start, so this takes an engineer."))


def _correct(
    actor: User,
    test: EnduranceTest,
    lot: Lot,
    specification: Specification | None,
    values: dict[str, Any],
    sample: SampleChange,
    reason: str,
) -> EnduranceTest:
    revisions = Specification.objects.filter(component_type=lot.component_type_id)
    specification = revisions.filter(pk=specification.pk).first() if specification else None
    if specification is None:
        raise Refused(_("The lot’s type has no such specification."), field="specification")
    old = copy(test)
    test.lot, test.specification = lot, specification
    if old.specification_id != specification.pk:
        _check_results_fit(old, specification)
        _follow_revision(test, old.specification)
    assign(test, values, endurance.FIXED_FIELDS)
    test.clean_fields()
    if test.stress != old.stress:
        check_cycle(test, specification)
    endurance.choose_plan(test)
    restated = _identity(test) != _identity(old)
    if not restated and not sample.changes:
        return test

    check_not_approved(test, 0)
    if restated or sample.resizes:
        require_engineer_once_run(actor, test)
    require_text(reason, "reason")
    if not test.voided and (lot.pk != old.lot_id or sample.resizes):
        endurance.check_fits_lot(lot, sample.specimens - len(sample.controls))
    failed = Result.objects.filter(stretch__test=test, failures__gt=0).exists()
    if lot.pk != old.lot_id:
        _check_lot(test, failed)

    test.at_nominal = specification.alike(test, specification)
    test.factor = None if test.at_nominal else specification.factor_for(test)
    test.correction_mark = digest([test.correction_mark, _identity(test)])
    with disclosing(actor, [test], CORRECTED, reason, renames=sample.changes):
        sample.store(actor, reason)
        if old.specification_id != specification.pk and (specification.window or changes_with_time(test)):
            plan_readouts(test)
        regrade(test)
    before, after = _facts(old) | sample.before, _facts(test) | sample.after
    if records.ever_had_results(test):
        _disclose(actor, old, test, failed, reason)
    log(actor, CORRECTED, test, before=before, after=after, reason=reason)
    return test


def _identity(test: EnduranceTest) -> list[Any]:
    return [test.lot_id, test.specification_id, *(getattr(test, name) for name in endurance.FIXED_FIELDS)]


def _check_lot(test: EnduranceTest, failed: bool) -> None:
    if test.lot.rejected_on and failed:
        message = _(
            "Lot %(lot)s is excluded from the evidence, and its exclusion was not signed for this test’s failures, "
            "so the test cannot move there (Q9)."
        )
        raise Refused(message % {"lot": test.lot}, field="lot")
    if test.specification.sampling == "aql" and not test.lot.size:
        raise Refused(_("Sampling by AQL needs the lot’s size. Enter it on the lot’s page."), field="lot")


def _follow_revision(test: EnduranceTest, old: Specification) -> None:
    """What was only the old revision's default, or has no meaning under the new one, becomes the new default."""
    new = test.specification
    by_count = new.is_counted and not new.levels
    if by_count or test.criterion == old.criterion or test.criterion not in new.criterion_names:
        test.criterion = ""
    if new.terms.level(test.level_per_hour) is None:
        test.level_per_hour = None
    if not new.takes_compliance_tests:
        test.purpose = Purpose.DETERMINATION
    elif new.procedure != old.procedure and not old.takes_compliance_tests:
        test.purpose = Purpose.COMPLIANCE
    # Once there are results, the conditions say how they came about, and only the user may correct them.
    if new.procedure != old.procedure and test.stress == old.stress and not records.ever_had_results(test):
        assign(test, new.stress._asdict(), endurance.FIXED_FIELDS)
    if test.planned_hours == old.readout_hours:
        test.planned_hours = new.readout_hours


def _check_results_fit(test: EnduranceTest, new: Specification) -> None:
    """Nothing that was entered may be dropped, or come to mean something else."""
    old, problem = test.specification, ""
    values = {"revision": new}
    if test.entry and old.unit != new.unit:
        problem = _("%(revision)s counts life in another unit, so this test’s results cannot be graded under it.")
    elif test.entry == Entry.COUNTS and old.criterion_names != new.criterion_names:
        problem = _(
            "%(revision)s has other criteria, and counts cannot be graded again. Void this test, and enter its "
            "counts in a new one."
        )
    if problem:
        raise Refused(problem % values, field="specification")
    for name, series in records.load_readings(test).readings.series.items():
        if not series.given.any():
            continue
        if name not in new.units:
            problem = _("This test has readings of %(name)s, which is no parameter of %(revision)s.")
        elif new.units[name] != old.units[name] and test.entry == Entry.VALUES:
            problem = _("This test has readings of %(name)s, which has another unit in %(revision)s.")
        if problem:
            advice = _("Correct that revision first, or void the readouts and enter them again afterwards.")
            raise Refused(f"{problem % {'name': name, 'revision': new}} {advice}", field="specification")


def _facts(test: EnduranceTest) -> dict[str, Any]:
    specification = test.specification
    return {
        gettext_noop("procedure"): specification.procedure or gettext_noop("endurance test"),
        gettext_noop("lot"): test.lot.number,
        gettext_noop("specification"): f"{specification.component_type} / {specification.revision}",
        **{name: getattr(test, name) for name in (*endurance.FIXED_FIELDS, "planned_hours")},
    }


def _disclose(actor: User, old: EnduranceTest, test: EnduranceTest, failed: bool, reason: str) -> None:
    """K8. A change of lot is told where it could matter to a level."""
    names = [*endurance.FIXED_FIELDS, "procedure", "specification"]
    if failed or old.lot.rejected_on or test.lot.rejected_on or test.stretches.filter(ever_approved=True).exists():
        names.append("lot")
    before, after = _facts(old), _facts(test)
    labels = {
        "temperature_c": gettext_noop("ambient temperature, °C"),
        "low_temperature_c": gettext_noop("cycled down to, °C"),
        "load": gettext_noop("electrical load"),
        "humidity_percent": gettext_noop("relative humidity, %"),
        "level_per_hour": gettext_noop("level"),
        "stage": gettext_noop("counts towards"),
    }
    changes = [(labels.get(name, name), before[name], after[name]) for name in names]
    if old.specification_id == test.specification_id:
        changes.append((gettext_noop("ratings"), ratings_used(old), ratings_used(test)))
    disclose_changes(actor, test.specification, CORRECTED, reason, changes, test)
