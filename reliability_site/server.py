"""Waitress, as `lotbook serve` runs it."""

import json
import socket
import sys
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

from django.conf import settings
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import create_server
from waitress.utilities import RequestEntityTooLarge

from common.api.errors import body
from common.services.files import MOST_BYTES
from reliability_site import hosts, proxies
from reliability_site.body_limits import files_too_large
from reliability_site.lanes import Lanes

# A thread asks for the interpreter only after this long without a chance at it. One that writes a workbook lets go and
# takes it straight back at each write to disk, which starts that wait anew. At Python's 5 ms, others wait for seconds.
SWITCH_SECONDS = 0.0002


class _TooLarge(RequestEntityTooLarge):
    def __init__(self, path: str) -> None:
        super().__init__(files_too_large())
        self.path = path

    def to_response(self, ident: str | None = None) -> Any:
        status, headers, text = super().to_response(ident)
        if not self.path.startswith("/api/v1/"):
            return status, headers, text
        return status, [("Content-Type", "application/json")], json.dumps(body("too_large", self.body)).encode()


class _Parser(HTTPRequestParser):
    error: Any

    def received(self, data: bytes) -> Any:
        """A body that waitress will not even receive is refused in the same shape as a smaller one."""
        consumed = super().received(data)
        if type(self.error) is RequestEntityTooLarge:
            self.error = _TooLarge(self.path)
        return consumed


class _Channel(HTTPChannel):
    parser_class = _Parser

    def __init__(self, server: Any, sock: socket.socket, *args: Any, **kwargs: Any) -> None:
        super().__init__(server, sock, *args, **kwargs)
        # The address that a connection arrives at is this machine's, though no look-up may list it and it may change.
        with suppress(OSError):
            if (own := hosts.allowed_host(sock.getsockname()[0])) not in settings.ALLOWED_HOSTS:
                settings.ALLOWED_HOSTS.append(own)


def run(application: WSGIApplication, listener: socket.socket, threads: int) -> None:
    proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
    # Above the largest upload, since a browser that is cut off while it sends shows no answer.
    limits = {"threads": threads, "connection_limit": 500, "max_request_body_size": 2 * MOST_BYTES}
    server = create_server(
        application, sockets=[listener], ident="Lotbook", **limits, **(proxy if settings.TRUSTED_PROXY else {})
    )
    server.channel_class = _Channel
    server.task_dispatcher = Lanes(server.task_dispatcher, threads)
    server.application = proxies.watching(server.application)
    sys.setswitchinterval(SWITCH_SECONDS)
    server.run()
