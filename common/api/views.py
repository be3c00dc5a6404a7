from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import FILE, BaseViewSet, ModelSerializer, ViewSet
from common.filters import AuditFilter
from common.history import events_for
from common.models import AuditEvent, Installation, Role, StoredFile, User
from common.services.files import read_upload
from common.services.installation import SETTINGS_FIELDS, change_settings
from common.services.users import PROFILE_FIELDS, change_profile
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


class SettingsSerializer(ModelSerializer):
    class Meta:
        model = Installation
        fields = [*SETTINGS_FIELDS, "logo"]


class SettingsChangeSerializer(SettingsSerializer):
    logo = serializers.FileField(required=False, help_text="PNG or JPEG; send the form as multipart.")
    remove_logo = serializers.BooleanField(required=False)

    class Meta(SettingsSerializer.Meta):
        fields = [*SETTINGS_FIELDS, "logo", "remove_logo"]


class SettingsViewSet(BaseViewSet):
    """The issuer of reports, and who may approve. Administrators write; what is left out stays."""

    pagination_class = None
    parser_classes = [JSONParser, MultiPartParser]
    single = True

    @extend_schema(responses=SettingsSerializer)
    def list(self, request: Request) -> Response:
        return Response(SettingsSerializer(Installation.current()).data)

    @extend_schema(request=SettingsChangeSerializer, responses={200: SettingsSerializer})
    def create(self, request: Request) -> Response:
        values = self.values(SettingsChangeSerializer, partial=True)
        logo = read_upload(values.pop("logo"), "logo") if "logo" in values else None
        return Response(SettingsSerializer(change_settings(actor=self.actor, logo=logo, **values)).data)


class ProfileSerializer(ModelSerializer):
    class Meta:
        model = User
        fields = ["username", "name", "role", *PROFILE_FIELDS]


class ProfileChangeSerializer(ModelSerializer):
    class Meta:
        model = User
        fields = PROFILE_FIELDS


class AccountViewSet(BaseViewSet):
    """Your own choices; what is left out stays. `rate_unit` is for pages: the API's rates are per hour or per cycle."""

    pagination_class = None
    write_role = Role.VIEWER
    single = True

    @extend_schema(responses=ProfileSerializer)
    def list(self, request: Request) -> Response:
        return Response(ProfileSerializer(self.actor).data)

    @extend_schema(request=ProfileChangeSerializer, responses={200: ProfileSerializer})
    def create(self, request: Request) -> Response:
        values = self.values(ProfileChangeSerializer, partial=True)
        return Response(ProfileSerializer(change_profile(actor=self.actor, **values)).data)
