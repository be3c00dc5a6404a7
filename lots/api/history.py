"""What the API tells of how a summary sheet was read."""

from collections.abc import Mapping
from typing import Any

from rest_framework import serializers

from common import wording
from common.api.base import DateField, FloatField, Serializer
from lots.api.account import QuestionSerializer, question_data
from lots.history_plan import HistoryPlan
from lots.reader.opening.table import letter


class SheetColumnSerializer(Serializer):
    column = serializers.CharField()
    header = serializers.CharField()
    role = serializers.CharField()
    why = serializers.CharField()


class PlannedReadoutSerializer(Serializer):
    hours = FloatField()
    measured_on = DateField(allow_null=True)
    failures = serializers.DictField(child=serializers.IntegerField(), help_text="Cumulative.")


class SheetAccountSerializer(Serializer):
    question = QuestionSerializer(allow_null=True, help_text="What must be answered before the sheet can be read.")
    columns = SheetColumnSerializer(many=True)


def sheet_account(plan: HistoryPlan, given: Mapping[str, Any]) -> dict[str, Any]:
    header = plan.history.header
    uses = zip(header.cells, header.roles, header.reasons, strict=True) if header else ()
    columns = [
        {"column": letter(at), "header": cell, "role": role, "why": wording.translate(reason)}
        for at, (cell, role, reason) in enumerate(uses)
    ]
    return {"question": question_data(plan.question, given), "columns": columns}
