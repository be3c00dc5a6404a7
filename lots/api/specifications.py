from copy import deepcopy
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import FloatField, IdField, ModelSerializer, Serializer, ViewSet, reason_field
from common.models import Role
from lots import describe
from lots.api.corrections import correct, dry_run_field
from lots.differences import differences
from lots.filters import SpecificationFilter
from lots.inspection import proposed_sample, severity_now
from lots.models import AccelerationFactor, Lot, Specification, Stage
from lots.presets import PRESETS
from lots.services import specifications
from lots.services.factors import FACTOR_FIELDS, add_factor
from lots.services.parameters import WITH_LIMITS
from lots.services.specifications import SPECIFICATION_FIELDS
from relstats.bounds import exposure_needed, specimens_needed


def _sides() -> serializers.ListField:
    child = FloatField(allow_null=True)
    return serializers.ListField(child=child, min_length=2, max_length=2, required=False, help_text="[low, high]")


class RatedSideSerializer(Serializer):
    factor = FloatField()
    of = serializers.ListField(
        child=serializers.CharField(max_length=40), max_length=10, help_text="The lot's ratings that multiply it."
    )
    at_least = FloatField(required=False, allow_null=True, help_text="The limit, if it is greater than the product.")


class RatedSerializer(Serializer):
    low = RatedSideSerializer(required=False, allow_null=True)
    high = RatedSideSerializer(required=False, allow_null=True)

    def to_representation(self, instance: Any) -> Any:
        """As it is stored, without a null for what is left out."""
        return instance


class PlainLimitSerializer(Serializer):
    change_percent = _sides()
    plus = FloatField(required=False, help_text="An absolute amount that widens the change.")
    at_least = FloatField(required=False, help_text="A change that is allowed if it is greater than the percent (G11).")
    value = _sides()
    rated = RatedSerializer(required=False, help_text="Limits on the value that follow from the lot's ratings (G12).")


class LaterLimitSerializer(PlainLimitSerializer):
    after_hours = FloatField()


class LimitSerializer(PlainLimitSerializer):
    later = serializers.ListField(
        child=LaterLimitSerializer(),
        required=False,
        max_length=20,
        help_text="Each replaces the limit at readouts after its `after_hours` (G10).",
    )


class CriterionSerializer(Serializer):
    name = serializers.CharField(max_length=40)
    limits = serializers.DictField(
        child=LimitSerializer(), required=False, help_text="By parameter. None: total failure."
    )


class ParameterSerializer(Serializer):
    name = serializers.CharField(max_length=40)
    unit = serializers.CharField(max_length=20, required=False, allow_blank=True)


class LevelSerializer(Serializer):
    rate_per_hour = FloatField()
    acceptance_number = serializers.IntegerField(min_value=0)
    maintenance_acceptance_number = serializers.IntegerField(min_value=0)
    period_months = serializers.IntegerField(min_value=1)


class NeedSerializer(Serializer):
    rate_per_hour = FloatField()
    decision = serializers.CharField()
    exposure = FloatField()
    specimens = serializers.IntegerField()


class SampleQuerySerializer(Serializer):
    lot = IdField(queryset=Lot.objects.all())
    rate_per_hour = FloatField(required=False)
    stage = serializers.ChoiceField(Stage.choices, required=False)


class SampleSerializer(Serializer):
    specimens = serializers.IntegerField(allow_null=True)
    why = serializers.CharField(allow_blank=True)
    severity = serializers.CharField(allow_null=True, help_text="Under an AQL plan: normal, tightened or discontinued.")


class OtherSerializer(Serializer):
    other = IdField(queryset=Specification.objects.all())


class DifferenceSerializer(Serializer):
    term = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class ArrheniusSerializer(Serializer):
    ea_ev = FloatField()


class HalvingSerializer(Serializer):
    interval_c = FloatField()


class ExponentSerializer(Serializer):
    exponent = FloatField()


class FactorModelSerializer(Serializer):
    arrhenius = ArrheniusSerializer(required=False)
    halving = HalvingSerializer(required=False)
    voltage = ExponentSerializer(required=False)
    power = ExponentSerializer(required=False)
    humidity = ExponentSerializer(required=False)


class FactorSerializer(ModelSerializer):
    model = FactorModelSerializer(required=False, help_text="Applied from the nominal conditions. Or give `value`.")
    interval = serializers.ListField(
        child=FloatField(), max_length=2, required=False, help_text="A fitted factor's 90% interval: [low, high]."
    )
    counts = serializers.BooleanField(
        read_only=True, help_text="False if it is informative, taken as such (A4), or superseded."
    )
    supersedes = IdField(
        queryset=AccelerationFactor.objects.all(),
        required=False,
        allow_null=True,
        help_text="The factor that this one replaces (K5), whose conditions are the default. It takes a `reason`.",
    )
    superseded = serializers.BooleanField(read_only=True)
    reason = reason_field()
    dry_run = dry_run_field()

    class Meta:
        model = AccelerationFactor
        fields = [
            "id",
            *FACTOR_FIELDS,
            "low_temperature_c",
            "value",
            "model",
            "interval",
            "counts",
            "supersedes",
            "superseded",
            "reason",
            "dry_run",
        ]
        extra_kwargs = {name: {"required": False} for name in ("value", "temperature_c", "load")}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.get("supersedes") and (
            missing := [name for name in ("temperature_c", "load") if name not in attrs]
        ):
            raise serializers.ValidationError({name: [self.error_messages["required"]] for name in missing})
        return attrs


