"""A summary sheet of earlier tests: upload, preview, accept."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from common.models import Role
from common.repeats import works_first
from common.views.pages import actor, needs, posted
from lots.forms.uploads import AcceptHistoryForm, HistoryOptionsForm
from lots.history_plan import plan_history
from lots.models import Upload
from lots.services.history import accept_history
from lots.views.account import asked
from lots.views.history_roles import column_choices
from lots.views.uploads import accepting, excerpt, upload_page

MOST_SHOWN = 200


@needs(Role.TECHNICIAN)
def upload_history(request: HttpRequest) -> HttpResponse:
    return upload_page(request, None, _("Import earlier tests"), "lots/history_upload.html")


@works_first
@needs(Role.TECHNICIAN)
def preview_history(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk, test=None)
    options, form = HistoryOptionsForm(request.GET), AcceptHistoryForm(**posted(request))
    if form.is_valid() and options.is_valid():
        with accepting(request, form, options) as values:
            done = accept_history(actor=actor(request), upload=upload, options=options.chosen(), **values)
        if not form.errors:
            messages.success(request, _("Tests imported: %(count)s.") % {"count": len(done.new)})
            return redirect("catch-up" if form.cleaned_data["approve"] else "home")
    plan = plan_history(upload.file.read(), options.chosen())
    header, table = plan.history.header, plan.history.table
    options.show_guesses(table.how | ({"header_row": header.row + 1} if header else {}))
    options.show_guesses({"counts": plan.history.counted})
    context: dict[str, Any] = {"upload": upload, "form": form, "options": options, "plan": plan}
    context |= {"tests": plan.tests[:MOST_SHOWN], "question": asked(plan.question, options.chosen())}
    context |= excerpt(table, header.row if header else None, header.roles if header else [], request.GET)
    context["columns"] = column_choices(plan, len(context["columns"]), options.chosen().get("columns", {}))
    return render(request, "lots/history_preview.html", context, status=400 if form.errors else 200)
