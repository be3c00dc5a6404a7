"""Approving a test as evidence, and reopening it."""

import math
from collections.abc import Sequence

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.hashing import digest
from common.models import Installation, Role, User
from common.presence import require_presence
from common.services.base import log, require_text, service
from lots import records
from lots.evidence.rows import as_approved
from lots.models import EnduranceTest, LastApproval, SpecimenNote, Stretch
from lots.services.locking import check_not_voided, lock_test, lock_twins, lock_unapproved
from lots.services.readings import approved_through, check_measured
from lots.services.results import regrade


def results_fingerprint(test: EnduranceTest) -> str:
    """Changes with any result, so that nobody approves figures other than those shown."""
    return digest(list(test.stretches.values_list("fingerprint", flat=True)))


def unexplained_removals(test: EnduranceTest, through_hours: float | None = None) -> list[str]:
    """G6: specimens that left the test without failing, and without a reason."""
    if not test.has_readings:
        return []
    readings = records.load_readings(test).readings.through(math.inf if through_hours is None else through_hours)
    explained = set(test.specimen_notes.exclude(removal_reason="").values_list("serial", flat=True))
    return [serial for serial in records.grade_readings(test, readings).removed() if serial not in explained]


def approvable_readouts(test: EnduranceTest) -> list[float]:
    """Q13: the readouts at which a running test could be approved now."""
    done = approved_through(test) or 0
    factor, specification = test.credited_factor, test.specification
    return [at for at in records.readout_dates(test) if at > done and specification.is_reached_by(at, factor)]


@service(Role.ENGINEER)
def approve_test(
    *, actor: User, test: EnduranceTest, through_hours: float | None = None, removal_reason: str = "", seen: str = ""
) -> EnduranceTest:
    """Approve an ended test, or a running one up to a readout (Q13)."""
    test = lock_unapproved(test)
    if seen and seen != results_fingerprint(test):
        raise Conflict(_("The results changed after you opened this page. Check them, then approve."))
    require_presence()
    if Installation.current().separate_approver and actor.pk in records.recorders(test):
        raise Refused(_("You recorded results of this test, so another engineer must approve it."))
    if test.is_running:
        _cut(test, through_hours)
    elif through_hours is not None:
        raise Refused(_("This test has ended, so it is approved as a whole."), field="through_hours")
    check_measured(test, through_hours or test.hours)
    if serials := unexplained_removals(test, through_hours):
        message = _("These specimens left the test without failing; say why: %(serials)s.")
        listed = ", ".join(serials[:20]) + ("…" if serials[20:] else "")
        require_text(removal_reason, "removal_reason", message % {"serials": listed})
        note_specimens(actor=actor, test=test, serials=serials, removal_reason=removal_reason)

    stretches = test.stretches.filter(approved_by=None)
    if through_hours is not None:
        stretches = stretches.filter(through_hours__lte=through_hours)
    lock_twins(test, *(one.figures["likeness"] for one in LastApproval.objects.filter(stretch__test=test)))
    stretches.update(approved_by=actor, approved_at=timezone.now(), ever_approved=True)
    test.approved = not test.is_running
    test.save()
    after = {"approved": test.approved or None, gettext_noop("approved up to"): through_hours}
    log(actor, gettext_noop("Test approved"), test, after=after)
    return test


def _cut(test: EnduranceTest, hours: float | None) -> None:
    if hours is None:
        raise Refused(_("Finish or abort the test first, or name the readout up to which it is approved (Q13)."))
    if hours not in approvable_readouts(test):
        message = _("Choose a readout not yet approved, at or after the specified duration (Q13).")
        raise Refused(message, field="through_hours")
    if records.readout_dates(test)[hours] is None:
        raise Refused(_("That readout needs its date, which will date the evidence."), field="through_hours")
    if test.stretches.filter(through_hours=hours).exists():
        return
    if test.stretches.filter(through_hours__gt=hours).exists():
        raise Refused(_("Approve a reopened test at the same readouts as before."), field="through_hours")
    test.stretches.filter(through_hours=None).update(through_hours=hours, fingerprint="")
    Stretch.objects.create(test=test)
    regrade(test)


@service(Role.ENGINEER)
def reopen_test(*, actor: User, test: EnduranceTest, reason: str) -> EnduranceTest:
    """Let a test be corrected. Its end date stays, and its last approved figures count meanwhile (U5)."""
    test = lock_test(test)
    check_not_voided(test)
    require_text(reason, "reason")
    for kept in as_approved(test):
        kept.save()
    if not test.stretches.exclude(approved_by=None).update(approved_by=None, approved_at=None):
        raise Refused(_("Nothing of this test is approved."))
    test.approved = False
    test.save()
    log(actor, gettext_noop("Test reopened"), test, before={"approved": True}, after={"approved": False}, reason=reason)
    return test


@service(Role.TECHNICIAN)
def note_specimens(
    *,
    actor: User,
    test: EnduranceTest,
    serials: Sequence[str],
    note: str | None = None,
    removal_reason: str | None = None,
) -> None:
    """Set the note on specimens, or the reason why they left the test. None leaves either as it is."""
    test = lock_unapproved(test)
    if unknown := sorted(set(serials) - set(test.sample.serials)):
        message = _("The test has no such specimens: %(serials)s.") % {"serials": ", ".join(unknown[:20])}
        raise Refused(message, field="serials")
    existing = {one.serial: one for one in test.specimen_notes.all()}
    before, after, leaves = {}, {}, False
    for serial in dict.fromkeys(serials):
        one = existing.get(serial) or SpecimenNote(test=test, serial=serial)
        old = (one.note, one.removal_reason)
        one.note = one.note if note is None else note
        one.removal_reason = one.removal_reason if removal_reason is None else removal_reason
        if old[1] and not one.removal_reason and approved_through(test) is not None:
            raise Refused(_("An approval rests on this reason, so it cannot be erased."), field="removal_reason")
        if old != (one.note, one.removal_reason):
            one.clean_fields(exclude=["test"])
            one.save()
            leaves = leaves or bool(old[1]) != bool(one.removal_reason)
            before[f"# {serial}"] = "; ".join(filter(None, old))
            after[f"# {serial}"] = "; ".join(filter(None, (one.note, one.removal_reason)))
    if leaves:
        regrade(test)
    if after:
        log(actor, gettext_noop("Specimens noted"), test, before=before, after=after)
