from django.urls import path

from lots.views import lots, ratings, specifications

urlpatterns = [
    path("types/", lots.type_list, name="types"),
    path("types/new/", specifications.new_type, name="type-new"),
    path("types/<int:pk>/", lots.type_page, name="type"),
    path("types/<int:pk>/edit/", lots.edit_type, name="type-edit"),
    path("types/<int:pk>/retire/", lots.retire_type, name="type-retire"),
    path("types/<int:pk>/restore/", lots.restore_type, name="type-restore"),
    path("types/<int:pk>/revisions/new/", specifications.new_revision, name="revision-new"),
    path("specifications/needs/", specifications.level_needs, name="level-needs"),
    path("specifications/<int:pk>/", specifications.specification_page, name="specification"),
    path("specifications/<int:pk>/against/<int:other_pk>/", specifications.differences_page, name="differences"),
    path("specifications/<int:pk>/edit/", specifications.edit_specification, name="specification-edit"),
    path("specifications/<int:pk>/factors/new/", specifications.new_factor, name="factor-new"),
    path("factors/<int:pk>/supersede/", specifications.supersede_factor, name="factor-supersede"),
    path("lots/", lots.lot_list, name="lots"),
    path("lots/new/", lots.new_lot, name="lot-new"),
    path("lots/<int:pk>/", lots.lot_page, name="lot"),
    path("lots/<int:pk>/edit/", lots.edit_lot, name="lot-edit"),
    path("lots/<int:pk>/ratings/", ratings.edit_ratings, name="lot-ratings"),
    path("lots/<int:pk>/move/", lots.move_lot, name="lot-move"),
    path("lots/<int:pk>/void/", lots.void_lot, name="lot-void"),
    path("lots/<int:pk>/restore/", lots.restore_lot, name="lot-restore"),
]
