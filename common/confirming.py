"""Checks the password that a form carries again, or a fresh sign-in at the provider."""

import time
from collections.abc import Callable
from typing import Any

from axes.utils import reset
from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from common import presence
from common.errors import Refused
from common.models import User
from common.presence import FIELD, Presence
from common.views.sessions import keep_form

# The time of a sign-in at the provider that was asked for in order to sign. It serves once.
FRESH = "fresh_sign_in"
FRESH_SECONDS = 300


def password_problem(request: Any, user: User, password: str) -> str:
    """Empty for the right password. A wrong one counts towards the lock-out, as it does when signing in."""
    # django-axes stores the form of a failed attempt, which here may hold a new password.
    form, request.POST = request.POST, QueryDict()
    try:
        right = authenticate(request, username=user.username, password=password) == user
    finally:
        request.POST = form
    if right:
        reset(ip=request.axes_ip_address, username=user.username)
        return ""
    if request.axes_locked_out:
        # Left set, this would replace the page, and what was typed, with the lock-out's own.
        request.axes_locked_out = False
        return _("Too many wrong passwords. Wait 15 minutes, then try again.")
    return _("That is not your present password.")


def is_fresh(request: HttpRequest) -> bool:
    return bool(0 <= time.time() - request.session.get(FRESH, 0) < FRESH_SECONDS)


class Confirming:
    """Comes before `Transactions`, so that a wrong password is counted whatever becomes of the request."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        state = Presence(refusal=PermissionDenied())
        with presence.judged_by(state):
            response = self.get_response(request)
        if state.asked and isinstance(request.user, User) and request.user.signs_on:
            if isinstance(state.refusal, Refused):
                keep_form(request)
            elif response.status_code < 400:
                request.session.pop(FRESH, None)
        return response

    def process_view(self, request: Any, view: Any, args: Any, kwargs: Any) -> None:
        state = presence.current()
        if state is None or request.method in ("GET", "HEAD"):
            return
        if getattr(view, "csrf_exempt", False):
            state.refusal = PermissionDenied(
                _("This needs your password again, which the API does not take. Use the page, or send an API token.")
            )
            return
        password = ""
        if FIELD in request.POST:
            # Nothing further on sees it: no receipt, no form, no error report.
            state.offered, request.POST = True, request.POST.copy()
            password = request.POST.pop(FIELD)[-1]
        if isinstance(user := request.half_signed_in or request.user, User):
            problem = self._problem(request, user, password)
            state.refusal = Refused(problem) if problem else None

    def _problem(self, request: Any, user: User, password: str) -> str:
        if request.resolver_match.namespace == "admin":
            return _("This needs your password again, so do it on the record’s own page.")
        if user.signs_on:
            return "" if is_fresh(request) else _("Sign in again at your provider to confirm that it is you.")
        return (
            password_problem(request, user, password)
            if password
            else _("Give your password to confirm that it is you.")
        )
