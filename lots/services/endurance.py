"""Starting, changing and ending an endurance test."""

from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
from common.hashing import plain
from common.models import Role, User
from common.services.base import assign, log, require_past, require_text, service, snapshot
from lots import records
from lots.consequences import lifting_no_suspension
from lots.cycling import check_cycle
from lots.inspection import Proposal, proposed_sample
from lots.models import (
    ComponentType,
    EnduranceTest,
    EquipmentKind,
    Lot,
    Purpose,
    Sample,
    Specification,
    Stage,
    Status,
    Stretch,
)
from lots.services.limit_changes import following_plan
from lots.services.locking import lock_type, lock_unapproved
from lots.services.readings import check_not_approved
from lots.services.results import regrade
from lots.services.specifications import readout_times
from relstats.stresses import Stress

CHANGEABLE_FIELDS = ("reference", "oven", "equipment", "calibrated_on", "started_on", "planned_hours", "notes")
# Q1: fixed when the test starts, but for K2.
FIXED_FIELDS = ("purpose", *Stress._fields, "criterion", "level_per_hour", "stage")
MOST_SPECIMENS = 2_500_000
MOST_SERIAL_LENGTH = 100


@service(Role.TECHNICIAN)
def start_test(
    *,
    actor: User,
    lot: Lot,
    specification: Specification | None = None,
    procedure: str | None = None,
    specimens: int | None = None,
    serials: Sequence[str] = (),
    **values: Any,
) -> EnduranceTest:
    """Sample, conditions, readout times, criterion and level default to the specification's.

    That is by default the newest of the `procedure`, which in turn is the endurance test, or the type's only one.
    """
    specification = revision_for(lock_type(lot.component_type_id), specification, procedure)
    lot = Lot.objects.get(pk=lot.pk)
    check_takes_tests(lot)
    proposal = sample_for(specification, lot, values.get("level_per_hour"), values.get("stage") or Stage.INITIAL)
    specimens = proposal.specimens if specimens is None and not serials else specimens
    test = EnduranceTest(lot=lot, specification=specification, specimens=sample_size(specimens, serials))
    check_fits_lot(lot, test.specimens)
    for name in Stress._fields:
        setattr(test, name, getattr(specification, name))
    test.purpose = Purpose.COMPLIANCE if specification.takes_compliance_tests else Purpose.DETERMINATION
    assign(test, {name: value for name, value in values.items() if value is not None}, CHANGEABLE_FIELDS + FIXED_FIELDS)
    test.planned_hours = test.planned_hours or specification.readout_hours
    _check_details(test)
    check_cycle(test, specification)
    choose_plan(test)
    test.at_nominal = specification.alike(test, specification)
    if not test.at_nominal:
        test.factor = specification.factor_for(test)
    test.save()
    Sample.objects.create(test=test, size=test.specimens, lines="\n".join(serials))
    Stretch.objects.create(test=test)
    regrade(test)
    log(actor, gettext_noop("Test started"), test, after=snapshot(test))
    return test


def revision_for(owner: ComponentType, given: Specification | None, procedure: str | None = None) -> Specification:
    """The revision given, if it is the type's, or else the newest of a procedure (T1)."""
    revisions = owner.specifications.filter(pk=given.pk) if given else owner.specifications.all()
    newest = {one.procedure: one for one in revisions.order_by("revision")}
    if not newest:
        raise Refused(_("The lot’s type has no such specification."), field="specification")
    if procedure is None:
        procedure = next(iter(newest)) if len(newest) == 1 else ""
    if procedure in newest:
        return newest[procedure]
    if given:
        raise Refused(_("That specification belongs to another procedure."), field="procedure")
    names = "; ".join(name or _("endurance test") for name in sorted(newest))
    message = _("%(type)s has no procedure “%(procedure)s”. Choose one of its own: %(names)s.")
    values = {"type": owner, "procedure": procedure or _("endurance test"), "names": names}
    raise Refused(message % values, field="procedure")


def sample_for(specification: Specification, lot: Lot, rate_per_hour: float | None, stage: str) -> Proposal:
    if not specification.is_counted:
        return proposed_sample(specification, lot, rate_per_hour, stage)
    text = _("The procedure needs %(count)s specimens of each lot (T2).")
    wanted = specification.specimens_per_lot or 0
    return Proposal(min(wanted, lot.size or wanted), text % {"count": wording.amount(wanted)})


@service(Role.TECHNICIAN)
def change_test(*, actor: User, test: EnduranceTest, reason: str = "", **values: Any) -> EnduranceTest:
    test = lock_unapproved(test)
    before = snapshot(test)
    assign(test, values, (*CHANGEABLE_FIELDS, "finished_on"))
    _check_details(test)
    if reended := before["finished_on"] != plain(test.finished_on):
        if test.is_running or test.finished_on is None:
            raise Refused(_("Only an ended test has an end date, and it must keep one."), field="finished_on")
        _check_end(test, test.finished_on, "finished_on")
    if snapshot(test) == before:
        return test
    if test.started_on > min(filter(None, [*records.readout_dates(test).values(), test.finished_on]), default=date.max):
        raise Refused(_("The test cannot start after one of its readouts or after its end."), field="started_on")
    if before["started_on"] != test.started_on.isoformat():
        check_not_approved(test, 0)
    redated = test.entry and before["started_on"] != test.started_on.isoformat()
    if redated or reended or test.stretches.filter(ever_approved=True).exists():
        require_text(reason, "reason")
    with (
        lifting_no_suspension(actor, test) if redated or reended else nullcontext(),
        following_plan(actor, test, reason),
    ):
        regrade(test)
    log(actor, gettext_noop("Test changed"), test, before=before, after=snapshot(test), reason=reason)
    return test


