"""Starts the scheduled backups from the server, each in a process of its own, so that no page waits for one."""

import logging
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from django.db import OperationalError, connection
from django.utils import timezone

from reliability_site.backups.plan import Plan
from reliability_site.backups.processes import LOTBOOK, same_environment
from reliability_site.backups.timing import is_due

PAUSE_SECONDS = 60
logger = logging.getLogger(__name__)


@contextmanager
def backing_up(plan: Plan | None, pause_seconds: float = PAUSE_SECONDS) -> Iterator[None]:
    if plan is None or plan.at is None:
        yield
        return
    stopped = Event()

    def keep() -> None:
        while not stopped.is_set():
            try:
                if _is_due(plan):
                    _run(stopped)
            except (OperationalError, OSError) as error:
                logger.warning("The scheduled backup could not be started, and will be tried again: %s", error)
            except Exception:
                logger.exception("The scheduled backup could not be started.")
            stopped.wait(pause_seconds)

    thread = Thread(target=keep, name="backups", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join(timeout=5)


def _is_due(plan: Plan) -> bool:
    try:
        return is_due(plan, timezone.now())
    finally:
        connection.close()


def _run(stopped: Event) -> None:
    # It asks again whether it is due once it has the turn, since every web process may have started one.
    with subprocess.Popen(
        [*LOTBOOK, "backup", "--scheduled", "--if-due"],
        env=same_environment(),
        stdin=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        # Ctrl-C then reaches it once, from here, and does not cut its tidying up short.
        start_new_session=True,
    ) as process:
        while True:
            try:
                errors = process.communicate(timeout=0.5)[1]
                break
            except subprocess.TimeoutExpired:
                if stopped.is_set():
                    process.terminate()
                    process.communicate()
                    return
    if process.returncode:
        cause = errors.strip().removeprefix("CommandError: ") or f"Its process ended with status {process.returncode}."
        logger.error("Scheduled backup: %s", cause)
