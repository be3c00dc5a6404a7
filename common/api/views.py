from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from common.api.base import FILE, ModelSerializer, ViewSet
from common.filters import AuditFilter
from common.history import events_for
from common.models import AuditEvent, StoredFile
from common.views.files import attachment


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


class StoredFileSerializer(ModelSerializer):
    class Meta:
        model = StoredFile
        exclude = ["content"]


class StoredFileViewSet(ViewSet):
    """Uploaded and issued files, each with its hash."""

    queryset = StoredFile.objects.all()
    serializer_class = StoredFileSerializer

    @extend_schema(responses=FILE)
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        stored = self.get_object()
        return attachment(stored.name, stored.read())
