"""Stores what has changed, apart from any request: a GET writes nothing, and no save waits for this."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from django.db import OperationalError, connection

from qualification.overview import store

PAUSE_SECONDS = 30
logger = logging.getLogger(__name__)


@contextmanager
def keeping(pause_seconds: float = PAUSE_SECONDS) -> Iterator[None]:
    """Brings the stored overview up to date, and then keeps it so from a thread."""
    stopped = Event()

    def keep() -> None:
        while not stopped.wait(pause_seconds):
            _refresh()

    _refresh()
    thread = Thread(target=keep, name="overview", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join(timeout=2)


def _refresh() -> None:
    """A failure costs only speed, since pages work out for themselves what is not stored."""
    try:
        store.refresh()
    except OperationalError as error:
        logger.warning("The overview was not stored, and will be tried again: %s", error)
    except Exception:
        logger.exception("The overview was not stored.")
    finally:
        connection.close()
