from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from common.models import Role
from common.views.pages import actor, form_page, list_page, needs, posted
from lots.filters import ComponentTypeFilter, LotFilter
from lots.forms.lots import ComponentTypeForm, LotForm, NewLotForm
from lots.models import ComponentType, EnduranceTest, Lot
from lots.services import lots
from lots.tables import ComponentTypeTable, EnduranceTestTable, LotTable

RECENT = 10


def type_list(request: HttpRequest) -> HttpResponseBase:
    filters = ComponentTypeFilter(request.GET, ComponentType.objects.all())
    return list_page(request, filters, ComponentTypeTable, "lots/types.html", title=_("Component types"))


def type_page(request: HttpRequest, pk: int) -> HttpResponse:
    component_type = get_object_or_404(ComponentType, pk=pk)
    tests = EnduranceTest.objects.filter(lot__component_type=pk).select_related("lot", "specification")
    context = {
        "type": component_type,
        "title": component_type.name,
        "revisions": list(component_type.specifications.all()),
        "lots": LotTable(list(component_type.lots.all()[:RECENT]), orderable=False, exclude=["component_type"]),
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
    tests = EnduranceTestTable(
        lot.tests.select_related("specification"), orderable=False, exclude=["component_type", "lot"]
    )
    return render(request, "lots/lot.html", {"lot": lot, "tests": tests, "parent": lot.component_type})


@needs(Role.TECHNICIAN)
def new_lot(request: HttpRequest) -> HttpResponse:
    form = NewLotForm(**posted(request), initial={"component_type": request.GET.get("component_type")})

    def save(**values: Any) -> Lot | str:
        lot = lots.register_lot(actor=actor(request), **values)
        return reverse("test-start", args=[lot.pk], query=request.GET) if "start" in request.GET else lot

    return form_page(request, form, save, title=_("Register a lot"), button=_("Register the lot"))


@needs(Role.TECHNICIAN)
def edit_lot(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot, pk=pk)
    save = partial(lots.change_lot, actor=actor(request), lot=lot)
    form = LotForm(**posted(request), instance=lot)
    return form_page(request, form, save, title=_("Edit the lot"), button=_("Save"), parent=lot)
