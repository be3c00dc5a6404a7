"""Changing the preset of a half-filled specification form."""

from collections.abc import Mapping, MutableMapping
from typing import Any

from common.forms.base import Form

# Limits name parameters and the levels name a criterion, so these are kept or replaced together.
_TOGETHER = (("parameters-", "criteria-", "criterion", "with_total"), ("levels-",))


def as_posted(form: Form) -> dict[str, str]:
    """What a browser would send of a form that nobody has touched."""
    values = {field.name: field.value() for field in form}
    return {name: "on" if x is True else "" if x is None or x is False else str(x) for name, x in values.items()}


def swap_preset(data: MutableMapping[str, Any], old: Mapping[str, str], new: Mapping[str, str]) -> None:
    """What still is as the old preset had it becomes the new one's. What was typed stays."""
    parts: dict[object, list[str]] = {}
    for name in {*old, *new, *(key for key in data if "-" in key)}:
        parts.setdefault(next((one for one in _TOGETHER if name.startswith(one)), name), []).append(name)
    for names in parts.values():
        if all(data.get(name, "") == old.get(name, "") for name in names):
            for name in names:
                data.pop(name, None)
                if name in new:
                    data[name] = new[name]
