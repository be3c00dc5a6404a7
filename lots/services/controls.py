"""Control specimens, which are measured but not stressed (G7)."""

from collections.abc import Collection, Iterable

from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.hashing import digest
from common.models import Role, User
from common.services.base import log, require_text, service
from lots import records
from lots.models import EnduranceTest, Entry
from lots.services.disclosures import disclose_changes, disclosing
from lots.services.endurance import check_fits_lot
from lots.services.locking import lock_unapproved
from lots.services.readings import approved_through, check_not_approved
from lots.services.results import regrade

CHANGED = gettext_noop("Control specimens changed")
_LABEL = gettext_noop("control specimens")


@service(Role.TECHNICIAN)
def mark_controls(
    *, actor: User, test: EnduranceTest, mark: Collection[str] = (), unmark: Collection[str] = (), reason: str = ""
) -> EnduranceTest:
    """Make some specimens controls, and others stressed specimens again."""
    test = lock_unapproved(test)
    _check_known(test, {*mark, *unmark})
    if both := set(mark) & set(unmark):
        raise Refused(_("Given more than once: %(serials)s.") % {"serials": _listed(both)}, field="unmark")
    old = test.sample.controls
    new = old.union(mark).difference(unmark)
    if new == old:
        return test
    _check(test, new)
    if old - new:
        check_fits_lot(test.lot, test.sample.size - len(new))
    weighty = with_results(test, old ^ new)
    if weighty:
        if not actor.has_role(Role.ENGINEER):
            raise PermissionDenied(_takes_an_engineer(weighty))
        require_text(reason, "reason", _("The test has results. Give a reason for changing its control specimens."))
        test.correction_mark = digest([test.correction_mark, CHANGED, sorted(new)])
    with disclosing(actor, [test] if weighty else [], CHANGED, reason):
        _write(actor, test, new, reason)
        regrade(test)
    if weighty:
        change = (_LABEL, ", ".join(sorted(old)), ", ".join(sorted(new)))
        disclose_changes(actor, test.specification, CHANGED, reason, [change], test)
    return test


def take_controls(actor: User, test: EnduranceTest, serials: Iterable[str]) -> None:
    """Add the controls that a file names. The caller holds the lock, has set the sample, and calls `store` next."""
    new = test.sample.controls.union(serials).intersection(test.sample.serials)
    if new != test.sample.controls:
        check_takes_controls(test, new)
        _check(test, new)
        _write(actor, test, new, "")


def check_takes_controls(test: EnduranceTest, serials: Iterable[str]) -> None:
    """A file cannot turn a specimen with results into a control. Writes nothing, so a preview may ask."""
    if weighty := with_results(test, set(serials) - test.sample.controls):
        raise Refused(_takes_an_engineer(weighty))


def with_results(test: EnduranceTest, serials: Collection[str]) -> set[str]:
    """Those that failed at 0 h, and all once the test has run: one without readings may have been lost to a failure."""
    if not serials or records.ever_had_results(test):
        return set(serials)
    return set(test.failures.values_list("serial", flat=True)).intersection(serials)


def _takes_an_engineer(serials: Collection[str]) -> str:
    return _(
        "The test has results, so only an engineer can change whether these specimens are controls, with a reason, "
        "under “Control specimens”: %(serials)s."
    ) % {"serials": _listed(serials)}


def _check_known(test: EnduranceTest, serials: set[str]) -> None:
    if unknown := serials.difference(test.sample.serials):
        raise Refused(_("The test has no such specimens: %(serials)s.") % {"serials": _listed(unknown)})


def _check(test: EnduranceTest, controls: Collection[str]) -> None:
    if test.entry == Entry.COUNTS:
        raise Refused(_("This test is entered as counts, so it takes no readings."))
    if approved_through(test) is not None:
        check_not_approved(test, 0)
    if len(controls) >= test.sample.size:
        raise Refused(_("A test needs at least one specimen that is not a control."))


def _write(actor: User, test: EnduranceTest, controls: Collection[str], reason: str) -> None:
    before = {_LABEL: ", ".join(sorted(test.sample.controls))}
    test.sample.control_lines = "\n".join(sorted(controls))
    test.sample.save(update_fields=["control_lines"])
    log(actor, CHANGED, test, before=before, after={_LABEL: ", ".join(sorted(controls))}, reason=reason)


def _listed(serials: Collection[str]) -> str:
    return ", ".join(sorted(serials)[:20]) + ("…" if len(serials) > 20 else "")
