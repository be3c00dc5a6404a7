from typing import Any

import django_filters
from django.http import FileResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import ChoiceField

from common.api.base import FILE, ReasonSerializer, Serializer, ViewSet
from common.filters import IdFilter
from common.models import Role
from common.repeats import works_first
from common.views.files import attachment
from lots import doubts, exports, records
from lots.api import serializers as shapes
from lots.api.controls import ControlRoutes
from lots.api.corrections import CorrectionRequestSerializer, correct
from lots.api.results import results_data
from lots.api.uploads import ImportResultSerializer, ReadingsFileSerializer, import_result
from lots.filters import EnduranceTestFilter
from lots.forms.uploads import named_files
from lots.import_plan import plan_files
from lots.models import EnduranceTest, Readout
from lots.services import approval, endurance, mixups, voiding
from lots.services.corrections import correct_test
from lots.services.counts import record_counts
from lots.services.readings import change_readout
from lots.services.sheets import save_sheet
from lots.services.uploads import import_files
from lots.summary import Summary


class ExportSerializer(Serializer):
    file = ChoiceField(exports.EXPORTS)


class MeasuredFileSerializer(ReadingsFileSerializer):
    instrument = shapes.instrument_field()

    class Meta:
        ref_name = "ReadingsFile"


def _warnings(test: int) -> list[str]:
    return Summary(EnduranceTest.objects.select_related("specification", "lot").get(pk=test)).warnings


