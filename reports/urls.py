from django.urls import path
from rest_framework.routers import SimpleRouter

from reports import views
from reports.api import ReportViewSet

urlpatterns = [
    path("tests/<int:pk>/report/", views.draft_page, {"kind": "test"}, name="test-report"),
    path("types/<int:pk>/data-report/", views.draft_page, {"kind": "data"}, name="data-report"),
    path("qualifications/<int:pk>/certificate/", views.draft_page, {"kind": "certificate"}, name="certificate"),
    path("specifications/<int:pk>/clause/", views.draft_page, {"kind": "clause"}, name="clause"),
    path("reports/", views.report_list, name="reports"),
    path("reports/check/", views.check, name="report-check"),
    path("reports/<int:pk>/", views.report_page, name="report"),
    path("reports/<int:pk>/download.<slug:name>", views.download, name="report-file"),
]

api = SimpleRouter()
api.register("reports", ReportViewSet)