@service(Role.TECHNICIAN)
def end_test(*, actor: User, test: EnduranceTest, on: date, aborted: bool = False, reason: str = "") -> EnduranceTest:
    """Finish or abort a test, or correct how and when it ended."""
    test = lock_unapproved(test)
    _check_end(test, on, "on")
    if not aborted and not test.hours:
        raise Refused(_("There are no results after the start yet. Record them, or abort the test."))
    before = snapshot(test)
    corrected = not test.is_running
    test.status, test.finished_on = Status.ABORTED if aborted else Status.FINISHED, on
    if snapshot(test) == before:
        return test
    if aborted or corrected:
        require_text(reason, "reason")
    with lifting_no_suspension(actor, test) if corrected else nullcontext():
        regrade(test)
    action = gettext_noop("Test aborted") if aborted else gettext_noop("Test finished")
    log(actor, action, test, before=before, after=snapshot(test), reason=reason)
    return test


@service(Role.TECHNICIAN)
def resume_test(*, actor: User, test: EnduranceTest, reason: str) -> EnduranceTest:
    """Undo an ending entered by mistake."""
    test = lock_unapproved(test)
    require_text(reason, "reason")
    if test.is_running or test.stretches.filter(through_hours=None, ever_approved=True).exists():
        raise Refused(_("Only an ended test that was never approved can run on."))
    before = snapshot(test)
    test.status, test.finished_on = Status.RUNNING, None
    regrade(test)
    log(actor, gettext_noop("Test resumed"), test, before=before, after=snapshot(test), reason=reason)
    return test


def _check_end(test: EnduranceTest, on: date, field: str) -> None:
    require_past(on, field)
    earliest = max(filter(None, [test.started_on, *records.readout_dates(test).values()]))
    if on < earliest:
        raise Refused(_("The test was still running on %(date)s.") % {"date": wording.day(earliest)}, field=field)


def check_serials(serials: Sequence[str]) -> None:
    if len(serials) > MOST_SPECIMENS:
        raise Refused(_("A test has at most 2.5 million specimens."), field="serials")
    if len(set(serials)) < len(serials):
        twice = [serial for serial, count in Counter(serials).items() if count > 1]
        raise Refused(_("Given more than once: %(serials)s.") % {"serials": ", ".join(twice[:20])}, field="serials")
    for serial in serials:
        if not 0 < len(serial) <= MOST_SERIAL_LENGTH or not serial.isprintable() or serial != serial.strip():
            message = _("%(serial)s is no serial number: use 1 to 100 printable characters.")
            raise Refused(message % {"serial": ascii(serial[:40])}, field="serials")


def check_fits_lot(lot: Lot, specimens: int) -> None:
    if lot.size and specimens > lot.size:
        raise Refused(_("The lot has only %(size)s parts.") % {"size": lot.size}, field="specimens")


def check_lot_stands(lot: Lot) -> None:
    if lot.voided:
        raise Refused(_("Lot %(lot)s is voided. Restore it first.") % {"lot": lot}, field="lot")


def check_takes_tests(lot: Lot) -> None:
    check_lot_stands(lot)
    if lot.component_type.retired:
        message = _("The type %(type)s is retired. Bring it back first.")
        raise Refused(message % {"type": lot.component_type}, field="lot")


def sample_size(specimens: int | None, serials: Sequence[str]) -> int:
    check_serials(serials)
    if serials and specimens and specimens != len(serials):
        message = _("%(count)s serial numbers are listed. Change this number, or leave it empty.")
        raise Refused(message % {"count": len(serials)}, field="specimens")
    size = len(serials) or specimens or 0
    if not 1 <= size <= MOST_SPECIMENS:
        raise Refused(_("Give the number of specimens, up to 2.5 million, or their serial numbers."), field="specimens")
    return size


def _check_details(test: EnduranceTest) -> None:
    test.clean_fields()
    test.planned_hours = readout_times(test.planned_hours, "planned_hours")
    require_past(test.started_on, "started_on")
    if test.oven and test.oven.kind != EquipmentKind.OVEN:
        raise Refused(_("%(name)s is not an oven.") % {"name": test.oven}, field="oven")
    if test.calibrated_on:
        require_past(test.calibrated_on, "calibrated_on")


def choose_plan(test: EnduranceTest) -> None:
    specification = test.specification
    test.criterion = test.criterion or specification.criterion
    if test.criterion not in specification.criterion_names:
        raise Refused(_("That is not one of the criteria."), field="criterion")
    by_count = specification.is_counted and not specification.levels
    if by_count and test.criterion != specification.criterion:
        message = _("This procedure counts failures by the criterion “%(criterion)s” (T2).")
        raise Refused(message % {"criterion": specification.criterion}, field="criterion")
    if test.purpose == Purpose.DETERMINATION or (by_count and test.level_per_hour is None):
        test.level_per_hour = None
        return
    terms = specification.terms
    if not specification.takes_compliance_tests:
        raise Refused(_("This specification has no levels, so its tests are for determination."), field="purpose")
    level = terms.level(test.level_per_hour) if test.level_per_hour is not None else terms.levels[0]
    if level is None:
        raise Refused(_("That rate is not a level of the specification."), field="level_per_hour")
    test.level_per_hour = level.rate_per_hour
