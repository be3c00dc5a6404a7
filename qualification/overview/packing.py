"""Rows as JSON text. Only the classes listed here are ever built from what the database holds."""

import json
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from typing import Any

from qualification.due import Task
from qualification.overview.rows import Standing
from relstats.evidence import Reason, State, Suspension
from relstats.levels import Level
from relstats.messages import Message
from relstats.qualification import Status

_BUILDERS: dict[str, Any] = {
    **{kind.__name__: kind for kind in (Standing, Task, Status, Level, State, Reason, Suspension)},
    "date": date.fromordinal,
    "tuple": lambda *items: items,
    "frozenset": lambda *items: frozenset(items),
    "Message": lambda template, *values: Message(template, **dict(values)),
}


def pack(row: Standing | Task) -> str:
    return json.dumps(_plain(row), separators=(",", ":"))


def unpack(text: str) -> Any:
    return json.loads(text, object_pairs_hook=lambda pairs: _BUILDERS[pairs[0][0]](*pairs[0][1]))


def _plain(value: Any) -> Any:
    """A plain value as it is, and any other as {its class: the arguments that build it}."""
    name = type(value).__name__
    parts: Any
    if name not in _BUILDERS:
        if value is None or (isinstance(value, str | int | float) and not isinstance(value, Enum)):
            return value
        raise TypeError(f"A stored overview cannot hold a {name}.")
    if is_dataclass(value):
        parts = [getattr(value, one.name) for one in fields(value)]
    elif isinstance(value, Enum):
        parts = [value.value]
    elif isinstance(value, date):
        parts = [value.toordinal()]
    elif isinstance(value, Message):
        parts = [value.template, *value.values.items()]
    else:
        parts = value
    return {name: [_plain(part) for part in parts]}
