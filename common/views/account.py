"""Signing in, and what users change about themselves."""

from typing import Any

from django.conf import settings
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from common.confirming import password_problem
from common.errors import Refused
from common.forms.users import PasswordForm, ProfileForm, SetupForm, TokenForm
from common.services import users
from common.views.pages import actor, form_page, posted


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    if not users.setup_is_open(token):
        raise PermissionDenied(_("This link has been used. Sign in instead."))

    def save(**values: Any) -> str:
        user = users.create_first_administrator(token=token, **values)
        login(request, user, "django.contrib.auth.backends.ModelBackend")
        return "home"

    title = _("Create the first administrator")
    return form_page(request, SetupForm(**posted(request)), save, title=title, button=_("Create and sign in"))


def account(request: HttpRequest) -> HttpResponse:
    def save(**values: Any) -> str:
        users.change_profile(actor=actor(request), **values)
        return "account"

    form = ProfileForm(**posted(request), instance=actor(request))
    return form_page(
        request, form, save, title=_("Your account"), button=_("Save"), done=_("Saved."), template="common/account.html"
    )


@require_POST
def language(request: HttpRequest) -> HttpResponse:
    chosen, back = request.POST.get("language"), request.POST.get("next", "")
    if chosen in dict(settings.LANGUAGES):
        users.change_profile(actor=actor(request), language=chosen)
    return HttpResponseRedirect(back if url_has_allowed_host_and_scheme(back, None) else reverse("home"))


def password(request: HttpRequest) -> HttpResponse:
    user = actor(request)

    def save(present: str, password: str) -> str:
        users.require_local(user)
        if problem := password_problem(request, user, present):
            raise Refused(problem, field="present")
        users.set_password(actor=user, user=user, password=password)
        update_session_auth_hash(request, user)
        return "account"

    form = PasswordForm(**posted(request))
    return form_page(request, form, save, title=_("Change your password"), button=_("Save"), done=_("Saved."))


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    form, secret = TokenForm(**posted(request)), ""
    if form.is_valid():
        with form.refusals():
            secret = users.create_token(actor=actor(request), **form.cleaned_data)
            form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": actor(request).tokens.filter(revoked_at=None)}
    return render(request, "common/tokens.html", context, status=400 if form.errors else 200)


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    users.revoke_token(actor=actor(request), token=get_object_or_404(actor(request).tokens, pk=pk))
    return redirect("tokens")
