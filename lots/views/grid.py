"""Typing one readout."""

import re
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from common.errors import Conflict
from common.models import Role
from common.views.pages import actor, needs, posted
from lots import controls, records
from lots.consequences import Effect, effects_mark, rehearse
from lots.describe import cell_text
from lots.equipment import calibration_warning
from lots.forms.grid import GridForm
from lots.grid import Grid
from lots.models import Disclosure, EnduranceTest, Entry, Readout
from lots.services.sheets import save_sheet
from lots.summary import Summary
from lots.views.endurance import may_correct
from lots.views.readouts import edit_readout as edit_readout
from lots.views.typing_aids import grid_page, grid_test, row_address, span_of
from lots.views.typing_aids import judge_grid as judge_grid
from relstats.readings import Readings, Series

# As long as the browser keeps a draft.
DRAFT_LIFE = timedelta(days=30)


@needs(Role.TECHNICIAN)
def readout_grid(request: HttpRequest, pk: int, readout_pk: int | None = None) -> HttpResponse:
    test = grid_test(pk)
    readout = None if readout_pk is None else get_object_or_404(test.readouts, pk=readout_pk, voided=False)
    page, typed = grid_page(request, test), request.POST.dict()
    form = GridForm(**posted(request), test=test, instance=readout)
    hours, conflict, denied = form.initial["hours"], False, False
    effects: list[Effect] = []
    if form.is_valid():
        hours = form.cleaned_data["hours"]
        grid = Grid(test, _shown(test, form.cleaned_data["seen_version"]), hours, span_of(page), typed)
        with form.refusals():
            try:
                if not grid.problems:
                    notes = {r.serial: typed[key].strip() for r in grid.rows if (key := f"note-{r.index}") in typed}
                    values = {"readings": grid.edits(), "notes": notes, **grid.marks(), **form.cleaned_data}
                    save = partial(save_sheet, actor=actor(request), test=test, **values)
                    effects = _weighty_effects(test, save) if grid.replaces or grid.marks() else []
                    if not effects or typed.get("effects_seen") == effects_mark(effects):
                        return _saved(request, save(), grid, page)
            except PermissionDenied as error:
                denied = True
                form.add_error(None, str(error))
            except Conflict:
                conflict = True
                typed = {key: text for key, text in typed.items() if key.startswith("control")}
                typed |= {cell.name: cell.typed for row in grid.rows for cell in row.cells if cell.value != cell.stored}
                raise

    stored = records.load_readings(test)
    grid = Grid(test, stored.readings, hours, span_of(page), typed)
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
        "conflict": conflict,
        "has_values": hours in stored.readings.hours,
        "at_start": hours == 0,
        "has_controls": bool(stored.readings.controls or grid.controls),
        "may_mark": grid.marks() or _may_mark(request, test, hours),
        "controls_seen": " ".join(str(row.index) for row in grid.rows if row.was_control),
        "effects": effects,
        "effects_seen": effects_mark(effects),
        "objections": Summary(test).objections if readout else [],
        "readouts_held": " ".join(str(one.pk) for one in stored.readouts),
    }
    status = 409 if conflict else 403 if denied else 400 if form.errors or (form.is_bound and not effects) else 200
    return render(request, "lots/grid.html", context, status=status)


def _may_mark(request: HttpRequest, test: EnduranceTest, hours: float | None) -> bool:
    return may_correct(request, test) and (not hours or actor(request).has_role(Role.ENGINEER))


def _shown(test: EnduranceTest, version: int) -> Readings:
    """The cells that this user changed are those that differ from these. A new readout showed none."""
    if version:
        return records.load_readings(test, up_to_version=version).readings
    serials = test.sample.serials
    nothing = {name: Series.empty(0, len(serials)) for name in test.specification.units}
    return Readings(serials, (), nothing, test.entry == Entry.CHANGES, test.sample.controls)


def _weighty_effects(test: EnduranceTest, save: Callable[[], Readout]) -> list[Effect]:
    """What a save would do, if it takes a failure away or reaches beyond this test."""
    disclosures = Disclosure.objects.filter(test=test)
    counts = [disclosures.count()]

    def correction() -> None:
        save()
        counts.append(disclosures.count())

    effects = rehearse([test.specification.component_type_id], correction)
    return effects if counts[1] > counts[0] or any(one.subject != f"T-{test.pk}" for one in effects) else []


def _saved(request: HttpRequest, readout: Readout, grid: Grid, page: "Page[int]") -> HttpResponse:
    if readout.missing:
        message = _("Saved. Not measured yet: %(count)s. Open the readout again to go on.") % {"count": readout.missing}
        messages.info(request, message)
    else:
        messages.success(request, _("Saved. The readout is complete."))
    if strays := grid.strays():
        text = _("%(serial)s, %(parameter)s: %(value)s among values near %(typical)s")
        named = [
            text % {"serial": row.serial, "parameter": c.parameter, "value": c.typed, "typical": cell_text(typical)}
            for row, c, typical in strays[:5]
        ]
        text = _("Check these initial values, since every change is measured from them (%(count)s): %(values)s.")
        messages.warning(request, text % {"count": len(strays), "values": "; ".join(named)})

    row = row_address(grid.test, request.POST["go_to"]) if request.POST.get("go_to") else None
    onward = row or (f"?page={page.next_page_number()}" if page.has_next() else None)
    day = readout.measured_on
    if not onward and readout.instrument and day and (warning := calibration_warning(readout.instrument, day)):
        messages.warning(request, warning)
    test = grid_test(readout.test_id)
    if moved := controls.meter_warnings(test, readout.hours):
        # The test's own page names them anyway.
        on_next_page = [] if onward else controls.meter_warnings(test)
        for text in moved:
            if text not in on_next_page:
                messages.warning(request, text)
    response = redirect(readout.url + onward if onward else grid.test)
    # Only the server knows that the save went through. The next grid that opens drops the browser's draft.
    if re.fullmatch(r"[0-9]{1,30}", draft := request.POST.get("draft", "")):
        response.set_cookie(f"grid_saved_{draft}", "1", DRAFT_LIFE, samesite="Lax", secure=request.is_secure())
    return response
