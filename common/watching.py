"""Whether slow work, done without a lock, still holds: it does if each of its queries gets the same answer again."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection
from django.utils import timezone

# Taking a type's lock renews the first, and signing in the second. Neither is a record.
_UNWATCHED = ("stamp", "last_login")


class Watch:
    """The fingerprints of what was read. It needs no list of tables, so a new source of content cannot be forgotten."""

    def __init__(self) -> None:
        self._day = timezone.localdate()
        self._answers: dict[tuple[str, str], tuple[Any, bytes]] = {}

    def __call__(self, execute: Any, sql: str, params: Any, many: bool, context: Any) -> Any:
        key = sql, repr(params)
        if sql.lstrip("( \n").startswith(("SELECT", "WITH")) and key not in self._answers:
            self._answers[key] = params, _fingerprint(sql, params)
        return execute(sql, params, many, context)

    def unchanged(self) -> bool:
        """It only reads: nothing is parsed, graded or drawn again."""
        return self._day == timezone.localdate() and all(
            _fingerprint(sql, params) == then for (sql, _shown), (params, then) in self._answers.items()
        )


@contextmanager
def watching() -> Iterator[Watch]:
    watch = Watch()
    with connection.execute_wrapper(watch):
        yield watch


def _fingerprint(sql: str, params: Any) -> bytes:
    with connection.cursor() as wrapped, connection.wrap_database_errors:
        # The driver's own cursor, which no watch sees.
        cursor = wrapped.cursor
        cursor.execute(sql, params)
        watched = [at for at, column in enumerate(cursor.description) if column[0] not in _UNWATCHED]
        rows = [_hash_row([row[at] for at in watched]) for row in cursor]
    return hashlib.sha256(b"".join(rows if "ORDER BY" in sql else sorted(rows))).digest()


def _hash_row(values: list[Any]) -> bytes:
    """Files and vectors of readings are hashed as they are, since `repr` would take longer than reading them."""

    def short(value: Any) -> Any:
        if isinstance(value, str | bytes) and len(value) > 1000:
            return [hashlib.sha256(value.encode() if isinstance(value, str) else value).digest()]
        return value

    return hashlib.sha256(repr(list(map(short, values))).encode()).digest()
