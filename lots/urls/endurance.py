from django.urls import path

from lots.views import endurance, mending, readouts, specimens, voiding

urlpatterns = [
    path("tests/<int:pk>/readouts/<int:readout_pk>/edit/", readouts.edit_readout, name="readout-edit"),
    path("lots/<int:pk>/tests/new/", endurance.start, name="test-start"),
    path("tests/", endurance.endurance_list, name="tests"),
    path("tests/new/", endurance.choose_lot, name="test-new"),
    path("tests/<int:pk>/", endurance.endurance_page, name="test"),
    path("tests/<int:pk>/edit/", endurance.edit, name="test-edit"),
    path("tests/<int:pk>/conditions/", mending.conditions, name="test-conditions"),
    path("tests/<int:pk>/move/", mending.move, name="test-move"),
    path("tests/<int:pk>/specimens/", mending.sample, name="test-sample"),
    path("tests/<int:pk>/controls/", mending.controls, name="test-controls"),
    path("tests/<int:pk>/specimens/<int:index>/swap/", specimens.swap, name="specimen-swap"),
    path("tests/<int:pk>/specimens/<int:index>/at/<int:readout_pk>/", specimens.correct_value, name="specimen-value"),
    path("tests/<int:pk>/readouts/<int:readout_pk>/move/", readouts.move_readout, name="readout-move"),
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
]
