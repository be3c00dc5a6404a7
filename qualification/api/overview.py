"""Pools, the register and due work: answers that are worked out, not stored."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import BaseViewSet, DateField, FloatField, IdField, OnSerializer, Serializer
from lots.api.serializers import RatesSerializer
from lots.models import Purpose, Specification
from qualification.api.decisions import EvidenceSerializer
from qualification.api.qualifications import StatusSerializer, status_data
from qualification.due import Task
from qualification.labels import STATES, as_choices
from qualification.overview import agenda, overview
from qualification.pools import Pool


class PoolQuerySerializer(Serializer):
    specification = IdField(queryset=Specification.objects.all())
    since = DateField(required=False)
    until = DateField(required=False)
    criterion = serializers.CharField(required=False, max_length=40, help_text="For the lots and the half-years.")


class LotRateSerializer(Serializer):
    lot = serializers.IntegerField(source="pk")
    number = serializers.CharField()
    failures = serializers.IntegerField()
    exposure = FloatField(source="exposure_hours")
    observed = FloatField(allow_null=True)
    lower = FloatField(allow_null=True, help_text="Two-sided, 90%.")
    upper = FloatField(allow_null=True)


class HalfYearSerializer(RatesSerializer):
    since = DateField()
    until = DateField()


class PoolSerializer(Serializer):
    criterion = serializers.CharField()
    criteria = RatesSerializer(many=True, help_text="Compliance and determination together.")
    compliance = RatesSerializer(many=True)
    determination = RatesSerializer(many=True)
    half_years = HalfYearSerializer(many=True)
    lots = LotRateSerializer(many=True)
    lots_p_value = FloatField(help_text="The chance of so much spread between lots that share one rate (V4).")
    lots_disagree = serializers.BooleanField()
    pooled = EvidenceSerializer(many=True)
    left_out = EvidenceSerializer(many=True)


class PoolViewSet(BaseViewSet):
    pagination_class = None
    single = True

    @extend_schema(parameters=[PoolQuerySerializer], responses={200: PoolSerializer})
    def list(self, request: Request) -> Response:
        """The approved tests of a series revision that ended in a range of dates, added up."""
        return Response(pool_data(Pool(**self.query(PoolQuerySerializer))))


def pool_data(pool: Pool) -> dict[str, object]:
    purposes = {"criteria": "", **{purpose: purpose for purpose in Purpose.values}}
    answer = {
        **{name: [row.as_data() for row in pool.rates(purpose)] for name, purpose in purposes.items()},
        "criterion": pool.criterion,
        "half_years": [half.rates.as_data() | {"since": half.since, "until": half.until} for half in pool.half_years()],
        "lots": pool.lots,
        "lots_p_value": pool.agreement.p_value,
        "lots_disagree": pool.agreement.disagree,
        "pooled": pool.rows(pooled=True),
        "left_out": pool.rows(pooled=False),
    }
    return dict(PoolSerializer(answer).data)


class RegisterQuerySerializer(OnSerializer):
    search = serializers.CharField(default="", allow_blank=True, max_length=200)
    state = serializers.ChoiceField(as_choices(STATES), required=False)


class StandingSerializer(StatusSerializer):
    component_type = serializers.IntegerField()
    name = serializers.CharField()
    revision = serializers.IntegerField(allow_null=True)
    criterion = serializers.CharField(allow_blank=True)
    parameter = serializers.CharField(allow_blank=True)
    lot_number = serializers.CharField(source="lot", allow_blank=True)
    retired = serializers.BooleanField()


class RegisterViewSet(BaseViewSet):
    @extend_schema(parameters=[RegisterQuerySerializer], responses=StandingSerializer(many=True))
    def list(self, request: Request) -> Response:
        """Every type with its qualifications, as of a date."""
        asked = self.query(RegisterQuerySerializer)
        rows = self.page_of(overview(asked["on"]).search(asked["search"], asked.get("state", "")))
        data = [vars(row) | status_data(row.status, row.unit) for row in rows]
        return self.get_paginated_response(StandingSerializer(data, many=True).data)


class HorizonSerializer(serializers.Serializer[Any]):
    days = serializers.IntegerField(
        min_value=0,
        max_value=agenda.MOST_DAYS,
        required=False,
        help_text="How far to look ahead. Default: 7 days for readouts, 30 for tests to start and calibrations.",
    )


class TaskSerializer(Serializer):
    kind = serializers.CharField()
    due_on = DateField()
    overdue = serializers.SerializerMethodField()
    role = serializers.CharField(help_text="The least role that can do it.")
    component_type = serializers.SerializerMethodField(help_text="Null for a calibration.")
    text = serializers.CharField()
    object_type = serializers.SerializerMethodField()
    object_id = serializers.IntegerField(source="pk")
    page = serializers.CharField(source="url")

    def get_overdue(self, task: Task) -> bool:
        return task.due_on < timezone.localdate()

    def get_object_type(self, task: Task) -> str:
        return task.route.removesuffix("-page")

    def get_component_type(self, task: Task) -> int | None:
        return task.component_type or None


class DueWorkViewSet(BaseViewSet):
    @extend_schema(parameters=[HorizonSerializer], responses=TaskSerializer(many=True))
    def list(self, request: Request) -> Response:
        """What is due or soon will be: first what your role can do, and within that the most urgent."""
        tasks = [task for task, _name in agenda.due_work(self.actor, self.query(HorizonSerializer).get("days"))]
        return self.get_paginated_response(TaskSerializer(self.page_of(tasks), many=True).data)
