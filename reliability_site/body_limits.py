"""How large a request's body may be. Parsed, a form or JSON can take thirty to eighty times its size in memory."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed

from common.api.access import TokenAuthentication
from common.api.errors import body
from common.services.files import MOST_BYTES
from common.views.errors import too_large

# Room for a full grid, which is kept through a new sign-in when the old one has expired.
SIGNED_OUT_BYTES = 2 * 10**6
# Room for a million readings by serial number, or for the serial numbers of the largest test.
BULK_BYTES = 32 * 10**6
BULK_ROUTES = ("api:endurancetest-readouts", "api:endurancetest-list", "api:lot-procedures-start")


def upload_bytes() -> int:
    """The files, and the fields beside them. Django holds the fields to their own limit as it reads them."""
    return int(MOST_BYTES + settings.DATA_UPLOAD_MAX_MEMORY_SIZE)


def files_too_large() -> str:
    return _("The files of one request may have 100 MB together. Nothing was saved.")


class BodyLimits(MiddlewareMixin):
    """Refuses a body unread, so it must come before the CSRF check, which reads the form.

    The declared length is enough: Django reads no further, and waitress declares a chunked body's once it has it all.
    """

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        size = _declared_bytes(request)
        if size <= SIGNED_OUT_BYTES:
            return None
        try:
            known = _has_token(request) or request.user.is_authenticated
        except AuthenticationFailed as error:
            answer = body("not_authenticated", str(error.detail))
            return JsonResponse(answer, status=401, headers={"WWW-Authenticate": "Token"})
        if not known:
            detail = _(
                "Without a sign-in or a token, a request may have %(most)s MB. Nothing was saved. If your sign-in has "
                "expired, sign in from another tab, then go back and send this again."
            )
            return too_large(request, detail % {"most": SIGNED_OUT_BYTES // 10**6})
        if request.content_type == "multipart/form-data":
            return too_large(request, files_too_large()) if size > upload_bytes() else None
        if size <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            return None
        if request.content_type != "application/json" or _route(request) not in BULK_ROUTES:
            return too_large(request)
        if size > BULK_BYTES:
            detail = _(
                "This request may have %(most)s MB. Nothing was saved. Send the readings in parts, or as a file."
            )
            return too_large(request, detail % {"most": BULK_BYTES // 10**6})
        # Django has one limit for all routes, and applies it only to a body that it has not got yet.
        request._body = request.read()
        return None


def _declared_bytes(request: HttpRequest) -> int:
    try:
        return int(request.META.get("CONTENT_LENGTH", 0))
    except ValueError:
        return 0


def _has_token(request: Any) -> bool:
    """A token opens the API only."""
    return _route(request).startswith("api:") and TokenAuthentication().authenticate(request) is not None


def _route(request: HttpRequest) -> str:
    return request.resolver_match.view_name if request.resolver_match else ""
