from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from common.api.base import ModelSerializer, ViewSet
from common.filters import AuditFilter
from common.history import events_for
from common.models import AuditEvent


class AuditEventSerializer(ModelSerializer):
    actor_name = serializers.CharField(source="actor")

    class Meta:
        model = AuditEvent
        fields = "__all__"


class AuditEventViewSet(ViewSet):
    """Who changed what, when and why."""

    queryset = AuditEvent.objects.none()
    serializer_class = AuditEventSerializer
    filterset_class = AuditFilter

    def get_queryset(self) -> QuerySet[Any]:
        return self.queryset if getattr(self, "swagger_fake_view", False) else events_for(self.actor)
