"""Taking a file in: keep it, look at it, then accept all of it or none."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.characters import is_storable
from common.errors import Conflict, Refused
from common.hashing import plain
from common.models import Role, User
from common.services.base import lock_installation, log, save_logged, service, snapshot
from common.services.files import keep_file, kept_name
from common.writing import slow_service, work_then_store
from lots.import_plan import ImportPlan, plan_files
from lots.models import EnduranceTest, Equipment, Readout, SavedMapping, Upload
from lots.services.approval import results_fingerprint
from lots.services.controls import take_controls
from lots.services.locking import check_open, lock_test, lock_unapproved
from lots.services.readings import store
from relstats.merging import widened
from relstats.readings import Readings

_OF_ONE_FILE = ("hours", "last_row", "add_specimens", "rows", "scans", "baseline", "controls")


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
def upload_files(*, actor: User, test: EnduranceTest | None, files: Sequence[tuple[str, bytes]]) -> list[Upload]:
    """Keep named files that are to be read together, so that each leads back to the preview of all."""
    kept = [upload_file(actor=actor, test=test, name=name, content=content) for name, content in _distinct(files)]
    for upload in kept:
        if not upload.accepted_at and upload.options != _batch(kept):
            upload.options = _batch(kept)
            upload.save()
    return kept


def _distinct(files: Sequence[tuple[str, bytes]]) -> list[tuple[str, bytes]]:
    """Under the names that they are kept by."""
    named = [(kept_name(name), content) for name, content in files]
    if len(named) > 1 and len(set(named)) < len(named):
        raise Refused(_("The same file was chosen twice."), field="file")
    return named


def kept_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """They may quote the file, so they are stored as they are or not at all."""
    kept = dict(plain(options))
    if faulty := [name for name, value in kept.items() if not is_storable([name, value])]:
        raise Refused(_("This holds a character that is not text."), field=faulty[0])
    return kept


def _batch(uploads: Sequence[Upload]) -> dict[str, Any]:
    return {"uploads": [upload.pk for upload in uploads]} if len(uploads) > 1 else {}


@slow_service(Role.TECHNICIAN)
def accept_readings(
    *,
    actor: User,
    upload: Upload,
    options: Mapping[str, Any],
    measured_on: date | None = None,
    reason: str = "",
    seen: str = "",
    instrument: Equipment | None = None,
    together: Sequence[Upload] = (),
) -> ImportPlan:
    """`measured_on` dates the file's last readout, if that is a new one. `instrument` is that of all new ones.

    The uploads in `together` are other readouts, which are accepted with it or not at all.
    """
    assert upload.test
    batch = [upload, *together]
    if any(one.test_id != upload.test_id for one in batch):
        raise Refused(_("These files were uploaded to different tests."), field="file")
    files = [(one.file.name, one.file.read()) for one in batch]
    more = {"measured_on": measured_on, "reason": reason, "seen": seen, "instrument": instrument}
    return _read_then_store(actor, upload.test, files, lambda: batch, options, **more)


def _read_then_store(
    actor: User,
    test: EnduranceTest,
    files: Sequence[tuple[str, bytes]],
    uploads: Callable[[], Sequence[Upload]],
    options: Mapping[str, Any],
    **more: Any,
) -> ImportPlan:
    """The files are read and checked before the lock is taken. `uploads` gives their rows, under the lock."""

    def read() -> tuple[EnduranceTest, ImportPlan]:
        fresh = EnduranceTest.objects.select_related("specification", "sample").get(pk=test.pk)
        check_open(fresh)
        plan = plan_files(fresh, files, options)
        if plan.difference is None:
            raise Refused(*plan.problems, field="file")
        return fresh, plan

    return work_then_store(
        read, lambda: lock_test(test), lambda found: _store_plan(*found, uploads(), options, actor=actor, **more)
    )


@service(Role.TECHNICIAN)
def _store_plan(
    test: EnduranceTest,
    plan: ImportPlan,
    batch: Sequence[Upload],
    options: Mapping[str, Any],
    *,
    actor: User,
    measured_on: date | None = None,
    reason: str = "",
    seen: str = "",
    instrument: Equipment | None = None,
) -> ImportPlan:
    assert plan.difference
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
    take_controls(actor, test, merged.controls)
    for source, step in _file_by_file(plan, batch):
        held = {readout.hours for readout in plan.stored.readouts}
        new = [
            Readout(
                test=test, hours=at, measured_on=measured_on if at == plan.hours[-1] else None, instrument=instrument
            )
            for at in step.hours
            if at not in held
        ]
        store(actor, test, plan.stored, step, new, reason=reason, source=source.file)
    for one in batch:
        one.options, one.accepted_at = kept_options(options) | _batch(batch), timezone.now()
        one.save()
    return plan


def _file_by_file(plan: ImportPlan, batch: Sequence[Upload]) -> Iterator[tuple[Upload, Readings]]:
    """The test's readings as each file joins them, so that every stored version names the file that it came from."""
    assert plan.difference
    step, merged = plan.stored.readings, plan.difference.after
    if len(batch) == 1:
        yield batch[0], merged
        return
    parts = [
        (one, part.readings) for one, (_name, part) in zip(batch, plan.reading.parts, strict=True) if part.readings
    ]
    parts.sort(key=lambda one: one[1].hours)
    real = dict(zip(sorted({at for _one, own in parts for at in own.hours}), plan.hours, strict=True))
    for upload, own in parts[:-1]:
        times, serials = {real[at] for at in own.hours}, set(own.serials)
        step = replace(
            widened(step, merged.serials, sorted({*step.hours, *times}), list(merged.series)),
            as_change=merged.as_change,
        )
        columns = np.flatnonzero([serial in serials for serial in merged.serials])
        for name in own.series.keys() & merged.series.keys() or merged.series:
            for at in times:
                here, there = (step.hours.index(at), columns), (merged.hours.index(at), columns)
                step.series[name].numbers[here] = merged.series[name].numbers[there]
                step.series[name].marks[here] = merged.series[name].marks[there]
        yield upload, step
    yield parts[-1][0], merged


@slow_service(Role.TECHNICIAN)
def import_readings(*, actor: User, test: EnduranceTest, name: str, content: bytes, **choices: Any) -> ImportPlan:
    """Upload and accept in one step, so that a refused file leaves nothing behind."""
    return import_files(actor=actor, test=test, files=[(name, content)], **choices)


@slow_service(Role.TECHNICIAN)
def import_files(*, actor: User, test: EnduranceTest, files: Sequence[tuple[str, bytes]], **choices: Any) -> ImportPlan:
    """Like `import_readings`, with a named file for each readout."""
    files = _distinct(files)
    return _read_then_store(actor, test, files, lambda: upload_files(actor=actor, test=test, files=files), **choices)


@service(Role.TECHNICIAN)
def save_mapping(*, actor: User, name: str, options: Mapping[str, Any]) -> SavedMapping:
    """A mapping of the same name is replaced. What belongs to one file only is not kept."""
    lock_installation()
    mapping = SavedMapping.objects.filter(name=name).first() or SavedMapping(name=name)
    before = snapshot(mapping) if mapping.pk else None
    mapping.options = kept_options({key: value for key, value in options.items() if key not in _OF_ONE_FILE})
    save_logged(actor, gettext_noop("Mapping saved"), mapping, before)
    return mapping
