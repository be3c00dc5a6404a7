from django.urls import path
from rest_framework.routers import SimpleRouter

from reports import views
from reports.api import ReportViewSet
from reports.attachments import views as attachments
from reports.attachments.api import AttachmentViewSet
from reports.bench import views as bench
from reports.bench.api import BenchSheetViewSet

_PLACES = {"lot": "lots/<int:pk>", "test": "tests/<int:pk>", "specimen": "tests/<int:pk>/specimens/<int:index>"}

urlpatterns = [
    path("tests/<int:pk>/report/", views.draft_page, {"kind": "test"}, name="test-report"),
    path("types/<int:pk>/data-report/", views.draft_page, {"kind": "data"}, name="data-report"),
    path("qualifications/<int:pk>/certificate/", views.draft_page, {"kind": "certificate"}, name="certificate"),
    path("specifications/<int:pk>/clause/", views.draft_page, {"kind": "clause"}, name="clause"),
    path("types/<int:pk>/programme-report/", views.draft_page, {"kind": "programme"}, name="programme-report"),
    path("families/<int:pk>/report/", views.draft_page, {"kind": "family"}, name="family-report"),
    path("reports/", views.report_list, name="reports"),
    path("reports/check/", views.check, name="report-check"),
    path("reports/<int:pk>/", views.report_page, name="report"),
    path("reports/<int:pk>/download.<slug:name>", views.download, name="report-file"),
    *(
        path(f"{at}/attachments/", attachments.panel, {"kind": kind}, f"{kind}-attachments")
        for kind, at in _PLACES.items()
    ),
    *(path(f"{at}/attach/", attachments.attach_page, {"kind": kind}, f"{kind}-attach") for kind, at in _PLACES.items()),
    path("attachments/<int:pk>/picture.jpg", attachments.picture, name="attachment-picture"),
    path("attachments/<int:pk>/withdraw/", attachments.withdraw_page, name="withdraw-attachment"),
    path("tests/<int:pk>/bench-sheet/", bench.bench_sheet, name="test-bench-sheet"),
    path("tests/<int:pk>/due/", bench.due_readout, name="test-due-readout"),
]

api = SimpleRouter()
api.register("reports", ReportViewSet)
api.register("attachments", AttachmentViewSet)
api.register("bench-sheets", BenchSheetViewSet, "bench-sheet")
