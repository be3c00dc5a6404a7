"""What a dry run tells of each row and column, and what it asks."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rest_framework import serializers

from common import wording
from common.api.base import Serializer
from lots.import_plan import answered
from lots.reader.accept.question import Question
from lots.reader.account.entries import Account, Run
from lots.reader.opening.table import letter

MOST_RUNS = 1000


class AnswerSerializer(Serializer):
    text = serializers.CharField()
    options = serializers.JSONField(help_text="Send the file again with these fields. They include those given.")


class QuestionSerializer(Serializer):
    text = serializers.CharField()
    answers = AnswerSerializer(many=True)


class RunSerializer(Serializer):
    role = serializers.CharField(help_text="Such as header, data, control, serial, value, or ignore if left out.")
    text = serializers.CharField(help_text="The role in words.")
    why = serializers.CharField()


class RowRunSerializer(RunSerializer):
    first = serializers.IntegerField()
    last = serializers.IntegerField()


class ColumnRunSerializer(RunSerializer):
    first = serializers.CharField()
    last = serializers.CharField()


class AccountSerializer(Serializer):
    name = serializers.CharField(help_text="Of the sheet or file, where there are several.")
    rows = RowRunSerializer(many=True)
    columns = ColumnRunSerializer(many=True)
    complete = serializers.BooleanField(help_text="False if a list was cut at a thousand entries.")


def account_data(account: Account) -> dict[str, Any]:
    return {
        "name": account.name,
        "rows": _runs(account.rows, lambda row: row + 1),
        "columns": _runs(account.columns, letter),
        "complete": max(len(account.rows), len(account.columns)) <= MOST_RUNS,
    }


def _runs(runs: Sequence[Run], name: Callable[[int], object]) -> list[dict[str, Any]]:
    return [
        {
            "first": name(run.first),
            "last": name(run.last),
            "role": run.use.role,
            "text": wording.translate(run.use.label),
            "why": wording.translate(run.use.why),
        }
        for run in runs[:MOST_RUNS]
    ]


def question_data(question: Question | None, given: Mapping[str, Any]) -> dict[str, Any] | None:
    if question is None:
        return None
    answers = [
        {"text": wording.translate(one.label), "options": _as_fields(answered(given, one))} for one in question.answers
    ]
    return {"text": wording.translate(question.text), "answers": answers}


def _as_fields(options: Mapping[str, Any]) -> dict[str, Any]:
    fields = {name: value for name, value in options.items() if value not in (None, "") and value is not False}
    for name in {"columns", "rows"} & fields.keys():
        fields[name[:-1]] = [f"{key}={role}" for key, role in fields.pop(name).items()]
    return fields
