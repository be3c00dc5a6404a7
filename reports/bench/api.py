from django.conf import settings
from django.http import FileResponse
from django.utils import translation
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from common.api.base import FILE, BaseViewSet, Serializer
from lots.models import EnduranceTest
from reports.bench.views import sheet_file


class BenchSheetSerializer(Serializer):
    language = serializers.ChoiceField(settings.LANGUAGES, default="en")
    part = serializers.IntegerField(
        min_value=1, default=1, help_text="A PDF holds up to 500 specimens, or 250 with over 10 parameters."
    )


class BenchSheetViewSet(BaseViewSet):
    """A test's bench sheet as PDF, by the id of the test."""

    queryset = EnduranceTest.objects.all()

    @extend_schema(parameters=[BenchSheetSerializer], responses=FILE)
    def retrieve(self, request: Request, pk: str) -> FileResponse:
        test, values = self.get_object(), self.query(BenchSheetSerializer)
        with translation.override(values["language"]):
            return sheet_file(request, test, values["part"])
