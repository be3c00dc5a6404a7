"""Says in the log why a proxy's requests go wrong. The browser shows only a loop of redirects, or a refused form."""

import logging
import time
from collections.abc import Iterable
from functools import lru_cache
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

logger = logging.getLogger(__name__)
REPEAT_SECONDS = 60


def watching(application: WSGIApplication) -> WSGIApplication:
    """Goes around waitress's own handling of proxies, which drops the headers that it does not trust."""

    def watched(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if problem := proxy_problem(environ):
            _warn(problem, int(time.monotonic() // REPEAT_SECONDS))
        return application(environ, start_response)

    return watched


def proxy_problem(environ: WSGIEnvironment) -> str:
    peer, trusted, scheme = environ["REMOTE_ADDR"], settings.TRUSTED_PROXY, environ.get("HTTP_X_FORWARDED_PROTO")
    redirected = settings.SECURE_SSL_REDIRECT and environ["PATH_INFO"] != "/healthz"
    if trusted in ("*", peer):
        if redirected and not scheme:
            return (
                f"A request from {peer} has no X-Forwarded-Proto, so it is redirected to https. If it came through the "
                "proxy, the browser will go round in a loop: have the proxy set that header."
            )
    elif redirected or scheme or "HTTP_X_FORWARDED_FOR" in environ:
        effect = "it is redirected to https, perhaps in a loop" if redirected else "its X-Forwarded headers are ignored"
        return (
            f"A request came from {peer}, but LOTBOOK_TRUSTED_PROXY is {trusted or 'not set'}, so {effect}. "
            f"If that is your proxy, set LOTBOOK_TRUSTED_PROXY={peer}."
        )
    return ""


@lru_cache(maxsize=100)
def _warn(problem: str, period: int) -> None:
    """The cache keeps it to one line in each period."""
    logger.warning("%s", problem)
