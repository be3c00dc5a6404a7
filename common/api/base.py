"""What the API's serializers and views share."""

import json
import math
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, cast

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from rest_framework import mixins, serializers, viewsets
from rest_framework.filters import OrderingFilter
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from common.models import Role, User
from common.repeats import Answer, handle_once, request_hash
from relstats.checks import LARGEST

# The schema of an answer that is a file, which may be a JSON file.
FILE = {(200, "*/*"): OpenApiTypes.BINARY, (200, "application/json"): OpenApiTypes.OBJECT}


class FloatField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        value = math.nan if isinstance(data, bool) else super().to_internal_value(data)
        if not abs(value) <= LARGEST:
            self.fail("invalid")
        return value


class DateField(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not 1900 <= day.year <= 2999:
            raise serializers.ValidationError(_("Check the year."))
        return day


class IdField(serializers.PrimaryKeyRelatedField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.IntegerField(min_value=0).run_validation(data))


class Strict:
    """A misspelt field is refused: ignoring it would store a default in its place."""

    def to_internal_value(self, data: Any) -> Any:
        known = cast(serializers.Serializer[Any], self).fields
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in known]):
            raise serializers.ValidationError({name: [_("There is no such field.")] for name in unknown})
        return super().to_internal_value(data)  # type: ignore[misc]


class Serializer(Strict, serializers.Serializer[Any]):
    pass


class ModelSerializer(Strict, serializers.ModelSerializer[Any]):
    """Describes the fields. Uniqueness and every other rule are left to the service."""

    serializer_related_field = IdField
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: FloatField,
        models.DateField: DateField,
    }

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        return [name for name in super().get_field_names(declared_fields, info) if name != "seal"]

    def get_validators(self) -> list[Any]:
        return []


class ReasonSerializer(Serializer):
    reason = serializers.CharField(max_length=10_000)


class OnSerializer(serializers.Serializer[Any]):
    on = DateField(default=timezone.localdate, help_text="Default: today.")


def reason_field() -> serializers.CharField:
    return serializers.CharField(max_length=10_000, required=False, allow_blank=True, write_only=True)


class BaseViewSet(viewsets.GenericViewSet[Any]):
    write_role = Role.ADMINISTRATOR
    lookup_value_regex = r"[0-9]{1,18}"
    filter_backends: Any = []
    # True where the route without an id answers with one object, not a list.
    single = False

    @property
    def actor(self) -> User:
        return cast(User, self.request.user)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method).lower()
        if method in ("post", "patch") and hasattr(self, method) and "Idempotency-Key" in request.headers:
            setattr(self, method, partial(self._once, getattr(self, method)))

    def _once(self, handler: Any, request: Request, *args: Any, **kwargs: Any) -> Response:
        def repeat(answer: Answer) -> Response:
            return Response(json.loads(answer["body"] or "null"), answer["status"])

        def handle() -> tuple[Response, Answer]:
            response = handler(request, *args, **kwargs)
            answer = {"status": response.status_code, "body": JSONRenderer().render(response.data).decode()}
            return repeat(answer), answer

        key = request_hash(self.actor.pk, request.headers["Idempotency-Key"])
        asked = request_hash(request.method, request.get_full_path(), request.data)
        return handle_once(key, asked, handle, repeat, late=getattr(handler, "works_first", False))

    def values(self, serializer: type[serializers.Serializer[Any]], partial: bool = False) -> dict[str, Any]:
        """The request's body, checked."""
        checked = serializer(data=self.request.data, partial=partial)
        checked.is_valid(raise_exception=True)
        return dict(checked.validated_data)

    def query(self, serializer: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        checked = serializer(data=self.request.query_params)
        checked.is_valid(raise_exception=True)
        return dict(checked.validated_data)

    def page_of(self, rows: Any) -> Sequence[Any]:
        return self.paginate_queryset(rows) or []


class ViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, BaseViewSet):
    """The stored objects of one model."""

    filter_backends: Any = [DjangoFilterBackend, OrderingFilter]
    ordering_fields: Any = ["id"]

    def answer(self, instance: models.Model, status: int = 200) -> Response:
        """The object as it is now stored."""
        return Response(self.get_serializer(self.get_queryset().get(pk=instance.pk)).data, status=status)

    def filter_queryset(self, queryset: Any) -> Any:
        # Filters belong to the list; a detail route may give a parameter of the same name its own meaning.
        if self.detail:
            return queryset
        found = super().filter_queryset(queryset)
        # Pages of a list sorted on a column with ties would otherwise overlap.
        return found.order_by(*(found.query.order_by or found.model._meta.ordering), "-pk")
