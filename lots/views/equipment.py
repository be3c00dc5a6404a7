from collections.abc import Callable
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from common.errors import Refused
from common.forms.base import Form, ReasonForm
from common.models import Role
from common.services.files import named_upload
from common.views.pages import actor, form_page, needs, posted, table_page
from lots import equipment_use
from lots.equipment import gap_text
from lots.equipment_tables import EquipmentTable, InstrumentWorkTable, OvenWorkTable, standings
from lots.forms import equipment as forms
from lots.models import Calibration, Equipment
from lots.services import equipment as services


def equipment_list(request: HttpRequest) -> HttpResponseBase:
    filters = forms.EquipmentFilter(request.GET, Equipment.objects.order_by("retired", "name"))
    table = EquipmentTable(standings(filters.qs if filters.is_valid() else []))
    return table_page(request, filters.form, table, "lots/equipment_list.html", title=_("Equipment"))


def equipment_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    equipment, today = get_object_or_404(Equipment, pk=pk), timezone.localdate()
    (standing,) = standings([equipment])
    record, filters = standing.record, forms.SinceForm(request.GET)
    since = filters.cleaned_data["since"] if filters.is_valid() else None
    work = (equipment_use.tests_since if equipment.is_oven else equipment_use.readouts_since)(equipment, since)
    table_class = OvenWorkTable if equipment.is_oven else InstrumentWorkTable
    gap = record.invalid_on(today)
    context = {
        "title": equipment.name,
        "equipment": equipment,
        "standing": standing,
        "warning": gap and gap_text(equipment, gap),
        "last_good": next((row for row in reversed(record.standing) if not row.failed), None),
        "calibrations": record.newest[::-1],
        "contents": equipment_use.contents(equipment) if equipment.is_oven else [],
        "free": (equipment.places or 0) - (standing.taken or 0),
    }
    table = table_class(work if filters.is_valid() else work.none(), equipment, record)
    return table_page(request, filters, table, "lots/equipment.html", **context)


@needs(Role.TECHNICIAN)
def new_equipment(request: HttpRequest) -> HttpResponse:
    save, title = partial(services.register_equipment, actor=actor(request)), _("Add an oven or instrument")
    return form_page(request, forms.NewEquipmentForm(**posted(request)), save, title=title, button=_("Save"))


@needs(Role.TECHNICIAN)
def edit_equipment(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = get_object_or_404(Equipment, pk=pk)
    form = forms.EquipmentForm(**posted(request), instance=equipment)
    save = partial(services.change_equipment, actor=actor(request), equipment=equipment)
    return form_page(request, form, save, title=_("Edit the equipment"), button=_("Save"), parent=equipment)


@needs(Role.TECHNICIAN)
def new_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    equipment = get_object_or_404(Equipment, pk=pk)
    save = partial(services.record_calibration, equipment=equipment)
    form = forms.CalibrationForm(**posted(request))
    return _calibration_page(request, form, save, equipment, _("Record a calibration"))


@needs(Role.TECHNICIAN)
def edit_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Calibration, pk=pk)
    form = forms.CalibrationCorrectionForm(**posted(request), instance=row)
    save = partial(services.correct_calibration, calibration=row)
    intro = _("The earlier entry stays in the history. If this takes a warning from a test, its reports say so.")
    return _calibration_page(request, form, save, row.equipment, _("Correct the calibration"), intro)


@needs(Role.TECHNICIAN)
def void_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Calibration, pk=pk)
    save = partial(services.void_calibration, calibration=row)
    intro = _("Void the calibration of %(day)s if it never took place, or was another’s. It can be restored.")
    intro %= {"day": wording.day(row.calibrated_on)}
    form = ReasonForm(**posted(request))
    return _calibration_page(request, form, save, row.equipment, _("Void the calibration"), intro)


@needs(Role.TECHNICIAN)
def restore_calibration(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Calibration, pk=pk)
    save = partial(services.restore_calibration, calibration=row)
    return _calibration_page(request, ReasonForm(**posted(request)), save, row.equipment, _("Restore the calibration"))


def _calibration_page(
    request: HttpRequest,
    form: Form,
    service: Callable[..., Calibration],
    equipment: Equipment,
    title: str,
    intro: str = "",
) -> HttpResponse:
    def save(**values: Any) -> Equipment:
        if "file" in values:
            values["file"] = named_upload(values["file"], "file")
        try:
            service(actor=actor(request), **values)
        except PermissionDenied as error:
            # Nobody can know beforehand that it takes an engineer, so the form keeps what was typed.
            raise Refused(str(error)) from error
        return equipment

    return form_page(request, form, save, title=title, button=_("Save"), intro=intro, parent=equipment)
