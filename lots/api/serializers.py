"""The shapes of tests, readings and results."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from common.api.base import DateField, FloatField, IdField, ModelSerializer, Serializer, reason_field
from common.wording import translate
from lots.api.corrections import CorrectionRequestSerializer, dry_run_field
from lots.models import (
    ChangeKind,
    EnduranceTest,
    Entry,
    Equipment,
    Failure,
    ReadingVersion,
    Readout,
    Specification,
    SpecimenNote,
)
from lots.services.endurance import CHANGEABLE_FIELDS, FIXED_FIELDS
from relstats.messages import InputError
from relstats.readings import Cell, join_cell, split_cell


@extend_schema_field(
    {
        "oneOf": [{"type": "number", "nullable": True}, {"type": "string"}],
        "description": 'A number in the parameter’s unit; null for not measured; a bound such as "<0.002"; or a '
        'total failure: "total", "open", "short", "breakdown", "mechanical", "overload" or "other".',
    }
)
class CellField(serializers.Field[Any, Any, Any, Any]):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(allow_null=True, **kwargs)

    def to_internal_value(self, data: Any) -> Cell:
        try:
            cell = join_cell(*split_cell(data))
        except InputError as error:
            raise serializers.ValidationError(translate(error.messages[0])) from error
        if isinstance(cell, float) and abs(cell) > 9e37:
            raise serializers.ValidationError(_('This is an instrument’s code. Send "overload" or null in its place.'))
        return cell

    def to_representation(self, value: Cell) -> Cell:
        return value


def _hours() -> serializers.ListField:
    return serializers.ListField(child=FloatField(min_value=0), required=False)


class ProcedureField(serializers.CharField):
    """Read from the test's specification, and written as a name."""

    def __init__(self, help_text: str) -> None:
        super().__init__(required=False, allow_blank=True, max_length=100, help_text=help_text)

    def get_attribute(self, instance: EnduranceTest) -> str:
        return instance.specification.procedure


class EnduranceTestSerializer(ModelSerializer):
    procedure = ProcedureField("Empty for the endurance test, which is the default.")
    specification = IdField(queryset=Specification.objects.all(), required=False, help_text="Default: the newest.")
    serials = serializers.ListField(child=serializers.CharField(max_length=100), required=False, write_only=True)
    planned_hours = _hours()
    entry = serializers.ChoiceField(Entry.choices, allow_blank=True, read_only=True, help_text="Empty before a result.")

    class Meta:
        model = EnduranceTest
        read_only_fields = [
            "status",
            "finished_on",
            "approved",
            "voided",
            "void_reason",
            "entry",
            "at_nominal",
            "factor",
            "hours",
            "next_readout_hours",
            "next_readout_on",
        ]
        fields = [
            "id",
            "lot",
            "specification",
            "procedure",
            "specimens",
            "serials",
            *FIXED_FIELDS,
            *CHANGEABLE_FIELDS,
            *read_only_fields,
        ]
        extra_kwargs = {name: {"required": False} for name in ("specimens", "temperature_c", "load")}


def _warnings() -> serializers.ListField:
    text = "What keeps the test’s hours from counting, among others. Its `results` name the fields to mend."
    return serializers.ListField(child=serializers.CharField(), read_only=True, help_text=text)


class WrittenTestSerializer(EnduranceTestSerializer):
    warnings = _warnings()

    class Meta(EnduranceTestSerializer.Meta):
        fields = [*EnduranceTestSerializer.Meta.fields, "warnings"]


class VoidSerializer(CorrectionRequestSerializer):
    no_real_result = serializers.BooleanField(
        default=False, help_text="An engineer’s confirmation, needed once the test has had results after 0 h."
    )


class EnduranceTestChangeSerializer(ModelSerializer):
    procedure = ProcedureField("Moves the test to this procedure’s newest revision. Default: it keeps its own.")
    planned_hours = _hours()
    serials = serializers.ListField(
        child=serializers.CharField(max_length=100),
        required=False,
        allow_empty=False,
        help_text="All of them, in the specimens’ order. Readings keep their places.",
    )
    reason = reason_field()
    dry_run = dry_run_field()

    class Meta:
        model = EnduranceTest
        corrected = ["lot", "specification", "procedure", "specimens", "serials", *FIXED_FIELDS, "finished_on"]
        fields = [*CHANGEABLE_FIELDS, *corrected, "reason", "dry_run"]


class SwapSerializer(CorrectionRequestSerializer):
    first = serializers.CharField(max_length=100, help_text="A serial number.")
    second = serializers.CharField(max_length=100, help_text="A serial number.")
    hours = serializers.ListField(
        child=FloatField(min_value=0), required=False, allow_empty=False, help_text="The readouts. Default: all."
    )


class ReadoutMoveSerializer(CorrectionRequestSerializer):
    test = IdField(queryset=EnduranceTest.objects.all(), help_text="The test that the readout belongs to.")


def instrument_field() -> IdField:
    return IdField(queryset=Equipment.objects.all(), required=False, allow_null=True)


class ReadoutSerializer(ModelSerializer):
    class Meta:
        model = Readout
        fields = ["id", "test", "hours", "planned_hours", "measured_on", "instrument", "voided", "missing", "awaited"]


