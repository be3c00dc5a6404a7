"""To the OpenID provider and back."""

import logging
import time
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods

from common.errors import Refused
from common.models import User
from common.repeats import own_transactions
from common.services.sign_on import follow_provider
from common.services.users import log_access
from common.sign_on.provider import Person, Provider, Unreachable, Untrusted
from common.views import sessions

# Groups are learnt only at a sign-in, so there is one every working day.
SESSION_LENGTH = timedelta(hours=12)
ATTEMPT_SECONDS = 15 * 60
Attempt = dict[str, Any]
logger = logging.getLogger(__name__)


def provider() -> Provider:
    found: Any = settings.SIGN_ON
    if not isinstance(found, Provider):
        raise Http404
    return found


@login_not_required
@own_transactions
@never_cache
@require_http_methods(["GET", "POST"])
def start(request: HttpRequest) -> HttpResponse:
    """A POST carries a form that was typed while the sign-in expired."""
    return _leave(request, fresh=False)


@own_transactions
@never_cache
@require_GET
def again(request: HttpRequest) -> HttpResponse:
    """Stands in for the password when signing."""
    return _leave(request, fresh=True)


def _leave(request: HttpRequest, *, fresh: bool) -> HttpResponse:
    chosen = provider()
    from common.sign_on import client

    target = request.GET.get("next", "")
    safe = len(target) < 2000 and url_has_allowed_host_and_scheme(target, None)
    attempt = {"next": target if safe else reverse("home"), "fresh": fresh, "kept": request.POST.get("kept", "")}
    try:
        address = client.begin(request, chosen, _back_to(), attempt)
    except (Unreachable, Untrusted) as error:
        return _failed(request, error, attempt)
    if request.method == "GET":
        return HttpResponseRedirect(address)
    # The policy's form-action forbids a form to be redirected to another site, so a page goes on from here.
    response = render(request, "common/sign_on_leaving.html", {"title": _("Single sign-on"), "address": address})
    response["Refresh"] = f"0; url={address}"
    return response


@login_not_required
@own_transactions
@never_cache
@require_GET
def returned(request: HttpRequest) -> HttpResponse:
    chosen = provider()
    from common.sign_on import client

    attempt = request.session.get("oidc_states", {}).pop(request.GET.get("state"), None)
    if attempt:
        request.session.save()
    if request.GET.get("error") == "access_denied":
        return _stopped(request, 403, _("The sign-in was cancelled or refused at the provider."), attempt or {})
    if not attempt or time.time() - attempt["added_on"] > ATTEMPT_SECONDS:
        detail = _("This sign-in is used up, took too long, or began in another browser. Start it again.")
        return _stopped(request, 400, detail, attempt or {})
    try:
        if "code" not in request.GET:
            raise Untrusted(" ".join(request.GET.get(name, "")[:300] for name in ("error", "error_description")))
        person = client.finish(chosen, _back_to(), attempt, request.GET["code"])
        # The provider counts in whole seconds.
        waited = time.time() - attempt["added_on"] + 2
        if attempt["fresh"] and (person.signed_in_for is None or person.signed_in_for > waited):
            raise Untrusted("It was asked for a new sign-in, but its auth_time is missing or older than the request.")
    except (Unreachable, Untrusted) as error:
        return _failed(request, error, attempt)
    if attempt["fresh"] and not _is_signed_in(request, person):
        detail = _("At the provider you signed in as another person than in Lotbook. Nothing was signed.")
        return _stopped(request, 403, detail, attempt)
    return _admit(request, person, attempt)


def _admit(request: HttpRequest, person: Person, attempt: Attempt) -> HttpResponse:
    try:
        user = follow_provider(person=person, role=provider().role_of(person))
    except Refused as refusal:
        return _stopped(request, 403, str(refusal), attempt, person.subject)
    if user is None or user.lost_groups:
        logger.warning("No role for %r, whose groups are %r.", person.username or person.subject, person.groups)
        detail = _(
            "The provider knows you, but you are in none of the groups that may use Lotbook. Ask your administrator "
            "to add you to one."
        )
        return _stopped(request, 403, detail, attempt, person.subject)
    if not user.is_active:
        return _stopped(request, 403, _("An administrator has switched your account off in Lotbook."), attempt)
    if attempt["fresh"]:
        request.session["fresh_sign_in"] = time.time()
    else:
        login(request, user, "django.contrib.auth.backends.ModelBackend")
        request.session.set_expiry(SESSION_LENGTH)
    log_access(actor=user, action=gettext_noop("Signed in at the provider"))
    return sessions.offer_kept(request, attempt["kept"]) or HttpResponseRedirect(attempt["next"])


def _back_to() -> str:
    return f"{settings.PUBLIC_URL}{reverse('sign-on-return')}"


def _is_signed_in(request: HttpRequest, person: Person) -> bool:
    user = request.user
    return isinstance(user, User) and (user.sign_on_issuer, user.sign_on_subject) == (person.issuer, person.subject)


def _failed(request: HttpRequest, error: Exception, attempt: Attempt) -> HttpResponse:
    logger.error("Single sign-on at %s failed: %r", provider().issuer, error)
    if isinstance(error, Unreachable):
        detail = _("The sign-on provider is not answering. Try again later. Accounts with a password still work.")
        return _stopped(request, 503, detail, attempt)
    detail = _("Lotbook cannot accept the sign-on provider’s answer. The server’s log tells your administrator why.")
    return _stopped(request, 502, detail, attempt)


def _stopped(request: HttpRequest, status: int, problem: str, attempt: Attempt, subject: str = "") -> HttpResponse:
    context = attempt | {"problem": problem, "subject": subject}
    if attempt.get("fresh"):
        return render(request, "common/sign_on_again.html", context | {"title": _("Not confirmed")}, status=status)
    return render(request, sessions.TEMPLATE, context | {"form": AuthenticationForm(request)}, status=status)