class SpecificationChangeSerializer(ModelSerializer):
    readout_hours = serializers.ListField(child=FloatField(min_value=0), required=False)
    readout_window_hours = serializers.ListField(
        child=FloatField(), required=False, help_text="[before, after]: [24, 72] is −24/+72 h (S9)."
    )
    load = FloatField(required=False, allow_null=True, help_text="A named or counted procedure may have none.")
    parameters = ParameterSerializer(many=True)
    criteria = CriterionSerializer(many=True)
    levels = LevelSerializer(many=True, required=False)
    reason = reason_field()

    class Meta:
        model = Specification
        fields = [*SPECIFICATION_FIELDS, "reason"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A PATCH may leave fields out, but a list that it gives must be whole.
        for name, item in (
            ("parameters", ParameterSerializer),
            ("criteria", CriterionSerializer),
            ("levels", LevelSerializer),
        ):
            if name in attrs and not (whole := item(data=attrs[name], many=True)).is_valid():
                raise serializers.ValidationError({name: whole.errors})
        return attrs


class SpecificationCorrectionSerializer(SpecificationChangeSerializer):
    unit_change = serializers.ChoiceField(
        ["convert", WITH_LIMITS, "keep"],
        required=False,
        help_text=(
            "Needed to change the unit of a parameter with readings: convert them, convert the amounts in its limits "
            "too, or keep their numbers."
        ),
    )
    keep_counts = serializers.BooleanField(
        required=False, help_text="Needed to change limits under a test of counts, which cannot be graded again."
    )
    tests_follow = serializers.BooleanField(
        required=False, help_text="Tests started at the old nominal conditions ran at the corrected ones."
    )
    dry_run = dry_run_field()

    class Meta(SpecificationChangeSerializer.Meta):
        fields = [*SPECIFICATION_FIELDS, "reason", "unit_change", "keep_counts", "tests_follow", "dry_run"]


class SpecificationSerializer(SpecificationChangeSerializer):
    preset = serializers.ChoiceField(
        list(PRESETS), required=False, write_only=True, help_text="Fills what is left out."
    )
    factors = FactorSerializer(many=True, read_only=True)
    advice = serializers.SerializerMethodField()

    class Meta(SpecificationChangeSerializer.Meta):
        fields = ["id", "component_type", "revision", *SPECIFICATION_FIELDS, "factors", "advice", "preset", "reason"]

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("preset"), str):
            data = deepcopy(PRESETS.get(data["preset"], {})) | data
        values = super().to_internal_value(data)
        values.pop("preset", None)
        return values

    def get_advice(self, specification: Specification) -> list[str]:
        return describe.advice(specification)


class SpecificationViewSet(ViewSet):
    """Specification revisions. Once a test is approved under one, only the wording and further levels can change."""

    queryset = Specification.objects.prefetch_related("factors")
    serializer_class = SpecificationSerializer
    filterset_class = SpecificationFilter
    write_role = Role.ENGINEER

    def create(self, request: Request) -> Response:
        return self.answer(
            specifications.create_revision(actor=self.actor, **self.values(SpecificationSerializer)), 201
        )

    @extend_schema(request=SpecificationCorrectionSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Until a test is approved, anything can be corrected, and the tests are graded again (K4)."""
        one, values = self.get_object(), self.values(SpecificationCorrectionSerializer, partial=True)
        return correct(
            self, [one.component_type_id], specifications.change_specification, values | {"specification": one}
        )

    @extend_schema(responses=NeedSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def needs(self, request: Request, pk: str) -> Response:
        """The exposure and specimens that each level needs (V1)."""
        terms = self.get_object().terms
        rows = []
        for level in terms.levels:
            for decision, allowed, confidence in (
                ("initial", level.acceptance_number, terms.initial_confidence),
                ("maintenance", level.maintenance_acceptance_number, terms.maintenance_confidence),
                ("extension", level.acceptance_number, terms.extension_confidence),
            ):
                exposure = exposure_needed(level.rate_per_hour, allowed, confidence)
                specimens = specimens_needed(exposure, terms.duration_hours)
                rows.append(
                    {
                        "rate_per_hour": level.rate_per_hour,
                        "decision": decision,
                        "exposure": exposure,
                        "specimens": specimens,
                    }
                )
        return Response(rows)

    @extend_schema(parameters=[OtherSerializer], responses=DifferenceSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def differences(self, request: Request, pk: str) -> Response:
        """What differs from another revision."""
        return Response(differences(self.query(OtherSerializer)["other"], self.get_object()))

    @extend_schema(parameters=[SampleQuerySerializer], responses=SampleSerializer)
    @action(detail=True)
    def sample(self, request: Request, pk: str) -> Response:
        """The sample that the specification asks of a lot (S6)."""
        one = self.get_object()
        severity = severity_now(one) if one.sampling == "aql" else None
        return Response(vars(proposed_sample(one, **self.query(SampleQuerySerializer))) | {"severity": severity})

    @extend_schema(request=FactorSerializer, responses={201: FactorSerializer})
    @action(detail=True, methods=["post"])
    def factors(self, request: Request, pk: str) -> Response:
        """Add an acceleration factor for a set of test conditions, or supersede one (K5)."""
        one = self.get_object()
        values = self.values(FactorSerializer) | {"specification": one}
        if values.get("dry_run"):
            return correct(self, [one.component_type_id], add_factor, values)
        values.pop("dry_run", None)
        factor = add_factor(actor=self.actor, **values)
        return Response(FactorSerializer(factor).data, status=201)
