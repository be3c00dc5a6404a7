from typing import Any

import django_filters
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import DateField, FloatField, IdField, ModelSerializer, Serializer, ViewSet
from common.filters import DateFilter, IdFilter
from common.models import Role
from lots.api.corrections import CorrectionRequestSerializer, correct
from lots.api.serializers import VerdictSerializer
from lots.models import Lot, Specification
from qualification import explain
from qualification.catching_up import catch_ups
from qualification.dossiers import find_qualification
from qualification.labels import KINDS, as_choices
from qualification.models import Decision
from qualification.previews import preview_decision
from qualification.services.catching_up import record_catch_up
from qualification.services.decisions import annul_decision, decide


def _text(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=10_000, help_text=help_text)


class SubjectSerializer(Serializer):
    specification = IdField(queryset=Specification.objects.all())
    criterion = serializers.CharField(required=False, max_length=40, help_text="Default: the specification’s.")
    parameter = serializers.CharField(required=False, allow_blank=True, max_length=40)
    lot = IdField(queryset=Lot.objects.all(), required=False, allow_null=True, help_text="For an isolated lot only.")
    on = DateField(default=timezone.localdate, help_text="Default: today.")


class QuestionSerializer(SubjectSerializer):
    kind = serializers.ChoiceField(as_choices(KINDS))
    rate_per_hour = FloatField(required=False, help_text="Default: the mildest level, or the next for an extension.")


class SignatureSerializer(QuestionSerializer):
    reason = _text("Needed for a withdrawal.")
    corrective_action = _text("Needed for an initial decision after a refusal or withdrawal.")
    late_reason = _text("Needed if `on` is over 30 days ago.")
    seen = _text("A preview’s `fingerprint`. If the evidence has changed since, the answer is a conflict.")


class EvidenceSerializer(Serializer):
    test = serializers.IntegerField()
    through_hours = FloatField(allow_null=True)
    lot = serializers.CharField(source="evidence.lot")
    ended_on = DateField(source="evidence.finished_on", allow_null=True)
    failures = serializers.IntegerField(source="evidence.failures")
    exposure = FloatField(source="evidence.exposure_hours")
    factor = FloatField(source="evidence.factor", allow_null=True)
    equivalent_exposure = FloatField(source="credited_hours")
    use = serializers.CharField()
    why = serializers.CharField()


class ShortfallSerializer(Serializer):
    exposure = FloatField(source="exposure_hours")
    specimens = serializers.IntegerField()
    lots = serializers.IntegerField()
    start_by = DateField(allow_null=True)


class ExplainedSerializer(Serializer):
    summary = serializers.CharField()
    rule = serializers.CharField()
    verdict = VerdictSerializer(allow_null=True, help_text="On the run; for a maintenance, on the unused tests.")
    maintenance_verdict = VerdictSerializer(allow_null=True, help_text="For an extension: at the level held.")
    collected_per_hour = FloatField(allow_null=True)
    evidence = EvidenceSerializer(many=True)


def explained(decision: Decision) -> dict[str, Any]:
    return {
        "summary": explain.headline(decision),
        "rule": explain.rule(decision.kind),
        "verdict": explain.stored_verdict(decision.figures["verdict"]),
        "maintenance_verdict": explain.stored_verdict(decision.figures["maintenance"]),
        "collected_per_hour": decision.figures["collected_per_hour"],
        "evidence": explain.evidence_rows(decision),
    }


class PreviewSerializer(ExplainedSerializer):
    outcome = serializers.CharField()
    withdrawn_for = serializers.CharField(allow_blank=True)
    rate_per_hour = FloatField(allow_null=True)
    valid_until = DateField(allow_null=True)
    notes = serializers.ListField(child=serializers.CharField())
    shortfall = ShortfallSerializer(allow_null=True)
    extension_to = FloatField(allow_null=True)
    closes = serializers.BooleanField(help_text="For a refusal: whether it closes the run.")
    needs_corrective_action = serializers.BooleanField()
    needs_late_reason = serializers.BooleanField()
    fingerprint = serializers.CharField()


