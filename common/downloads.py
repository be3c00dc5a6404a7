"""A page cannot see that the file behind one of its links has arrived, so a cookie tells it."""

import secrets
from collections.abc import Callable

from django.http import HttpRequest
from django.http.response import HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]
# busy.js waits for its value to change.
COOKIE = "lotbook_download"


def marking(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if response.get("Content-Disposition", "").startswith("attachment") and not request.path.startswith("/api/"):
            response.set_cookie(COOKIE, secrets.token_hex(4), secure=request.is_secure(), samesite="Strict")
        return response

    return middleware
