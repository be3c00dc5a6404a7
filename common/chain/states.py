"""A record as the chain holds it: a mark for each field, the same from SQLite and from PostgreSQL.

Stored links depend on these marks, so their form never changes. The queries are plain SQL, since every write
runs several, and building them through the ORM takes longer than running them.
"""

import json
from collections.abc import Callable, Collection, Iterator
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

from django.db import connection

from common.chain.coverage import covered_fields
from common.hashing import canonical, sha256

State = dict[str, Any]
LONGEST_TEXT = 200
# Any other text of the app `common` may be a secret, so the chain holds only its hash.
_READABLE = ("seal", "username", "name", "role", "language", "rate_unit", "issuer_name", "issuer_address")
_EMPTY = (None, "", 0, "[]", "{}", "null", "false", "0.0", '""')
_AT_A_TIME = 200


class Reader:
    """Reads the states of one model.

    An append-only record is held by its seal. A seal leaves out empty values, so where a field has more than one,
    such as null and 0, the state says which it is.
    """

    def __init__(self, model: Any) -> None:
        self.fields = covered_fields(model)
        self.sealed = any(field.name == "seal" for field in self.fields)
        if self.sealed:
            self.fields = [f for f in self.fields if f.name == "seal" or f.null or _is_small_json(f)]
        self.marks = [(field.name, _marker(field, self.sealed)) for field in self.fields]
        quote = connection.ops.quote_name
        self.key = quote(model._meta.pk.column)
        columns = ", ".join([self.key, *(quote(field.column) for field in self.fields)])
        self.select = f"SELECT {columns} FROM {quote(model._meta.db_table)}"

    def some(self, keys: Collection[int], lock: bool = False) -> dict[int, State]:
        """`lock` takes the lock that an UPDATE of those rows would take."""
        locking = " FOR NO KEY UPDATE" if lock and connection.vendor == "postgresql" else ""
        ordered = sorted(keys)
        found: dict[int, State] = {}
        for start in range(0, len(ordered), _AT_A_TIME):
            part = ordered[start : start + _AT_A_TIME]
            found |= self._read(f"WHERE {self.key} IN ({', '.join(['%s'] * len(part))}){locking}", part)
        return found

    def all(self) -> Iterator[tuple[int, State]]:
        order = f"ORDER BY {self.key} LIMIT {_AT_A_TIME}"
        found = self._read(order, [])
        while found:
            yield from found.items()
            found = self._read(f"WHERE {self.key} > %s {order}", [max(found)])

    def defaults(self) -> State:
        """What a migration gave the older records when it added a field."""
        values = (json.dumps(f.get_default()) if _is_json(f) else f.get_default() for f in self.fields)
        return self._state(*(None if v == "null" and f.null else v for f, v in zip(self.fields, values, strict=True)))

    def _read(self, clause: str, parameters: list[int]) -> dict[int, State]:
        with connection.cursor() as cursor:
            cursor.execute(f"{self.select} {clause}", parameters)
            return {key: self._state(*values) for key, *values in cursor.fetchall()}

    def _state(self, *values: Any) -> State:
        pairs = zip(self.marks, values, strict=True)
        state = {name: None if value is None else mark(value) for (name, mark), value in pairs}
        return (
            {name: mark for name, mark in state.items() if name == "seal" or mark in _EMPTY} if self.sealed else state
        )


reader_of = cache(Reader)


def _is_json(field: Any) -> bool:
    return bool(field.get_internal_type() == "JSONField")


def _is_small_json(field: Any) -> bool:
    """The cells of a readout are many, and the seal holds them even when they are empty."""
    return _is_json(field) and field.name != "cells"


def _marker(field: Any, sealed: bool) -> Callable[[Any], Any]:
    is_json = _is_json(field)
    secret = field.model._meta.app_label == "common" and field.name not in _READABLE and not sealed

    def mark(value: Any) -> Any:
        if is_json:
            # Of a sealed record only the empty values are kept, so a long one need not be parsed.
            value = value if sealed and len(str(value)) > LONGEST_TEXT else canonical(json.loads(str(value)))
        if isinstance(value, str):
            return {"sha256": sha256(value.encode())} if value and (secret or len(value) > LONGEST_TEXT) else value
        if isinstance(value, datetime):
            return (value.astimezone(UTC) if value.tzinfo else value).replace(tzinfo=None).isoformat() + "Z"
        if isinstance(value, date):
            return value.isoformat()
        if isinstance(value, bytes | memoryview):
            return {"sha256": sha256(bytes(value))}
        # SQLite drops the sign of −0.0.
        return value + 0.0 if isinstance(value, float) else value

    return mark
