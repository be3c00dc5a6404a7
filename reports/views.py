import json
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from analysis.studies.forecast import FORECAST_INPUTS
from common import wording
from common.database import consistent_reading
from common.models import Role
from common.repeats import only_reads, works_first
from common.services.base import require_role
from common.services.files import read_upload
from common.views.files import attachment
from common.views.pages import actor, list_page, posted
from lots.models import Specification
from lots.views.specifications import chosen_revision
from qualification.models import Family
from reports import standing
from reports.attachments.listing import photographs
from reports.drafts import make_draft
from reports.filters import ReportFilter
from reports.forms import CheckForm, IssueForm, OrderForm
from reports.models import IssuedReport, Kind
from reports.orders import PER_HOUR, SUBJECTS, USE_CONDITIONS, USUAL_CELSIUS, Order
from reports.render.files import MEDIA_TYPES, draft_stream, formats_of
from reports.render.page import page_context
from reports.services import issue_report, same_series
from reports.tables import ReportTable


def _frame(request: HttpRequest, pk: int, kind: str) -> tuple[Any, dict[str, Any]]:
    """The document's subject, and the page that its draft is shown in."""
    if kind == Kind.DATA:
        chosen = chosen_revision(request, pk)
        return chosen["specification"], chosen | {"frame": "lots/type_base.html"}
    subject = get_object_or_404(SUBJECTS[kind], pk=pk)
    if kind == Kind.PROGRAMME:
        return subject, {"type": subject, "frame": "lots/type_base.html"}
    if kind == Kind.TEST:
        return subject, {"test": subject, "frame": "lots/test_base.html"}
    return subject, {"parent": subject, "title": Kind(kind).label, "frame": "reports/plain_frame.html"}


def _criteria_of(family: Family) -> list[str]:
    ladders = Specification.objects.filter(component_type__memberships__family=family, procedure="")
    return list(dict.fromkeys(one["name"] for ladder in ladders.values_list("criteria", flat=True) for one in ladder))


@works_first
def draft_page(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    """The order is in the address, so that what is issued is what was shown."""
    if request.method == "POST":
        require_role(actor(request), Role.ENGINEER)
    subject, context = _frame(request, pk, kind)
    order = Order(kind, subject.pk)
    specification, asked = order.specification, request.GET.copy()
    asked["language"] = asked.get("language") or get_language() or "en"
    asked["rate_unit"] = asked.get("rate_unit") or order.for_user(actor(request)).completed().rate_unit or PER_HOUR
    if specification:
        asked.setdefault("criterion", specification.criterion)
    criteria = _criteria_of(subject) if kind == Kind.FAMILY else []
    if kind == Kind.FAMILY:
        asked["use_celsius"] = asked.get("use_celsius") or wording.typed(USUAL_CELSIUS)
    offered = list(photographs(subject)) if kind == Kind.TEST else []
    options = OrderForm(asked, kind=kind, specification=specification, photographs=offered, criteria=criteria)
    context |= {"options": options, "formats": formats_of(kind)}
    if options.is_valid():
        with options.refusals():
            order = replace(order, **options.cleaned_data).completed()
            if "format" in asked:
                with consistent_reading():
                    return attachment(*draft_stream(make_draft(order), asked.get("format", "")))
            return _show_or_issue(request, order, context)
    return render(request, "reports/draft.html", context)


def _show_or_issue(request: HttpRequest, order: Order, context: dict[str, Any]) -> HttpResponse:
    earlier = same_series(order).filter(
        replaced_by=None, **({"test": order.subject} if order.kind == Kind.TEST else {})
    )
    form = IssueForm(**posted(request), initial={"replaces": request.GET.get("replaces")}, earlier=earlier)
    if form.is_valid():
        with form.refusals():
            report = issue_report(actor=actor(request), order=order, **form.cleaned_data)
            messages.success(request, _("Issued as %(number)s.") % {"number": report})
            return redirect(report)
    with consistent_reading():
        draft = make_draft(order)
    form.initial["seen"] = draft.fingerprint
    if form.is_bound:
        form.data = {**request.POST.dict(), "seen": draft.fingerprint}
    context |= {"draft": draft, "form": form, "earlier": earlier[:5]} | page_context(draft.content(), draft.logo)
    return render(request, "reports/draft.html", context, status=400 if form.errors else 200)


def report_list(request: HttpRequest) -> HttpResponseBase:
    reports = IssuedReport.objects.select_related("issued_by", "replaced_by")
    return list_page(
        request, ReportFilter(request.GET, reports), ReportTable, "reports/reports.html", title=_("Reports")
    )


def _draft_url(report: IssuedReport, content: dict[str, Any]) -> str:
    query: dict[str, Any] = {"replaces": report.pk, "language": report.language}
    query["rate_unit"] = report.options.get("rate_unit", PER_HOUR)
    if report.kind in (Kind.DATA, Kind.FAMILY):
        query |= {name: value for name in ("since", "until", "criterion") if (value := getattr(report, name))}
        query |= {name: wording.typed(report.options[name]) for name in USE_CONDITIONS if name in report.options}
    if report.specification is None:
        return reverse("family-report", args=[report.family_id], query=query)
    if report.kind == Kind.PROGRAMME:
        return reverse("programme-report", args=[report.specification.component_type_id], query=query)
    if report.kind == Kind.DATA:
        query["specification"] = report.specification_id
        if "forecast_tests" in report.options:
            kept = {name: report.options[name] for name in FORECAST_INPUTS if name in report.options}
            query |= {name: one if isinstance(one, str) else wording.typed(one) for name, one in kept.items()}
            query["annexes"] = "forecast"
        return reverse("data-report", args=[report.specification.component_type_id], query=query)
    if report.test and (printed := [one["id"] for one in content["figures"].get("photographs", ())]):
        query["photographs"] = list(photographs(report.test).filter(pk__in=printed).values_list("pk", flat=True))
    if report.decision:
        return reverse("certificate", args=[report.decision.qualification_id], query=query)
    return reverse(
        "test-report" if report.test_id else "clause", args=[report.test_id or report.specification_id], query=query
    )


def report_page(request: HttpRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(IssuedReport, pk=pk)
    standings, content = standing.Standings([report]), json.loads(report.json.read())
    context = {
        "title": f"{report}: {report.get_kind_display()}",
        "parent": report.specification.component_type if report.specification else report.family,
        "report": report,
        "finding": standings.finding(report),
        "corrections": standings.corrections(report),
        "draft_url": _draft_url(report, content),
    }
    logo = report.logo.read() if report.logo else b""
    return render(request, "reports/report.html", context | page_context(content, logo))


def download(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    file = get_object_or_404(IssuedReport, pk=pk).files.get(name)
    if file is None:
        raise Http404
    return attachment(file.name, file.read(), MEDIA_TYPES[name])


@only_reads
def check(request: HttpRequest) -> HttpResponse:
    form, finding = CheckForm(**posted(request)), None
    if form.is_valid():
        with form.refusals():
            finding = standing.check_pdf(read_upload(form.cleaned_data["file"]))
    context = {"title": _("Check a PDF"), "button": _("Check"), "form": form, "finding": finding}
    return render(request, "reports/check.html", context)
