"""Routes that work on all of a type's procedures at once."""

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import BaseViewSet, DateField, IdField, Serializer
from common.models import Role
from lots.api.lots import ComponentTypeSerializer
from lots.api.serializers import EnduranceTestSerializer
from lots.models import ComponentType, Equipment, Lot, Specification
from lots.presets import PROGRAMMES
from lots.services import programmes
from lots.services.endurance import MOST_SPECIMENS
from lots.services.lots import TYPE_FIELDS


class ProgrammeTypeSerializer(ComponentTypeSerializer):
    programme = serializers.ChoiceField(list(PROGRAMMES), help_text="Typical values: check them against your edition.")

    class Meta(ComponentTypeSerializer.Meta):
        fields = [*TYPE_FIELDS, "programme"]


class PlannedTestSerializer(Serializer):
    specification = IdField(queryset=Specification.objects.all())
    specimens = serializers.IntegerField(min_value=1, max_value=MOST_SPECIMENS, required=False)
    oven = IdField(queryset=Equipment.objects.all(), required=False, allow_null=True)


class StartProgrammeSerializer(Serializer):
    started_on = DateField(default=timezone.localdate, help_text="Default: today.")
    tests = PlannedTestSerializer(
        many=True, required=False, help_text="Default: every procedure that the lot has no test for."
    )
    serials = serializers.ListField(
        child=serializers.CharField(max_length=100), required=False, help_text="Dealt out to the tests in order."
    )
    reference = serializers.CharField(max_length=100, required=False, allow_blank=True)


class TypeProceduresViewSet(BaseViewSet):
    queryset = ComponentType.objects.all()
    serializer_class = ComponentTypeSerializer
    write_role = Role.ENGINEER

    @extend_schema(request=ProgrammeTypeSerializer, responses={201: ComponentTypeSerializer})
    @action(detail=False, methods=["post"], url_path="from-programme")
    def from_programme(self, request: Request) -> Response:
        """Create a type with the procedures of a programme preset."""
        made = programmes.create_programme_type(actor=self.actor, **self.values(ProgrammeTypeSerializer))
        return Response(self.get_serializer(made).data, 201)

    @extend_schema(responses={201: ComponentTypeSerializer})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Create a type with the newest revision of each of this one's procedures, without evidence or factors."""
        source, values = self.get_object(), self.values(ComponentTypeSerializer)
        made = programmes.copy_type(actor=self.actor, component_type=source, **values)
        return Response(self.get_serializer(made).data, 201)


class LotProceduresViewSet(BaseViewSet):
    queryset = Lot.objects.all()
    serializer_class = EnduranceTestSerializer
    write_role = Role.TECHNICIAN
    pagination_class = None

    @extend_schema(request=StartProgrammeSerializer, responses={201: EnduranceTestSerializer(many=True)})
    @action(detail=True, methods=["post"], url_path="start-programme")
    def start(self, request: Request, pk: str) -> Response:
        """Start a test for each procedure that the lot has none for: all of them or none."""
        lot, values = self.get_object(), self.values(StartProgrammeSerializer)
        started = programmes.start_programme(actor=self.actor, lot=lot, **values)
        return Response(self.get_serializer(started, many=True).data, 201)
