from functools import partial

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from common.charts import svg_response
from common.models import Role
from common.views.pages import ROWS_A_PAGE, actor, form_page, needs, posted, render_panel
from lots.models import ComponentType
from lots.summary import verdict_facts
from qualification import charts
from qualification.dossiers import load_dossier, load_dossiers
from qualification.forms import DayForm, ReviewForm
from qualification.labels import KINDS, OUTCOMES
from qualification.models import Qualification
from qualification.progress import Progress
from qualification.services.decisions import review_corrections
from relstats import outlook

RELATED = ("specification__component_type", "lot")


def get_qualification(pk: int) -> Qualification:
    return get_object_or_404(Qualification.objects.select_related(*RELATED), pk=pk)


def _progress(request: HttpRequest, pk: int) -> tuple[Progress, DayForm]:
    form = DayForm(request.GET)
    on = form.cleaned_data["on"] if form.is_valid() else None
    return Progress(load_dossier(get_qualification(pk)), on or timezone.localdate()), form


def _start_url(progress: Progress) -> str:
    """To the test that the next decision lacks."""
    step, one = progress.upkeep or progress.next_step, progress.specification
    lack = step and outlook.shortfall(progress.case.terms, step)
    if not step or not step.level or not lack:
        return ""
    query = {"component_type": one.component_type_id, "specification": one.pk, "specimens": lack.specimens}
    plan = {"level_per_hour": wording.typed(step.level.rate_per_hour), "stage": str(step.kind)}
    return reverse("test-new", query={**query, **plan})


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
            (step, KINDS[step.kind], OUTCOMES[step.outcome], verdict_facts(verdict, unit), lack)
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
    dossiers = load_dossiers(list(qualifications.order_by("-specification__revision", "-id")))
    context = {
        "standings": [Progress(dossier, timezone.localdate()) for dossier in dossiers],
        "specification": component_type.specifications.first(),
    }
    return render_panel(request, "qualification/type_panel.html", context, _("Qualifications"), component_type)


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
        parent=qualification,
        corrections=progress.corrections(),
    )
