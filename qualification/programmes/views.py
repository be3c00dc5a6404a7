from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from common.forms.base import ReasonForm
from common.models import Role
from common.views.pages import actor, form_page, needs, posted, render_panel
from lots import describe
from lots.models import ComponentType, EnduranceTest, Specification
from qualification.programmes import PARTS, VERDICTS, matrix, programme_of, rows_of, services
from qualification.programmes.forms import AttemptForm, DiscountForm

COUNTED = Specification.objects.exclude(lots_required=None).select_related("component_type")


def panel(request: HttpRequest, pk: int) -> HttpResponse:
    programme = programme_of(get_object_or_404(ComponentType, pk=pk))
    lots = matrix.columns(programme)
    lines = [(row, matrix.TONES[row.verdict], [matrix.cell(row, lot) for lot in lots]) for row in programme.rows]
    context = {
        "programme": programme,
        "tone": matrix.TONES[programme.verdict],
        "lots": lots,
        "lines": lines,
        "to_start": [lot for lot in lots if lot not in programme.lots and not programme.component_type.retired],
        "setbacks": [row for row in programme.every_revision if row.has_setbacks],
    }
    return render_panel(
        request, "qualification/programme_panel.html", context, _("Programme"), programme.component_type
    )


def verdict_page(request: HttpRequest, pk: int) -> HttpResponse:
    specification = get_object_or_404(COUNTED, pk=pk)
    programme = programme_of(specification.component_type)
    revisions = [row for row in programme.every_revision if row.specification.procedure == specification.procedure]
    row = next(row for row in revisions if row.specification == specification)
    rounds = [
        {
            "round": one,
            "tone": matrix.TONES[one.judgement.verdict],
            "label": VERDICTS[one.judgement.verdict],
            "tests": [
                (row.tests[trial.test], trial, PARTS[one.judgement.parts[trial.test]], row.found[trial.test])
                for trial in one.judgement.trials
            ],
        }
        for one in reversed(row.rounds)
    ]
    context = {
        "row": row,
        "specification": specification,
        "tone": matrix.TONES[row.verdict],
        "plan": describe.count_text(specification),
        "rounds": rounds,
        "last_record": row.rounds[-2].closed_by if row.rounds[1:] else None,
        "others": [(one, matrix.TONES[one.verdict]) for one in revisions if one is not row],
    }
    return render(request, "qualification/verdict.html", context)


@needs(Role.ENGINEER)
def attempt(request: HttpRequest, pk: int) -> HttpResponse:
    specification = get_object_or_404(COUNTED, pk=pk)
    intro = _(
        "The new attempt is judged on the tests that you start after this record. Every test so far stays with the "
        "failed attempt, running ones too, and the programme report prints both (T3)."
    )
    return form_page(
        request,
        AttemptForm(**posted(request)),
        partial(services.open_attempt, actor=actor(request), specification=specification),
        title=_("Open a new attempt"),
        button=_("Sign"),
        intro=intro,
        parent=specification,
        signs=True,
    )


@needs(Role.ENGINEER)
def discount(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_object_or_404(EnduranceTest.objects.filter(specification__in=COUNTED), pk=pk)
    found = [one for row in rows_of([test.specification]) for one in row.found.get(test.pk, ())]
    if not found:
        messages.warning(request, _("This test has no failure left to discount."))
        return redirect(reverse("verdict", args=[test.specification_id]))
    intro = _(
        "Only for a failure that analysis has shown to be handling damage. Its specimen leaves the count with it, so "
        "the lot may need another. The programme report prints this record (T3)."
    )
    return form_page(
        request,
        DiscountForm(**posted(request), found=found, unit=test.specification.unit),
        partial(services.discount_failure, actor=actor(request), test=test),
        title=_("Discount a failure"),
        button=_("Sign"),
        intro=intro,
        parent=test,
        signs=True,
    )


@needs(Role.ENGINEER)
def retract(request: HttpRequest, pk: int, model: type[services.Record]) -> HttpResponse:
    record = get_object_or_404(model, pk=pk)
    return form_page(
        request,
        ReasonForm(**posted(request)),
        partial(services.retract, actor=actor(request), record=record),
        title=_("Retract the record"),
        button=_("Retract"),
        intro=_("The failures that it set aside count again. The record stays printed, with your reason (T3)."),
        parent=record,
        signs=True,
    )
