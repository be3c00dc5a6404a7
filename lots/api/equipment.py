from typing import Any

import django_filters
from django.db.models import Exists, OuterRef
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import DateField, FloatField, ModelSerializer, ReasonSerializer, Serializer, ViewSet, reason_field
from common.filters import IdFilter
from common.models import Role
from common.services.files import named_upload
from lots import equipment_use
from lots.equipment_tables import standings
from lots.forms.equipment import EquipmentFilter
from lots.models import Calibration, Equipment
from lots.services import equipment as services
from lots.services.equipment import CALIBRATION_FIELDS, EQUIPMENT_FIELDS


class EquipmentSerializer(ModelSerializer):
    class Meta:
        model = Equipment
        fields = ["id", *EQUIPMENT_FIELDS, "retired"]
        read_only_fields = ["retired"]
        extra_kwargs: dict[str, dict[str, list[object]]] = {"name": {"validators": []}}


class EquipmentChangeSerializer(EquipmentSerializer):
    reason = reason_field()

    class Meta(EquipmentSerializer.Meta):
        fields = [*EQUIPMENT_FIELDS, "retired", "reason"]
        read_only_fields: list[str] = []


class OvenStaySerializer(Serializer):
    test = serializers.IntegerField(source="test.pk")
    specimens = serializers.IntegerField(source="test.specimens")
    until = DateField(allow_null=True, help_text="The day of the last planned readout, if it is still to come.")


class EquipmentStandingSerializer(Serializer):
    state = serializers.CharField(help_text="Today: valid, expired, failed, none (no calibration) or retired.")
    valid_until = DateField(allow_null=True)
    places_taken = serializers.IntegerField(allow_null=True)
    contents = OvenStaySerializer(many=True)


class SinceSerializer(serializers.Serializer[Any]):
    since = DateField(default=None)


class InstrumentReadoutSerializer(Serializer):
    id = serializers.IntegerField()
    test = serializers.IntegerField(source="test_id")
    lot = serializers.IntegerField(source="test.lot_id")
    component_type = serializers.IntegerField(source="test.lot.component_type_id")
    hours = FloatField()
    measured_on = DateField(allow_null=True)
    voided = serializers.BooleanField()
    test_state = serializers.CharField(source="test.state")


class OvenTestSerializer(Serializer):
    id = serializers.IntegerField()
    lot = serializers.IntegerField(source="lot_id")
    component_type = serializers.IntegerField(source="lot.component_type_id")
    started_on = DateField()
    finished_on = DateField(allow_null=True)
    state = serializers.CharField()


class EquipmentViewSet(ViewSet):
    """Ovens and instruments. Technicians write."""

    queryset = Equipment.objects.all()
    serializer_class = EquipmentSerializer
    filterset_class = EquipmentFilter
    ordering_fields = ["id", "name"]
    write_role = Role.TECHNICIAN

    def create(self, request: Request) -> Response:
        return self.answer(services.register_equipment(actor=self.actor, **self.values(EquipmentSerializer)), 201)

    @extend_schema(request=EquipmentChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        values = self.values(EquipmentChangeSerializer, partial=True)
        return self.answer(services.change_equipment(actor=self.actor, equipment=self.get_object(), **values))

    @extend_schema(responses=EquipmentStandingSerializer)
    @action(detail=True)
    def standing(self, request: Request, pk: str) -> Response:
        """Whether it is in calibration today, and what an oven holds."""
        (one,) = standings([self.get_object()])
        found = {"state": one.state, "valid_until": one.valid_until, "places_taken": one.taken}
        return Response(EquipmentStandingSerializer(found | {"contents": equipment_use.contents(one.equipment)}).data)

    @extend_schema(parameters=[SinceSerializer], responses=InstrumentReadoutSerializer(many=True))
    @action(detail=True, filter_backends=[])
    def readouts(self, request: Request, pk: str) -> Response:
        """An instrument's readouts from a day on, with the undated ones of tests that had not ended before it."""
        rows = equipment_use.readouts_since(self.get_object(), self.query(SinceSerializer)["since"])
        return self.get_paginated_response(InstrumentReadoutSerializer(self.page_of(rows), many=True).data)

    @extend_schema(parameters=[SinceSerializer], responses=OvenTestSerializer(many=True))
    @action(detail=True, filter_backends=[])
    def tests(self, request: Request, pk: str) -> Response:
        """The tests that were in an oven on a day or later."""
        rows = equipment_use.tests_since(self.get_object(), self.query(SinceSerializer)["since"])
        return self.get_paginated_response(OvenTestSerializer(self.page_of(rows), many=True).data)


class CalibrationSerializer(ModelSerializer):
    sha256 = serializers.CharField(source="file.sha256", allow_null=True)
    current = serializers.BooleanField(help_text="False once a correction has replaced it.")

    class Meta:
        model = Calibration
        fields = "__all__"


class NewCalibrationSerializer(ModelSerializer):
    file = serializers.FileField(required=False, help_text="Up to 20 MB; send the form as multipart.")
    reason = reason_field()

    class Meta:
        model = Calibration
        fields = ["equipment", *CALIBRATION_FIELDS, "file", "reason"]


class CalibrationChangeSerializer(NewCalibrationSerializer):
    remove_file = serializers.BooleanField(required=False)

    class Meta(NewCalibrationSerializer.Meta):
        fields = [*CALIBRATION_FIELDS, "file", "remove_file", "reason"]


class CalibrationFilter(django_filters.FilterSet):
    equipment = IdFilter()
    current = django_filters.BooleanFilter(label="Not replaced by a correction")


class CalibrationViewSet(ViewSet):
    """Calibrations. Technicians write. A change answers with a new row, which replaces the old one."""

    queryset = (
        Calibration.objects.select_related("file")
        .defer("file__content")
        .annotate(current=~Exists(Calibration.objects.filter(replaces=OuterRef("pk"))))
    )
    serializer_class = CalibrationSerializer
    filterset_class = CalibrationFilter
    ordering_fields = ["id", "calibrated_on", "due_on"]
    parser_classes = [JSONParser, MultiPartParser]
    write_role = Role.TECHNICIAN

    @extend_schema(request=NewCalibrationSerializer)
    def create(self, request: Request) -> Response:
        values = _with_file(self.values(NewCalibrationSerializer))
        return self.answer(services.record_calibration(actor=self.actor, **values), 201)

    @extend_schema(request=CalibrationChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        values = _with_file({"reason": ""} | self.values(CalibrationChangeSerializer, partial=True))
        return self.answer(services.correct_calibration(actor=self.actor, calibration=self.get_object(), **values))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, pk: str) -> Response:
        """For a calibration that never took place."""
        values = self.values(ReasonSerializer)
        return self.answer(services.void_calibration(actor=self.actor, calibration=self.get_object(), **values))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring a voided calibration back."""
        values = self.values(ReasonSerializer)
        return self.answer(services.restore_calibration(actor=self.actor, calibration=self.get_object(), **values))


def _with_file(values: dict[str, Any]) -> dict[str, Any]:
    return values | {"file": named_upload(values.get("file"), "file")}
