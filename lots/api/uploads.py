"""Files through the API: the same dry run and overrides as the preview page."""

from typing import Any

from rest_framework import serializers

from common.api.base import DateField, FloatField, Serializer, reason_field
from lots.api.serializers import CellField
from lots.import_plan import ImportPlan
from lots.reader import options
from lots.reader.table import letter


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


class FileSerializer(TableOptionsSerializer):
    file = serializers.FileField(allow_empty_file=True)
    dry_run = serializers.BooleanField(default=False, help_text="Say what would happen, and store nothing.")


class ReadingsFileSerializer(FileSerializer):
    layout = _choice(options.LAYOUTS, "What one row is.")
    values = _choice(options.VALUES)
    hours = FloatField(required=False, min_value=0, max_value=1e15, help_text="For a file with a single readout.")
    parameter = serializers.CharField(required=False, max_length=40)
    unit = serializers.CharField(required=False, max_length=20, help_text="Of numbers that have none.")
    overload = _choice(options.SPECIALS)
    not_a_number = _choice(options.SPECIALS)
    add_specimens = serializers.BooleanField(required=False)
    measured_on = DateField(required=False, help_text="The date of the file’s last readout.")
    reason = reason_field()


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


def import_result(plan: ImportPlan, stored: bool) -> Any:
    difference, grading, layout = plan.difference, plan.grading, plan.reading.layout
    columns = {letter(column.index): column.assignment for column in layout.columns[:100]} if layout else {}
    return ImportResultSerializer(
        {
            "stored": stored and not plan.changes_nothing,
            "read_as": plan.reading.how | {"columns": columns},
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
