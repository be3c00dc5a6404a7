"""Carrying the tests of a revision through its correction (K4). Called by `change_specification`, under its lock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import User
from common.services.base import log, snapshot
from lots import records
from lots.differences import changed_terms
from lots.models import CountVersion, EnduranceTest, Entry, Failure, Purpose, Result, Specification
from lots.services.disclosures import disclose_changes, disclosing
from lots.services.parameters import carry_readings
from lots.services.results import regrade
from relstats.criteria import forerunners
from relstats.messages import InputError

CORRECTED = gettext_noop("Specification corrected")
CONDITIONS = ("temperature_c", "low_temperature_c", "load", "humidity_percent")


@dataclass(frozen=True)
class Answers:
    """What only the engineer can know.

    `unit_change` is "convert" if readings are in a parameter's old unit, and "keep" if only its name was wrong.
    With "convert_with_limits", the amounts in its limits are in the old unit too.
    `keep_counts` says that counts hold under changed limits, and `tests_follow` that tests started at the old nominal
    conditions ran at the new ones.
    """

    unit_change: str = ""
    keep_counts: bool = False
    tests_follow: bool = False


def conditions_differ(old: Specification, new: Specification) -> bool:
    return (old.stress, old.tolerance) != (new.stress, new.tolerance)


def new_names(old: Specification, new: Specification) -> dict[str, str]:
    """What each criterion that is gone by name is called now, if one carries it on."""
    before, after = old.criterion_names, new.criterion_names
    sources = zip(forerunners(old.ladder, new.ladder), after, strict=True)
    return {
        before[at]: name for at, name in sources if at is not None and before[at] not in after and name not in before
    }


def carry_tests(actor: User, old: Specification, new: Specification, reason: str, answers: Answers) -> None:
    """`new` is stored already. Voided tests come along, since they can be restored."""
    tests = list(new.tests.select_related("lot").order_by("pk"))
    _check_still_counted(old, new)
    _match_stored_results(old, new)
    counted_by = new_names(old, new).get(old.criterion, old.criterion) if old.is_counted else ""
    with disclosing(actor, tests, CORRECTED, reason, counted_by=counted_by):
        for test in tests:
            before = snapshot(test)
            _follow_plan(test, old, new)
            _follow_conditions(test, old, new, answers.tests_follow)
            if test.entry == Entry.COUNTS:
                _carry_counts(actor, test, old, reason, answers.keep_counts)
            else:
                carry_readings(actor, test, old, reason, answers.unit_change)
            # What a stretch reached is not in its fingerprint, so it is written anew in any case.
            test.stretches.update(fingerprint="")
            try:
                regrade(test)
            except InputError as error:
                message = _("%(test)s could not be graded: %(why)s") % {"test": test, "why": Refused.of(error)}
                raise Refused(message, field="criteria") from error
            action = gettext_noop("Graded again under the corrected specification")
            log(actor, action, test, before=before, after=snapshot(test), reason=reason)
    if any(map(records.ever_had_results, tests)):
        disclose_changes(actor, new, CORRECTED, reason, changed_terms(old, new))


def _check_still_counted(old: Specification, new: Specification) -> None:
    """T4 tells the failures of counted revisions. Without its counts, this one would take them out of sight."""
    failed = Result.objects.filter(stretch__test__specification=new, criterion=old.criterion, failures__gt=0)
    if old.procedure and old.is_counted and not new.is_counted and failed.exists():
        message = _("Failures were counted under this revision. To stop judging by count, make a new revision (T4).")
        raise Refused(message, field="lots_required")


def _match_stored_results(old: Specification, new: Specification) -> None:
    """K8 compares failures by the criterion's name. None is lost by a renaming, or to a stricter criterion (G3)."""
    renamed, stricter_stays = new_names(old, new), False
    for name in old.criterion_names:
        for rows in (
            Result.objects.filter(stretch__test__specification=new, criterion=name),
            Failure.objects.filter(test__specification=new, criterion=name),
        ):
            if name in renamed:
                rows.update(criterion=renamed[name])
            elif stricter_stays and name not in new.criterion_names:
                rows.delete()
        stricter_stays = stricter_stays or name in renamed or name in new.criterion_names


