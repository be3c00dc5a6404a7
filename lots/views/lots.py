from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from common.forms.base import ReasonForm
from common.models import Role
from common.templatetags.lotbook import badge
from common.views.pages import actor, form_page, list_page, needs, posted
from lots import describe
from lots.applied import ratings_text
from lots.filters import ComponentTypeFilter, LotFilter
from lots.forms.lots import ComponentTypeForm, LotForm, MoveLotForm, NewLotForm
from lots.models import ComponentType, EnduranceTest, Lot
from lots.services import lot_corrections, lots
from lots.services.programmes import procedures_to_start
from lots.tables import ComponentTypeTable, EnduranceTestTable, LotTable
from lots.views.corrections import correction_page

RECENT = 10


class MarkedTypeTable(ComponentTypeTable):
    def render_name(self, record: ComponentType) -> str:
        return format_html("{} {}", record.name, badge("voided", _("retired"))) if record.retired else record.name

    def value_name(self, record: ComponentType) -> str:
        return record.name


def type_list(request: HttpRequest) -> HttpResponseBase:
    filters = ComponentTypeFilter(request.GET, ComponentType.objects.all())
    return list_page(request, filters, MarkedTypeTable, "lots/types.html", title=_("Component types"))


def type_page(request: HttpRequest, pk: int) -> HttpResponse:
    component_type = get_object_or_404(ComponentType.objects.prefetch_related("specifications"), pk=pk)
    tests = EnduranceTest.objects.filter(lot__component_type=pk).select_related("lot", "specification")
    revisions = list(component_type.specifications.all())
    procedures = component_type.procedures()
    named = any(one.procedure for one in procedures)
    endurance = next((one for one in procedures if not one.procedure), None)
    context = {
        "type": component_type,
        "title": component_type.name,
        "revisions": revisions,
        "procedures": [
            (one, [old for old in revisions if old.procedure == one.procedure and old != one]) for one in procedures
        ],
        "named": named,
        "endurance": endurance,
        "ever_counted": any(one.is_counted for one in revisions),
        "by_count_only": component_type.has_programme and not any(one.levels for one in revisions),
        "ladder_advice": describe.ladder_advice(endurance.ladder) if endurance else "",
        "lots": LotTable(
            list(component_type.lots.filter(voided=False)[:RECENT]), orderable=False, exclude=["component_type"]
        ),
        "tests": EnduranceTestTable(list(tests[:RECENT]), orderable=False, exclude=["component_type"]),
    }
    return render(request, "lots/type.html", context)


@needs(Role.ENGINEER)
def edit_type(request: HttpRequest, pk: int) -> HttpResponse:
    component_type = get_object_or_404(ComponentType, pk=pk)
    form = ComponentTypeForm(**posted(request), instance=component_type)
    save = partial(lots.change_type, actor=actor(request), component_type=component_type)
    return form_page(request, form, save, title=_("Edit the type"), button=_("Save"), parent=component_type)


def lot_list(request: HttpRequest) -> HttpResponseBase:
    filters = LotFilter(request.GET, Lot.objects.prefetch_related("component_type"))
    return list_page(request, filters, LotTable, "lots/lots.html", title=_("Lots"))


def lot_page(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot.objects.select_related("component_type"), pk=pk)
    named = lot.component_type.specifications.exclude(procedure="").exists()
    tests = EnduranceTestTable(
        lot.tests.select_related("specification"), orderable=False, exclude=["component_type", "lot"]
    )
    context = {"lot": lot, "tests": tests, "parent": lot.component_type, "ratings": ratings_text(lot.ratings)}
    return render(request, "lots/lot.html", context | {"unstarted": procedures_to_start(lot) if named else []})


@needs(Role.TECHNICIAN)
def new_lot(request: HttpRequest) -> HttpResponse:
    form = NewLotForm(**posted(request), initial={"component_type": request.GET.get("component_type")})

    def save(**values: Any) -> Lot | str:
        lot = lots.register_lot(actor=actor(request), **values)
        return reverse("test-start", args=[lot.pk], query=request.GET) if "start" in request.GET else lot

    return form_page(request, form, save, title=_("New lot"), button=_("Register the lot"))


@needs(Role.TECHNICIAN)
def edit_lot(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    save = partial(lots.change_lot, actor=actor(request), lot=lot)
    form = LotForm(**posted(request), instance=lot)
    types = [lot.component_type_id]
    return correction_page(request, form, save, types=types, title=_("Edit the lot"), button=_("Save"), parent=lot)


@needs(Role.TECHNICIAN)
def move_lot(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    form = MoveLotForm(**posted(request), lot=lot)
    types = [lot.component_type_id, *([form.cleaned_data["component_type"].pk] if form.is_valid() else [])]
    intro = _(
        "For a lot that was registered under %(type)s by mistake. Its tests go with it, and are graded again under "
        "the newest revision of the right type (K3)."
    ) % {"type": lot.component_type}
    save, title = partial(lot_corrections.correct_lot, actor=actor(request), lot=lot), _("Move to another type")
    return correction_page(
        request, form, save, types=types, title=title, button=_("Move the lot"), intro=intro, parent=lot
    )


@needs(Role.TECHNICIAN)
def void_lot(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    intro = _(
        "For a lot that should never have been registered. It leaves lists, due work and the order of consecutive "
        "lots, and can be restored (K3)."
    )
    return _with_reason(request, partial(lot_corrections.void_lot, lot=lot), lot, _("Void the lot"), intro)


@needs(Role.TECHNICIAN)
def restore_lot(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    return _with_reason(request, partial(lot_corrections.restore_lot, lot=lot), lot, _("Restore the lot"))


@needs(Role.ENGINEER)
def retire_type(request: HttpRequest, pk: int) -> HttpResponse:
    one = get_object_or_404(ComponentType, pk=pk)
    intro = _(
        "For a type that is no longer made. It is no longer offered for new lots and tests, and leaves due work. Its "
        "records stay, its level runs out as usual, and it can be brought back (K7)."
    )
    return _with_reason(request, partial(lots.retire_type, component_type=one), one, _("Retire the type"), intro)


@needs(Role.ENGINEER)
def restore_type(request: HttpRequest, pk: int) -> HttpResponse:
    one = get_object_or_404(ComponentType, pk=pk)
    return _with_reason(request, partial(lots.restore_type, component_type=one), one, _("Bring the type back"))


def _with_reason(
    request: HttpRequest, service: Callable[..., Any], parent: Lot | ComponentType, title: str, intro: str = ""
) -> HttpResponse:
    form, save = ReasonForm(**posted(request)), partial(service, actor=actor(request))
    types = [parent.component_type_id if isinstance(parent, Lot) else parent.pk]
    return correction_page(request, form, save, types=types, title=title, button=title, intro=intro, parent=parent)
