"""Bringing earlier tests in from a summary sheet, through the same services as any other test."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import Role, StoredFile, User
from common.presence import require_presence
from common.services.base import lock_installation, log, service
from common.writing import slow_service, work_then_store
from lots.history_plan import HistoryPlan, PlannedTest, plan_history
from lots.models import EnduranceTest, Upload
from lots.presets import PRESETS
from lots.services import endurance
from lots.services.approval import approve_test
from lots.services.counts import record_counts
from lots.services.lots import create_type, register_lot
from lots.services.specifications import create_revision
from lots.services.uploads import kept_options, upload_file


@slow_service(Role.TECHNICIAN)
def accept_history(*, actor: User, upload: Upload, options: Mapping[str, Any], approve: bool = False) -> HistoryPlan:
    """All rows or none. Creating types and approving need an engineer."""
    return _read_then_store(actor, upload.file.read(), lambda: upload, options, approve)


@slow_service(Role.TECHNICIAN)
def import_history(*, actor: User, name: str, content: bytes, **choices: Any) -> HistoryPlan:
    return _read_then_store(
        actor, content, lambda: upload_file(actor=actor, test=None, name=name, content=content), **choices
    )


def _read_then_store(
    actor: User, content: bytes, upload: Callable[[], Upload], options: Mapping[str, Any], approve: bool = False
) -> HistoryPlan:
    if approve:
        require_presence()

    def read() -> HistoryPlan:
        plan = plan_history(content, options)
        if plan.problems:
            raise Refused(*plan.problems, field="file")
        return plan

    # Storing takes several types' locks, so two imports must not do it side by side.
    return work_then_store(read, lock_installation, lambda plan: _store(plan, upload(), options, approve, actor=actor))


@service(Role.TECHNICIAN)
def _store(plan: HistoryPlan, upload: Upload, options: Mapping[str, Any], approve: bool, *, actor: User) -> HistoryPlan:
    for planned in sorted(plan.new, key=lambda test: test.finished_on):
        try:
            _specify(actor, planned, options.get("preset", ""))
            test = _record(actor, planned, upload.file)
            if approve:
                approve_test(actor=actor, test=test)
        except Refused as error:
            raise Refused(
                _("Row %(row)s: %(problem)s") % {"row": planned.row, "problem": error}, field="file"
            ) from error
    if plan.new:
        upload.options, upload.accepted_at = kept_options(options), timezone.now()
        upload.save()
        log(actor, gettext_noop("History imported"), upload, after={gettext_noop("tests"): len(plan.new)})
    return plan


def _specify(actor: User, planned: PlannedTest, preset: str) -> None:
    """Rows share the plan's objects, so the key given here serves the later ones."""
    draft = planned.specification
    if not draft.pk:
        owner = (
            draft.component_type
            if draft.component_type.pk
            else create_type(actor=actor, name=draft.component_type.name)
        )
        draft.pk = create_revision(actor=actor, component_type=owner, **deepcopy(PRESETS[preset])).pk
        draft.component_type = owner
    if not planned.lot.pk:
        details = {name: getattr(planned.lot, name) for name in ("number", "made_on", "size")}
        planned.lot.pk = register_lot(actor=actor, component_type=draft.component_type, **details).pk
        planned.lot.component_type = draft.component_type


def _record(actor: User, planned: PlannedTest, source: StoredFile) -> EnduranceTest:
    test = endurance.start_test(
        actor=actor,
        lot=planned.lot,
        specification=planned.specification,
        specimens=planned.specimens,
        started_on=planned.started_on,
        planned_hours=[readout["hours"] for readout in planned.readouts],
        **planned.details,
    )
    record_counts(actor=actor, test=test, readouts=planned.readouts, by_band=False, source=source)
    return endurance.end_test(actor=actor, test=test, on=planned.finished_on)
