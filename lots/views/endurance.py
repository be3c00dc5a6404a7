from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common.charts import svg_response
from common.errors import Refused
from common.forms.base import ReasonForm
from common.models import Role
from common.views.pages import actor, form_page, list_page, needs, posted, table_page
from lots import charts, controls, describe, doubts, records
from lots.applied import ratings_used
from lots.filters import EnduranceTestFilter, LotFilter
from lots.forms.endurance import ApprovalForm, CountsForm, EndForm, EnduranceTestForm, PlanForm, StartForm
from lots.models import EnduranceTest, Entry, Lot, Status
from lots.services import approval, endurance
from lots.services.counts import record_counts
from lots.services.readings import approved_through
from lots.summary import Summary, verdict_facts, verdict_label
from lots.tables import EnduranceTestTable, LotChoiceTable
from lots.views.corrections import correction_page, question_page
from lots.views.specifications import chosen_revision
from relstats.stresses import Stress


def get_test(pk: int) -> EnduranceTest:
    related = ("lot__component_type", "specification__component_type", "factor", "oven")
    return get_object_or_404(EnduranceTest.objects.select_related(*related), pk=pk)


def may_correct(request: HttpRequest, test: EnduranceTest) -> bool:
    """Whether to offer what takes an engineer once there are results (K2)."""
    return test.is_open and actor(request).has_role(
        Role.ENGINEER if records.ever_had_results(test) else Role.TECHNICIAN
    )


def _page(test: EnduranceTest, corrects: bool) -> Callable[..., HttpResponse]:
    """A form that corrects shows first what would follow."""
    return partial(correction_page, types=[test.specification.component_type_id]) if corrects else form_page


def _results(test: EnduranceTest) -> dict[str, Any]:
    summary = Summary(test)
    context: dict[str, Any] = {"test": test, "summary": summary, "unit": summary.unit}
    if summary.verdict:
        context["verdict_label"] = verdict_label(summary.verdict.result)
        context["verdict_facts"] = verdict_facts(summary.verdict, summary.unit)
    return context


def endurance_list(request: HttpRequest) -> HttpResponseBase:
    tests = EnduranceTest.objects.prefetch_related("lot__component_type", "specification")
    return list_page(
        request, EnduranceTestFilter(request.GET, tests), EnduranceTestTable, "lots/tests.html", title=_("Tests")
    )


