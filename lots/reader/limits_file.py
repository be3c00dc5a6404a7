"""The arguments that give `lotbook grade` a data sheet's limits and a lot's ratings (G10 to G12)."""

import json
from argparse import ArgumentTypeError
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from relstats.criteria import Criterion, ladder_from_data
from relstats.messages import InputError
from relstats.ratings import checked_ratings

EXAMPLE = '[{"name": "drift", "limits": {"R": {"change_percent": [-2, 2]}}}, {"name": "total"}]'


def ladder(path: str) -> tuple[Criterion, ...]:
    """From JSON: a specification as the API gives it, or only its `criteria`."""
    try:
        data = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise ArgumentTypeError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise ArgumentTypeError(f"{path} is not JSON: {error}") from None
    try:
        given = data["criteria"] if isinstance(data, dict) else data
        criteria = ladder_from_data(given)
        if not criteria or not all(isinstance(one.name, str) for one in criteria):
            raise ValueError
        unread = [key for item, one in zip(given, criteria, strict=True) for key in _unread(item, one.as_data())]
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError):
        raise ArgumentTypeError(f"{path} holds no criteria like {EXAMPLE}") from None
    if unread:
        raise ArgumentTypeError(f"{path}: {unread[0]} is not understood")
    return criteria


def _unread(given: dict[str, Any], read: dict[str, Any]) -> Iterator[str]:
    """A misspelt term would silently leave another limit than was meant."""
    for key, value in given.items():
        if key not in read:
            if value and value != [None, None]:
                yield key
        elif isinstance(value, dict):
            yield from (f"{key}.{inner}" for inner in _unread(value, read[key]))
        elif key == "later":
            steps = sorted(value, key=lambda step: step.get("after_hours") or 0)
            yield from (f"later.{inner}" for pair in zip(steps, read[key], strict=True) for inner in _unread(*pair))
        elif value is not None and value != read[key]:
            yield key


def rating(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    try:
        return name, checked_ratings({name: float(value)})[name]
    except (ValueError, InputError):
        raise ArgumentTypeError(f"{text!r} is not like C=470, with a number above zero") from None
