"""One scheduled backup at a time for each database. The lock holds up no writer, and ends with its process."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from django.db import Error, connection

_LOCK = int.from_bytes(b"lbbackup")


@contextmanager
def turn() -> Iterator[bool]:
    """Gives False at once if another process has the turn."""
    with _advisory_lock() if connection.vendor == "postgresql" else _file_lock() as mine:
        yield mine


@contextmanager
def _advisory_lock() -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [_LOCK])
        (mine,) = cursor.fetchone()
    try:
        yield mine
    finally:
        if mine:
            # A connection that was lost has released it.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_LOCK])


@contextmanager
def _file_lock() -> Iterator[bool]:
    """An empty database beside the real one, since SQLite knows how to lock a file on every platform."""
    with closing(sqlite3.connect(f"{connection.settings_dict['NAME']}.backup-lock", timeout=0)) as lock:
        try:
            lock.execute("BEGIN IMMEDIATE")
            mine = True
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            mine = False
        yield mine
