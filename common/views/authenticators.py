"""The second factor's pages: giving a code, setting an app up, and looking after it."""

import secrets
import time
from typing import Any

from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.cache import never_cache

from common import second_factor
from common.forms.authenticators import CodeForm
from common.forms.base import Form, ReasonForm
from common.models import Authenticator, Role, User
from common.services import authenticators
from common.services.users import log_access
from common.views.pages import actor, form_page, needs, posted
from common.views.sessions import next_address

_OFFERED = "offered_key"
_OFFERED_SECONDS = 1800
_FEW_CODES = 3


def _held_by(user: User) -> Authenticator | None:
    return Authenticator.objects.filter(user=user).first()


@login_not_required
@never_cache
def give_code(request: Any) -> HttpResponse:
    """The second step of signing in."""
    user, onward = request.half_signed_in, next_address(request)
    if user is None:
        return HttpResponseRedirect(onward)
    if "cancel" in request.POST:
        logout(request)
        return redirect("sign-in")
    if _held_by(user) is None:
        return HttpResponseRedirect(reverse("factor-setup", query={"next": onward}))
    form = CodeForm(**posted(request))
    form.fields["one_time_code"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with form.refusals():
            authenticator = authenticators.check_code(actor=user, **form.cleaned_data)
            second_factor.note_passed(request, authenticator)
            log_access(actor=user, action=gettext_noop("Signed in"))
            if (left := len(authenticator.recovery_hashes)) <= _FEW_CODES:
                text = _("Recovery codes left: %(count)s. Get new ones under “Your account”.")
                messages.warning(request, text % {"count": left})
            return HttpResponseRedirect(onward)
    context = {"title": _("Second factor"), "form": form, "person": user}
    return render(request, "common/factor_code.html", context, status=400 if form.errors else 200)


def _offered_key(request: HttpRequest) -> str:
    """It outlasts a reload, which a phone makes on the way back from the app."""
    key, since = request.session.get(_OFFERED, ("", 0))
    if time.time() - since > _OFFERED_SECONDS:
        request.session[_OFFERED] = (key := secrets.token_hex(20), time.time())
    return str(key)


@login_not_required
@never_cache
def set_up(request: Any) -> HttpResponse:
    """Open to a user who is signed in, and to one who only lacks a second factor that is demanded."""
    import segno

    waiting = request.half_signed_in
    user = waiting or request.user
    if not user.is_authenticated or (waiting and _held_by(user)):
        return redirect_to_login(request.get_full_path())
    if user.signs_on:
        raise PermissionDenied(_("You sign in at your provider, so set up a second factor there."))
    if request.method == "POST" and _OFFERED not in request.session and second_factor.passed(request):
        # The page with the recovery codes was reloaded.
        return redirect("factor")
    form, offered = CodeForm(**posted(request)), Authenticator(user=user, key=_offered_key(request))
    if form.is_valid():
        with form.refusals():
            authenticator, codes = authenticators.set_up(
                actor=user, key=offered.key, replaces=second_factor.passed(request), **form.cleaned_data
            )
            del request.session[_OFFERED]
            second_factor.note_passed(request, authenticator)
            if waiting:
                log_access(actor=user, action=gettext_noop("Signed in"))
            return _show_codes(request, codes, next_address(request, "factor"))
    picture = segno.make(offered.address(f"Lotbook {request.get_host()}"), micro=False)
    context = {
        "title": _("Set up a second factor"),
        "form": form,
        "waiting": waiting,
        "replacing": second_factor.passed(request),
        "picture": picture.svg_data_uri(scale=5, light="white"),
        "key": " ".join(offered.typed_key[at : at + 4] for at in range(0, len(offered.typed_key), 4)),
    }
    return render(request, "common/factor_setup.html", context, status=400 if form.errors else 200)


def _show_codes(request: HttpRequest, codes: list[str], onward: str) -> HttpResponse:
    return render(
        request, "common/factor_codes.html", {"title": _("Your recovery codes"), "codes": codes, "onward": onward}
    )


@never_cache
def overview(request: HttpRequest) -> HttpResponse:
    user, form = actor(request), Form(**posted(request))
    if form.is_valid():
        with form.refusals():
            if "remove" not in request.POST:
                return _show_codes(request, authenticators.renew_recovery_codes(actor=user), reverse("factor"))
            authenticators.remove(actor=user)
            second_factor.note_passed(request, None)
            messages.success(request, _("Second factor removed"))
            return redirect("account")
    context = {"title": _("Second factor"), "form": form, "authenticator": None if user.signs_on else _held_by(user)}
    context["demanded"] = second_factor.is_demanded_of(user)
    return render(request, "common/factor.html", context, status=400 if form.errors else 200)


@needs(Role.ADMINISTRATOR)
def reset(request: HttpRequest, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk)

    def save(reason: str) -> str:
        authenticators.reset(actor=actor(request), user=user, reason=reason)
        return "users"

    title = _("Reset the second factor")
    intro = _(
        "Make sure that the request came from this person. Their app and recovery codes stop working and they are "
        "signed out. Their password alone then lets them in, to set up a new app. Their API tokens keep working."
    )
    form, done = ReasonForm(**posted(request)), _("Second factor reset")
    return form_page(
        request, form, save, title=title, button=title, intro=intro, done=done, parent=user, signs="always"
    )
