from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from common.errors import Refused
from common.models import Role
from common.repeats import only_reads
from common.views.pages import actor, form_page, needs, posted
from lots import describe, presets
from lots.differences import differences
from lots.forms import ladder
from lots.forms.presets import as_posted, swap_preset
from lots.forms.specifications import AmendmentForm, CorrectionForm, FactorForm, SpecificationForm, SupersedeForm
from lots.inspection import inspected_lots
from lots.models import AccelerationFactor, ComponentType, Specification
from lots.services import procedure_names, specifications
from lots.services.factors import add_factor
from lots.services.specifications import COUNT_FIELDS, SPECIFICATION_FIELDS
from lots.views.corrections import correction_page
from relstats.criteria import merged
from relstats.levels import check_levels
from relstats.messages import InputError

TEMPLATE = "lots/specification_form.html"


def get_specification(pk: int) -> Specification:
    return get_object_or_404(Specification.objects.select_related("component_type"), pk=pk)


def chosen_revision(request: HttpRequest, pk: int) -> dict[str, Any]:
    """A type with the revision that the address names, or the newest of its first procedure."""
    component_type = get_object_or_404(ComponentType.objects.prefetch_related("specifications"), pk=pk)
    revisions = list(component_type.specifications.all())
    if not revisions:
        raise Http404(_("This type has no specification yet, so no test can start."))
    named = (one for one in revisions if str(one.pk) == request.GET.get("specification"))
    chosen = next(named, component_type.procedures()[0])
    return {"type": component_type, "revisions": revisions, "specification": chosen}


def _values(specification: Specification) -> dict[str, Any]:
    return {name: getattr(specification, name) for name in SPECIFICATION_FIELDS}


def _initial(request: HttpRequest, specification: Specification) -> dict[str, Any]:
    """With `?merge`, criteria that form no ladder are shown as one."""
    values = _values(specification)
    if "merge" in request.GET:
        criteria = merged(specification.ladder, ladder.merged_name())
        values["criteria"] = [one.as_data() for one in criteria]
        if specification.criterion not in [one.name for one in criteria]:
            values["criterion"] = criteria[0].name
    return values


def _preset_form(name: str, **bound: Any) -> SpecificationForm:
    initial = presets.PRESETS[name] | {"technology": presets.LABELS[name]}
    return SpecificationForm(**bound, initial=initial, with_type=True)


def _needs(specification: Specification) -> dict[str, Any]:
    return {
        "specification": specification,
        "count": describe.count_text(specification),
        "needs": describe.level_needs(specification),
        "advice": describe.level_advice(specification) + describe.term_advice(specification),
    }


def specification_page(request: HttpRequest, pk: int) -> HttpResponse:
    specification = get_specification(pk)
    context = _needs(specification) | {
        "title": specification,
        "parent": specification.component_type,
        "facts": describe.specification_facts(specification),
        "criteria": describe.criteria_rows(specification),
        "factors": [
            (one, describe.model_text(one), describe.standing_text(one), describe.objection_text(one))
            for one in specification.factors.all()
        ],
        "inspected": inspected_lots([specification])[pk][::-1][:50],
        "frozen": specification.is_frozen,
        "ladder_advice": describe.ladder_advice(specification.ladder),
        "others": specification.component_type.specifications.filter(procedure=specification.procedure).exclude(pk=pk),
    }
    return render(request, "lots/specification.html", context)


def differences_page(request: HttpRequest, pk: int, other_pk: int) -> HttpResponse:
    specification, other = get_specification(pk), get_specification(other_pk)
    context = {"title": _("What differs"), "parent": specification, "other": other}
    return render(request, "lots/differences.html", context | {"rows": differences(other, specification)})


@needs(Role.ENGINEER)
def new_type(request: HttpRequest) -> HttpResponse:
    preset = request.POST.get("preset") or request.GET.get("preset", "")
    preset = preset if preset in presets.PRESETS else "resistor"
    form = _preset_form(preset, **posted(request))
    if form.step.startswith("preset:") and (chosen := form.step.removeprefix("preset:")) in presets.PRESETS:
        data = dict(form.data)
        swap_preset(data, as_posted(_preset_form(preset)), as_posted(_preset_form(chosen)))
        form, preset = _preset_form(chosen, data=data), chosen

    def save(**values: Any) -> ComponentType:
        return specifications.create_specified_type(actor=actor(request), **values).component_type

    context = {"presets": presets.LABELS, "preset": preset, "template": TEMPLATE}
    return form_page(request, form, save, title=_("New component type"), button=_("Create the type"), **context)  # type: ignore[arg-type]


def _measured(component_type: ComponentType) -> dict[str, Any]:
    """What a type's procedures usually share."""
    first = component_type.procedures()[:1]
    return {name: getattr(one, name) for one in first for name in ("parameters", "criteria", "criterion", "load_unit")}


def _new_procedure(request: HttpRequest, component_type: ComponentType) -> HttpResponse:
    counted = [one for one in component_type.procedures() if one.is_counted][:1]
    initial: dict[str, Any] = {"parameters": [], "criteria": [], "levels": []} | _measured(component_type)
    initial |= {name: getattr(one, name) for one in counted for name in COUNT_FIELDS}
    form = SpecificationForm(**posted(request), initial=initial, named=True)
    del form.fields["reason"]
    return form_page(
        request,
        form,
        partial(specifications.add_procedure, actor=actor(request), component_type=component_type),
        title=_("Add a procedure"),
        button=_("Add the procedure"),
        intro=_("A procedure is a further stress for this type’s lots, with revisions and evidence of its own (T1)."),
        template=TEMPLATE,
        parent=component_type,
    )


