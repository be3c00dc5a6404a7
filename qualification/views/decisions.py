"""Previewing, signing and reading decisions."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from common.forms.base import ReasonForm
from common.models import Role
from common.services.base import require_role
from common.views.pages import ROWS_A_PAGE, actor, needs, posted
from lots.views.corrections import correction_page
from lots.views.specifications import get_specification
from qualification import explain
from qualification.catching_up import catch_ups, fingerprint
from qualification.dossiers import find_qualification, load_dossier
from qualification.forms import CatchUpForm, QuestionForm, SignatureForm
from qualification.models import Decision
from qualification.previews import Preview, preview_of
from qualification.services.catching_up import record_catch_up
from qualification.services.decisions import annul_decision, decide
from relstats.evidence import Kind
from relstats.qualification import status_on


def _explained(decision: Decision) -> dict[str, Any]:
    return {
        "decision": decision,
        "qualification": decision.qualification,
        "unit": decision.qualification.specification.unit,
        "rule": explain.rule(decision.kind),
        "groups": explain.fact_groups(decision),
        "rows": explain.evidence_rows(decision),
    }


def decision_page(request: HttpRequest, pk: int) -> HttpResponse:
    decision = get_object_or_404(Decision, pk=pk)
    context = {"title": _("Decision"), "parent": decision.qualification, "headline": explain.headline(decision)}
    context["is_last"] = decision == decision.qualification.decisions.filter(annulment=None).only("pk").last()
    return render(request, "qualification/decision.html", context | _explained(decision))


@needs(Role.ENGINEER)
def annul(request: HttpRequest, pk: int) -> HttpResponse:
    decision, title = get_object_or_404(Decision, pk=pk), _("Annul the decision")
    intro = _(
        "The state will be as if this decision had never been made. It stays on record, later certificates name it, "
        "and whoever checks a certificate that rested on it is told that it is withdrawn."
    )
    return correction_page(
        request,
        ReasonForm(**posted(request)),
        lambda reason: annul_decision(actor=actor(request), decision=decision, reason=reason).qualification,
        types=[decision.qualification.specification.component_type_id],
        title=title,
        button=title,
        intro=f"{explain.headline(decision)} {intro}",
        parent=decision,
        signs=True,
    )


def decide_page(request: HttpRequest, pk: int) -> HttpResponse:
    """The question is in the address, so that what is signed is what was previewed."""
    if request.method == "POST":
        require_role(actor(request), Role.ENGINEER)
    specification = get_specification(pk)
    question = QuestionForm(request.GET, specification=specification)
    context: dict[str, Any] = {"title": _("Preview of a decision"), "parent": specification, "question": question}
    preview = None
    if question.is_valid():
        with question.refusals():
            preview = _preview(question, specification)
    if preview is None:
        return render(request, "qualification/decide.html", context, status=400)
    form = SignatureForm(**posted(request), preview=preview)
    if form.is_valid():
        # Once the new preview has been shown, signing again goes through.
        form.data = {**request.POST.dict(), "seen": form.initial["seen"]}
        with form.refusals():
            decision = _sign(request, preview, form.cleaned_data)
            messages.success(request, _("Recorded.") + " " + explain.headline(decision))
            return redirect(decision.qualification)
    context |= {"form": form, "headline": explain.preview_headline(preview), "notes": explain.preview_notes(preview)}
    context["mark"] = explain.unsigned_badge(preview.assessment.outcome)
    context |= _explained(preview.decision) | {"recordable": preview.assessment.outcome.is_recorded}
    return render(request, "qualification/decide.html", context, status=400 if form.errors else 200)


def _preview(question: QuestionForm, specification: Any) -> Preview:
    asked = question.cleaned_data
    qualification = find_qualification(specification, asked["criterion"], asked.get("parameter", ""), asked.get("lot"))
    dossier, on = load_dossier(qualification), asked["on"] or timezone.localdate()
    held = status_on(dossier.case, on).level
    kind = asked["kind"] or (Kind.INITIAL if held is None or specification.is_isolated else Kind.MAINTENANCE)
    # The menu shows the level held, which the user need not change to ask for the next one.
    rate = None if held and asked["rate"] == held.rate_per_hour else asked["rate"]
    preview = preview_of(dossier, kind, on, rate)
    shown = {"kind": kind, "on": on, "criterion": qualification.criterion, "rate": repr(preview.decision.rate_per_hour)}
    question.data = {**question.data.dict(), **shown}  # type: ignore[attr-defined]
    return preview


def _sign(request: HttpRequest, preview: Preview, values: dict[str, Any]) -> Decision:
    subject, decision = preview.dossier.qualification, preview.decision
    return decide(
        actor=actor(request),
        **{name: getattr(subject, name) for name in ("specification", "criterion", "parameter", "lot")},
        **{name: getattr(decision, name) for name in ("kind", "on", "rate_per_hour")},
        **values,
    )


@needs(Role.ENGINEER)
def catch_up(request: HttpRequest) -> HttpResponse:
    form = CatchUpForm(**posted(request))
    if form.is_valid():
        with form.refusals():
            recorded = record_catch_up(actor=actor(request), seen=request.POST.getlist("seen"), **form.cleaned_data)
            messages.success(request, _("Decisions recorded: %(count)s.") % {"count": len(recorded)})
            return redirect("home")
    chosen = request.POST.getlist("specifications")
    proposals = [
        (one, fingerprint(one), not form.is_bound or str(one.specification.pk) in chosen)
        for one in catch_ups()[:ROWS_A_PAGE]
    ]
    context = {"title": _("Catch up on decisions"), "form": form, "proposals": proposals}
    return render(request, "qualification/catch_up.html", context, status=400 if form.errors else 200)
