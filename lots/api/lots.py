from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import FloatField, IdField, ModelSerializer, ViewSet, reason_field
from common.models import Role
from lots.api.corrections import CorrectionRequestSerializer, correct, dry_run_field
from lots.filters import ComponentTypeFilter, LotFilter
from lots.models import ComponentType, Lot, Specification
from lots.services import lot_corrections, lots
from lots.services.lots import LOT_FIELDS, TYPE_FIELDS


class ComponentTypeSerializer(ModelSerializer):
    class Meta:
        model = ComponentType
        fields = ["id", *TYPE_FIELDS, "retired"]
        extra_kwargs: dict[str, dict[str, list[object]]] = {"name": {"validators": []}}


class ComponentTypeChangeSerializer(ComponentTypeSerializer):
    reason = reason_field()

    class Meta(ComponentTypeSerializer.Meta):
        fields = [*TYPE_FIELDS, "reason"]


def _ratings() -> serializers.DictField:
    text = 'Numbers by name, such as {"C": 470, "V": 25}, for limits by ratings (G12). They replace those stored.'
    return serializers.DictField(child=FloatField(), required=False, help_text=text)


class LotSerializer(ModelSerializer):
    ratings = _ratings()

    class Meta:
        model = Lot
        fields = ["id", "component_type", *LOT_FIELDS, "ratings", "rejected_on", "voided", "former_numbers"]


class LotChangeSerializer(ModelSerializer):
    ratings = _ratings()
    specification = IdField(
        queryset=Specification.objects.all(),
        required=False,
        help_text="With another `component_type`: the revision for the lot's tests. Default: the newest.",
    )
    tests_follow = serializers.BooleanField(
        required=False, help_text="Tests started at the old type's nominal conditions ran at the new type's."
    )
    reason = reason_field()
    dry_run = dry_run_field()

    class Meta:
        model = Lot
        fields = ["component_type", *LOT_FIELDS, "ratings", "specification", "tests_follow", "reason", "dry_run"]


class ComponentTypeViewSet(ViewSet):
    """Component types. Engineers write."""

    queryset = ComponentType.objects.all()
    serializer_class = ComponentTypeSerializer
    filterset_class = ComponentTypeFilter
    ordering_fields = ["id", "name", "maker"]
    write_role = Role.ENGINEER

    def create(self, request: Request) -> Response:
        return self.answer(lots.create_type(actor=self.actor, **self.values(ComponentTypeSerializer)), 201)

    @extend_schema(request=ComponentTypeChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        values = self.values(ComponentTypeChangeSerializer, partial=True)
        return self.answer(lots.change_type(actor=self.actor, component_type=self.get_object(), **values))

    @extend_schema(request=CorrectionRequestSerializer)
    @action(detail=True, methods=["post"])
    def retire(self, request: Request, pk: str) -> Response:
        """Take the type out of pickers and due work. Its level runs out as usual (K7)."""
        one = self.get_object()
        return correct(
            self, [one.pk], lots.retire_type, self.values(CorrectionRequestSerializer) | {"component_type": one}
        )

    @extend_schema(request=CorrectionRequestSerializer)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring a retired type back."""
        one = self.get_object()
        return correct(
            self, [one.pk], lots.restore_type, self.values(CorrectionRequestSerializer) | {"component_type": one}
        )


class LotViewSet(ViewSet):
    """Production lots. Technicians write."""

    queryset = Lot.objects.all()
    serializer_class = LotSerializer
    filterset_class = LotFilter
    ordering_fields = ["id", "number", "made_on"]
    write_role = Role.TECHNICIAN

    def create(self, request: Request) -> Response:
        return self.answer(lots.register_lot(actor=self.actor, **self.values(LotSerializer)), 201)

    @extend_schema(request=LotChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Correct a lot. Until one of its tests is approved, it can move to another type with them (K3)."""
        lot, values = self.get_object(), self.values(LotChangeSerializer, partial=True)
        types = {lot.component_type_id, values.get("component_type", lot.component_type).pk}
        types.add(values.get("specification", lot).component_type_id)
        return correct(self, types, lot_corrections.correct_lot, values | {"lot": lot})

    @extend_schema(request=CorrectionRequestSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, pk: str) -> Response:
        """Void a lot without tests (K3). The list has it only with `voided=true`."""
        lot, values = self.get_object(), self.values(CorrectionRequestSerializer)
        return correct(self, [lot.component_type_id], lot_corrections.void_lot, values | {"lot": lot})

    @extend_schema(request=CorrectionRequestSerializer)
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Bring a voided lot back."""
        lot, values = self.get_object(), self.values(CorrectionRequestSerializer)
        return correct(self, [lot.component_type_id], lot_corrections.restore_lot, values | {"lot": lot})
