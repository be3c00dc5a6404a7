"""Declared inputs and outputs as serializers."""

from collections.abc import Sequence
from typing import Any

from rest_framework import serializers

from analysis.declaration import Input, Output
from analysis.forms import MOST_NUMBERS
from common.api.base import FloatField, Serializer


def _class_name(name: str) -> str:
    return name.replace("_", "-").title().replace("-", "")


def _input_field(owner: str, one: Input) -> Any:
    common: dict[str, Any] = {
        "required": one.required,
        "allow_null": not one.required,
        "help_text": one.help or one.label,
    }
    if one.kind in ("group", "rows"):
        many: dict[str, Any] = {"many": True, "max_length": one.most_rows} if one.kind == "rows" else {}
        return input_serializer(f"{owner}-{one.name}", one.parts)(**common, **many)
    if one.kind in ("numbers", "flags"):
        child = FloatField() if one.kind == "numbers" else serializers.BooleanField()
        return serializers.ListField(child=child, max_length=MOST_NUMBERS, **common)
    if one.kind == "choice" and one.choices:
        return serializers.ChoiceField(list(one.choices), **common)
    if one.kind == "count":
        return serializers.IntegerField(min_value=0, max_value=10**12, **common)
    return FloatField(**common) if one.kind == "number" else serializers.CharField(max_length=100, **common)


class _WithoutNulls(Serializer):
    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in attrs.items() if value is not None}


def input_serializer(name: str, inputs: Sequence[Input], **more: Any) -> type[Serializer]:
    fields = {one.name: _input_field(name, one) for one in inputs}
    return type(f"{_class_name(name)}InputSerializer", (_WithoutNulls,), fields | more)


def output_serializer(name: str, outputs: Sequence[Output]) -> type[Serializer]:
    """For the schema only: an answer is plain data already."""
    kinds: dict[str, Any] = {"count": serializers.IntegerField, "flag": serializers.BooleanField}
    kinds |= dict.fromkeys(("text", "data"), serializers.JSONField)
    fields = {
        one.name: kinds.get(one.kind, FloatField)(required=False, allow_null=True, help_text=one.label)
        for one in outputs
    }
    return type(f"{_class_name(name)}AnswerSerializer", (Serializer,), fields)
