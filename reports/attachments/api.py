import django_filters
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import FILE, IdField, ModelSerializer, ReasonSerializer, Serializer, ViewSet
from common.filters import IdFilter
from common.models import Role
from common.repeats import works_first
from common.services.files import read_upload
from common.views import files
from lots.models import EnduranceTest, Lot
from reports.attachments.listing import attachments
from reports.attachments.services import attach, withdraw_attachment
from reports.models import Attachment, Withdrawal


class AttachSerializer(Serializer):
    file = serializers.FileField()
    caption = serializers.CharField(max_length=300, required=False, allow_blank=True)
    lot = IdField(queryset=Lot.objects.all(), required=False, help_text="Give either this or `test`.")
    test = IdField(queryset=EnduranceTest.objects.all(), required=False)
    serial = serializers.CharField(max_length=100, required=False, help_text="One specimen of the test.")


class AttachmentWithdrawalSerializer(ModelSerializer):
    class Meta:
        model = Withdrawal
        fields = ["reason", "withdrawn_by", "withdrawn_at"]


class AttachmentSerializer(ModelSerializer):
    serial = serializers.CharField()
    name = serializers.CharField(source="file.name")
    size = serializers.IntegerField(source="file.size")
    sha256 = serializers.CharField(source="file.sha256")
    photograph = serializers.SerializerMethodField()
    withdrawal = AttachmentWithdrawalSerializer(allow_null=True)

    class Meta:
        model = Attachment
        exclude = ["specimen", "picture"]

    def get_photograph(self, attachment: Attachment) -> bool:
        return attachment.picture_id is not None


class AttachmentFilter(django_filters.FilterSet):
    lot = IdFilter()
    test = IdFilter()
    withdrawn = django_filters.BooleanFilter("withdrawal", "isnull", exclude=True)


class AttachmentViewSet(ViewSet):
    """Photographs and documents on lots, tests and specimens. None is ever deleted."""

    queryset = attachments()
    serializer_class = AttachmentSerializer
    filterset_class = AttachmentFilter
    parser_classes = [MultiPartParser]
    write_role = Role.TECHNICIAN

    @extend_schema(request=AttachSerializer, responses={201: AttachmentSerializer})
    @works_first
    def create(self, request: Request) -> Response:
        values = self.values(AttachSerializer)
        file = values.pop("file")
        return self.answer(attach(actor=self.actor, name=file.name, content=read_upload(file), **values), 201)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        """The file as it was sent."""
        file = self.get_object().file
        return files.attachment(file.name, file.read())

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"], parser_classes=[JSONParser, MultiPartParser])
    def withdraw(self, request: Request, pk: str) -> Response:
        attachment = self.get_object()
        return self.answer(
            withdraw_attachment(actor=self.actor, attachment=attachment, **self.values(ReasonSerializer))
        )
