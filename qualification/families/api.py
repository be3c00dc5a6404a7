import django_filters
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.api.base import BaseViewSet, DateField, FloatField, IdField, ModelSerializer, Serializer, ViewSet
from common.errors import Refused
from common.filters import IdFilter
from common.models import Role
from lots.models import ComponentType, Specification
from qualification.families import content, services
from qualification.families.data import rate_data
from qualification.families.forms import use_conditions
from qualification.families.rates import rate_at_use
from qualification.models import Family, Membership

SUBJECTS = ("family", "component_type", "specification")


class FamilySerializer(ModelSerializer):
    class Meta:
        model = Family
        fields = "__all__"


class FamilyFieldsSerializer(Serializer):
    name = serializers.CharField(max_length=100)
    likeness = serializers.CharField(max_length=10_000, help_text="What makes its types alike.")


class NewFamilySerializer(FamilyFieldsSerializer):
    types = serializers.ListField(child=IdField(queryset=ComponentType.objects.all()), required=False, max_length=5000)
    joined_on = DateField(required=False, help_text="Default: today.")


class FamilyCorrectionSerializer(FamilyFieldsSerializer):
    reason = serializers.CharField(max_length=10_000)


class FamilyViewSet(ViewSet):
    """Named sets of types, for reporting (F1)."""

    queryset = Family.objects.all()
    serializer_class = FamilySerializer
    write_role = Role.ENGINEER

    @extend_schema(request=NewFamilySerializer, responses={201: FamilySerializer})
    def create(self, request: Request) -> Response:
        return self.answer(services.create_family(actor=self.actor, **self.values(NewFamilySerializer)), 201)

    @extend_schema(request=FamilyCorrectionSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        family, values = self.get_object(), {"reason": ""} | self.values(FamilyCorrectionSerializer, partial=True)
        return self.answer(services.correct_family(actor=self.actor, family=family, **values))


class MembershipSerializer(ModelSerializer):
    why_left = serializers.CharField(source="reason", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "family", "component_type", "joined_on", "left_on", "why_left"]


class JoiningSerializer(Serializer):
    family = IdField(queryset=Family.objects.all())
    component_type = IdField(queryset=ComponentType.objects.all())
    joined_on = DateField(required=False, help_text="Default: today.")


class LeavingSerializer(Serializer):
    left_on = DateField(required=False, help_text="Default: today.")
    reason = serializers.CharField(max_length=10_000)


class MembershipCorrectionSerializer(Serializer):
    joined_on = DateField()
    left_on = DateField(allow_null=True, help_text="Null takes the leaving back.")
    why_left = serializers.CharField(max_length=10_000)
    reason = serializers.CharField(max_length=10_000, help_text="For the correction.")


class MembershipFilter(django_filters.FilterSet):
    family = IdFilter()
    component_type = IdFilter()


class MembershipViewSet(ViewSet):
    """When each type joined or left a family (F1)."""

    queryset = Membership.objects.all()
    serializer_class = MembershipSerializer
    filterset_class = MembershipFilter
    write_role = Role.ENGINEER

    @extend_schema(request=JoiningSerializer, responses={201: MembershipSerializer})
    def create(self, request: Request) -> Response:
        values = self.values(JoiningSerializer)
        types = [values.pop("component_type")]
        return self.answer(services.join_family(actor=self.actor, types=types, **values)[0], 201)

    @extend_schema(request=MembershipCorrectionSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        held, values = self.get_object(), {"reason": ""} | self.values(MembershipCorrectionSerializer, partial=True)
        return self.answer(services.correct_membership(actor=self.actor, membership=held, **values))

    @extend_schema(request=LeavingSerializer)
    @action(detail=True, methods=["post"])
    def leave(self, request: Request, pk: str) -> Response:
        held, values = self.get_object(), self.values(LeavingSerializer)
        return self.answer(services.leave_family(actor=self.actor, membership=held, **values))


class UseQuerySerializer(Serializer):
    family = IdField(queryset=Family.objects.all(), required=False)
    component_type = IdField(queryset=ComponentType.objects.all(), required=False, help_text="All its revisions.")
    specification = IdField(queryset=Specification.objects.all(), required=False)
    use_celsius = FloatField(default=55.0)
    use_load = FloatField(required=False, help_text="Default: each type's nominal load.")
    ea_ev = FloatField(required=False, help_text="An assumed activation energy. Default: that of the factors.")
    confidence = FloatField(default=0.6)
    criterion = serializers.CharField(default="", allow_blank=True, help_text="Default: each type's own.")
    since = DateField(required=False)
    until = DateField(required=False)


def _rows(about: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=about)


class RateAtUseSerializer(Serializer):
    """For the schema only."""

    since = DateField()
    until = DateField()
    use_celsius = FloatField()
    use_load = FloatField(allow_null=True)
    ea_ev = FloatField(allow_null=True)
    ea_assumed = serializers.BooleanField()
    confidence = FloatField()
    criteria = serializers.ListField(child=serializers.CharField())
    failures = serializers.IntegerField()
    exposure = FloatField(help_text="Component-hours at use conditions.")
    observed = FloatField(allow_null=True, help_text="Per hour.")
    upper = FloatField(allow_null=True, help_text="Per hour.")
    upper_fit = FloatField(allow_null=True)
    mttf = FloatField(allow_null=True, help_text="Hours: the inverse of `upper`.")
    conservative_upper = FloatField(allow_null=True, help_text="Where G8's two figures differ by over 5%.")
    pending_failures = serializers.IntegerField(help_text="Entered, but not approved yet; in no other figure.")
    failures_outside = serializers.IntegerField(help_text="In endurance tests outside the period; in no other figure.")
    members_disagree = serializers.BooleanField()
    lots_disagree = serializers.BooleanField()
    members = _rows("Each type with its own figures.")
    left = _rows("Types that have left, with their failures.")
    joined_later = _rows("Types that joined after the period, with their failures.")
    trend = _rows("The figures of each half-year, or year.")
    curve = _rows("`upper_fit` at each `celsius` in use.")
    tests = _rows("Each pooled stretch. Its `factor` is 0 where its hours do not count.")
    left_out = _rows("Each other stretch of a member, with its `reason`; of other procedures, those that failed.")
    warnings = serializers.ListField(child=serializers.CharField())


class RateAtUseViewSet(BaseViewSet):
    single = True
    pagination_class = None

    @extend_schema(parameters=[UseQuerySerializer], responses=RateAtUseSerializer)
    def list(self, request: Request) -> Response:
        """The pooled rate of a family, a type or one revision at use conditions (F2)."""
        asked = self.query(UseQuerySerializer)
        subjects = [asked[name] for name in SUBJECTS if asked.get(name)]
        if len(subjects) != 1:
            raise Refused(_("Give exactly one of these: %(names)s.") % {"names": ", ".join(SUBJECTS)})
        result = rate_at_use(subjects[0], use_conditions(asked), asked.get("since"), asked.get("until"))
        return Response(rate_data(result) | {"warnings": [*content.warnings(result)]})
