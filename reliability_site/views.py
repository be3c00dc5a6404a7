from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common.glossary import glossary
from common.models import Installation
from common.views.pages import actor
from lots.models import EnduranceTest, Status
from qualification.labels import STATES
from qualification.overview import agenda
from reliability_site import search
from reliability_site.backups.status import complaints

SHOWN = 12


def home(request: HttpRequest) -> HttpResponse:
    found = agenda.first_work(actor(request), SHOWN)
    running = EnduranceTest.objects.filter(approved=False, voided=False, status=Status.RUNNING)
    context = {
        "today": timezone.localdate(),
        "tasks": agenda.lines(actor(request), found.tasks),
        "more_tasks": found.task_count - len(found.tasks),
        "states": [(state, label, found.counts[state]) for state, label in STATES.items() if state in found.counts],
        "running": running.select_related("lot__component_type", "specification")[:SHOWN],
        "certificate": settings.SIGNING_CERTIFICATE,
    }
    if settings.BACKUPS and actor(request).is_staff:
        context["complaints"] = complaints(settings.BACKUPS, timezone.now())
    return render(request, "reliability_site/home.html", context)


def search_page(request: HttpRequest) -> HttpResponse:
    text = " ".join(request.GET.get("q", "").replace("\0", " ").split())[:200]
    groups = search.search(text) if text else []
    if [len(hits) for _title, hits in groups] == [1]:
        return HttpResponseRedirect(groups[0][1][0].url)
    return render(
        request, "reliability_site/search.html", {"title": _("Search"), "groups": groups, "most": search.MOST}
    )


def glossary_page(request: HttpRequest) -> HttpResponse:
    terms = sorted((labels[0], meaning) for labels, meaning in glossary().items())
    return render(request, "reliability_site/glossary.html", {"title": _("Glossary"), "terms": terms})


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    """If the database does not answer, this is a 503 like any other page."""
    Installation.objects.exists()
    return HttpResponse("ok\n", content_type="text/plain")


def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "reliability_site/api_docs.html")


def admin_sign_in(request: HttpRequest) -> HttpResponse:
    if request.user.is_authenticated:
        raise PermissionDenied
    return redirect_to_login(reverse("admin:index"))
