from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import ModelSerializer, ViewSet, reason_field
from common.models import Role
from lots.filters import ComponentTypeFilter, LotFilter
from lots.models import ComponentType, Lot
from lots.services import lots
from lots.services.lots import LOT_FIELDS, TYPE_FIELDS


class ComponentTypeSerializer(ModelSerializer):
    class Meta:
        model = ComponentType
        fields = ["id", *TYPE_FIELDS]
        extra_kwargs: dict[str, dict[str, list[object]]] = {"name": {"validators": []}}


class ComponentTypeChangeSerializer(ComponentTypeSerializer):
    reason = reason_field()

    class Meta(ComponentTypeSerializer.Meta):
        fields = [*TYPE_FIELDS, "reason"]


class LotSerializer(ModelSerializer):
    class Meta:
        model = Lot
        fields = ["id", "component_type", *LOT_FIELDS, "rejected_on"]


class LotChangeSerializer(ModelSerializer):
    reason = reason_field()

    class Meta:
        model = Lot
        fields = [*LOT_FIELDS, "reason"]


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
        values = self.values(LotChangeSerializer, partial=True)
        return self.answer(lots.change_lot(actor=self.actor, lot=self.get_object(), **values))
