"""A route for each calculator and each analysis, made from its declaration."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.declaration import Calculation
from analysis.forms import example_values
from analysis.scope import Scope
from analysis.serializers import input_serializer, output_serializer
from analysis.studies import scope_for
from common.api.base import BaseViewSet, DateField, IdField
from common.errors import Refused
from common.models import Role
from common.repeats import works_first
from lots.models import EnduranceTest, Specification


def _view(one: Calculation, name: str, given: Any, arguments: Any, example: dict[str, Any]) -> type[BaseViewSet]:
    class View(BaseViewSet):
        write_role = Role.VIEWER
        pagination_class = None

        @extend_schema(
            request=given,
            responses={200: output_serializer(name, one.outputs)},
            examples=[OpenApiExample("Example", example, request_only=True)],
            summary=one.title,
            description=one.about,
        )
        @works_first
        def create(self, request: Request) -> Response:
            values = self.values(given)
            return Response(one.run(*arguments(values), **values).values)

    return View


def calculator_view(one: Calculation) -> type[BaseViewSet]:
    return _view(one, one.name, input_serializer(one.name, one.inputs), lambda values: (), example_values(one.inputs))


def study_view(one: Calculation) -> type[BaseViewSet]:
    def scope(values: dict[str, Any]) -> tuple[Scope]:
        test, specification, since, until = (
            values.pop(name, None) for name in ("test", "specification", "since", "until")
        )
        if (test is None) == (specification is None):
            raise Refused(_("Name either a test or a specification."))
        return (scope_for(one.name, specification or test.specification, test, since, until),)

    subject = {
        "test": IdField(queryset=EnduranceTest.objects.all(), required=False),
        "specification": IdField(queryset=Specification.objects.all(), required=False, help_text="For its pool."),
        "since": DateField(required=False),
        "until": DateField(required=False),
    }
    name = f"{one.name}-analysis"
    return _view(one, name, input_serializer(name, one.inputs, **subject), scope, {"specification": 1})