class EnduranceTestViewSet(ControlRoutes):
    """Endurance tests. Technicians record; engineers approve and reopen."""

    queryset = EnduranceTest.objects.prefetch_related("specification")
    serializer_class = shapes.EnduranceTestSerializer
    filterset_class = EnduranceTestFilter
    ordering_fields = ["id", "started_on", "finished_on"]
    write_role = Role.TECHNICIAN

    def _write(self, service: Any, serializer: Any, partial: bool = False, **more: Any) -> Any:
        return service(actor=self.actor, test=self.get_object(), **self.values(serializer, partial), **more)

    def answer(self, instance: Any, status: int = 200) -> Response:
        response = super().answer(instance, status)
        response.data["warnings"] = _warnings(instance.pk)
        return response

    @extend_schema(responses={201: shapes.WrittenTestSerializer})
    def create(self, request: Request) -> Response:
        """Start a test. One that looks like a twin, or is off nominal conditions, starts with a warning."""
        values = self.values(shapes.EnduranceTestSerializer)
        test = endurance.start_test(actor=self.actor, **values)
        response = self.answer(test, 201)
        response.data["warnings"] += [one.text for one in doubts.twins(test, values.get("serials", ()))]
        response.data["warnings"] += [one.text for one in doubts.off_nominal(test)]
        return response

    @extend_schema(request=shapes.EnduranceTestChangeSerializer, responses=shapes.WrittenTestSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change its details. What was fixed at the start is corrected with a `reason` (K2)."""
        test, values = self.get_object(), self.values(shapes.EnduranceTestChangeSerializer, partial=True)
        types = {one.component_type_id for one in (test.specification, values.get("lot", test.lot))}
        return correct(self, types, correct_test, {"test": test, **values})

    @extend_schema(responses=shapes.ResultsSerializer)
    @action(detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """Failures, exposure and bounds for each criterion, and the verdict."""
        return Response(results_data(self.get_object()))

    @extend_schema(
        responses=shapes.FailureSerializer(many=True), parameters=[OpenApiParameter("criterion")], filters=False
    )
    @action(detail=True)
    def failures(self, request: Request, pk: str) -> Response:
        """Each failed specimen under each criterion."""
        failures = self.get_object().failures.all()
        if criterion := request.query_params.get("criterion", "").replace("\0", " "):
            failures = failures.filter(criterion=criterion)
        return self.get_paginated_response(shapes.FailureSerializer(self.paginate_queryset(failures), many=True).data)

    @extend_schema(responses=shapes.ReadingsSerializer)
    @action(detail=True)
    def readings(self, request: Request, pk: str) -> Response:
        """The readings that hold now. Earlier versions are under each readout."""
        stored = records.load_readings(self.get_object())
        readouts = [
            shapes.ReadoutSerializer(readout).data
            | {
                "version": stored.version_of(readout.hours),
                "readings": {name: series.cells(row) for name, series in stored.readings.series.items()},
            }
            for row, readout in enumerate(stored.readouts)
        ]
        return Response({"serials": stored.readings.serials, "readouts": readouts})

    @extend_schema(request=shapes.ReadoutEntrySerializer, responses=shapes.WrittenReadoutSerializer)
    @action(detail=True, methods=["post"])
    def readouts(self, request: Request, pk: str) -> Response:
        """Record a readout, or add to one. Replacing a stored value needs a reason."""
        readout = self._write(save_sheet, shapes.ReadoutEntrySerializer)
        return Response({**shapes.ReadoutSerializer(readout).data, "warnings": _warnings(readout.test_id)})

    @extend_schema(request=shapes.CountsSerializer, responses=shapes.ResultsSerializer)
    @action(detail=True, methods=["post"])
    def counts(self, request: Request, pk: str) -> Response:
        """Record failure counts in place of readings (G9)."""
        return Response(results_data(self._write(record_counts, shapes.CountsSerializer)))

    @extend_schema(request=MeasuredFileSerializer, responses=ImportResultSerializer)
    @action(detail=True, methods=["post"], parser_classes=[MultiPartParser], url_path="import")
    @works_first
    def import_file(self, request: Request, pk: str) -> Response:
        """Read a file of readings, or a file for each readout, into the test, all or nothing."""
        test, options = self.get_object(), self.values(MeasuredFileSerializer)
        del options["file"]
        files, dry_run = named_files(request.FILES.getlist("file")), options.pop("dry_run")
        more = {name: options.pop(name) for name in ("measured_on", "instrument", "reason") if name in options}
        if dry_run:
            return Response(import_result(plan_files(test, files, options), stored=False, given=options))
        plan = import_files(actor=self.actor, test=test, files=files, options=options, **more)
        return Response(import_result(plan, stored=True))

    @extend_schema(parameters=[ExportSerializer], responses=FILE)
    @action(detail=True)
    def export(self, request: Request, pk: str) -> FileResponse:
        """A blank template, or the readings and results as a file."""
        return attachment(*exports.export(self.get_object(), self.query(ExportSerializer)["file"]))

    @extend_schema(methods=["get"], responses=shapes.SpecimenNoteSerializer(many=True), filters=False)
    @extend_schema(methods=["post"], request=shapes.SpecimenNoteSerializer, responses={204: None})
    @action(detail=True, methods=["get", "post"])
    def notes(self, request: Request, pk: str) -> Response:
        """Notes on specimens, and the reasons why they left the test (G6)."""
        test = self.get_object()
        if request.method != "POST":
            page = self.paginate_queryset(test.specimen_notes.all())
            return self.get_paginated_response(shapes.SpecimenNoteSerializer(page, many=True).data)
        values = self.values(shapes.SpecimenNoteSerializer)
        approval.note_specimens(actor=self.actor, test=test, serials=[values.pop("serial")], **values)
        return Response(status=204)

    @extend_schema(request=shapes.EndSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"])
    def finish(self, request: Request, pk: str) -> Response:
        """End the test as planned."""
        return self.answer(self._write(endurance.end_test, shapes.EndSerializer))

    @extend_schema(request=shapes.EndSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"])
    def abort(self, request: Request, pk: str) -> Response:
        """End the test early, with a reason. Its results still count."""
        return self.answer(self._write(endurance.end_test, shapes.EndSerializer, aborted=True))

    @extend_schema(request=ReasonSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"])
    def resume(self, request: Request, pk: str) -> Response:
        """Undo an ending entered by mistake."""
        return self.answer(self._write(endurance.resume_test, ReasonSerializer))

    @extend_schema(request=shapes.ApprovalSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"], write_role=Role.ENGINEER)
    def approve(self, request: Request, pk: str) -> Response:
        """Make the results evidence."""
        return self.answer(self._write(approval.approve_test, shapes.ApprovalSerializer))

    @extend_schema(request=ReasonSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"], write_role=Role.ENGINEER)
    def reopen(self, request: Request, pk: str) -> Response:
        """Take back the approval, so that the test can be corrected."""
        return self.answer(self._write(approval.reopen_test, ReasonSerializer))

    def _correct(self, service: Any, serializer: Any) -> Response:
        test = self.get_object()
        return correct(self, [test.lot.component_type_id], service, {"test": test, **self.values(serializer)})

    @extend_schema(request=shapes.VoidSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, pk: str) -> Response:
        """Take a test that never ran as entered out of every total (K1)."""
        return self._correct(voiding.void_test, shapes.VoidSerializer)

    @extend_schema(request=CorrectionRequestSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring a voided test back."""
        return self._correct(voiding.restore_test, CorrectionRequestSerializer)

    @extend_schema(request=shapes.SwapSerializer, responses=shapes.WrittenTestSerializer)
    @action(detail=True, methods=["post"])
    def swap(self, request: Request, pk: str) -> Response:
        """Give each of two specimens the other's readings (K2)."""
        return self._correct(mixups.swap_specimens, shapes.SwapSerializer)


class ReadoutFilter(django_filters.FilterSet):
    test = IdFilter()


class ReadoutViewSet(ViewSet):
    """Readouts. They are recorded under their test."""

    queryset = Readout.objects.all()
    serializer_class = shapes.ReadoutSerializer
    filterset_class = ReadoutFilter
    write_role = Role.TECHNICIAN

    def answer(self, instance: Any, status: int = 200) -> Response:
        response = super().answer(instance, status)
        response.data["warnings"] = _warnings(instance.test_id)
        return response

    @extend_schema(request=shapes.ReadoutChangeSerializer, responses=shapes.WrittenReadoutSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Correct the hours, the date or the instrument, or void the readout."""
        readout, values = self.get_object(), self.values(shapes.ReadoutChangeSerializer)
        return correct(self, [readout.test.lot.component_type_id], change_readout, {"readout": readout, **values})

    @extend_schema(request=shapes.ReadoutMoveSerializer, responses=shapes.WrittenReadoutSerializer)
    @action(detail=True, methods=["post"])
    def move(self, request: Request, pk: str) -> Response:
        """Void the readout here and record it in another test (K2). The answer is the new readout."""
        readout, values = self.get_object(), self.values(shapes.ReadoutMoveSerializer)
        types = {one.lot.component_type_id for one in (readout.test, values["test"])}
        return correct(self, types, mixups.move_readout, {"readout": readout, **values})

    @extend_schema(responses=shapes.ReadingVersionSerializer(many=True), filters=False)
    @action(detail=True)
    def versions(self, request: Request, pk: str) -> Response:
        """Every version of the readout's values, with who entered it and why."""
        page = self.paginate_queryset(self.get_object().versions.select_related("recorded_by"))
        return self.get_paginated_response(shapes.ReadingVersionSerializer(page, many=True).data)
