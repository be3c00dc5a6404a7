from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import (
    BaseViewSet,
    DateField,
    FloatField,
    IdField,
    ModelSerializer,
    ReasonSerializer,
    Serializer,
    ViewSet,
)
from common.filters import IdFilter
from common.models import Role
from lots.models import ComponentType, EnduranceTest, Specification
from qualification.models import Attempt, Discount, Retraction
from qualification.programmes import Row, programme_of, services
from relstats.programmes import Judgement, Verdict

VERDICTS = [one.value for one in Verdict]


class RetractionSerializer(ModelSerializer):
    class Meta:
        model = Retraction
        fields = ["reason", "signed_by", "recorded_at"]


class AttemptSerializer(ModelSerializer):
    retraction = RetractionSerializer(source="retracted", allow_null=True)
    closes = serializers.ListField(child=serializers.IntegerField(), help_text="The tests of the attempt before it.")

    class Meta:
        model = Attempt
        fields = "__all__"


class DiscountSerializer(ModelSerializer):
    retraction = RetractionSerializer(source="retracted", allow_null=True)

    class Meta:
        model = Discount
        fields = "__all__"


class NewAttemptSerializer(Serializer):
    specification = IdField(queryset=Specification.objects.all())
    on = DateField(required=False, help_text="The day of the corrective action. Default: today.")
    cause = serializers.CharField(max_length=10_000)
    corrective_action = serializers.CharField(max_length=10_000)


class NewDiscountSerializer(Serializer):
    test = IdField(queryset=EnduranceTest.objects.all())
    serial = serializers.CharField(max_length=100, required=False, help_text="In a test with readings.")
    count = serializers.IntegerField(required=False, help_text="In a test with counts only. Default: 1.")
    found_hours = FloatField(required=False, help_text="Needed where counts have failures at several readouts.")
    analysis = serializers.CharField(max_length=300, help_text="The reference of the failure analysis.")
    reason = serializers.CharField(max_length=10_000)


class LotCountSerializer(Serializer):
    lot = serializers.IntegerField()
    number = serializers.CharField()
    tests = serializers.ListField(child=serializers.IntegerField())
    specimens = serializers.IntegerField(help_text="Approved, and reached the duration or failed.")
    failures = serializers.IntegerField()
    specimens_lacking = serializers.IntegerField()
    specimens_under_way = serializers.IntegerField()


class JudgementSerializer(Serializer):
    verdict = serializers.ChoiceField(VERDICTS)
    failures = serializers.IntegerField()
    specimens = serializers.IntegerField()
    lots_complete = serializers.IntegerField()
    lots = LotCountSerializer(many=True)


class LeftOutSerializer(Serializer):
    test = serializers.IntegerField(source="test.pk")
    failures = serializers.IntegerField()
    why = serializers.CharField(help_text="determination, excluded, voided, corrected, at_start or uncounted.")
    reason = serializers.CharField()


class DiscountedSerializer(Serializer):
    record = DiscountSerializer()
    failures = serializers.IntegerField(help_text="How many the record takes away now.")


class ProcedureVerdictSerializer(JudgementSerializer):
    specification = serializers.IntegerField()
    procedure = serializers.CharField()
    revision = serializers.IntegerField()
    criterion = serializers.CharField()
    lots_required = serializers.IntegerField()
    specimens_per_lot = serializers.IntegerField()
    failures_allowed = serializers.IntegerField()
    lacking = serializers.ListField(child=serializers.CharField())
    awaiting_approval = serializers.ListField(child=serializers.IntegerField())
    attempt = serializers.IntegerField(help_text="The number of the present attempt, from 1.")
    earlier_attempts = JudgementSerializer(many=True)
    attempts = AttemptSerializer(many=True, help_text="The records of cause and corrective action.")
    discounts = DiscountedSerializer(many=True)
    left_out = LeftOutSerializer(many=True)


class ProgrammeSerializer(Serializer):
    verdict = serializers.ChoiceField(VERDICTS)
    procedures = ProcedureVerdictSerializer(many=True)
    earlier_revisions = ProcedureVerdictSerializer(many=True)
    uncounted = LeftOutSerializer(many=True, help_text="Failures under revisions that are not judged by count.")


def _judgement(row: Row, judgement: Judgement) -> dict[str, Any]:
    lots = [
        {
            "lot": row.lots[one.lot].pk,
            "number": one.lot,
            "tests": [trial.test for trial in one.trials],
            "specimens": one.specimens,
            "failures": one.failures,
            "specimens_lacking": one.lacking,
            "specimens_under_way": one.under_way,
        }
        for one in judgement.lots
    ]
    totals = {name: getattr(judgement, name) for name in ("verdict", "failures", "specimens", "lots_complete")}
    return totals | {"lots": lots}


def _verdict(row: Row) -> dict[str, Any]:
    return {
        **_judgement(row, row.judgement),
        **row.judgement.plan._asdict(),
        **{name: getattr(row.specification, name) for name in ("procedure", "revision", "criterion")},
        **{name: getattr(row, name) for name in ("lacking", "attempts", "discounts", "left_out")},
        "specification": row.specification.pk,
        "awaiting_approval": row.judgement.awaiting,
        "attempt": len(row.rounds),
        "earlier_attempts": [_judgement(row, one.judgement) for one in row.rounds[:-1]],
    }


class VerdictViewSet(BaseViewSet):
    queryset = Specification.objects.all()

    @extend_schema(responses=ProcedureVerdictSerializer)
    @action(detail=True)
    def verdict(self, request: Request, pk: str) -> Response:
        """The verdict of a procedure that is judged by count (T2, T3)."""
        return Response(ProcedureVerdictSerializer(_verdict(services.counted_row(self.get_object()))).data)


class ProgrammeViewSet(BaseViewSet):
    queryset = ComponentType.objects.all()

    @extend_schema(responses=ProgrammeSerializer)
    def retrieve(self, request: Request, pk: str) -> Response:
        """A type's programme, by the type's id (T4)."""
        programme = programme_of(self.get_object())
        values = {
            "verdict": programme.verdict,
            "procedures": [_verdict(row) for row in programme.rows],
            "earlier_revisions": [_verdict(row) for row in programme.earlier],
            "uncounted": programme.uncounted,
        }
        return Response(ProgrammeSerializer(values).data)


class RecordFilter(django_filters.FilterSet):
    specification = IdFilter()
    component_type = IdFilter("specification__component_type")


class RecordViewSet(ViewSet):
    filterset_class = RecordFilter
    write_role = Role.ENGINEER

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def retract(self, request: Request, pk: str) -> Response:
        """The failures count again, and the record stays printed."""
        return self.answer(
            services.retract(actor=self.actor, record=self.get_object(), **self.values(ReasonSerializer))
        )


class AttemptViewSet(RecordViewSet):
    """Records of cause and corrective action, each of which opens a new attempt (T3)."""

    queryset = Attempt.objects.select_related("retraction")
    serializer_class = AttemptSerializer

    @extend_schema(request=NewAttemptSerializer, responses={201: AttemptSerializer})
    def create(self, request: Request) -> Response:
        return self.answer(services.open_attempt(actor=self.actor, **self.values(NewAttemptSerializer)), 201)


class DiscountViewSet(RecordViewSet):
    """Failures that analysis showed to be handling damage (T3)."""

    queryset = Discount.objects.select_related("retraction")
    serializer_class = DiscountSerializer

    @extend_schema(request=NewDiscountSerializer, responses={201: DiscountSerializer})
    def create(self, request: Request) -> Response:
        return self.answer(services.discount_failure(actor=self.actor, **self.values(NewDiscountSerializer)), 201)
