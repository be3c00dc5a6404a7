"""Taking a file in: keep it, look at it, then accept all of it or none."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Conflict, Refused
from common.hashing import plain
from common.models import Role, User
from common.services.base import lock_installation, log, save_logged, service, snapshot
from common.services.files import keep_file
from lots.import_plan import ImportPlan, plan_import
from lots.models import EnduranceTest, Equipment, Readout, SavedMapping, Upload
from lots.services.approval import results_fingerprint
from lots.services.locking import lock_unapproved
from lots.services.readings import store

_OF_ONE_FILE = ("hours", "last_row", "add_specimens")


@service(Role.TECHNICIAN)
def upload_file(*, actor: User, test: EnduranceTest | None, name: str, content: bytes) -> Upload:
    """Keep the original. Nothing is read from it yet."""
    if test:
        test = lock_unapproved(test)
    stored = keep_file(actor, name, content)
    upload = Upload.objects.filter(test=test, file=stored).first()
    if upload is None:
        upload = Upload.objects.create(test=test, file=stored)
        after = {gettext_noop("file"): f"{stored.name} ({stored.sha256})"}
        log(actor, gettext_noop("File uploaded"), test or upload, after=after)
    return upload


@service(Role.TECHNICIAN)
def accept_readings(
    *,
    actor: User,
    upload: Upload,
    options: Mapping[str, Any],
    measured_on: date | None = None,
    reason: str = "",
    seen: str = "",
    instrument: Equipment | None = None,
) -> ImportPlan:
    """`measured_on` dates the file's last readout, if that is a new one. `instrument` is that of all new ones."""
    assert upload.test
    test = lock_unapproved(upload.test)
    plan = plan_import(test, upload.file.read(), options)
    if plan.difference is None:
        raise Refused(*plan.problems, field="file")
    if plan.changes_nothing:
        return plan
    if seen and seen != results_fingerprint(test):
        raise Conflict(_("The test changed after this preview was made. Check the new one, then accept."))
    merged = plan.difference.after
    if merged.serials is not plan.stored.readings.serials:
        before = {"specimens": test.sample.size}
        test.sample.lines, test.sample.size = "\n".join(merged.serials), len(merged.serials)
        test.sample.save()
        log(
            actor,
            gettext_noop("Specimens taken from a file"),
            test,
            before=before,
            after={"specimens": test.sample.size},
        )
    new = [
        Readout(test=test, hours=at, measured_on=measured_on if at == plan.hours[-1] else None, instrument=instrument)
        for at in merged.hours
        if at not in plan.stored.readings.hours
    ]
    plan.stored.readings = plan.difference.before
    store(actor, test, plan.stored, merged, new, reason=reason, source=upload.file)
    upload.options, upload.accepted_at = plain(options), timezone.now()
    upload.save()
    return plan


@service(Role.TECHNICIAN)
def import_readings(*, actor: User, test: EnduranceTest, name: str, content: bytes, **choices: Any) -> ImportPlan:
    """Upload and accept in one step, so that a refused file leaves nothing behind."""
    return accept_readings(
        actor=actor, upload=upload_file(actor=actor, test=test, name=name, content=content), **choices
    )


@service(Role.TECHNICIAN)
def save_mapping(*, actor: User, name: str, options: Mapping[str, Any]) -> SavedMapping:
    """A mapping of the same name is replaced. What belongs to one file only is not kept."""
    lock_installation()
    mapping = SavedMapping.objects.filter(name=name).first() or SavedMapping(name=name)
    before = snapshot(mapping) if mapping.pk else None
    mapping.options = plain({key: value for key, value in options.items() if key not in _OF_ONE_FILE})
    save_logged(actor, gettext_noop("Mapping saved"), mapping, before)
    return mapping