class DecisionSerializer(ModelSerializer):
    annulled = serializers.BooleanField(read_only=True)
    annulled_because = serializers.CharField(source="annulment.reason", read_only=True, allow_null=True)

    class Meta:
        model = Decision
        exclude = ["basis", "figures", "used", "rested_on", "edition", "closes"]


class CatchUpStepSerializer(Serializer):
    kind = serializers.CharField()
    on = DateField()
    outcome = serializers.CharField()
    verdict = VerdictSerializer()


class CatchUpSerializer(Serializer):
    specification = serializers.IntegerField(source="specification.pk")
    steps = CatchUpStepSerializer(many=True)
    state = serializers.CharField(help_text="Today, once the steps are recorded.")


class RecordCatchUpSerializer(Serializer):
    specifications = serializers.ListField(child=IdField(queryset=Specification.objects.all()), max_length=1000)
    late_reason = _text("Needed if a decision is dated over 30 days ago.")


class DecisionFilter(django_filters.FilterSet):
    qualification = IdFilter()
    component_type = IdFilter("qualification__specification__component_type")
    since = DateFilter("on", "gte")
    until = DateFilter("on", "lte")


class DecisionViewSet(ViewSet):
    """Decisions. One that is invalid, blocked or insufficient is refused with that word as its `code`."""

    queryset = Decision.objects.select_related("annulment").defer("basis", "figures")
    serializer_class = DecisionSerializer
    filterset_class = DecisionFilter
    ordering_fields = ["id", "on"]
    write_role = Role.ENGINEER

    @extend_schema(request=SignatureSerializer, responses={201: DecisionSerializer})
    def create(self, request: Request) -> Response:
        return self.answer(decide(actor=self.actor, **self.values(SignatureSerializer)), 201)

    @extend_schema(request=CorrectionRequestSerializer)
    @action(detail=True, methods=["post"])
    def annul(self, request: Request, pk: str) -> Response:
        """Take back a qualification’s last decision (K6)."""
        decision = self.get_object()
        values = {"decision": decision, **self.values(CorrectionRequestSerializer)}
        return correct(self, [decision.qualification.specification.component_type_id], annul_decision, values)

    @extend_schema(responses=ExplainedSerializer)
    @action(detail=True)
    def evidence(self, request: Request, pk: str) -> Response:
        """The figures and tests as they stood when the decision was signed."""
        return Response(ExplainedSerializer(explained(self.get_object())).data)

    @extend_schema(methods=["get"], responses=CatchUpSerializer(many=True), operation_id="decisions_catch_up_list")
    @extend_schema(methods=["post"], request=RecordCatchUpSerializer, responses={201: DecisionSerializer(many=True)})
    @action(detail=False, methods=["get", "post"], url_path="catch-up", filter_backends=[], pagination_class=None)
    def catch_up(self, request: Request) -> Response:
        """The grants and maintenances that approved tests would have given on the days they ended."""
        if request.method != "POST":
            return Response(CatchUpSerializer(catch_ups(), many=True).data)
        recorded = record_catch_up(actor=self.actor, **self.values(RecordCatchUpSerializer))
        return Response(DecisionSerializer(recorded, many=True).data, 201)

    @extend_schema(request=QuestionSerializer, responses=PreviewSerializer)
    @action(detail=False, methods=["post"], write_role=Role.VIEWER)
    def preview(self, request: Request) -> Response:
        """What would be decided, and why. Nothing is recorded."""
        values = self.values(QuestionSerializer)
        question = [values.pop(name, None) for name in ("kind", "on", "rate_per_hour")]
        preview = preview_decision(find_qualification(**values), *question)
        decision, level = preview.decision, preview.extension_to
        answer = explained(decision) | {
            "summary": explain.preview_headline(preview),
            "notes": explain.preview_notes(preview),
            "shortfall": preview.shortfall,
            "extension_to": level and level.rate_per_hour,
            "needs_corrective_action": preview.assessment.needs_corrective_action,
            "needs_late_reason": decision.would_be_late,
            "fingerprint": decision.evidence_hash(),
        }
        answer |= {
            name: getattr(decision, name)
            for name in ("outcome", "withdrawn_for", "rate_per_hour", "valid_until", "closes")
        }
        return Response(PreviewSerializer(answer).data)
