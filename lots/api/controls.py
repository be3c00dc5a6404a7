from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import Serializer, ViewSet, reason_field
from lots import controls
from lots.api.corrections import correct, dry_run_field
from lots.api.serializers import WrittenTestSerializer
from lots.services.controls import mark_controls


def _serials(text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(max_length=100), required=False, help_text=text)


class ControlsChangeSerializer(Serializer):
    mark = _serials("Serial numbers of specimens that become controls.")
    unmark = _serials("Serial numbers of controls that become stressed specimens.")
    reason = reason_field()
    dry_run = dry_run_field()


class ControlsSerializer(Serializer):
    controls = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField(), help_text="The readouts at which they moved.")


class ControlRoutes(ViewSet):
    @extend_schema(methods=["get"], responses=ControlsSerializer)
    @extend_schema(methods=["post"], request=ControlsChangeSerializer, responses=WrittenTestSerializer)
    @action(detail=True, methods=["get", "post"])
    def controls(self, request: Request, pk: str) -> Response:
        """Specimens that are measured but not stressed (G7). After results, a change takes an engineer and a reason."""
        test = self.get_object()
        if request.method != "POST":
            return Response({"controls": controls.serials_of(test), "warnings": controls.meter_warnings(test)})
        values = {"test": test, **self.values(ControlsChangeSerializer)}
        return correct(self, [test.lot.component_type_id], mark_controls, values)