def _follow_plan(test: EnduranceTest, old: Specification, new: Specification) -> None:
    """What a test took from the revision goes with it. What was chosen for the test stays, where it still can."""
    chosen = new_names(old, new).get(test.criterion, test.criterion)
    test.criterion = chosen if test.criterion != old.criterion and chosen in new.criterion_names else new.criterion
    if new.sampling == "aql" and not test.lot.size and not test.voided:
        message = _("Sampling by AQL needs the size of lot %(lot)s. Enter it on the lot’s page.")
        raise Refused(message % {"lot": test.lot}, field="sampling")
    if test.purpose == Purpose.COMPLIANCE:
        if not new.takes_compliance_tests and not test.voided:
            message = _("%(test)s is a compliance test, which needs a level. Correct its purpose first.")
            raise Refused(message % {"test": test}, field="levels")
        if test.level_per_hour is not None or not new.is_counted:
            test.level_per_hour = _level_now(test.level_per_hour, old, new)
        test.purpose = test.purpose if new.takes_compliance_tests else Purpose.DETERMINATION
    replanned = test.planned_hours == old.readout_hours != new.readout_hours
    if replanned:
        test.planned_hours = new.readout_hours
    if replanned or old.window != new.window:
        # That module imports the specification's services, which import this one.
        from lots.services.readings import plan_readouts

        plan_readouts(test)


def _level_now(rate: float | None, old: Specification, new: Specification) -> float | None:
    """A corrected rate takes its tests along. Those of a level that is gone go to the mildest."""
    before, after = ([level["rate_per_hour"] for level in one.levels] for one in (old, new))
    if rate in after:
        return rate
    gone, come = [one for one in before if one not in after], [one for one in after if one not in before]
    return come[gone.index(rate)] if rate in gone and len(gone) == len(come) else next(iter(after), None)


def _follow_conditions(test: EnduranceTest, old: Specification, new: Specification, follows: bool) -> None:
    if follows and test.at_nominal:
        for name in CONDITIONS:
            if getattr(new, name) != getattr(old, name):
                setattr(test, name, getattr(new, name))
    test.at_nominal = new.alike(test, new)
    if conditions_differ(old, new):
        test.factor = None if test.at_nominal else new.factor_for(test)


def _carry_counts(actor: User, test: EnduranceTest, old: Specification, reason: str, keep: bool) -> None:
    """Counts are stored in the ladder's order. A criterion without a forerunner takes the stricter one's."""
    last, was, ladder = test.count_versions.latest("pk"), old.ladder, test.specification.ladder
    places: list[int] = []
    for place in forerunners(was, ladder):
        places.append(next(reversed(places), 0) if place is None else place)
    if (
        not keep
        and not test.voided
        and any(one.limits != was[at].limits for one, at in zip(ladder, places, strict=True))
    ):
        message = _(
            "%(test)s was entered as counts, which cannot be graded again. Confirm that they are kept, and correct "
            "them afterwards if the new limits change them."
        )
        raise Refused(message % {"test": test}, field="keep_counts")
    readouts = [_recounted(row, places) for row in last.readouts]
    if readouts != last.readouts:
        kept = {name: getattr(last, name) for name in ("specimens", "modes", "note", "source")}
        CountVersion.objects.create(test=test, readouts=readouts, recorded_by=actor, reason=reason, **kept)


def _recounted(row: Mapping[str, list[int]], places: Sequence[int]) -> dict[str, list[int]]:
    counts = [row["failures"][at] for at in places]
    return {**row, "failures": [max(counts[at:]) for at in range(len(counts))]}
