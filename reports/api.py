from django.conf import settings
from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.studies import STUDIES
from analysis.studies.forecast import CHANGES_IN
from common.api.base import FILE, DateField, FloatField, IdField, ModelSerializer, Serializer, ViewSet, reason_field
from common.models import Role
from common.repeats import works_first
from common.services.files import read_upload
from common.views.files import attachment
from reports.drafts import make_draft
from reports.filters import ReportFilter
from reports.models import FORMATS, IssuedReport, Kind
from reports.orders import RATE_UNITS, Order
from reports.render.files import MEDIA_TYPES, check_format, draft_stream
from reports.services import issue_report
from reports.standing import check_pdf, standing_of


class OrderSerializer(Serializer):
    kind = serializers.ChoiceField(Kind.choices)
    subject = serializers.IntegerField(
        min_value=0,
        max_value=2**62,
        help_text="The id of the test, of the qualification for a certificate, of the type for a programme report, "
        "of the family, or else of the specification.",
    )
    language = serializers.ChoiceField(settings.LANGUAGES, default="en")
    since = DateField(required=False, help_text="For a data report, as are the fields below.")
    until = DateField(required=False)
    criterion = serializers.CharField(required=False, max_length=40)
    annexes = serializers.ListField(child=serializers.ChoiceField(list(STUDIES)), required=False, max_length=5)
    tolerance_percent = FloatField(required=False, help_text="For the annex on tolerance. Default: 1.")
    photographs = serializers.ListField(
        child=serializers.IntegerField(min_value=0, max_value=2**62),
        required=False,
        help_text="For a test report: the ids of the attachments to print.",
    )
    use_celsius = FloatField(required=False, help_text="The use temperature of a data report. A family’s default: 55.")
    use_load = FloatField(required=False, help_text="The load in use, in the specification’s unit.")
    ea_ev = FloatField(required=False, help_text="An assumed activation energy, in eV.")
    confidence = FloatField(required=False, help_text="Of the rate at use conditions, as a fraction. Default: 0.6.")
    rate_unit = serializers.ChoiceField(list(RATE_UNITS), required=False, help_text="Default: the user’s own choice.")
    forecast_parameter = serializers.CharField(
        required=False, max_length=100, help_text="For the annex `forecast`, as are the fields below. Default: each."
    )
    forecast_celsius = FloatField(required=False, help_text="Default: nominal, or the one temperature tested.")
    forecast_load = FloatField(required=False, help_text="Default: nominal, or the one load tested.")
    forecast_years = FloatField(required=False, help_text="Default: 10.")
    forecast_limit = FloatField(required=False, help_text="The change allowed. Default: the criterion’s, in percent.")
    forecast_change_in = serializers.ChoiceField(list(CHANGES_IN), required=False, help_text="Default: as specified.")
    forecast_gamma = FloatField(required=False, help_text="The fraction failed at the γ-life. Default: 0.05.")


class FormatSerializer(Serializer):
    format = serializers.ChoiceField(FORMATS, default="pdf")


class DraftSerializer(OrderSerializer, FormatSerializer):
    pass


class IssueSerializer(OrderSerializer):
    replaces = IdField(queryset=IssuedReport.objects.all(), required=False)
    reason = reason_field()
    seen = serializers.CharField(required=False, help_text="A draft’s `ETag`; other figures then give a conflict.")


class ReportSerializer(ModelSerializer):
    sha256 = serializers.SerializerMethodField()
    replaced_by = serializers.PrimaryKeyRelatedField[IssuedReport](read_only=True, allow_null=True)

    class Meta:
        model = IssuedReport
        exclude = ["evidence", "logo", *FORMATS]

    def get_sha256(self, report: IssuedReport) -> dict[str, str]:
        return {name: file.sha256 for name, file in report.files.items()}


class PdfSerializer(Serializer):
    file = serializers.FileField()


class FindingSerializer(Serializer):
    result = serializers.CharField(
        help_text="issued, replaced, withdrawn, suspended, expired, review, altered, draft or unknown."
    )
    sentences = serializers.ListField(child=serializers.CharField())
    report = serializers.IntegerField(source="report.pk", allow_null=True)
    replaced_by = serializers.IntegerField(source="replaced_by.pk", allow_null=True)


class ReportViewSet(ViewSet):
    """Issued reports. Engineers issue; anyone may draft and check."""

    queryset = IssuedReport.objects.select_related("replaced_by", *FORMATS).defer(
        *(f"{name}__content" for name in FORMATS)
    )
    serializer_class = ReportSerializer
    filterset_class = ReportFilter
    write_role = Role.ENGINEER

    @extend_schema(request=IssueSerializer, responses={201: ReportSerializer})
    @works_first
    def create(self, request: Request) -> Response:
        values = self.values(IssueSerializer)
        more = {name: values.pop(name) for name in ("replaces", "reason") if name in values}
        seen = values.pop("seen", "").strip('"')
        return self.answer(issue_report(actor=self.actor, order=Order(**values), seen=seen, **more), 201)

    @extend_schema(parameters=[DraftSerializer], responses=FILE)
    @action(detail=False, filter_backends=[])
    def draft(self, request: Request) -> FileResponse:
        """A document marked as a draft. Nothing is stored."""
        values = self.query(DraftSerializer)
        name = values.pop("format")
        draft = make_draft(Order(**values).for_user(self.actor))
        response = attachment(*draft_stream(draft, name))
        response["ETag"] = f'"{draft.fingerprint}"'
        return response

    @extend_schema(parameters=[FormatSerializer], responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        """The file as it was issued."""
        report, name = self.get_object(), self.query(FormatSerializer)["format"]
        check_format(report.kind, name)
        return attachment(report.files[name].name, report.files[name].read(), MEDIA_TYPES[name])

    @extend_schema(responses=FindingSerializer)
    @action(detail=True)
    def standing(self, request: Request, pk: str) -> Response:
        """Whether the report still stands."""
        return Response(FindingSerializer(standing_of(self.get_object())).data)

    @extend_schema(request=PdfSerializer, responses=FindingSerializer)
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser], write_role=Role.VIEWER)
    @works_first
    def check(self, request: Request) -> Response:
        """Whether a PDF was issued here, and still stands."""
        return Response(FindingSerializer(check_pdf(read_upload(self.values(PdfSerializer)["file"]))).data)
