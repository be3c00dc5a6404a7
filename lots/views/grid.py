"""Typing one readout."""

from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from common.errors import Conflict
from common.forms.fields import parse_number
from common.models import Role
from common.repeats import only_reads
from common.views.pages import actor, needs, posted
from lots import records
from lots.forms.grid import GridForm
from lots.grid import ROWS_A_PAGE, Grid
from lots.models import ChangeKind, EnduranceTest
from lots.services.sheets import save_sheet
from lots.views.readouts import edit_readout as edit_readout


def _test(pk: int) -> EnduranceTest:
    return get_object_or_404(EnduranceTest.objects.select_related("specification", "sample"), pk=pk)


def _page(request: HttpRequest, test: EnduranceTest) -> "Page[int]":
    return Paginator(range(test.sample.size), ROWS_A_PAGE).get_page(request.GET.get("page"))


def _span(page: "Page[int]") -> range:
    return range(page.start_index() - 1, page.end_index())


@needs(Role.TECHNICIAN)
def readout_grid(request: HttpRequest, pk: int, readout_pk: int | None = None) -> HttpResponse:
    test = _test(pk)
    readout = None if readout_pk is None else get_object_or_404(test.readouts, pk=readout_pk, voided=False)
    page, typed = _page(request, test), request.POST.dict()
    form = GridForm(**posted(request), instance=readout, initial={} if readout else _next_readout(test))
    form.fields["hours"].disabled = readout is not None
    form.fields["measured_on"].required = readout is None
    hours, conflict = form.initial["hours"], False
    if form.is_valid():
        hours = form.cleaned_data["hours"]
        # The cells that this user changed are those that differ from what the page showed.
        shown = records.load_readings(test, up_to_version=form.cleaned_data["seen_version"])
        grid = Grid(test, shown.readings, hours, _span(page), typed)
        with form.refusals():
            try:
                if not grid.problems:
                    return _save(request, test, form, grid, page)
            except Conflict:
                conflict = True
                typed = {cell.name: cell.typed for row in grid.rows for cell in row.cells if cell.value != cell.stored}
                raise

    stored = records.load_readings(test)
    grid = Grid(test, stored.readings, hours, _span(page), typed)
    grid.judge()
    if conflict:
        form.data = {**request.POST.dict(), "seen_version": stored.version_of(hours)}
    form.initial = {**form.initial, "seen_version": stored.version_of(hours) if readout else 0}
    notes = dict(test.specimen_notes.values_list("serial", "note"))
    for row in grid.rows:
        row.stored_note = notes.get(row.serial, "")
        row.note = request.POST.get(f"note-{row.index}", row.stored_note)
    context: dict[str, Any] = {
        "test": test,
        "parent": test,
        "readout": readout,
        "form": form,
        "grid": grid,
        "page": page,
    }
    context |= {"conflict": conflict, "has_values": hours in stored.readings.hours, "at_start": hours == 0}
    return render(request, "lots/grid.html", context, status=409 if conflict else 400 if form.is_bound else 200)


def _next_readout(test: EnduranceTest) -> dict[str, Any]:
    first = test.next_readout_hours == 0
    return {"hours": test.next_readout_hours, "measured_on": test.started_on if first else timezone.localdate()}


def _save(request: HttpRequest, test: EnduranceTest, form: GridForm, grid: Grid, page: "Page[int]") -> HttpResponse:
    notes = {row.serial: request.POST[key].strip() for row in grid.rows if (key := f"note-{row.index}") in request.POST}
    values = form.cleaned_data | {"change": form.cleaned_data["change"] or ChangeKind.CORRECTED}
    readout = save_sheet(actor=actor(request), test=test, readings=grid.edits(), notes=notes, **values)
    if readout.missing:
        message = _("Saved. Not measured yet: %(count)s. Open the readout again to go on.") % {"count": readout.missing}
        messages.info(request, message)
    else:
        messages.success(request, _("Saved. The readout is complete."))
    return redirect(f"{readout.url}?page={page.next_page_number()}" if page.has_next() else test)


@only_reads
@require_POST
@needs(Role.TECHNICIAN)
def judge_grid(request: HttpRequest, pk: int) -> JsonResponse:
    """Each cell's change and band, while it is being typed. Nothing is saved."""
    test, hours = _test(pk), None
    with suppress(forms.ValidationError):
        hours = parse_number(request.POST.get("hours", ""))
    grid = Grid(test, records.load_readings(test).readings, hours, _span(_page(request, test)), request.POST.dict())
    grid.judge()
    return JsonResponse({cell.name: [cell.text, cell.state] for row in grid.rows for cell in row.cells})
