from django.urls import path
from rest_framework.routers import SimpleRouter

from qualification.models import Attempt, Discount
from qualification.programmes import api, views

urlpatterns = [
    path("types/<int:pk>/programme/", views.panel, name="programme-panel"),
    path("specifications/<int:pk>/verdict/", views.verdict_page, name="verdict"),
    path("specifications/<int:pk>/attempt/", views.attempt, name="attempt"),
    path("tests/<int:pk>/discount/", views.discount, name="discount"),
    path("attempts/<int:pk>/retract/", views.retract, {"model": Attempt}, name="attempt-retract"),
    path("discounts/<int:pk>/retract/", views.retract, {"model": Discount}, name="discount-retract"),
]


def register(router: SimpleRouter) -> None:
    router.register("specifications", api.VerdictViewSet, "specification")
    router.register("programmes", api.ProgrammeViewSet, "programme")
    router.register("attempts", api.AttemptViewSet)
    router.register("discounts", api.DiscountViewSet)
