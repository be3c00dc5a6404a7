"""What the grid's script asks while a readout is typed. Nothing here saves."""

from contextlib import suppress

from django import forms
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_POST

from common.errors import Refused
from common.forms.fields import DateField, parse_number
from common.models import Role
from common.repeats import only_reads
from common.views.pages import needs
from lots import records
from lots.equipment import calibration_warning
from lots.forms.grid import PasteForm
from lots.grid import Grid, rows_a_page
from lots.models import EnduranceTest, Equipment
from lots.pasting import Paste, Unclear


def grid_test(pk: int) -> EnduranceTest:
    return get_object_or_404(EnduranceTest.objects.select_related("specification", "sample"), pk=pk)


def grid_page(request: HttpRequest, test: EnduranceTest) -> "Page[int]":
    size = rows_a_page(len(test.specification.units))
    return Paginator(range(test.sample.size), size).get_page(request.GET.get("page"))


def span_of(page: "Page[int]") -> range:
    return range(page.start_index() - 1, page.end_index())


def row_address(test: EnduranceTest, serial: str) -> str | None:
    """The query and fragment that open the grid at a specimen. Case decides only between two that differ in it."""
    serials = list(test.sample.serials)
    if serial not in serials:
        serials, serial = [one.casefold() for one in serials], serial.casefold()
    if serials.count(serial) != 1:
        return None
    at = serials.index(serial)
    # No element has this id: the browser would take the focus from the cell that the script gives it to.
    return f"?page={at // rows_a_page(len(test.specification.units)) + 1}#to-row-{at}"


def _hours(request: HttpRequest) -> float | None:
    with suppress(forms.ValidationError):
        return parse_number(request.POST.get("hours", ""))
    return None


def _calibration(request: HttpRequest) -> str:
    with suppress(forms.ValidationError):
        instrument = forms.ModelChoiceField(Equipment.objects.all()).clean(request.POST.get("instrument"))
        day = DateField().clean(request.POST.get("measured_on"))
        return calibration_warning(instrument, day) if instrument else ""
    return ""


@only_reads
@require_POST
@needs(Role.TECHNICIAN)
def judge_grid(request: HttpRequest, pk: int) -> JsonResponse:
    """Each cell's change and band, and the warning on the instrument if one is named."""
    test = grid_test(pk)
    span = span_of(grid_page(request, test))
    grid = Grid(test, records.load_readings(test).readings, _hours(request), span, request.POST.dict())
    grid.judge()
    verdicts = {cell.name: [cell.text, cell.state] for row in grid.rows for cell in row.cells}
    if limits := grid.limits:
        verdicts["limits"] = [limits, ""]
    if warning := _calibration(request):
        verdicts["instrument"] = [warning, "warning"]
    return JsonResponse(verdicts)


@only_reads
@require_POST
@needs(Role.TECHNICIAN)
def paste_block(request: HttpRequest, pk: int) -> JsonResponse:
    test, form = grid_test(pk), PasteForm(request.POST)
    span = span_of(grid_page(request, test))
    try:
        if not form.is_valid() or form.cleaned_data["row"] not in span:
            raise Refused(_("The block cannot be read as text. Upload it as a file."))
        text = form.cleaned_data.pop("text")
        pasted = Paste(test, _hours(request), span, **form.cleaned_data).place(text)
    except Unclear as doubt:
        return JsonResponse({"text": str(doubt), "answers": doubt.answers})
    except Refused as refusal:
        return JsonResponse({"text": f"{_('Nothing was pasted.')} {refusal}"}, status=400)
    done = _("Cells pasted: %(count)s. Ctrl+Z undoes it.") % {"count": len(pasted.cells)}
    text = " ".join([*pasted.warnings, done])
    return JsonResponse({"cells": pasted.cells, "text": text, "clean": not pasted.warnings})


@require_GET
@needs(Role.TECHNICIAN)
def find_specimen(request: HttpRequest, pk: int) -> JsonResponse:
    return JsonResponse({"address": row_address(grid_test(pk), request.GET.get("serial", "").strip())})
