from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from common import rate_units
from common.blocks import page_blocks
from common.models import Role
from common.views.pages import ROWS_A_PAGE, actor, form_page, needs, posted
from lots.models import ComponentType
from qualification.families import content, forms, services
from qualification.families.rates import rate_at_use
from qualification.models import Family, Membership


def family_list(request: HttpRequest) -> HttpResponse:
    families = Family.objects.annotate(members=Count("memberships", filter=Q(memberships__left_on=None)))
    page = Paginator(families.order_by("name"), ROWS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "qualification/families/list.html", {"title": _("Families"), "page": page})


def _rate_context(request: HttpRequest, subject: Family | ComponentType, types: Any) -> dict[str, Any]:
    form = forms.UseForm(request.GET.dict(), types)
    if form.is_valid():
        # F2: FIT, unless the reader has chosen another unit.
        with form.refusals(), rate_units.override(rate_units.active() or rate_units.FIT):
            result = rate_at_use(subject, forms.use_conditions(form.cleaned_data), *form.period)
            sections = (content.basis, content.members, content.former_members, content.trend, content.curve)
            found = [block for section in (content.answer, *sections) for block in section(result)]
            found += content.tests(result, ROWS_A_PAGE) + content.left_out(result)
            asked = {name: form[name].value() for name in form.fields} | {"rate_unit": rate_units.active()}
            query = urlencode({name: value for name, value in asked.items() if value not in (None, "")})
            return {"form": form, "blocks": page_blocks(found), "query": query}
    return {"form": form}


def family_page(request: HttpRequest, pk: int) -> HttpResponse:
    family = get_object_or_404(Family, pk=pk)
    context: dict[str, Any] = {"title": family.name, "family": family}
    if family.memberships.exists():
        context |= _rate_context(request, family, family.memberships.values("component_type"))
    return render(request, "qualification/families/family.html", context)


def type_page(request: HttpRequest, pk: int) -> HttpResponse:
    kind = get_object_or_404(ComponentType, pk=pk)
    context = {"type": kind, "memberships": kind.memberships.filter(left_on=None).select_related("family")}
    return render(request, "qualification/families/type.html", context | _rate_context(request, kind, [kind]))


def members_page(request: HttpRequest, pk: int) -> HttpResponse:
    family = get_object_or_404(Family, pk=pk)
    memberships = family.memberships.select_related("component_type").order_by("component_type__name", "joined_on")
    context = {"title": _("Members"), "parent": family, "memberships": memberships}
    return render(request, "qualification/families/members.html", context)


def _form_page(request: HttpRequest, form: Any, save: Any, title: str, **context: Any) -> HttpResponse:
    context = {"button": title, "template": "qualification/families/form.html"} | context
    return form_page(request, form, save, title=title, **context)


@needs(Role.ENGINEER)
def new(request: HttpRequest) -> HttpResponse:
    def save(**values: Any) -> Family:
        return services.create_family(actor=actor(request), **values)

    intro = _("A family pools the endurance tests of types that are alike. It is for reporting, and grants nothing.")
    form = forms.NewFamilyForm(**posted(request))
    return _form_page(request, form, save, _("New family"), button=_("Save"), intro=intro)


@needs(Role.ENGINEER)
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    family = get_object_or_404(Family, pk=pk)

    def save(**values: Any) -> Family:
        return services.correct_family(actor=actor(request), family=family, **values)

    form = forms.FamilyForm(**posted(request), instance=family)
    return _form_page(request, form, save, _("Correct the family"), parent=family, history_of=family)


@needs(Role.ENGINEER)
def join(request: HttpRequest, pk: int) -> HttpResponse:
    family = get_object_or_404(Family, pk=pk)

    def save(**values: Any) -> Family:
        services.join_family(actor=actor(request), family=family, **values)
        return family

    return _form_page(request, forms.JoinForm(**posted(request), family=family), save, _("Add types"), parent=family)


@needs(Role.ENGINEER)
def leave(request: HttpRequest, pk: int) -> HttpResponse:
    membership = get_object_or_404(Membership, pk=pk)

    def save(**values: Any) -> str:
        services.leave_family(actor=actor(request), membership=membership, **values)
        return reverse("family-members", args=[membership.family_id])

    intro = _(
        "The tests of %(type)s leave the family’s rate. Its page and reports still name the type, with its failures "
        "and your reason."
    ) % {"type": membership.component_type}
    form = forms.LeaveForm(**posted(request))
    return _form_page(request, form, save, _("Take out of the family"), intro=intro, parent=membership.family)


@needs(Role.ENGINEER)
def edit_membership(request: HttpRequest, pk: int) -> HttpResponse:
    membership = get_object_or_404(Membership, pk=pk)

    def save(**values: Any) -> str:
        services.correct_membership(actor=actor(request), membership=membership, **values)
        return reverse("family-members", args=[membership.family_id])

    form, title = forms.MembershipForm(**posted(request), membership=membership), _("Correct the membership")
    return _form_page(request, form, save, title, intro=membership.component_type, parent=membership.family)
