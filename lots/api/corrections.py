"""What the routes of corrections share: with `dry_run`, they say what would follow and store nothing."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from rest_framework import serializers
from rest_framework.response import Response

from common.api.base import ReasonSerializer, Serializer, ViewSet
from lots.consequences import rehearse


def dry_run_field() -> serializers.BooleanField:
    text = "Store nothing, and answer with `effects`: a list of `subject`, `before` and `after`."
    return serializers.BooleanField(required=False, write_only=True, help_text=text)


class CorrectionRequestSerializer(ReasonSerializer):
    dry_run = dry_run_field()


class EffectSerializer(Serializer):
    subject = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


def correct(view: ViewSet, types: Collection[int], service: Callable[..., Any], values: dict[str, Any]) -> Response:
    """`service` returns the object that the view answers with."""
    dry_run = values.pop("dry_run", False)
    correction = partial(service, actor=view.actor, **values)
    if dry_run:
        return Response({"effects": EffectSerializer(rehearse(types, correction), many=True).data})
    return view.answer(correction())
