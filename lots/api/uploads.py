"""Files through the API: the same dry run and overrides as the preview page."""

from collections.abc import Mapping
from typing import Any

import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import DateField, FloatField, ModelSerializer, Serializer, ViewSet, reason_field
from common.filters import IdFilter
from common.models import Role
from common.repeats import works_first
from common.services.files import read_upload
from lots.api.account import AccountSerializer, QuestionSerializer, account_data, question_data
from lots.api.history import PlannedReadoutSerializer, SheetAccountSerializer, sheet_account
from lots.api.serializers import CellField
from lots.forms.uploads import COUNTS, DATE_ORDERS
from lots.history_plan import plan_history
from lots.import_plan import ImportPlan
from lots.models import SavedMapping, Upload
from lots.presets import PRESETS
from lots.reader import options
from lots.reader.opening.table import letter
from lots.reader.propose.offers import layout_modules
from lots.services.history import import_history
from lots.services.uploads import save_mapping


def _choice(choices: Any, help_text: str = "") -> serializers.ChoiceField:
    return serializers.ChoiceField(list(choices), required=False, help_text=help_text)


class TableOptionsSerializer(Serializer):
    encoding = _choice(options.ENCODINGS)
    delimiter = _choice(options.DELIMITERS)
    sheet = serializers.CharField(required=False, max_length=100)
    header_row = serializers.IntegerField(required=False, min_value=1, max_value=10**8)
    last_row = serializers.IntegerField(required=False, min_value=1, max_value=10**8)
    decimal = _choice(options.DECIMALS)
    column = serializers.ListField(
        child=serializers.RegexField(r"^[A-Z]{1,4}=.{1,80}$"), required=False, help_text="Such as B=500 or C=ignore."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if columns := attrs.pop("column", None):
            attrs["columns"] = dict(one.split("=", 1) for one in columns)
        return attrs


class ReadingOptionsSerializer(TableOptionsSerializer):
    layout = _choice(options.LAYOUTS, "What one row is.")
    values = _choice(options.VALUES)
    parameter = serializers.CharField(required=False, max_length=40)
    unit = serializers.CharField(required=False, max_length=20, help_text="Of numbers that have none.")
    overload = _choice(options.SPECIALS)
    not_a_number = _choice(options.SPECIALS)
    time_unit = _choice(options.TIME_UNITS, "Of times that name none. Thousands are of hours.")
    date_order = _choice(DATE_ORDERS, "What comes first in a readout’s date such as 03/04/2021.")
    arrangement = _choice(layout_modules(), "How the table is set out on the sheet.")


class HistoryOptionsSerializer(TableOptionsSerializer):
    counts = _choice(COUNTS, "How the failures are counted.")
    dates = _choice(DATE_ORDERS, "What comes first in a date such as 03/04/2021.")
    preset = _choice(PRESETS, "The specification for types that Lotbook does not know.")


class FileSerializer(TableOptionsSerializer):
    file = serializers.FileField(allow_empty_file=True)
    dry_run = serializers.BooleanField(default=False, help_text="Say what would happen, and store nothing.")
    mapping = serializers.CharField(required=False, max_length=100, help_text="A saved mapping’s name.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "mapping" not in attrs:
            return super().validate(attrs)
        saved = SavedMapping.objects.filter(name=attrs.pop("mapping")).first()
        if saved is None:
            raise serializers.ValidationError({"mapping": _("No mapping has this name.")})
        return dict(saved.options) | super().validate(attrs)


class ReadingsFileSerializer(FileSerializer, ReadingOptionsSerializer):
    file = serializers.FileField(allow_empty_file=True, help_text="Repeat it to send a file for each readout.")
    row = serializers.ListField(
        child=serializers.RegexField(rf"^[1-9][0-9]{{0,8}}=({'|'.join(options.ROW_ROLES)})$"),
        required=False,
        help_text="Such as 7=ignore, 8=control or 9=data.",
    )
    scans = serializers.ListField(
        child=FloatField(min_value=0, max_value=1e15),
        required=False,
        help_text="The times of a log’s scans that are readouts, or of the files or sheets in their order.",
    )
    baseline = serializers.BooleanField(required=False, help_text="The first readout stands for 0 h.")
    controls = serializers.ListField(
        child=serializers.CharField(max_length=200), required=False, help_text="Specimens that were not stressed."
    )
    hours = FloatField(required=False, min_value=0, max_value=1e15, help_text="For a file with a single readout.")
    add_specimens = serializers.BooleanField(required=False)
    measured_on = DateField(required=False, help_text="The date of the file’s last readout.")
    reason = reason_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if rows := attrs.pop("row", None):
            attrs["rows"] = dict(one.split("=") for one in rows)
        if not attrs.get("baseline"):
            attrs.pop("baseline", None)
        return super().validate(attrs)


class HistoryFileSerializer(FileSerializer, HistoryOptionsSerializer):
    approve = serializers.BooleanField(default=False)


class NewMappingSerializer(ReadingOptionsSerializer, HistoryOptionsSerializer):
    name = serializers.CharField(max_length=100)


class ReplacementSerializer(Serializer):
    serial = serializers.CharField()
    parameter = serializers.CharField()
    hours = FloatField()
    before = CellField()
    after = CellField()


class ImportResultSerializer(Serializer):
    stored = serializers.BooleanField()
    read_as = serializers.JSONField()
    problems = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    added = serializers.IntegerField()
    replaced = serializers.IntegerField()
    replacements = ReplacementSerializer(many=True, help_text="The first hundred.")
    failures = serializers.DictField(child=serializers.IntegerField(), help_text="By criterion, with the file in.")
    controls = serializers.ListField(child=serializers.CharField(), help_text="The test’s, with the file in.")
    question = QuestionSerializer(allow_null=True, help_text="What must be answered before the file can be read.")
    account = AccountSerializer(many=True, help_text="In a dry run, one for each sheet or file.")


def import_result(plan: ImportPlan, stored: bool, given: Mapping[str, Any] | None = None) -> Any:
    """`given` are the options that the file was read with."""
    difference, grading, layout = plan.difference, plan.grading, plan.reading.layout
    columns = {letter(column.index): column.assignment for column in layout.columns[:100]} if layout else {}
    return ImportResultSerializer(
        {
            "stored": stored and not plan.changes_nothing,
            "read_as": plan.reading.how | {"columns": columns},
            "controls": plan.controls,
            "question": question_data(plan.reading.question, given or {}),
            "account": [] if stored else [account_data(one) for one in plan.accounts()],
            "problems": plan.problems,
            "warnings": plan.warnings,
            "added": difference.added_count if difference else 0,
            "replaced": difference.replaced_count if difference else 0,
            "replacements": difference.replacements(100) if difference else [],
            "failures": {c.name: grading.tally(at).failures for at, c in enumerate(grading.criteria)}
            if grading
            else {},
        }
    ).data


class PlannedTestSerializer(Serializer):
    row = serializers.IntegerField()
    component_type = serializers.CharField(source="specification.component_type")
    lot = serializers.CharField()
    started_on = DateField()
    finished_on = DateField()
    specimens = serializers.IntegerField()
    hours = FloatField()
    failures = serializers.DictField(child=serializers.IntegerField(), help_text="Cumulative.")
    known = serializers.BooleanField(help_text="True if Lotbook already has this test.")
    readouts = PlannedReadoutSerializer(many=True)


class HistoryResultSerializer(SheetAccountSerializer):
    stored = serializers.BooleanField()
    problems = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    tests = PlannedTestSerializer(many=True)


class UploadSerializer(ModelSerializer):
    name = serializers.CharField(source="file.name")
    sha256 = serializers.CharField(source="file.sha256")

    class Meta:
        model = Upload
        fields = ["id", "test", "file", "name", "sha256", "options", "accepted_at"]


class UploadFilter(django_filters.FilterSet):
    test = IdFilter()


class UploadViewSet(ViewSet):
    """The original files. Readings are imported under their test."""

    queryset = Upload.objects.select_related("file").defer("file__content")
    serializer_class = UploadSerializer
    filterset_class = UploadFilter
    write_role = Role.TECHNICIAN

    @extend_schema(request=HistoryFileSerializer, responses=HistoryResultSerializer)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    @works_first
    def history(self, request: Request) -> Response:
        """Read a summary sheet of earlier tests, all or nothing."""
        given = self.values(HistoryFileSerializer)
        file, dry_run, approve = (given.pop(name) for name in ("file", "dry_run", "approve"))
        content = read_upload(file)
        if dry_run:
            plan = plan_history(content, given)
        else:
            plan = import_history(actor=self.actor, name=file.name, content=content, options=given, approve=approve)
        found = vars(plan) | sheet_account(plan, given) | {"stored": bool(plan.new) and not dry_run}
        return Response(HistoryResultSerializer(found).data)


class MappingSerializer(ModelSerializer):
    class Meta:
        model = SavedMapping
        fields = "__all__"


class MappingViewSet(ViewSet):
    """Saved ways of reading a file. Saving under an existing name replaces it."""

    queryset = SavedMapping.objects.all()
    serializer_class = MappingSerializer
    write_role = Role.TECHNICIAN

    @extend_schema(request=NewMappingSerializer, responses={201: MappingSerializer})
    def create(self, request: Request) -> Response:
        given = self.values(NewMappingSerializer)
        return self.answer(save_mapping(actor=self.actor, name=given.pop("name"), options=given), 201)
