from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.utils import translation
from django.utils.deprecation import MiddlewareMixin

from common import rate_units
from common.database import consistent_reading
from common.repeats import Answer, handle_once, request_hash
from common.views.sessions import ask_for_code, sign_in_again

Handler = Callable[[HttpRequest], HttpResponseBase]
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def user_language(get_response: Handler) -> Handler:
    """A user's own choice goes before their browser's. Pages show rates in the user's unit; the API never does."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if language := getattr(request.user, "language", ""):
            translation.activate(language)
        chosen = "" if request.path_info.startswith("/api/") else getattr(request.user, "rate_unit", "")
        with rate_units.override(chosen):
            return get_response(request)

    return middleware


class SignInRequired(LoginRequiredMiddleware):
    """A form that is sent after its sign-in expired is kept through the new sign-in."""

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if getattr(request, "half_signed_in", None):
            return ask_for_code(request)
        return sign_in_again(request) or super().handle_no_permission(request, view_func)


class Transactions(MiddlewareMixin):
    """A page shows one moment of the database, and a form that is sent twice is handled once.

    This calls the view, so it must be the last middleware. The API has its own `Idempotency-Key`.
    """

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponseBase | None:
        if getattr(view, "own_transactions", False):
            return None
        if request.method in ("GET", "HEAD") or getattr(view, "only_reads", False):
            with consistent_reading():
                response: HttpResponseBase = view(request, *args, **kwargs)
                return response.render() if hasattr(response, "render") else response
        # The token is masked anew for each page shown, so it tells one filled-in form from the next.
        if (
            getattr(view, "csrf_exempt", False)
            or not request.user.is_authenticated
            or "csrfmiddlewaretoken" not in request.POST
        ):
            return None
        key = request_hash(request.user.pk, request.get_full_path(), request.POST, request.FILES)

        def handle() -> tuple[HttpResponseBase, Answer | None]:
            response = view(request, *args, **kwargs)
            return response, {"location": response["Location"]} if "Location" in response else None

        late = getattr(view, "works_first", False)
        return handle_once(key, key, handle, lambda answer: HttpResponseRedirect(answer["location"]), late=late)
