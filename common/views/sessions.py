"""Signing in and out, without losing a form that was being typed."""

import json
from typing import Any

from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm
from django.core import signing
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import presence, second_factor
from common.forms.base import PASSWORD_DROPPED
from common.services.users import log_access
from common.views.errors import error_page

TEMPLATE = "common/sign_in.html"
_SALT = "lotbook.kept"
_KEPT = "kept_form"
_NEVER_KEPT = ("csrfmiddlewaretoken", "password", "again", "present", "one_time_code", presence.FIELD)


def _typed(request: HttpRequest) -> list[tuple[str, str]]:
    """What a form of this site sent. A request from another site is never offered again."""
    site = request.headers.get("Origin", "").partition("://")[2]
    own = request.headers.get("Sec-Fetch-Site") == "same-origin" or site == request.get_host()
    if request.method != "POST" or not own or request.FILES or "HX-Request" in request.headers:
        return []
    typed = [(name, value) for name, values in request.POST.lists() for value in values if name not in _NEVER_KEPT]
    return [*typed, (PASSWORD_DROPPED, "1")] if typed and request.POST.get("password") else typed


def sign_in_again(request: HttpRequest) -> HttpResponse | None:
    if not (typed := _typed(request)):
        return None
    kept = signing.dumps([request.get_full_path(), json.dumps(typed)], salt=_SALT, compress=True)
    return render(request, TEMPLATE, {"form": AuthenticationForm(request), "kept": kept})


def _send_again(request: HttpRequest, path: str, typed: Any) -> HttpResponse:
    return render(request, "common/send_again.html", {"title": _("Not saved yet"), "path": path, "typed": typed})


def next_address(request: HttpRequest, default: str = "home") -> str:
    asked = request.GET.get("next", "")
    return asked if url_has_allowed_host_and_scheme(asked, None) else reverse(default)


def keep_form(request: HttpRequest) -> bool:
    """In the session, for `resume`, while the user is away to show who they are."""
    typed = _typed(request)
    request.session[_KEPT] = [request.get_full_path(), typed] if typed else None
    return bool(typed)


def resume_address(path: str) -> str:
    return reverse("resume", query={"next": path})


def resume(request: HttpRequest) -> HttpResponse:
    path, typed = request.session.pop(_KEPT, None) or ("", [])
    onward = next_address(request)
    return _send_again(request, path, typed) if path == onward else HttpResponseRedirect(onward)


def _to_code(onward: str) -> HttpResponse:
    return HttpResponseRedirect(reverse("sign-in-code", query={"next": onward}))


def ask_for_code(request: HttpRequest) -> HttpResponse:
    path = request.get_full_path()
    return _to_code(resume_address(path) if request.method == "POST" and keep_form(request) else path)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in from another tab renews the token that this form carried."""
    if typed := _typed(request):
        return _send_again(request, request.get_full_path(), typed)
    detail = _("Nothing was saved. Go back, copy what you typed, reload the form and send it again.")
    return error_page(request, 403, "permission_denied", _("This form has expired"), detail)


def offer_kept(request: HttpRequest, kept: str) -> HttpResponse | None:
    """The form that `sign_in_again` kept, after a sign-in elsewhere than on its page."""
    try:
        path, typed = signing.loads(kept, salt=_SALT)
    except signing.BadSignature:
        return None
    return _send_again(request, path, json.loads(typed))


class SignIn(views.LoginView):
    template_name = TEMPLATE

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(kept=self.request.POST.get("kept"), **kwargs)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        try:
            path, typed = signing.loads(self.request.POST.get("kept", ""), salt=_SALT)
        except signing.BadSignature:
            path, typed = "", "[]"
        if second_factor.is_owed(self.request, form.get_user()):
            self.request.session[_KEPT] = [path, json.loads(typed)]
            return _to_code(resume_address(path) if path else self.get_success_url())
        log_access(actor=form.get_user(), action=gettext_noop("Signed in"))
        return _send_again(self.request, path, json.loads(typed)) if path else response


class SignOut(views.LogoutView):
    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        log_access(actor=request.user, action=gettext_noop("Signed out"))
        return super().post(request, *args, **kwargs)


def locked_out(request: HttpRequest, *args: Any) -> HttpResponse:
    detail = _("Too many sign-ins failed for this user name. Wait 15 minutes, then try again.")
    return error_page(request, 429, "locked_out", _("Locked out for now"), detail)
