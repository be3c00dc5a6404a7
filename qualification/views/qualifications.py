from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from common import wording
from common.charts import svg_response
from common.models import Role
from common.views.pages import ROWS_A_PAGE, actor, form_page, needs, posted, render_panel
from lots.models import ComponentType, Lot, Stage
from lots.summary import verdict_facts
from lots.views.specifications import chosen_revision
from qualification import charts, explain
from qualification.dossiers import load_dossier, load_dossiers
from qualification.forms import DayForm, ReviewForm
from qualification.labels import KINDS
from qualification.models import Qualification
from qualification.progress import Progress
from qualification.services.decisions import review_corrections
from relstats import outlook
from relstats.bounds import Verdict
from relstats.evidence import Kind
from relstats.qualification import Assessment

RELATED = ("specification__component_type", "lot")


def get_qualification(pk: int) -> Qualification:
    return get_object_or_404(Qualification.objects.select_related(*RELATED), pk=pk)


def _progress(request: HttpRequest, pk: int) -> tuple[Progress, DayForm]:
    form = DayForm(request.GET)
    on = form.cleaned_data["on"] if form.is_valid() else None
    return Progress(load_dossier(get_qualification(pk)), on or timezone.localdate()), form


def _plan(progress: Progress, step: Assessment | None) -> dict[str, Any]:
    """The test that a decision lacks, as the query of the form that starts it."""
    lack = step and outlook.shortfall(progress.case.terms, step)
    if not step or not step.level or not lack:
        return {}
    one, stage = progress.specification, Stage.MAINTENANCE if step.kind == Kind.MAINTENANCE else Stage.INITIAL
    plan = {"specification": one.pk, "level_per_hour": wording.typed(step.level.rate_per_hour), "stage": stage}
    # Where the specification sets the sample of each lot, the form proposes that one.
    return plan if one.sampling in ("fixed", "aql") else plan | {"specimens": lack.specimens}


def _start_url(progress: Progress) -> str:
    plan = _plan(progress, progress.upkeep or progress.next_step)
    return reverse("test-new", query={"component_type": progress.specification.component_type_id, **plan})


def _share(verdict: Verdict) -> int:
    """The percent reached of the exposure needed, rounded down so that 100 means enough."""
    return int(100 * min(1, verdict.exposure_hours / verdict.needed_hours))


def qualification_page(request: HttpRequest, pk: int) -> HttpResponse:
    progress, form = _progress(request, pk)
    qualification, unit = progress.dossier.qualification, progress.specification.unit
    context = {
        "qualification": qualification,
        "progress": progress,
        "form": form,
        "unit": unit,
        "is_today": progress.on == timezone.localdate(),
        "steps": [
            (step, KINDS[step.kind], explain.step_badge(step), _share(verdict), verdict_facts(verdict, unit), lack)
            for step, verdict, lack in progress.steps()
        ],
        "start_url": _start_url(progress),
        "corrections": progress.corrections(),
        "page": Paginator(progress.timeline(), ROWS_A_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "qualification/qualification.html", context)


def rate_chart(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)[0]
    return svg_response(charts.collected_chart(progress.case, progress.on, progress.specification.unit))


def type_panel(request: HttpRequest, pk: int) -> HttpResponse:
    component_type = get_object_or_404(ComponentType, pk=pk)
    qualifications = Qualification.objects.filter(specification__component_type=pk).select_related(*RELATED)
    dossiers = load_dossiers(
        list(qualifications.order_by("specification__procedure", "-specification__revision", "-id"))
    )
    context = {
        "standings": [Progress(dossier, timezone.localdate()) for dossier in dossiers],
        "with_levels": [one for one in component_type.procedures() if one.levels],
    }
    return render_panel(request, "qualification/type_panel.html", context, _("Qualifications"), component_type)


def start_panel(request: HttpRequest, pk: int) -> HttpResponse:
    """For the form that starts a test on a lot: the levels held, and the tests that would keep or extend them."""
    lot = get_object_or_404(Lot, pk=pk)
    specification = chosen_revision(request, lot.component_type_id)["specification"]
    qualifications = Qualification.objects.filter(specification=specification, lot=None).select_related(*RELATED)
    standings = [Progress(dossier, timezone.localdate()) for dossier in load_dossiers(list(qualifications))]
    held = [(one, _offers(one, lot)) for one in standings if one.status.level and not one.status.due]
    return render_panel(request, "qualification/start_panel.html", {"held": held}, _("Qualifications"), lot)


def _offers(progress: Progress, lot: Lot) -> list[tuple[Assessment, StrOrPromise, str]]:
    return [
        (step, KINDS[step.kind], reverse("test-start", args=[lot.pk], query=plan))
        for step in (progress.upkeep, progress.next_step)
        if step and (plan := _plan(progress, step))
    ]


@needs(Role.ENGINEER)
def review(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)[0]
    qualification = progress.dossier.qualification
    record = partial(review_corrections, actor=actor(request), qualification=qualification)
    return form_page(
        request,
        ReviewForm(**posted(request)),
        lambda **values: record(**values).qualification,
        title=_("Review the corrections"),
        button=_("Record the review"),
        template="qualification/review.html",
        signs=True,
        parent=qualification,
        corrections=progress.corrections(),
    )