@needs(Role.ENGINEER)
def new_revision(request: HttpRequest, pk: int) -> HttpResponse:
    component_type = get_object_or_404(ComponentType, pk=pk)
    if "add" in request.GET:
        return _new_procedure(request, component_type)
    procedure = procedure_names.name_in(component_type, request.GET.get("procedure", ""))
    newest = component_type.newest(procedure)
    if procedure and not newest:
        raise Http404(_("This type has no such procedure."))
    initial = _initial(request, newest) if newest else presets.PRESETS["resistor"] | _measured(component_type)
    form = SpecificationForm(**posted(request), initial=initial, procedure=procedure)
    if not newest:
        del form.fields["reason"]
    return form_page(
        request,
        form,
        partial(specifications.create_revision, actor=actor(request), component_type=component_type),
        title=f"{_('New revision')}: {procedure}" if procedure else _("New revision"),
        button=_("Create the revision"),
        intro=_(
            "A revision starts without evidence: tests and qualifications stay with the one that judged them (S8)."
        ),
        template=TEMPLATE,
        parent=component_type,
    )


@needs(Role.ENGINEER)
def edit_specification(request: HttpRequest, pk: int) -> HttpResponse:
    specification = get_specification(pk)
    save = partial(specifications.change_specification, actor=actor(request), specification=specification)
    # A page may have been opened before the approval, or sent by a program: the post itself says which form it is.
    if "duration_hours" not in request.POST if request.method == "POST" else specification.is_frozen:
        return form_page(
            request,
            AmendmentForm(**posted(request), initial=_values(specification)),
            save,
            title=_("Amend the specification"),
            button=_("Save"),
            template="lots/amendment_form.html",
            parent=specification,
        )
    if specification.tests.exists() and not specification.is_frozen:
        return correction_page(
            request,
            CorrectionForm(**posted(request), initial=_initial(request, specification)),
            save,
            types=[specification.component_type_id],
            title=_("Correct the specification"),
            button=_("Save"),
            intro=_(
                "No test is approved under this revision yet, so anything can be corrected. Its tests are graded "
                "again (K4). Reports tell each change that was made when there were already results."
            ),
            template=TEMPLATE,
            parent=specification,
        )
    form = SpecificationForm(**posted(request), initial=_initial(request, specification))
    title = _("Edit the specification")
    return form_page(request, form, save, title=title, button=_("Save"), template=TEMPLATE, parent=specification)


@only_reads
@require_POST
@needs(Role.ENGINEER)
def level_needs(request: HttpRequest) -> HttpResponse:
    """What the levels in a half-filled form would need. Nothing is saved."""
    form = SpecificationForm(request.POST, initial={"levels": [], "criteria": [], "parameters": []})
    form.full_clean()
    draft = Specification(**{k: v for k, v in form.cleaned_data.items() if k in SPECIFICATION_FIELDS})
    try:
        if any(name.startswith("levels-") or name == "duration_hours" for name in form.errors):
            raise Refused(_("Complete the duration and the levels to see what they need."))
        check_levels(draft.terms.levels)
        context = _needs(draft)
    except InputError as error:
        context = {"problem": Refused.of(error)}
    except Refused as error:
        context = {"problem": error}
    return render(request, "lots/specification_draft.html", context | {"ladder_advice": form.ladder_advice()})


@needs(Role.ENGINEER)
def new_factor(request: HttpRequest, pk: int) -> HttpResponse:
    specification = get_specification(pk)
    initial = {name: getattr(specification, name) for name in ("load", "humidity_percent", "low_temperature_c")}
    initial |= request.GET.dict()

    def save(**values: Any) -> Specification:
        return add_factor(actor=actor(request), specification=specification, **values).specification

    intro = _(
        "The factor applies to every test run at these conditions. Only a verified or agreed one makes such a test "
        "evidence. The nominal conditions are %(conditions)s."
    ) % {"conditions": specification.conditions}
    form = FactorForm(**posted(request), initial=initial)
    title = _("Add an acceleration factor")
    return form_page(request, form, save, title=title, button=_("Add the factor"), intro=intro, parent=specification)


@needs(Role.ENGINEER)
def supersede_factor(request: HttpRequest, pk: int) -> HttpResponse:
    factor = get_object_or_404(AccelerationFactor.objects.select_related("specification"), pk=pk)
    specification = factor.specification

    def save(**values: Any) -> Specification:
        return add_factor(actor=actor(request), specification=specification, supersedes=factor, **values).specification

    intro = _(
        "This replaces the factor %(factor)s for %(conditions)s. Every test at these conditions follows, approved ones "
        "too, and reports tell the change (K5)."
    ) % {"factor": factor, "conditions": factor.conditions}
    form, title = SupersedeForm(**posted(request), factor=factor), _("Supersede the factor")
    types = [specification.component_type_id]
    return correction_page(
        request, form, save, types=types, title=title, button=title, intro=intro, parent=specification
    )
