"""The product's own error pages, and the same errors in the API's shape."""

import errno
import sys

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from common.api.errors import body

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def error_page(request: HttpRequest, status: int, code: str, title: str, detail: str) -> HttpResponse:
    if request.path.startswith("/api/v1/"):
        return JsonResponse(body(code, detail), status=status)
    context = {"title": title, "detail": detail}
    if status >= 500 or status == 400:
        # Without the request nothing looks up the user, so the page shows while the database is away.
        return HttpResponse(render_to_string("common/error.html", context), status=status)
    return render(request, "common/error.html", context, status=status)


def too_large(request: HttpRequest, detail: str = "") -> HttpResponse:
    usual = _("Apart from its files, a request may have %(most)s MB. Nothing was saved.")
    detail = detail or usual % {"most": settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 10**6}
    return error_page(request, 413, "too_large", _("This is too much to send at once"), detail)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return too_large(request)
    detail = _("The request was too large, malformed, or sent to a host name that Lotbook is not set up for.")
    return error_page(request, 400, "invalid", _("Lotbook cannot read this request"), detail)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = str(exception) or _("Your role does not allow this.")
    return error_page(request, 403, "permission_denied", _("Not allowed"), detail)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 404, "not_found", _("Not found"), _("There is nothing at this address."))


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    if isinstance(error, OperationalError | InterfaceError) or getattr(error, "errno", 0) in _NO_ROOM:
        detail = _(
            "The database is not answering, or the disk is full. Nothing was half-saved. Keep this page open, and "
            "reload it to try again."
        )
        return error_page(request, 503, "unavailable", _("Lotbook cannot reach its records"), detail)
    detail = _("Nothing was half-saved. The server’s log has the details for your administrator.")
    return error_page(request, 500, "server_error", _("Something went wrong in Lotbook"), detail)
