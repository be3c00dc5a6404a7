"""The register and the list of due work."""

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from common.views.pages import ROWS_A_PAGE, csv_download, table_page
from qualification.forms import RegisterForm
from qualification.overview import overview
from qualification.tables import RegisterTable


def register(request: HttpRequest) -> HttpResponseBase:
    form = RegisterForm(request.GET)
    asked = form.cleaned_data if form.is_valid() else None
    on = (asked and asked["on"]) or timezone.localdate()
    rows = overview(on, with_tasks=False).search(asked["search"], asked["state"]) if asked else []
    return table_page(request, form, RegisterTable(rows), "qualification/register.html", title=_("Register"), on=on)


def due_work(request: HttpRequest) -> HttpResponseBase:
    found = overview()
    if request.GET.get("export") == "csv":
        rows = [(task.label, name, task.text, task.due_on) for task, name in found.named(found.tasks)]
        return csv_download(_("Due work"), [(_("What"), _("Type"), _("Details"), _("Due")), *rows])
    page = Paginator(found.tasks, ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {"title": _("Due work"), "page": page, "tasks": found.named(page), "today": timezone.localdate()}
    return render(request, "qualification/due_work.html", context)
