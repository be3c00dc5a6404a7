from django.urls import path
from rest_framework.routers import SimpleRouter

from qualification.families import views
from qualification.families.api import FamilyViewSet, MembershipViewSet, RateAtUseViewSet

urlpatterns = [
    path("families/", views.family_list, name="families"),
    path("families/new/", views.new, name="family-new"),
    path("families/<int:pk>/", views.family_page, name="family"),
    path("families/<int:pk>/edit/", views.edit, name="family-edit"),
    path("families/<int:pk>/members/", views.members_page, name="family-members"),
    path("families/<int:pk>/join/", views.join, name="family-join"),
    path("memberships/<int:pk>/leave/", views.leave, name="membership-leave"),
    path("memberships/<int:pk>/edit/", views.edit_membership, name="membership-edit"),
    path("types/<int:pk>/in-use/", views.type_page, name="type-in-use"),
]

api = SimpleRouter()
api.register("families", FamilyViewSet)
api.register("memberships", MembershipViewSet)
api.register("rate-at-use", RateAtUseViewSet, "rate-at-use")
