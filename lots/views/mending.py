"""The pages that correct a test's set-up (K2)."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from common.models import Role
from common.views.pages import actor, needs, posted
from lots.forms.corrections import ConditionsForm, ControlsForm, MoveTestForm, SampleForm
from lots.models import ComponentType
from lots.services.controls import mark_controls
from lots.services.corrections import correct_test, require_engineer_once_run
from lots.views.corrections import correction_page, question_page
from lots.views.endurance import get_test


@needs(Role.TECHNICIAN)
def conditions(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    require_engineer_once_run(actor(request), test)
    intro = _(
        "Give what the test really ran at, and was started for. The nominal conditions are %(nominal)s. Once there "
        "are results after the start, reports and certificates print this change with its reason (K8)."
    )
    return correction_page(
        request,
        ConditionsForm(**posted(request), instance=test),
        partial(correct_test, actor=actor(request), test=test),
        types=[test.specification.component_type_id],
        title=_("Correct the conditions or purpose"),
        button=_("Save"),
        intro=intro % {"nominal": test.specification.conditions},
        parent=test,
    )


@needs(Role.TECHNICIAN)
def move(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    require_engineer_once_run(actor(request), test)
    own = test.specification.component_type
    types = ComponentType.objects.filter(retired=False) | ComponentType.objects.filter(pk=own.pk)
    owner = next((one for one in types if str(one.pk) == request.GET.get("type")), own)
    chooser = forms.Form(initial={"type": owner.pk}, label_suffix="")
    chooser.fields["type"] = forms.ModelChoiceField(types, label=_("Type"), empty_label=None, required=False)
    return correction_page(
        request,
        MoveTestForm(**posted(request), test=test, owner=owner),
        partial(correct_test, actor=actor(request), test=test),
        types={own.pk, owner.pk},
        title=_("Correct the lot or revision"),
        button=_("Move the test"),
        template="lots/test_move.html",
        parent=test,
        chooser=chooser if len(types) > 1 else None,
    )


@needs(Role.TECHNICIAN)
def controls(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    require_engineer_once_run(actor(request), test)
    intro = _(
        "A control is measured at each readout but not stressed. It adds no hours or failures, and if it moves, the "
        "meter may be off (G7). Once there are results after the start, reports and certificates print this change "
        "with its reason (K8)."
    )
    return correction_page(
        request,
        ControlsForm(**posted(request), test=test),
        partial(mark_controls, actor=actor(request), test=test),
        types=[test.specification.component_type_id],
        title=_("Control specimens"),
        button=_("Save"),
        intro=intro,
        parent=test,
    )


@needs(Role.TECHNICIAN)
def sample(request: HttpRequest, pk: int) -> HttpResponse:
    test = get_test(pk)
    form = SampleForm(**posted(request), test=test)
    intro = _(
        "Readings stay in their rows: the first serial number names the first row, and so on. Specimens are added "
        "or taken off at the end of the list."
    )
    context: dict[str, Any] = {"title": _("Correct the specimens"), "button": _("Save"), "intro": intro, "parent": test}
    doubts = form.doubts() if form.is_valid() else []
    return question_page(request, form, doubts, context) or correction_page(
        request,
        form,
        partial(correct_test, actor=actor(request), test=test),
        types=[test.specification.component_type_id],
        template="lots/test_doubts.html",
        **context,
    )
