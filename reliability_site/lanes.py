"""Separate threads for separate kinds of request, so that writers who wait for a lock cannot take them all."""

from typing import Any

from django.urls import reverse
from waitress.task import ThreadedTaskDispatcher


class Lanes:
    """Stands in for waitress's one dispatcher, whose threads then serve the requests that only read."""

    def __init__(self, reading: ThreadedTaskDispatcher, writers: int) -> None:
        self._health, self._sign_in, self._sign_on = reverse("health"), reverse("sign-in"), reverse("sign-on")
        # These write to the session even on a GET.
        self._steps = (reverse("resume"), reverse("factor-setup"), reverse("reset"))
        self._lanes = {"reading": reading}
        for name, threads in (("writing", writers), ("signing in", 2), ("provider", 4), ("health", 1)):
            self._lanes[name] = ThreadedTaskDispatcher()
            self._lanes[name].set_thread_count(threads)

    def add_task(self, channel: Any) -> None:
        """A request that could not be parsed may have neither path nor method."""
        request = channel.requests[0]
        self._lanes[self._lane(getattr(request, "command", "GET"), getattr(request, "path", ""))].add_task(channel)

    def _lane(self, method: str, path: str) -> str:
        if path.startswith(self._sign_on):
            # These wait for the provider as well as for the database, and passwords must work while it hangs.
            return "provider"
        if path.startswith(self._steps):
            return "signing in"
        if method in ("GET", "HEAD"):
            return "health" if path == self._health else "reading"
        return "signing in" if path.startswith(self._sign_in) else "writing"

    def shutdown(self) -> None:
        for lane in self._lanes.values():
            lane.shutdown()
