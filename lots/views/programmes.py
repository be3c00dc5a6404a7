"""The pages that work on all of a type's procedures at once."""

from copy import deepcopy
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from common.errors import Refused
from common.models import Role
from common.views.pages import actor, form_page, needs, posted
from lots import describe, presets
from lots.forms.programmes import StartProgrammeForm, TypeIdentityForm
from lots.models import ComponentType, Lot, Specification
from lots.services import endurance, programmes
from lots.views.corrections import question_page


@needs(Role.ENGINEER)
def new_type(request: HttpRequest, programme: str) -> HttpResponse:
    if programme not in presets.PROGRAMMES:
        raise Http404
    drafts = [Specification(**deepcopy(one)) for one in presets.PROGRAMMES[programme]]
    return form_page(
        request,
        TypeIdentityForm(**posted(request)),
        partial(programmes.create_programme_type, actor=actor(request), programme=programme),
        title=_("New component type"),
        button=_("Create the type"),
        template="lots/programme_type.html",
        label=presets.PROGRAMME_LABELS[programme],
        procedures=[(one, describe.criteria_rows(one)) for one in drafts],
    )


@needs(Role.ENGINEER)
def copy_type(request: HttpRequest, pk: int) -> HttpResponse:
    source = get_object_or_404(ComponentType, pk=pk)
    initial = {name: getattr(source, name) for name in ("maker", "technology", "ratings")}
    intro = _(
        "The new type gets the newest revision of each procedure of %(type)s as its revision 1. Lots, tests, "
        "qualifications and acceleration factors stay behind: they are evidence about that type."
    )
    return form_page(
        request,
        TypeIdentityForm(**posted(request), initial=initial),
        partial(programmes.copy_type, actor=actor(request), component_type=source),
        title=_("Copy the type"),
        button=_("Create the type"),
        intro=intro % {"type": source},
        parent=source,
    )


@needs(Role.TECHNICIAN)
def start(request: HttpRequest, pk: int) -> HttpResponse:
    lot = get_object_or_404(Lot.objects.select_related("component_type"), pk=pk)
    try:
        endurance.check_takes_tests(lot)
        waiting = programmes.check_any_to_start(lot)
    except Refused as error:
        messages.warning(request, str(error))
        return redirect(lot)

    def save(**values: Any) -> Lot:
        started = programmes.start_programme(actor=actor(request), lot=lot, **values)
        messages.success(request, _("Started: %(tests)s.") % {"tests": ", ".join(map(str, started))})
        return lot

    form = StartProgrammeForm(**posted(request), lot=lot, procedures=waiting)
    context: dict[str, Any] = {"title": _("Start all procedures"), "button": _("Start the tests"), "parent": lot}
    template, doubts = "lots/programme_start.html", form.doubts() if form.is_valid() else []
    return question_page(request, form, doubts, context, template) or form_page(
        request, form, save, template=template, **context
    )
