"""Adds links to the chain, and gives its head.

A link holds what one service changed. SQLite has one writer at a time, so the link is added in the service's own
transaction. On PostgreSQL the changes are stored with the service's transaction, and linked right after it commits:
the chain's lock is then held for a moment, by a transaction that waits for no other lock.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from django.db import connection, transaction

from common.chain.states import State
from common.hashing import sha256

_CHAIN_LOCK = int.from_bytes(b"lbchain")


class Change(NamedTuple):
    """`before` is None for a new record, and `after` for a deleted one. Otherwise both hold the fields that differ."""

    label: str
    key: int
    before: State | None
    after: State | None


def seal_of(number: int, previous: str, changes: str) -> str:
    return sha256(f"{number}\n{previous}\n{changes}".encode())


def head() -> str:
    """The last link, as NUMBER:SHA-256. Empty if there is none, or if the database is older than the chain."""
    if "common_link" not in connection.introspection.table_names():
        return ""
    number, seal = _last()
    return f"{number}:{seal}" if number else ""


def add(changes: Sequence[Change], at_once: bool = False) -> None:
    """Call this inside the transaction that made the changes."""
    text = json.dumps(changes, sort_keys=True, separators=(",", ":"))
    if at_once or connection.vendor != "postgresql":
        _link(text)
        return
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO common_waitinglink (changes) VALUES (%s)", [text])
    # If this fails, the changes are safe, and the next write links them.
    transaction.on_commit(link_waiting, robust=True)


def link_waiting() -> None:
    with transaction.atomic():
        _link()


def _link(*further: str) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_CHAIN_LOCK])
        # Two writers of one record take turns at its lock, so the later change has the higher id.
        cursor.execute("SELECT id, changes FROM common_waitinglink ORDER BY id")
        waiting = dict(cursor.fetchall())
        number, seal = _last()
        for changes in (*waiting.values(), *further):
            number, previous = number + 1, seal
            seal = seal_of(number, previous, changes)
            cursor.execute(
                "INSERT INTO common_link (id, previous, changes, seal) VALUES (%s, %s, %s, %s)",
                [number, previous, changes, seal],
            )
        for key in waiting:
            cursor.execute("DELETE FROM common_waitinglink WHERE id = %s", [key])


def _last() -> tuple[int, str]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT id, seal FROM common_link ORDER BY id DESC LIMIT 1")
        number, seal = cursor.fetchone() or (0, "")
    return number, seal
