"""The register and the list of due work."""

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.forms.base import Form
from common.views.pages import ROWS_A_PAGE, actor, csv_download, table_page
from qualification.forms import RegisterForm
from qualification.overview import agenda, overview
from qualification.tables import RegisterTable

USUAL_DAYS = 30


class HorizonForm(Form):
    days = forms.IntegerField(label=gettext_lazy("Days ahead"), min_value=0, max_value=agenda.MOST_DAYS, required=False)


def register(request: HttpRequest) -> HttpResponseBase:
    form = RegisterForm(request.GET)
    asked = form.cleaned_data if form.is_valid() else None
    on = (asked and asked["on"]) or timezone.localdate()
    rows = overview(on, with_tasks=False).search(asked["search"], asked["state"]) if asked else []
    return table_page(request, form, RegisterTable(rows), "qualification/register.html", title=_("Levels"), on=on)


def due_work(request: HttpRequest) -> HttpResponseBase:
    form = HorizonForm({"days": request.GET.get("days", "").strip() or USUAL_DAYS})
    tasks = agenda.due_work(actor(request), form.cleaned_data["days"]) if form.is_valid() else []
    if request.GET.get("export") == "csv" and form.is_valid():
        rows = [(task.label, name, task.text, task.due_on, task.role.label) for task, name in tasks]
        return csv_download(_("Due work"), [(_("What"), _("Type"), _("Details"), _("Due"), _("Who")), *rows])
    page = Paginator(tasks, ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {"title": _("Due work"), "form": form, "page": page, "tasks": agenda.lines(actor(request), page)}
    return render(request, "qualification/due_work.html", context, status=400 if form.errors else 200)