class WrittenReadoutSerializer(ReadoutSerializer):
    warnings = _warnings()

    class Meta(ReadoutSerializer.Meta):
        fields = [*ReadoutSerializer.Meta.fields, "warnings"]


class ReadoutChangeSerializer(Serializer):
    hours = FloatField(min_value=0, required=False)
    measured_on = DateField(required=False)
    instrument = instrument_field()
    voided = serializers.BooleanField(required=False)
    reason = reason_field()
    dry_run = dry_run_field()


class ReadoutEntrySerializer(Serializer):
    hours = FloatField(min_value=0, help_text="Time on test. An existing readout at this time is added to.")
    measured_on = DateField(required=False)
    instrument = instrument_field()
    planned_hours = FloatField(min_value=0, required=False)
    readings = serializers.DictField(
        child=serializers.DictField(child=CellField()), help_text="By parameter, then by serial number."
    )
    notes = serializers.DictField(
        child=serializers.CharField(max_length=1000), default=dict, help_text="By serial number."
    )
    change = serializers.ChoiceField(ChangeKind.choices, required=False, help_text="What happened to replaced values.")
    reason = reason_field()
    seen_version = serializers.IntegerField(
        required=False, min_value=0, help_text="The readout’s version as last read, or 0; a newer one gives a conflict."
    )


class ReadoutReadingsSerializer(ReadoutSerializer):
    version = serializers.IntegerField()
    readings = serializers.DictField(
        child=serializers.ListField(child=CellField()), help_text="In the order of `serials`."
    )

    class Meta(ReadoutSerializer.Meta):
        fields = [*ReadoutSerializer.Meta.fields, "version", "readings"]


class ReadingsSerializer(Serializer):
    serials = serializers.ListField(child=serializers.CharField())
    readouts = ReadoutReadingsSerializer(many=True)


class ReadingVersionSerializer(ModelSerializer):
    cells = serializers.ListField(child=CellField())
    recorded_by_name = serializers.CharField(source="recorded_by")

    class Meta:
        model = ReadingVersion
        fields = "__all__"


class CountRowSerializer(Serializer):
    hours = FloatField()
    measured_on = DateField(required=False, allow_null=True)
    failures = serializers.DictField(
        child=serializers.IntegerField(min_value=0), help_text="By criterion, earlier readouts’ failures included."
    )


class CountsSerializer(Serializer):
    by_band = serializers.BooleanField(help_text="True: each specimen is counted once. False: cumulatively.")
    readouts = CountRowSerializer(many=True, max_length=2000)  # type: ignore[call-arg]
    specimens = serializers.IntegerField(required=False)
    modes = serializers.DictField(child=serializers.IntegerField(min_value=0), required=False)
    note = serializers.CharField(required=False, allow_blank=True, max_length=10_000)
    reason = reason_field()


class EndSerializer(Serializer):
    on = DateField()
    reason = reason_field()


class ApprovalSerializer(Serializer):
    through_hours = FloatField(required=False, help_text="For a running test: the readout to approve up to (Q13).")
    removal_reason = serializers.CharField(
        required=False, max_length=1000, help_text="For specimens that lack one (G6)."
    )
    seen = serializers.CharField(required=False, help_text="The results’ `fingerprint`; another one gives a conflict.")


class SpecimenNoteSerializer(ModelSerializer):
    class Meta:
        model = SpecimenNote
        fields = ["serial", "note", "removal_reason"]


class FailureSerializer(ModelSerializer):
    class Meta:
        model = Failure
        fields = ["serial", "criterion", "good_hours", "found_hours", "parameters", "mode"]


class RatesSerializer(Serializer):
    criterion = serializers.CharField()
    failures = serializers.IntegerField()
    failures_in_band = serializers.IntegerField(
        allow_null=True, help_text="Null for a period whose tests had failures before it, which may have changed band."
    )
    failures_by_parameter = serializers.DictField(child=serializers.IntegerField())
    exposure = FloatField()
    nominal_exposure = FloatField()
    conservative_exposure = FloatField()
    observed = FloatField(allow_null=True)
    upper_60 = FloatField(allow_null=True)
    upper_90 = FloatField(allow_null=True)


class VerdictSerializer(Serializer):
    result = serializers.CharField()
    rate_per_hour = FloatField()
    confidence = FloatField()
    by_exposure = serializers.BooleanField()
    acceptance_number = serializers.IntegerField()
    failures = serializers.IntegerField()
    exposure = FloatField(source="exposure_hours")
    exposure_needed = FloatField(source="needed_hours")
    exposure_missing = FloatField(source="missing_hours")


class ObjectionSerializer(Serializer):
    flaw = serializers.CharField(help_text="calendar, before_lot, same_readings or outnumbers_lot.")
    text = serializers.CharField()
    check = serializers.ListField(child=serializers.CharField(), source="fields", help_text="The fields to look at.")


class ResultsSerializer(Serializer):
    specimens = serializers.IntegerField()
    hours = FloatField()
    equivalent_hours = FloatField(allow_null=True)
    criteria = RatesSerializer(many=True)
    equivalent_criteria = RatesSerializer(many=True)
    verdict = VerdictSerializer(allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())
    objections = ObjectionSerializer(many=True, help_text="While there is one, the hours join no decision or pool.")
    fingerprint = serializers.CharField()
