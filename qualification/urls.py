from django.urls import path
from rest_framework.routers import SimpleRouter

from qualification.api.decisions import DecisionViewSet
from qualification.api.exclusions import ExclusionViewSet
from qualification.api.overview import DueWorkViewSet, PoolViewSet, RegisterViewSet
from qualification.api.qualifications import QualificationViewSet
from qualification.families import urls as families
from qualification.programmes import urls as programmes
from qualification.views import decisions, exclusions, feeds, overview, pools, qualifications

urlpatterns = [
    path("register/", overview.register, name="register"),
    path("due-work/", overview.due_work, name="due-work"),
    path("due-work/calendar/", feeds.subscription, name="calendar"),
    path("due-work/calendar/revoke/", feeds.revoke, name="calendar-revoke"),
    path("due-work/calendar.ics", feeds.feed, name="calendar-feed"),
    path("types/<int:pk>/qualifications/", qualifications.type_panel, name="type-qualifications"),
    path("types/<int:pk>/pool/", pools.pool_page, name="pool"),
    path("types/<int:pk>/pool/lots.svg", pools.lots_chart, name="pool-chart"),
    path("specifications/<int:pk>/decide/", decisions.decide_page, name="decide"),
    path("decisions/catch-up/", decisions.catch_up, name="catch-up"),
    path("decisions/<int:pk>/", decisions.decision_page, name="decision"),
    path("decisions/<int:pk>/annul/", decisions.annul, name="annul"),
    path("qualifications/<int:pk>/", qualifications.qualification_page, name="qualification"),
    path("qualifications/<int:pk>/rate.svg", qualifications.rate_chart, name="qualification-chart"),
    path("qualifications/<int:pk>/review/", qualifications.review, name="review"),
    path("lots/<int:pk>/tests-needed/", qualifications.start_panel, name="lot-tests-needed"),
    path("lots/<int:pk>/exclusion/", exclusions.lot_panel, name="lot-exclusion"),
    path("lots/<int:pk>/exclude/", exclusions.exclude, name="exclude"),
    *families.urlpatterns,
    *programmes.urlpatterns,
]

api = SimpleRouter()
api.register("qualifications", QualificationViewSet)
api.register("decisions", DecisionViewSet)
api.register("exclusions", ExclusionViewSet)
programmes.register(api)
api.register("pool", PoolViewSet, "pool")
api.register("register", RegisterViewSet, "register")
api.register("due-work", DueWorkViewSet, "due-work")
api.registry.extend(families.api.registry)
