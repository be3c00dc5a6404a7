from django.conf import settings
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from common.errors import Refused
from common.views.files import attachment
from common.views.pages import actor
from lots.models import EnduranceTest, Entry
from reports.bench.content import half_finished, part_label, parts
from reports.bench.pdf import sheet_pdf


def sheet_file(request: HttpRequest, test: EnduranceTest, part: int) -> FileResponse:
    path = reverse("test-due-readout", args=[test.pk])
    address = settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
    name = f"{test} {_('Bench sheet')}" + (f" {part}" if len(parts(test)) > 1 else "")
    return attachment(f"{name}.pdf", sheet_pdf(test, address, part), "application/pdf")


def bench_sheet(request: HttpRequest, pk: int) -> HttpResponseBase:
    """The PDF or, where a large test has several, the choice among them."""
    test, problem = get_object_or_404(EnduranceTest, pk=pk), ""
    spans = {str(number): span for number, span in enumerate(parts(test), 1)}
    part = request.GET.get("part", "1" if len(spans) == 1 else "")
    if part in spans:
        try:
            return sheet_file(request, test, int(part))
        except Refused as refusal:
            problem = str(refusal)
    labels = [part_label(test, span) for span in spans.values()]
    context = {"title": _("Bench sheet"), "parent": test, "parts": labels, "problem": problem}
    return render(request, "reports/bench_sheet.html", context)


def due_readout(request: HttpRequest, pk: int) -> HttpResponse:
    """Where the QR code leads. It is decided at each scan, so that one sheet serves the whole test."""
    test = get_object_or_404(EnduranceTest, pk=pk)
    if not (test.is_open and actor(request).is_technician):
        return redirect(test)
    if test.entry == Entry.COUNTS:
        return redirect("test-counts", pk)
    if readout := half_finished(test):
        return redirect(readout.url)
    return redirect("readout-new", pk) if test.is_running else redirect(test)
