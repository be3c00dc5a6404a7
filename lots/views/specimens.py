"""The readings behind a test's figures, down to who typed each."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from common import wording
from common.models import Role
from common.views.pages import actor, form_page, needs, posted
from lots import applied, controls, records
from lots.describe import cell_text, criterion_label
from lots.forms.corrections import SwapForm, ValueForm
from lots.forms.endurance import SpecimenForm
from lots.models import EnduranceTest, ReadingVersion
from lots.services.approval import note_specimens
from lots.services.corrections import require_engineer_once_run
from lots.services.mixups import swap_specimens
from lots.services.readings import record_readout
from lots.views.corrections import correction_page
from lots.views.endurance import get_test, may_correct
from relstats.grading import PASSED
from relstats.readings import Cell

SPECIMENS_A_PAGE = 100


def readings_page(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    grading = records.load_grading(test)
    readings, names = grading.readings, test.specification.criterion_names
    found = [grading.found_index(index) for index in range(len(names))]
    failed, search = request.GET.get("failed", ""), request.GET.get("search", "").strip().casefold()
    chosen = (
        np.flatnonzero(found[names.index(failed)] < len(readings.hours)).tolist()
        if failed in names
        else range(len(readings.serials))
    )
    if search:
        chosen = [at for at in chosen if search in readings.serials[at].casefold()]
    columns = len(readings.hours) * len(readings.series)
    page = Paginator(chosen, max(1, min(SPECIMENS_A_PAGE, 4000 // max(columns, 1)))).get_page(request.GET.get("page"))
    changes = {name: readings.changes_percent(name) for name in readings.series}
    removed, notes = grading.removed(), {note.serial: note for note in test.specimen_notes.all()}

    def outcome(at: int) -> str:
        if readings.serials[at] in readings.controls:
            return controls.label()
        broken = [index for index in range(len(names)) if found[index][at] < len(readings.hours)]
        parts = [] if grading.in_sample[at] else [_("failed before the test; left out (G7)")]
        if broken:
            where = {
                "criterion": criterion_label(names[broken[-1]]),
                "hours": wording.hours(readings.hours[found[broken[-1]][at]], test.specification.unit),
            }
            parts.append(_("%(criterion)s at %(hours)s") % where)
        if readings.serials[at] in removed:
            parts.append(
                _("not measured after %(hours)s")
                % {"hours": wording.hours(removed[readings.serials[at]], test.specification.unit)}
            )
        return "; ".join(parts)

    def cells(at: int) -> list[tuple[str, str, bool]]:
        return [
            (
                cell_text(series.cell(row, at)),
                f"{wording.signed(changes[name][row, at])}%"
                if hours and not readings.as_change and np.isfinite(changes[name][row, at])
                else "",
                grading.bands[name][row, at] != PASSED and readings.serials[at] not in readings.controls,
            )
            for name, series in readings.series.items()
            for row, hours in enumerate(readings.hours)
        ]

    context = {
        "test": test,
        "page": page,
        "readings": readings,
        "units": test.specification.units,
        "criteria": [(name, criterion_label(name)) for name in names],
        "rows": [(at, readings.serials[at], cells(at), outcome(at), notes.get(readings.serials[at])) for at in page],
    }
    return render(request, "lots/readings.html", context)


@dataclass
class Entered:
    version: ReadingVersion
    text: str
    holds: bool = True
    limits: str = ""


def _entries(test: EnduranceTest, index: int) -> list[Entered]:
    """Every value that a specimen was ever given, in the order of the readouts."""
    versions = ReadingVersion.objects.filter(readout__test=test).select_related("readout", "recorded_by", "source")
    entries: list[Entered] = []
    names = test.specification.units
    newest: dict[tuple[int, str], tuple[Cell, Entered]] = {}
    for version in (
        versions.defer("source__content").order_by("readout__hours", "readout", "parameter", "id").iterator(20)
    ):
        cell = version.cells[index] if index < len(version.cells) else None
        version.cells = []
        before, earlier = newest.get((version.readout_id, version.parameter), (None, None))
        if cell != before:
            if earlier:
                earlier.holds = False
            entries.append(
                Entered(version, cell_text(cell), holds=not version.readout.voided and version.parameter in names)
            )
            newest[version.readout_id, version.parameter] = (cell, entries[-1])
    for name in names if applied.vary(test) else ():
        own = [one for one in entries if one.version.parameter == name and not one.version.readout.voided]
        limits = applied.limits_at(test, [one.version.readout.hours for one in own], name)
        for one in own:
            one.limits = limits[one.version.readout.hours]
    return entries


def specimen_page(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    test = get_test(pk)
    serial = _serial(test, index)

    def save(**values: Any) -> str:
        note_specimens(actor=actor(request), test=test, serials=[serial], **values)
        return request.path

    note = test.specimen_notes.filter(serial=serial).first()
    return form_page(
        request,
        SpecimenForm(**posted(request), instance=note),
        save,
        title=_("Specimen %(serial)s") % {"serial": serial},
        button=_("Save"),
        done=_("Saved."),
        template="lots/specimen.html",
        parent=test,
        note=note,
        index=index,
        is_control=serial in test.sample.controls,
        can_correct=may_correct(request, test),
        limits_vary=applied.vary(test),
        entries=_entries(test, index),
        failures=[(criterion_label(f.criterion), f) for f in test.failures.filter(serial=serial)],
    )


def _serial(test: EnduranceTest, index: int) -> str:
    if index >= test.sample.size:
        raise Http404
    return test.sample.serials[index]


@needs(Role.TECHNICIAN)
def correct_value(request: HttpRequest, pk: int, index: int, readout_pk: int) -> HttpResponse:
    test = get_test(pk)
    serial, readout = _serial(test, index), get_object_or_404(test.readouts, pk=readout_pk, voided=False)
    form = ValueForm(**posted(request), readout=readout, index=index)

    def save(**values: Any) -> str:
        # Once the user has been told of a conflict, saving again goes through.
        form.data = {**request.POST.dict(), "seen_version": form.initial["seen_version"]}
        record_readout(actor=actor(request), test=test, hours=readout.hours, **values)
        return reverse("specimen", args=[pk, index])

    where = {"serial": serial, "hours": wording.hours(readout.hours, test.specification.unit)}
    return correction_page(
        request,
        form,
        save,
        types=[test.specification.component_type_id],
        title=_("Correct specimen %(serial)s at %(hours)s") % where,
        button=_("Save"),
        intro=_("The earlier value stays in the specimen’s record. An empty field means not measured."),
        parent=test,
    )


@needs(Role.TECHNICIAN)
def swap(request: HttpRequest, pk: int, index: int) -> HttpResponse:
    test = get_test(pk)
    serial = _serial(test, index)
    require_engineer_once_run(actor(request), test)
    return correction_page(
        request,
        SwapForm(**posted(request), test=test),
        partial(swap_specimens, actor=actor(request), test=test, first=serial),
        types=[test.specification.component_type_id],
        title=_("Swap specimen %(serial)s with another") % {"serial": serial},
        button=_("Swap their readings"),
        intro=_("For two specimens whose readings were entered under each other’s serial number."),
        parent=test,
    )
