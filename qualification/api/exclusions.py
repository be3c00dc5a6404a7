import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import DateField, IdField, ModelSerializer, Serializer, ViewSet
from common.filters import IdFilter
from common.models import Role
from common.services.files import named_upload
from lots.models import Lot
from qualification.models import Exclusion
from qualification.services.exclusions import exclude_lot


class ExclusionSerializer(ModelSerializer):
    class Meta:
        model = Exclusion
        fields = "__all__"


class NewExclusionSerializer(Serializer):
    lot = IdField(queryset=Lot.objects.all())
    on = DateField()
    never_occurred_before = serializers.BooleanField()
    cannot_recur = serializers.BooleanField()
    analysis = serializers.CharField(max_length=10_000)
    attachment = serializers.FileField(required=False, help_text="The analysis as a file; send the form as multipart.")


class ExclusionFilter(django_filters.FilterSet):
    lot = IdFilter()
    component_type = IdFilter("lot__component_type")


class ExclusionViewSet(ViewSet):
    """Lots excluded from the evidence (Q9)."""

    queryset = Exclusion.objects.all()
    serializer_class = ExclusionSerializer
    filterset_class = ExclusionFilter
    parser_classes = [JSONParser, MultiPartParser]
    write_role = Role.ENGINEER

    @extend_schema(request=NewExclusionSerializer, responses={201: ExclusionSerializer})
    def create(self, request: Request) -> Response:
        values = self.values(NewExclusionSerializer)
        attachment = named_upload(values.pop("attachment", None), "attachment")
        return self.answer(exclude_lot(actor=self.actor, attachment=attachment, **values), 201)