def endurance_page(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    counts = list(test.count_versions.select_related("recorded_by", "source")) if test.entry == Entry.COUNTS else []
    readouts = list(test.readouts.filter(voided=False).select_related("instrument"))
    context = _results(test) | {
        "readouts": readouts,
        "with_instruments": any(one.instrument for one in readouts),
        "unfinished": readouts[-1] if readouts and readouts[-1].awaited else None,
        "can_edit": actor(request).has_role(Role.TECHNICIAN) and test.is_open,
        "can_correct": may_correct(request, test),
        "counts": [(version, records.count_dates(version).values()) for version in reversed(counts)],
        "criteria": describe.criteria_rows(test.specification),
        "quantities": charts.quantities(test.specification, test.entry == Entry.CHANGES),
        "approvals": test.stretches.exclude(approved_by=None).select_related("approved_by"),
        "approved_through": approved_through(test),
        "approvable": test.is_running and approval.approvable_readouts(test),
        "uploads": test.uploads.select_related("file").defer("file__content"),
        "controls": controls.serials_of(test),
        "ratings": ratings_used(test),
        "window": describe.window_text(test.specification),
        "can_void": not records.ever_had_results(test),
        "planned": describe.times_text(test.planned_hours, test.specification.unit),
    }
    return render(request, "lots/test.html", context)


def drift_chart(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    test = get_test(pk)
    quantities = charts.quantities(test.specification, test.entry == Entry.CHANGES)
    if number >= len(quantities) or not test.has_readings:
        raise Http404
    return svg_response(charts.drift_chart(records.load_grading(test), quantities[number], test.specification.unit))


def _planned(request: HttpRequest) -> dict[str, Any]:
    """What a plan or a qualification's page has put into the address."""
    form = PlanForm(request.GET)
    form.is_valid()
    return {name: value for name, value in form.cleaned_data.items() if value}


@needs(Role.TECHNICIAN)
def choose_lot(request: HttpRequest) -> HttpResponseBase:
    filters = LotFilter(
        request.GET, Lot.objects.filter(voided=False, component_type__retired=False).prefetch_related("component_type")
    )
    for name in (*PlanForm.base_fields, "specification"):
        filters.form.fields[name] = forms.CharField(required=False, widget=forms.HiddenInput)
    lots = filters.queryset
    if filters.is_valid():
        for name, own in filters.filters.items():
            lots = own.filter(lots, filters.form.cleaned_data[name])
    return table_page(request, filters.form, LotChoiceTable(lots), "lots/choose_lot.html", title=_("Start a test"))


@needs(Role.TECHNICIAN)
def start(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot.objects.select_related("component_type"), pk=pk)
    try:
        endurance.check_takes_tests(lot)
    except Refused as error:
        messages.warning(request, str(error))
        return redirect(lot)
    chosen = chosen_revision(request, lot.component_type_id)
    specification = chosen["specification"]
    planned = _planned(request)
    form = StartForm(**posted(request), initial=planned, specification=specification)
    try:
        proposal = endurance.sample_for(
            specification, lot, form.initial.get("level_per_hour"), form.initial.get("stage", "")
        )
    except Refused as error:
        messages.warning(request, str(error))
        return redirect("lot-edit", lot.pk)
    form.propose(proposal)
    context = dict(
        title=_("Start a test"),
        button=_("Start the test"),
        parent=lot,
        needs=describe.level_needs(specification),
        from_plan="specimens" in planned and "stage" not in planned,
        stray_rate=None if specification.terms.level(planned.get("level_per_hour")) else planned.get("level_per_hour"),
        needed_url=reverse("lot-tests-needed", args=[lot.pk], query={"specification": specification.pk}),
        **chosen,
    )
    save = partial(endurance.start_test, actor=actor(request), lot=lot, specification=specification)
    found = []
    if form.is_valid():
        values = form.cleaned_data
        typed = {name: values.get(name, form.initial[name]) for name in ("started_on", *Stress._fields)}
        test = EnduranceTest(lot=lot, specification=specification, **typed)
        found = [*doubts.twins(test, values["serials"]), *doubts.off_nominal(test), *form.doubts()]
    template = "lots/start.html"
    return question_page(request, form, found, context, template) or form_page(
        request, form, save, template=template, **context
    )


@needs(Role.TECHNICIAN)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    save = partial(endurance.change_test, actor=actor(request), test=test)
    form = EnduranceTestForm(**posted(request), instance=test)
    return correction_page(
        request,
        form,
        save,
        types=[test.specification.component_type_id],
        title=_("Edit the test"),
        button=_("Save"),
        parent=test,
    )


@needs(Role.TECHNICIAN)
def counts(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    last = test.count_versions.last()
    initial: dict[str, Any] = {"specimens": test.specimens, "seen_version": last.pk if last else 0}
    rows = [{"hours": test.planned_hours[-1]}]
    if last:
        initial |= {"by_band": "cumulative", "note": last.note} | {f"mode_{m}": n for m, n in last.modes.items()}
        rows = [row | {f"f{at}": count for at, count in enumerate(row["failures"])} for row in last.readouts]
    arguments = posted(request)
    form = CountsForm(**arguments, initial=initial, specification=test.specification, rows=rows)

    def save(**values: Any) -> EnduranceTest:
        # Once the user has been told of a conflict, saving again goes through.
        form.data = {**request.POST.dict(), "seen_version": initial["seen_version"]}
        return record_counts(actor=actor(request), test=test, **values)

    title = _("Enter failure counts")
    return _page(test, corrects=bool(last and request.POST.get("reason")))(
        request,
        form,
        save,
        title=title,
        button=_("Save the counts"),
        template="lots/counts.html",
        parent=test,
        last=last,
    )


@needs(Role.TECHNICIAN)
def end(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    last_day = test.finished_on or records.likely_end(test, timezone.localdate())
    form = EndForm(**posted(request), initial={"on": last_day, "aborted": test.status == Status.ABORTED})
    save = partial(endurance.end_test, actor=actor(request), test=test)
    if test.is_running and last_day:
        dated = records.readout_dates(test)[test.hours]
        form.fields["on"].help_text = (
            _("The day of the last readout.")
            if dated
            else _("Worked out from the hours of the last readout. Check it.")
        )
    title = _("Finish or abort the test") if test.is_running else _("Correct its end")
    return _page(test, corrects=not test.is_running)(
        request,
        form,
        save,
        title=title,
        button=_("End the test") if test.is_running else _("Save"),
        template="lots/end.html",
        reached=test.specification.is_reached_by(test.hours),
        parent=test,
        **_results(test),
    )


@needs(Role.TECHNICIAN)
def resume(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    save = partial(endurance.resume_test, actor=actor(request), test=test)
    title = _("Let the test run on")
    return form_page(request, ReasonForm(**posted(request)), save, title=title, button=title, parent=test)


@needs(Role.ENGINEER)
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    seen = approval.results_fingerprint(test)
    form = ApprovalForm(
        **posted(request),
        initial={"seen": seen},
        readouts=approval.approvable_readouts(test) if test.is_running else [],
        removed=approval.unexplained_removals(test),
        unit=test.specification.unit,
    )

    def save(**values: Any) -> EnduranceTest:
        form.data = {**request.POST.dict(), "seen": seen}
        return approval.approve_test(actor=actor(request), test=test, **values)

    title, template = _("Approve the test"), "lots/approve.html"
    return form_page(
        request,
        form,
        save,
        title=title,
        button=_("Approve"),
        template=template,
        parent=test,
        signs=True,
        **_results(test),
    )


@needs(Role.ENGINEER)
def reopen(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    intro = _(
        "Its last approved figures count until it is approved again, and failures added meanwhile count at once. "
        "Earlier values stay visible. No decision or report changes, but those that rested on the test are flagged "
        "for review (Q12, U5)."
    )
    save = partial(approval.reopen_test, actor=actor(request), test=test)
    title = _("Reopen the test")
    return form_page(request, ReasonForm(**posted(request)), save, title=title, button=title, intro=intro, parent=test)
