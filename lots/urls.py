from django.urls import path
from rest_framework.routers import SimpleRouter

from lots.api.endurance import EnduranceTestViewSet, ReadoutViewSet
from lots.api.lots import ComponentTypeViewSet, LotViewSet
from lots.api.specifications import SpecificationViewSet
from lots.api.uploads import MappingViewSet, UploadViewSet
from lots.views import endurance, grid, history, lots, specifications, specimens, uploads, voiding

urlpatterns = [
    path("types/", lots.type_list, name="types"),
    path("types/new/", specifications.new_type, name="type-new"),
    path("types/<int:pk>/", lots.type_page, name="type"),
    path("types/<int:pk>/edit/", lots.edit_type, name="type-edit"),
    path("types/<int:pk>/revisions/new/", specifications.new_revision, name="revision-new"),
    path("specifications/needs/", specifications.level_needs, name="level-needs"),
    path("specifications/<int:pk>/", specifications.specification_page, name="specification"),
    path("specifications/<int:pk>/against/<int:other_pk>/", specifications.differences_page, name="differences"),
    path("specifications/<int:pk>/edit/", specifications.edit_specification, name="specification-edit"),
    path("specifications/<int:pk>/factors/new/", specifications.new_factor, name="factor-new"),
    path("lots/", lots.lot_list, name="lots"),
    path("lots/new/", lots.new_lot, name="lot-new"),
    path("lots/<int:pk>/", lots.lot_page, name="lot"),
    path("lots/<int:pk>/edit/", lots.edit_lot, name="lot-edit"),
    path("lots/<int:pk>/tests/new/", endurance.start, name="test-start"),
    path("tests/", endurance.endurance_list, name="tests"),
    path("tests/new/", endurance.choose_lot, name="test-new"),
    path("tests/<int:pk>/", endurance.endurance_page, name="test"),
    path("tests/<int:pk>/edit/", endurance.edit, name="test-edit"),
    path("tests/<int:pk>/counts/", endurance.counts, name="test-counts"),
    path("tests/<int:pk>/end/", endurance.end, name="test-end"),
    path("tests/<int:pk>/resume/", endurance.resume, name="test-resume"),
    path("tests/<int:pk>/approve/", endurance.approve, name="test-approve"),
    path("tests/<int:pk>/reopen/", endurance.reopen, name="test-reopen"),
    path("tests/<int:pk>/void/", voiding.void, name="test-void"),
    path("tests/<int:pk>/restore/", voiding.restore, name="test-restore"),
    path("tests/<int:pk>/drift-<int:number>.svg", endurance.drift_chart, name="test-chart"),
    path("tests/<int:pk>/readings/", specimens.readings_page, name="test-readings"),
    path("tests/<int:pk>/specimens/<int:index>/", specimens.specimen_page, name="specimen"),
    path("tests/<int:pk>/readouts/new/", grid.readout_grid, name="readout-new"),
    path("tests/<int:pk>/readouts/judge/", grid.judge_grid, name="readout-judge"),
    path("tests/<int:pk>/readouts/<int:readout_pk>/", grid.readout_grid, name="readout"),
    path("tests/<int:pk>/readouts/<int:readout_pk>/edit/", grid.edit_readout, name="readout-edit"),
    path("tests/<int:pk>/upload/", uploads.upload_readings, name="test-upload"),
    path("tests/<int:pk>/export/<str:name>", uploads.download, name="test-export"),
    path("imports/new/", history.upload_history, name="history-new"),
    path("imports/<int:pk>/", history.preview_history, name="history-upload"),
    path("uploads/<int:pk>/", uploads.preview_readings, name="upload"),
]

api = SimpleRouter()
api.register("types", ComponentTypeViewSet)
api.register("specifications", SpecificationViewSet)
api.register("lots", LotViewSet)
api.register("tests", EnduranceTestViewSet)
api.register("readouts", ReadoutViewSet)
api.register("uploads", UploadViewSet)
api.register("mappings", MappingViewSet)
