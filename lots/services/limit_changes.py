"""Changes that move a test's limits without touching its specification: its lot's ratings, and its readout times.

Both are corrections (K2). Called inside the services that make them, under the type's lock.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Refused
from common.hashing import digest
from common.models import Role, User
from common.services.base import log, require_text
from lots import records
from lots.applied import ratings_text
from lots.models import EnduranceTest, Lot, Readout
from lots.planning import changes_with_time, planned_for
from lots.services.disclosures import disclose_changes, disclosing
from lots.services.locking import lock_test
from lots.services.results import regrade
from relstats.criteria import rating_names

RATINGS_CORRECTED = gettext_noop("Ratings of the lot corrected")
TIMES_CHANGED = gettext_noop("Readout times changed")


def follow_ratings(actor: User, lot: Lot, old: Mapping[str, float], reason: str) -> None:
    """G12. `lot` is stored already. Voided tests come along, since they can be restored."""
    changed = {name for name in {*old, *lot.ratings} if old.get(name) != lot.ratings.get(name)}
    for test in lot.tests.select_related("specification").order_by("pk") if changed else ():
        if changed.isdisjoint(names := rating_names(test.specification.ladder)):
            continue
        test = lock_test(test)
        if test.stretches.exclude(approved_by=None).exists():
            message = _("%(test)s was approved with these ratings. An engineer must reopen it before they change.")
            raise Refused(message % {"test": test}, field="ratings")
        had_results = _authorised(actor, test)
        require_text(reason, "reason", _("The limits of this lot’s tests follow its ratings, so give a reason."))
        before, after = ({name: ratings.get(name) for name in names} for ratings in (old, lot.ratings))
        test.correction_mark = digest([test.correction_mark, after])
        with disclosing(actor, [test], RATINGS_CORRECTED, reason):
            regrade(test)
        if had_results:
            changes = [(gettext_noop("ratings"), ratings_text(old, names), ratings_text(lot.ratings, names))]
            disclose_changes(actor, test.specification, RATINGS_CORRECTED, reason, changes, test)
        log(actor, RATINGS_CORRECTED, test, before={"ratings": before}, after={"ratings": after}, reason=reason)


@contextmanager
def following_plan(actor: User, test: EnduranceTest, reason: str) -> Iterator[None]:
    """G10. Around the regrading of a test whose `planned_hours` differ from the stored ones, if they do."""
    stored = EnduranceTest.objects.filter(pk=test.pk).values_list("planned_hours", flat=True)
    if not changes_with_time(test) or (old := stored.get()) == test.planned_hours or not (moved := _replan(test, old)):
        yield
        return
    if test.stretches.exclude(approved_by=None).filter(through_hours__gte=min(moved)).exists():
        message = _("An approved readout would be judged by another limit. An engineer must reopen the test first.")
        raise Refused(message, field="planned_hours")
    _authorised(actor, test)
    require_text(reason, "reason", _("A readout would be judged by another limit, so give a reason."))
    test.correction_mark = digest([test.correction_mark, test.planned_hours])
    with disclosing(actor, [test], TIMES_CHANGED, reason):
        yield
    before, after = ("; ".join(map(wording.number, times)) for times in (old, test.planned_hours))
    disclose_changes(
        actor, test.specification, TIMES_CHANGED, reason, [(gettext_noop("readout times"), before, after)], test
    )


def _replan(test: EnduranceTest, old: list[float]) -> list[float]:
    """Match the readouts to the new times, and give the hours of those whose limit changes.

    A readout keeps a time that is still planned, or that the user named outright.
    """
    readouts, moved = list(test.readouts.filter(voided=False)), []
    limits = [limit for one in test.specification.ladder for limit in one.limits.values()]

    def stages(readout: Readout) -> list[object]:
        at = readout.hours if readout.planned_hours is None else readout.planned_hours
        return [limit.stage_at(at) for limit in limits]

    for readout in readouts:
        if readout.planned_hours is None or readout.planned_hours in set(old) - set(test.planned_hours):
            before = stages(readout)
            readout.planned_hours = planned_for(readout.hours, test, [one for one in readouts if one != readout])
            readout.save(update_fields=["planned_hours"])
            moved += [readout.hours] if stages(readout) != before else []
    return moved


def _authorised(actor: User, test: EnduranceTest) -> bool:
    """Whether the test has had results, in which case only an engineer gets past."""
    if (had_results := records.ever_had_results(test)) and not actor.has_role(Role.ENGINEER):
        raise PermissionDenied(_("This changes the limits of a test that has results, so it takes an engineer."))
    return had_results
