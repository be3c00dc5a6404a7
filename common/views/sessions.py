"""Signing in and out, without losing a form that was being typed."""

import json
from typing import Any

from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.services.users import log_access
from common.views.errors import error_page

TEMPLATE = "common/sign_in.html"
_SALT = "lotbook.kept"
_NEVER_KEPT = ("csrfmiddlewaretoken", "password", "again", "present")


def _typed(request: HttpRequest) -> list[tuple[str, str]]:
    """What a form of this site sent. A request from another site is never offered again."""
    site = request.headers.get("Origin", "").partition("://")[2]
    own = request.headers.get("Sec-Fetch-Site") == "same-origin" or site == request.get_host()
    if request.method != "POST" or not own or request.FILES or "HX-Request" in request.headers:
        return []
    return [(name, value) for name, values in request.POST.lists() for value in values if name not in _NEVER_KEPT]


def sign_in_again(request: HttpRequest) -> HttpResponse | None:
    if not (typed := _typed(request)):
        return None
    kept = signing.dumps([request.get_full_path(), json.dumps(typed)], salt=_SALT, compress=True)
    return render(request, TEMPLATE, {"form": AuthenticationForm(request), "kept": kept})


def _send_again(request: HttpRequest, path: str, typed: Any) -> HttpResponse:
    return render(request, "common/send_again.html", {"title": _("Not saved yet"), "path": path, "typed": typed})


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in from another tab renews the token that this form carried."""
    if typed := _typed(request):
        return _send_again(request, request.get_full_path(), typed)
    detail = _("Nothing was saved. Go back, copy what you typed, reload the form and send it again.")
    return error_page(request, 403, "permission_denied", _("This form has expired"), detail)


class SignIn(views.LoginView):
    template_name = TEMPLATE

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(kept=self.request.POST.get("kept"), **kwargs)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        log_access(actor=form.get_user(), action=gettext_noop("Signed in"))
        try:
            path, typed = signing.loads(self.request.POST.get("kept", ""), salt=_SALT)
        except signing.BadSignature:
            return response
        return _send_again(self.request, path, json.loads(typed))


class SignOut(views.LogoutView):
    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        log_access(actor=request.user, action=gettext_noop("Signed out"))
        return super().post(request, *args, **kwargs)


def locked_out(request: HttpRequest, *args: Any) -> HttpResponse:
    detail = _("Too many sign-ins failed for this user name. Wait 15 minutes, then try again.")
    return error_page(request, 429, "locked_out", _("Locked out for now"), detail)
