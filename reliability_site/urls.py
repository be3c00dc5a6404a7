from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import Group
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularJSONAPIView

import analysis.urls
import common.urls
import lots.urls
import qualification.urls
import reports.urls
from common.views.sessions import SignOut
from reliability_site import rules, views
from reliability_site.backups.views import backups_page

# Roles take the place of Django's groups.
admin.site.unregister(Group)

APPS = (common.urls, lots.urls, qualification.urls, analysis.urls, reports.urls)

api = [
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    *(route for app in APPS for route in app.api.urls),
]

urlpatterns = [
    path("", views.home, name="home"),
    path("search/", views.search_page, name="search"),
    path("glossary/", views.glossary_page, name="glossary"),
    path("rules/", rules.rules_page, name="rules"),
    path("backups/", backups_page, name="backups"),
    path("healthz", views.health, name="health"),
    *(route for app in APPS for route in app.urlpatterns),
    path("api/v1/", include((api, "api"))),
    path("api/docs/", views.api_docs, name="api-docs"),
    # The admin's own account pages would write past the services.
    path("admin/login/", login_not_required(views.admin_sign_in)),
    path("admin/logout/", SignOut.as_view()),
    path("admin/password_change/", RedirectView.as_view(pattern_name="password")),
    path("admin/", admin.site.urls),
]

handler400 = "common.views.errors.bad_request"
handler403 = "common.views.errors.forbidden"
handler404 = "common.views.errors.not_found"
handler500 = "common.views.errors.server_error"
