from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import DateField, FloatField, ModelSerializer, OnSerializer, Serializer, ViewSet
from common.filters import IdFilter
from common.models import Role
from lots.api.serializers import VerdictSerializer
from qualification.api.decisions import SubjectSerializer
from qualification.dossiers import find_qualification, load_dossier
from qualification.models import Qualification
from qualification.progress import Progress
from qualification.services.decisions import review_corrections
from relstats.levels import letter
from relstats.qualification import Status


class QualificationSerializer(ModelSerializer):
    class Meta:
        model = Qualification
        fields = ["id", "specification", "criterion", "parameter", "lot"]


class StatusSerializer(Serializer):
    qualification = serializers.IntegerField(allow_null=True, help_text="Null before the first decision.")
    state = serializers.CharField(help_text="none, initial, maintained, extended or withdrawn.")
    since = DateField(allow_null=True)
    rate_per_hour = FloatField(allow_null=True)
    letter = serializers.CharField(allow_blank=True, help_text="After MIL-STD-690.")
    valid_until = DateField(allow_null=True)
    reason = serializers.CharField(allow_null=True, help_text="Why it is withdrawn.")
    withdrawal_due = serializers.BooleanField(help_text="True while it is suspended.")
    suspended_for = serializers.CharField(allow_null=True, help_text="withdrawal_due, unsupported or pending.")
    due_reason = serializers.CharField(allow_null=True)
    needs_review = serializers.BooleanField()


def status_data(status: Status, unit: str) -> dict[str, Any]:
    rate = status.level.rate_per_hour if status.level else None
    return {name: getattr(status, name) for name in ("state", "since", "valid_until", "reason")} | {
        "rate_per_hour": rate,
        "letter": letter(rate) if rate and unit == "hours" else "",
        "withdrawal_due": status.suspended_for is not None,
        "suspended_for": status.suspended_for,
        "due_reason": status.due,
    }


class StepSerializer(Serializer):
    kind = serializers.CharField()
    outcome = serializers.CharField()
    verdict = VerdictSerializer()
    what_would_do = serializers.CharField(allow_blank=True)


class EventSerializer(Serializer):
    on = DateField()
    what = serializers.CharField(source="label")
    text = serializers.CharField()


class CorrectionSerializer(Serializer):
    decision = serializers.IntegerField(source="decision.pk")
    test = serializers.IntegerField()
    failures_before = serializers.IntegerField(source="before.failures")
    failures_now = serializers.IntegerField(source="after.failures")
    exposure_before = FloatField(source="before.exposure_hours")
    exposure_now = FloatField(source="after.exposure_hours")
    approved_now = serializers.BooleanField(source="after.approved")


class ProgressSerializer(StatusSerializer):
    summary = serializers.CharField()
    remedy = serializers.CharField(allow_blank=True, help_text="What would lift a suspension.")
    days_left = serializers.IntegerField(allow_null=True)
    steps = StepSerializer(many=True, help_text="Maintenance, and the next level.")
    corrections = CorrectionSerializer(many=True)
    timeline = EventSerializer(many=True)


class ReviewSerializer(Serializer):
    conclusion = serializers.CharField(max_length=10_000)


def progress_status(progress: Progress) -> dict[str, Any]:
    more = {
        "qualification": progress.dossier.qualification.pk,
        "needs_review": bool(progress.dossier.corrected()),
    }
    return status_data(progress.status, progress.specification.unit) | more


class QualificationFilter(django_filters.FilterSet):
    specification = IdFilter()
    component_type = IdFilter("specification__component_type")


class QualificationViewSet(ViewSet):
    """What has been decided on. The state of each follows from its decisions and the date."""

    queryset = Qualification.objects.all()
    serializer_class = QualificationSerializer
    filterset_class = QualificationFilter
    write_role = Role.ENGINEER

    @extend_schema(parameters=[SubjectSerializer], responses=StatusSerializer)
    @action(detail=False, filter_backends=[])
    def status(self, request: Request) -> Response:
        """The state on a date, also before any decision."""
        values = self.query(SubjectSerializer)
        on = values.pop("on")
        return Response(
            StatusSerializer(progress_status(Progress(load_dossier(find_qualification(**values)), on))).data
        )

    @extend_schema(parameters=[OnSerializer], responses=ProgressSerializer)
    @action(detail=True)
    def progress(self, request: Request, pk: str) -> Response:
        """The state on a date, the way through its period, and the timeline."""
        progress = Progress(load_dossier(self.get_object()), self.query(OnSerializer)["on"])
        answer = progress_status(progress) | {
            "summary": progress.text,
            "remedy": progress.remedy,
            "days_left": progress.days_left,
            "steps": [
                {"kind": step.kind, "outcome": step.outcome, "verdict": verdict, "what_would_do": lack}
                for step, verdict, lack in progress.steps()
            ],
            "corrections": progress.corrections(),
            "timeline": progress.timeline(),
        }
        return Response(ProgressSerializer(answer).data)

    @extend_schema(request=ReviewSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def review(self, request: Request, pk: str) -> Response:
        """Record that the corrected tests were reviewed (Q12)."""
        review_corrections(actor=self.actor, qualification=self.get_object(), **self.values(ReviewSerializer))
        return Response(status=204)
