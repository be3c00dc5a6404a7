"""SHA-256 over bytes that do not depend on how a database hands JSON back."""

import hashlib
import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder


def plain(value: Any) -> Any:
    """The value as JSON would return it: dates as text, tuples as lists."""
    return json.loads(json.dumps(value, cls=DjangoJSONEncoder, allow_nan=False))


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def canonical(value: Any) -> str:
    # PostgreSQL reorders keys, returns 1e22 as an integer and drops the sign of −0.0.
    uniform = json.loads(json.dumps(value, cls=DjangoJSONEncoder), parse_int=float, parse_float=lambda x: float(x) + 0)
    return json.dumps(uniform, sort_keys=True, separators=(",", ":"), allow_nan=False)


def digest(value: Any) -> str:
    return sha256(canonical(value).encode())
