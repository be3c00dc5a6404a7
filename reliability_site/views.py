from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from common.models import Installation
from lots.models import EnduranceTest, Status
from qualification.labels import STATES
from qualification.overview import overview

SHOWN = 12


def home(request: HttpRequest) -> HttpResponse:
    found = overview()
    running = EnduranceTest.objects.filter(approved=False, status=Status.RUNNING)
    context = {
        "today": timezone.localdate(),
        "tasks": found.named(found.tasks[:SHOWN]),
        "task_count": len(found.tasks),
        "states": [
            (state, label, len(found.states[state])) for state, label in STATES.items() if state in found.states
        ],
        "running": running.select_related("lot__component_type", "specification")[:SHOWN],
    }
    return render(request, "reliability_site/home.html", context)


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
