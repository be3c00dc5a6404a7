"""A browser that still owes its second factor is nobody, to the pages, the admin and the API alike."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth import logout
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from common.models import Authenticator, Installation, User

# The authenticator whose code this session has given.
_PASSED = "authenticator"
_OWING = "owes_second_factor"


def is_demanded_of(user: User) -> bool:
    """For whoever signs on at a provider, the provider's own rules hold."""
    return not user.signs_on and Installation.current().second_factor_required


def passed(request: HttpRequest) -> int | None:
    return request.session.get(_PASSED)


def note_passed(request: HttpRequest, authenticator: Authenticator | None) -> None:
    request.session.cycle_key()
    request.session.pop(_OWING, None)
    request.session[_PASSED] = authenticator.pk if authenticator else None


def _held(user: User) -> int | None:
    return Authenticator.objects.filter(user=user).values_list("pk", flat=True).first()


def is_owed(request: HttpRequest, user: User) -> bool:
    if user.signs_on or passed(request) or not (_held(user) or is_demanded_of(user)):
        return False
    request.session.setdefault(_OWING, True)
    return True


def gate(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    """It looks at the session, so it holds however the user came to be signed in."""

    def middleware(request: Any) -> HttpResponseBase:
        request.half_signed_in = None
        if isinstance(user := request.user, User):
            if is_owed(request, user):
                request.half_signed_in, request.user = user, AnonymousUser()
            elif _OWING in request.session or (passed(request) and passed(request) != _held(user)):
                # The app that this session used or waited for is gone, perhaps because it was stolen.
                logout(request)
        return get_response(request)

    return middleware
